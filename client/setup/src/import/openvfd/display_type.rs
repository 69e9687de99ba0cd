//! What OpenVFD's numbers for a controller and for a display type mean.

use frontpanel_model::chip::{Chip, Family};
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;

/// The colon's place in `vfd_dot_bits`. The other six places are icons.
pub const COLON: usize = 4;

/// OpenVFD's `DISPLAY_TYPE_…`, most of which are named after the first box that had one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DisplayType {
    Normal,
    T95,
    X92,
    Abox,
    Fd620Reference,
    ColonOnly,
    M9Pro,
    G9sx,
    FreesatGtc,
    Tap1,
    X96X9,
}

use DisplayType::{
    Abox, ColonOnly, Fd620Reference, FreesatGtc, G9sx, M9Pro, Normal, T95, Tap1, X92, X96X9,
};

const BY_NUMBER: [DisplayType; 11] =
    [Normal, T95, X92, Abox, Fd620Reference, ColonOnly, M9Pro, G9sx, FreesatGtc, Tap1, X96X9];

impl DisplayType {
    pub fn numbered(number: u16) -> Result<DisplayType, ValueError> {
        BY_NUMBER.get(usize::from(number)).copied().ok_or_else(|| {
            let last = BY_NUMBER.len() - 1;
            invalid!("the display type {number} ({number:#04x}) is unknown; allowed: 0 to {last}")
        })
    }

    /// The bits of segments a to g. Each of OpenVFD's two drivers knows only some types' orders.
    pub fn segment_bits(self, chip: &Chip) -> [u16; 7] {
        match (self, uses_fd650_driver(chip)) {
            (T95, _) => [3, 4, 5, 0, 1, 2, 6],
            (G9sx, false) => [1, 4, 2, 0, 3, 5, 6],
            (Tap1, false) => [0, 1, 2, 6, 5, 4, 3],
            (FreesatGtc, true) => [0, 6, 4, 2, 1, 7, 5],
            _ => [0, 1, 2, 3, 4, 5, 6],
        }
    }

    /// The bit of a digit's dot, which is the one that no segment has.
    pub fn dot_bit(self, chip: &Chip) -> u16 {
        (0..7).find(|bit| !self.segment_bits(chip).contains(bit)).unwrap_or(7)
    }

    /// Whether the colon is wired as a digit's dot, even on a chip that has a word for icons.
    pub fn has_colon_on_a_dot(self, chip: &Chip) -> bool {
        matches!(self, Fd620Reference | FreesatGtc) && !uses_fd650_driver(chip)
    }

    /// Each icon's place in `vfd_dot_bits`, and its name.
    pub fn icons(self, chip: &Chip) -> impl Iterator<Item = (usize, &'static str)> {
        let names = match self {
            Fd620Reference | ColonOnly | FreesatGtc => [""; 7],
            Tap1 if uses_fd650_driver(chip) => [""; 7],
            Normal | T95 | G9sx | Tap1 => ["alarm", "usb", "play", "pause", "", "lan", "wlan"],
            X92 => ["apps", "setup", "usb", "sd", "", "hdmi", "video"],
            Abox => ["", "", "power", "lan", "", "wlan-hi", "wlan-lo"],
            M9Pro => ["bt", "lan", "wlan", "spdif", "", "hdmi", "video"],
            X96X9 => ["apps", "lan", "usb", "sd", "", "wlan-hi", "wlan-lo"],
        };
        names.into_iter().enumerate().filter(|(_, name)| !name.is_empty())
    }
}

/// OpenVFD has one driver for the FD650's family, and one for all other LED chips.
pub fn uses_fd650_driver(chip: &Chip) -> bool {
    matches!(chip.family, Family::Tm1650 { .. })
}

/// The chip behind one of OpenVFD's `CONTROLLER_…` numbers.
pub fn controller(number: u16) -> Result<&'static Chip, ValueError> {
    let led_chips = ["fd628", "fd620", "tm1618", "fd650", "hbs658", "fd655", "fd6551"];
    if let Some(name) = led_chips.get(usize::from(number)) {
        return Chip::named(name);
    }
    let mut others = (0xfa..).zip(["IL3829", "PCD8544", "SH1106", "SSD1306", "HD44780"]);
    let name = others.find(|(own, _)| *own == number).map(|(_, name)| name.to_owned());
    let name = name.unwrap_or(format!("number {number:#04x}"));
    Err(invalid!("this box has the controller {name}, which frontpanel does not drive"))
}
