//! Clears the way to a panel's lines, with the owner's consent at each step. It drives nothing.

use frontpanel_files::config::Connection;
use frontpanel_files::host;
use frontpanel_linux::lookup::bitbang::{Bitbang, Fit};
use frontpanel_linux::lookup::{AccessError, Holder, Place};
use frontpanel_model::chip::I2C;
use frontpanel_support::failure::Failure;

use crate::dialogue::{Dialogue, Topic};
use crate::hardware::Hardware;
use crate::machine::{self, rivals::Rival};
use crate::session::Session;

/// A rival drives a box's own panel, so it is no bother to a module.
pub async fn offer_to_stop_rivals(
    dialogue: Dialogue,
    session: &mut Session,
    hardware: &Hardware,
) -> Result<(), Failure> {
    if !hardware.may_be_built_in() {
        return Ok(());
    }
    for rival in Rival::find() {
        let unit = rival.unit;
        dialogue.tell(&format!(
            "The service {unit} ({}) would fight for the panel.",
            rival.description()
        ));
        rival.warning.inspect(|warning| dialogue.tell(warning));
        let is_safe = hardware.is_built_in() && rival.warning.is_none();
        if dialogue
            .confirm(Topic::Other, "Stop it? Removing frontpanel brings it back.", is_safe)
            .await?
        {
            session.stop_rival(rival)?;
            dialogue.tell(&format!("{unit} is stopped."));
        } else {
            dialogue.tell(&format!("{unit} is left alone."));
        }
    }
    Ok(())
}

/// Returns true if it has changed something, so that the lines are worth another look.
pub async fn offer_a_way(
    dialogue: Dialogue,
    finding: &Result<Place, AccessError>,
    hardware: &mut Hardware,
) -> Result<bool, Failure> {
    match finding {
        // A driver that is not loaded now may win the lines at the next boot.
        Ok(Place::Lines(found)) => match &found.bitbang {
            Some(device) => offer_for_bitbang(dialogue, device, hardware).await,
            None => Ok(false),
        },
        Err(AccessError::Held { holder: Holder::Bitbang(device), .. }) => {
            offer_for_bitbang(dialogue, device, hardware).await
        }
        Err(AccessError::Held { holder: Holder::OpenVfd(_), .. }) => {
            if !dialogue
                .confirm(Topic::TakeOver, "The openvfd module holds the lines. Unload it?", true)
                .await?
            {
                return Ok(false);
            }
            let outcome = machine::run("rmmod", &["openvfd"]);
            dialogue.tell(&match &outcome {
                Ok(_) => "If a start script such as /etc/custom_service/start_service.sh loads \
                          it, take it out there."
                    .into(),
                Err(failure) => format!(
                    "{failure}. Stop the program that uses it, as with {}.",
                    host::as_root("pkill -i vfdservice")
                ),
            });
            Ok(outcome.is_ok())
        }
        Ok(_) | Err(_) => Ok(false),
    }
}

async fn offer_for_bitbang(
    dialogue: Dialogue,
    device: &Bitbang,
    hardware: &mut Hardware,
) -> Result<bool, Failure> {
    match (device.fit, &device.adapter) {
        (Fit::OnlyTheDisplay, _) if !hardware.wiring.take_over => {
            dialogue.tell(&format!(
                "The panel's lines belong to {device}, which carries nothing but the display. \
                 frontpanel can take them at each boot. That changes no file of the system, and \
                 removing frontpanel gives them back."
            ));
            hardware.wiring.take_over =
                dialogue.confirm(Topic::TakeOver, "Take the lines over?", true).await?;
            Ok(hardware.wiring.take_over)
        }
        (Fit::CarriesMore, Some(adapter)) if hardware.board.chip.buses.contains(&&I2C) => {
            dialogue.tell(&format!(
                "The panel's lines belong to {device}, which carries more than the display. So \
                 the panel will use its adapter."
            ));
            _ = machine::run("modprobe", &[I2C.class]);
            hardware.wiring.connection = Connection::Device(&I2C, adapter.clone());
            (hardware.wiring.take_over, hardware.wiring.clock_khz) = (false, None);
            Ok(true)
        }
        _ => Ok(false),
    }
}
