//! The other hardware that this machine may have, if the first try is wrong. Nothing is driven.

use frontpanel_files::boxes::TvBox;
use frontpanel_files::soc::Soc;
use frontpanel_linux::lookup::bitbang::{Bitbang, Fit};
use frontpanel_linux::lookup::{Controllers, Holder, LineId};
use frontpanel_linux::sysfs::device_tree_words;

use super::mapped_boards;
use crate::diagnosis::{Alternatives, drive_alike, guesses};
use crate::hardware::{Hardware, known_boxes};
use crate::machine::pinmux;

pub fn for_module() -> Alternatives {
    Alternatives { mapped: mapped_boards::left_over(), ..Alternatives::default() }
}

/// The alternatives for a TV box. `first` is the hardware that is tried before any of them.
pub fn for_box(first: Option<&Hardware>, is_simulated: bool) -> Alternatives {
    let words = device_tree_words();
    let soc = Soc::in_device_tree(&words).or(first.and_then(|it| it.tv_box).map(|it| it.soc));
    let suits = |tv_box: &&TvBox| soc.is_none_or(|soc| soc == tv_box.soc);
    let boxes: Vec<&'static TvBox> = known_boxes().iter().filter(suits).collect();
    // A device tree of an unknown SoC rules guessing out: the controllers' names may match on a
    // machine that is no TV box.
    let may_guess = soc.is_some() || words.is_empty();
    let mut wirings = if may_guess { guesses(&boxes, first) } else { Vec::new() };
    if !is_simulated && !wirings.is_empty() {
        let (controllers, of_devices) = (Controllers::scan(), pinmux::lines_of_devices());
        let find = |hardware: &Hardware| controllers.find_all(hardware.lines()?).ok();
        // Lines are compared after looking them up, since an imported file may number them as
        // another kernel does.
        let tried = first.and_then(|first| Some((find(first)?, first.board.chip)));
        wirings.retain(|guess| {
            let Some(lines) = find(guess) else { return false };
            let is_first = tried
                .as_ref()
                .is_some_and(|(own, chip)| *own == lines && drive_alike(chip, guess.board.chip));
            let bitbang = Bitbang::on(&lines).map(|device| device.fit);
            !is_first
                && lines.iter().all(|(_, line)| is_free(&controllers, line, bitbang, &of_devices))
        });
    }
    Alternatives { wirings, boxes, ..for_module() }
}

/// Whether a line is unused, or held only by a driver of the panel itself.
fn is_free(
    controllers: &Controllers,
    line: &LineId,
    bitbang: Option<Fit>,
    of_devices: &[(String, u32)],
) -> bool {
    let is_of_device = controllers.list().any(|(device, label, _)| {
        device == line.device && of_devices.contains(&(label.to_owned(), line.offset))
    });
    match (bitbang, controllers.holder(line)) {
        (Some(fit), _) => fit == Fit::OnlyTheDisplay,
        (None, Some(Holder::Daemon | Holder::OpenVfd(_))) => true,
        (None, holder) => holder.is_none() && !is_of_device,
    }
}
