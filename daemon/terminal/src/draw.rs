//! Drawing a panel with terminal characters.

use frontpanel_model::board::{Board, Picture};
use frontpanel_model::font::Face;
use frontpanel_model::names::escape;

/// A digit's characters, and beneath them the mask bit (in hex) that lights each.
struct Art {
    ink: &'static [&'static str],
    bits: &'static [&'static str],
    colon: &'static [&'static str],
}

#[rustfmt::skip]
const SEVEN: Art = Art {
    ink:   &[" ▄▄▄▄   ", "█    █  ", "█    █  ", "▄▀▀▀▀▄  ", "█    █  ", "▀▄▄▄▄▀ ▄"],
    bits:  &[" 0000   ", "5    1  ", "5    1  ", "466662  ", "4    2  ", "433332 7"],
    colon: &["  ",       "  ",       "▀ ",       "  ",       "▀ ",       "  "],
};

#[rustfmt::skip]
const FOURTEEN: Art = Art {
    ink:   &[" ━━━━━  ", "┃╲ ┃ ╱┃ ", "┃ ╲┃╱ ┃ ", " ━━ ━━  ", "┃ ╱┃╲ ┃ ", "┃╱ ┃ ╲┃ ", " ━━━━━ ▪"],
    bits:  &[" 00000  ", "58 9 a1 ", "5 89a 1 ", " 66 77  ", "4 bcd 2 ", "4b c d2 ", " 33333 e"],
    colon: &["  ",       "  ",       "▪ ",       "  ",       "▪ ",       "  ",       "  "],
};

/// 256-colour reds for brightness 1 to 8.
const SHADES: [u8; 8] = [52, 88, 124, 160, 196, 202, 208, 214];
const UNLIT: u8 = 237;
const QUIET: u8 = 245;
const NARROWEST: usize = 44;

/// All that a drawing needs to know of a panel.
pub struct View {
    pub title: String,
    pub face: Face,
    /// Each digit's mask, and whether it has a dot.
    pub digits: Vec<(u16, bool)>,
    /// How many digits precede each colon, and whether it is lit.
    pub colons: Vec<(u32, bool)>,
    pub indicators: Vec<(String, bool)>,
    /// Each key's label, and whether it is down.
    pub keys: Vec<(String, bool)>,
    pub brightness: u32,
}

/// A line of the drawing, which knows its width without the colour codes.
struct Row {
    text: String,
    width: usize,
    coloured: bool,
    shade: Option<u8>,
}

impl View {
    pub fn new(title: String, board: &Board, picture: &Picture, brightness: u32) -> View {
        let dots = board.digits.iter().map(|digit| digit.dot.is_some());
        let indicators = board.indicators.iter().zip(0..);
        View {
            title,
            face: board.face,
            digits: picture.digits.iter().copied().zip(dots).collect(),
            colons: board.colon_states(picture),
            indicators: indicators
                .map(|((name, _), bit)| (name.clone(), picture.indicators & 1 << bit != 0))
                .collect(),
            keys: Vec::new(),
            brightness,
        }
    }

    /// The drawing's lines. It reads without colour too: unlit segments are dots.
    pub fn draw(&self, coloured: bool) -> Vec<String> {
        let blank = || Row { text: String::new(), width: 0, coloured, shade: None };
        let art = if self.face == Face::Seven { &SEVEN } else { &FOURTEEN };
        let mut rows: Vec<Row> =
            (0..art.ink.len()).map(|y| self.digit_row(art, y, blank())).collect();
        let title = format!(" {} · brightness {}/8 ", escape(&self.title), self.brightness);
        let width = rows[0].width.max(NARROWEST).max(title.chars().count());

        let lamp = |(name, lit): &(String, bool)| match lit {
            true => (format!("● {}", escape(name)), self.lit()),
            false => (format!("○ {}", escape(name)), QUIET),
        };
        let key = |(name, down): &(String, bool)| match down {
            true => (format!("▐{}▌", escape(name)), SHADES[7]),
            false => (format!("[{}]", escape(name)), QUIET),
        };
        for items in
            [Vec::from_iter(self.indicators.iter().map(lamp)), self.keys.iter().map(key).collect()]
        {
            if !items.is_empty() {
                rows.extend([blank(), blank()]);
            }
            for (label, shade) in items {
                if rows.last().is_some_and(|row| row.width + label.chars().count() >= width) {
                    rows.push(blank());
                }
                let last = rows.len() - 1;
                rows[last].push(&format!("{label} "), shade);
            }
        }

        let reset = if coloured { "\x1b[0m" } else { "" };
        let body = rows.iter().map(|row| {
            format!("│ {}{reset}{}│", row.text, " ".repeat(width.saturating_sub(row.width)))
        });
        let (top, bottom) = (format!("╭─{title:─<width$}╮"), format!("╰─{:─<width$}╯", ""));
        [top].into_iter().chain(body).chain([bottom]).collect()
    }

    fn digit_row(&self, art: &Art, y: usize, mut row: Row) -> Row {
        for (&(mask, has_dot), number) in self.digits.iter().zip(1..) {
            for (ink, bit) in art.ink[y].chars().zip(art.bits[y].chars()) {
                let led = bit.to_digit(16).map(|bit| 1 << bit);
                let present = led.filter(|&led| has_dot || led != self.face.dot());
                self.plot(&mut row, ink, present.map(|led| mask & led != 0));
            }
            match self.colons.iter().find(|(after, _)| *after == number) {
                Some(&(_, lit)) => {
                    let dots = art.colon[y].chars().chain([' ']);
                    dots.for_each(|ink| self.plot(&mut row, ink, (ink != ' ').then_some(lit)));
                }
                None => self.plot(&mut row, ' ', None),
            }
        }
        row
    }

    fn plot(&self, row: &mut Row, ink: char, lit: Option<bool>) {
        match lit {
            Some(true) => row.push(ink.encode_utf8(&mut [0; 4]), self.lit()),
            Some(false) => row.push("·", UNLIT),
            None => row.push(" ", row.shade.unwrap_or(UNLIT)),
        }
    }

    fn lit(&self) -> u8 {
        SHADES[self.brightness.clamp(1, 8) as usize - 1]
    }
}

impl Row {
    fn push(&mut self, text: &str, shade: u8) {
        if self.coloured && self.shade.replace(shade) != Some(shade) {
            self.text += &format!("\x1b[38;5;{shade}m");
        }
        self.text += text;
        self.width += text.chars().count();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn view(face: Face, mask: u16) -> View {
        View {
            title: "a\x1b".into(),
            face,
            digits: vec![(mask, true), (0, false)],
            colons: vec![(1, true)],
            indicators: vec![("usb".into(), true), ("lan".into(), false)],
            keys: vec![("s1".into(), false)],
            brightness: 3,
        }
    }

    #[test]
    fn a_two_with_its_dot_and_a_colon() {
        let lines = view(Face::Seven, 0xdb).draw(false);
        let start: Vec<String> =
            lines[1..7].iter().map(|line| line.chars().skip(2).take(9).collect()).collect();
        assert_eq!(
            start,
            [" ▄▄▄▄    ", "·    █   ", "·    █  ▀", "▄▀▀▀▀·   ", "█    ·  ▀", "▀▄▄▄▄· ▄ "]
        );
        assert!(lines.iter().any(|line| line.contains("● usb ○ lan")));
        assert!(lines.iter().all(|line| line.chars().count() == lines[0].chars().count()));
        assert!(!lines.concat().contains('\x1b'));
    }

    #[test]
    fn each_segment_and_brightness_looks_different() {
        for face in [Face::Seven, Face::Fourteen] {
            let masks = (0..=face.segment_count()).map(|bit| 1 << bit).chain([0]);
            let drawings: std::collections::HashSet<_> =
                masks.map(|mask| view(face, mask).draw(false)).collect();
            assert_eq!(drawings.len(), face.segment_count() + 2);
        }
        let top_row = |brightness| View { brightness, ..view(Face::Seven, 1) }.draw(true).remove(1);
        assert_eq!((1..=8).map(top_row).collect::<std::collections::HashSet<_>>().len(), 8);
    }
}
