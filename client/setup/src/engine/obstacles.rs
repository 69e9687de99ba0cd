//! Clears the way to a panel's lines, with the owner's consent at each step. It drives nothing.

use frontpanel_files::config::Connection;
use frontpanel_linux::lookup::bitbang::{Bitbang, Fit};
use frontpanel_linux::lookup::{AccessError, Holder, Place};
use frontpanel_model::chip::I2C;

use crate::dialogue::{Dialogue, Notice, Question, Stop};
use crate::hardware::Hardware;
use crate::machine::{self, rivals::Rival};
use crate::session::Session;

/// Offers to stop each rival. A rival drives a box's own panel, so it is left alone for a module.
pub async fn offer_to_stop_rivals(
    dialogue: &mut Dialogue,
    session: &mut Session,
    rivals: &[Rival],
    hardware: &Hardware,
) -> Result<(), Stop> {
    for rival in rivals {
        let mut is_stopped = false;
        if hardware.may_be_built_in() {
            let is_safe = hardware.is_built_in() && !rival.is_risky;
            is_stopped = dialogue.confirm(Question::StopRival(rival), is_safe).await?;
            dialogue.tell(&Notice::Rival { unit: rival.unit, is_stopped });
        }
        session.set_rival_stopped(rival, is_stopped)?;
    }
    Ok(())
}

/// Offers to free the panel's lines. Returns true if something has changed, so that they should be
/// looked up again.
pub async fn offer_to_free_lines(
    dialogue: &mut Dialogue,
    finding: &Result<Place, AccessError>,
    hardware: &mut Hardware,
) -> Result<bool, Stop> {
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
            if !dialogue.confirm(Question::UnloadOpenvfd, true).await? {
                return Ok(false);
            }
            let outcome = machine::run("rmmod", &["openvfd"]);
            dialogue.tell(&Notice::OpenvfdUnloaded(outcome.as_ref().err()));
            if outcome.is_ok() {
                // The module is gone now, so going back must skip this question.
                dialogue.forget_last_reply();
            }
            Ok(outcome.is_ok())
        }
        Ok(_) | Err(_) => Ok(false),
    }
}

async fn offer_for_bitbang(
    dialogue: &mut Dialogue,
    device: &Bitbang,
    hardware: &mut Hardware,
) -> Result<bool, Stop> {
    match (device.fit, &device.adapter) {
        (Fit::OnlyTheDisplay, _) if !hardware.wiring.take_over => {
            hardware.wiring.take_over = dialogue.confirm(Question::TakeOver(device), true).await?;
            Ok(hardware.wiring.take_over)
        }
        (Fit::CarriesMore, Some(adapter)) if hardware.board.chip.buses.contains(&&I2C) => {
            dialogue.tell(&Notice::UsesAdapter(device));
            _ = machine::run("modprobe", &[I2C.class]);
            hardware.wiring.connection = Connection::Device(&I2C, adapter.clone());
            (hardware.wiring.take_over, hardware.wiring.clock_khz) = (false, None);
            Ok(true)
        }
        _ => Ok(false),
    }
}
