//! Chooses what to light so that the owner's answer tells boards apart.

use frontpanel_model::board::{Board, Mirror};
use frontpanel_model::chip::{Chip, Grids};
use frontpanel_model::pins::{Led, Pin};

use crate::sketch::{Lights, Sketch};

/// With "none of these", this many pictures fill a TV's screen or a small terminal.
const MAX_OUTCOMES: usize = 5;

/// What a panel may show.
#[derive(Clone, Debug, PartialEq)]
pub enum Look {
    Digits(Sketch),
    Icon(String),
    NoIcon,
}

#[derive(Clone)]
pub struct Probe {
    pub lights: Lights,
    /// The pin that is lit, if the probe lights exactly one whole pin.
    pub pin: Option<Pin>,
    /// What may appear, the likeliest first, each with the boards that would show it.
    pub outcomes: Vec<(Look, Vec<Board>)>,
    /// The boards that would show none of those.
    pub other_boards: Vec<Board>,
}

impl Probe {
    /// A probe that tells these boards' digits and colons apart, or `None` if they all look alike.
    ///
    /// A whole pin is tried before a single LED, since it lights a whole digit or a row of bars.
    pub fn for_digits(chip: &Chip, boards: &[Board]) -> Option<Probe> {
        let look = |board: &Board, grids: &Grids| Look::Digits(Sketch::of(board, grids));
        let pins = Pin::all(chip).map(|pin| (Lights::of_pin(chip, pin), Some(pin)));
        best(pins, boards, look).or_else(|| best(single_leds(chip), boards, look))
    }

    /// A probe that tells these boards' icons apart, or `None` if they all have the same.
    pub fn for_icons(chip: &Chip, boards: &[Board]) -> Option<Probe> {
        best(single_leds(chip), boards, |board, grids| {
            let lit = board.indicators.iter().find(|(_, led)| led.is_lit(grids));
            // The two halves of an icon look like one icon to its owner.
            lit.map_or(Look::NoIcon, |(name, _)| {
                Look::Icon(name.trim_end_matches("-hi").trim_end_matches("-lo").into())
            })
        })
    }

    fn largest_group(&self) -> usize {
        let sizes = self.outcomes.iter().map(|(_, boards)| boards.len());
        sizes.fold(self.other_boards.len(), usize::max)
    }
}

/// The probe that leaves the fewest boards in the worst case.
fn best(
    choices: impl Iterator<Item = (Lights, Option<Pin>)>,
    boards: &[Board],
    look: impl Fn(&Board, &Grids) -> Look,
) -> Option<Probe> {
    let probes = choices.map(|(plain, pin)| {
        let lights = with_mirrors(plain, boards);
        let mut outcomes: Vec<(Look, Vec<Board>)> = Vec::new();
        let mut other_boards: Vec<Board> = Vec::new();
        for board in boards {
            let own = look(board, &lights.grids);
            match outcomes.iter().position(|(known, _)| *known == own) {
                Some(index) => outcomes[index].1.push(board.clone()),
                None if outcomes.len() < MAX_OUTCOMES => outcomes.push((own, vec![board.clone()])),
                None => other_boards.push(board.clone()),
            }
        }
        Probe { lights, pin: pin.filter(|_| lights == plain), outcomes, other_boards }
    });
    probes.filter(|probe| probe.outcomes.len() > 1).min_by_key(Probe::largest_group)
}

fn single_leds(chip: &Chip) -> impl Iterator<Item = (Lights, Option<Pin>)> {
    let grids = 0..chip.grids.1;
    let leds = grids.flat_map(|grid| chip.segment_bits().map(move |bit| Led { grid, bit }));
    leds.map(|led| (Lights::of(chip, &[led]), None))
}

/// A board with a mirror may have its LEDs on either of two pins, so a probe lights both or neither.
fn with_mirrors(mut lights: Lights, boards: &[Board]) -> Lights {
    for Mirror { original, copy } in boards.iter().flat_map(|board| &board.mirrors) {
        let both: u16 = (1 << original) | (1 << copy);
        for word in lights.grids.iter_mut().filter(|word| **word & both != 0) {
            *word |= both;
        }
    }
    lights
}
