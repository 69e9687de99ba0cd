//! Clears the way to a panel's lines, with the owner's consent at each step. It drives nothing.

use frontpanel_files::config::Connection;
use frontpanel_files::paths::paths;
use frontpanel_linux::lookup::bitbang::{Bitbang, Fit};
use frontpanel_linux::lookup::{AccessError, Holder, Place};
use frontpanel_model::chip::I2C;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;

use super::ask;
use crate::hardware::Hardware;
use crate::machine::rivals::Rival;
use crate::machine::{self};
use crate::session::Session;

pub async fn offer_to_stop_rivals(session: &mut Session) -> Result<(), Failure> {
    for rival in Rival::find() {
        tell(&format!(
            "The service {} ({}) would fight for the panel.",
            rival.unit, rival.description
        ));
        if ask::confirm("Stop it? Removing frontpanel brings it back.", true).await? {
            session.stop_rival(rival)?;
        }
    }
    Ok(())
}

/// Returns true if it has changed something, so that the lines are worth another look.
pub async fn offer_a_way(
    finding: &Result<Place, AccessError>,
    hardware: &mut Hardware,
) -> Result<bool, Failure> {
    match finding {
        // A driver that is not loaded now may win the lines at the next boot.
        Ok(Place::Lines(found)) => match &found.bitbang {
            Some(device) => offer_for_bitbang(device, hardware).await,
            None => Ok(false),
        },
        Err(AccessError::Held { holder: Holder::Bitbang(device), .. }) => {
            offer_for_bitbang(device, hardware).await
        }
        Err(AccessError::Held { holder: Holder::OpenVfd(_), .. }) => {
            if !ask::confirm("The openvfd module holds the lines. Unload it?", true).await? {
                return Ok(false);
            }
            let outcome = machine::run("rmmod", &["openvfd"]);
            tell(&match &outcome {
                Ok(_) => "If a start script such as /etc/custom_service/start_service.sh loads \
                          it, take it out there."
                    .into(),
                Err(failure) => format!(
                    "{failure}. Stop the program that uses it, as with {}.",
                    paths().as_root("pkill -i vfdservice")
                ),
            });
            Ok(outcome.is_ok())
        }
        Ok(_) | Err(_) => Ok(false),
    }
}

async fn offer_for_bitbang(device: &Bitbang, hardware: &mut Hardware) -> Result<bool, Failure> {
    match (device.fit, &device.adapter) {
        (Fit::OnlyTheDisplay, _) if !hardware.wiring.take_over => {
            tell(&format!(
                "The panel's lines belong to {device}, which carries nothing but the display. \
                 frontpanel can take them at each boot. That changes no file of the system, and \
                 removing frontpanel gives them back."
            ));
            hardware.wiring.take_over = ask::confirm("Take the lines over?", true).await?;
            Ok(hardware.wiring.take_over)
        }
        (Fit::CarriesMore, Some(adapter)) if hardware.board.chip.buses.contains(&&I2C) => {
            tell(&format!(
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
