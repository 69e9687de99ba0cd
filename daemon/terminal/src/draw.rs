//! Drawing a panel with terminal characters.

use std::ops::Range;

use frontpanel_model::board::{Board, Picture};
use frontpanel_model::font::Face;
use frontpanel_model::names::escape;

/// A digit's characters, and beneath them the mask bit (in hex) that lights each.
struct Art {
    ink: &'static [&'static str],
    bits: &'static [&'static str],
    colon: &'static [&'static str],
    /// What an unlit segment looks like.
    unlit: char,
}

#[rustfmt::skip]
const SEVEN: Art = Art {
    ink:   &[" ▄▄▄▄   ", "█    █  ", "█    █  ", "▄▀▀▀▀▄  ", "█    █  ", "▀▄▄▄▄▀ ▄"],
    bits:  &[" 0000   ", "5    1  ", "5    1  ", "466662  ", "4    2  ", "433332 7"],
    colon: &["  ",       "  ",       "▀ ",       "  ",       "▀ ",       "  "],
    unlit: '·',
};

/// For a terminal that is too narrow for the large digits.
#[rustfmt::skip]
const SMALL_SEVEN: Art = Art {
    ink:   &[" _  ", "|_| ", "|_|."],
    bits:  &[" 0  ", "561 ", "4327"],
    colon: &["  ",   "· ",   "· "],
    unlit: ' ',
};

#[rustfmt::skip]
const FOURTEEN: Art = Art {
    ink:   &[" ━━━━━  ", "┃╲ ┃ ╱┃ ", "┃ ╲┃╱ ┃ ", " ━━ ━━  ", "┃ ╱┃╲ ┃ ", "┃╱ ┃ ╲┃ ", " ━━━━━ ▪"],
    bits:  &[" 00000  ", "58 9 a1 ", "5 89a 1 ", " 66 77  ", "4 bcd 2 ", "4b c d2 ", " 33333 e"],
    colon: &["  ",       "  ",       "▪ ",       "  ",       "▪ ",       "  ",       "  "],
    unlit: '·',
};

/// 256-colour reds for brightness 1 to 8.
const SHADES: [u8; 8] = [52, 88, 124, 160, 196, 202, 208, 214];
const UNLIT: u8 = 237;
const DIM: u8 = 245;
const MIN_WIDTH: usize = 44;
/// The columns that the frame takes.
const BORDER: usize = 3;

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
                .map(|((name, _), bit)| (name.clone(), picture.indicators & (1 << bit) != 0))
                .collect(),
            keys: Vec::new(),
            brightness,
        }
    }

    /// The drawing's lines, none wider than `columns`. The drawing is readable without colour too.
    pub fn draw(&self, coloured: bool, columns: usize) -> Vec<String> {
        let blank = || Row { text: String::new(), width: 0, coloured, shade: None };
        let room = columns.saturating_sub(BORDER).max(FOURTEEN.ink[0].chars().count() + 3);
        let mut rows = self.digit_rows(coloured, room);
        let title = format!(" {} · brightness {}/8 ", escape(&self.title), self.brightness);
        let title =
            if title.chars().count() > room { title.replace("brightness ", "") } else { title };
        let title: String = title.chars().take(room).collect();
        let widest_row = rows.iter().map(|row| row.width).max().unwrap_or(0);
        let width = widest_row.max(MIN_WIDTH).max(title.chars().count()).min(room);

        let lamp = |(name, lit): &(String, bool)| {
            if *lit {
                (format!("● {}", escape(name)), self.lit())
            } else {
                (format!("○ {}", escape(name)), DIM)
            }
        };
        let key = |(name, down): &(String, bool)| {
            if *down {
                (format!("▐{}▌", escape(name)), SHADES[7])
            } else {
                (format!("[{}]", escape(name)), DIM)
            }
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

    /// The digits alone and without colour, in lines no wider than `columns`.
    pub fn draw_digits(&self, columns: usize) -> Vec<String> {
        self.digit_rows(false, columns).into_iter().map(|row| row.text.trim_end().into()).collect()
    }

    fn digit_rows(&self, coloured: bool, room: usize) -> Vec<Row> {
        let blank = || Row { text: String::new(), width: 0, coloured, shade: None };
        let all = 0..self.digits.len();
        let art = match self.face {
            Face::Fourteen => &FOURTEEN,
            Face::Seven if self.digit_row(&SEVEN, 0, all, blank()).width <= room => &SEVEN,
            Face::Seven => &SMALL_SEVEN,
        };
        let mut rows: Vec<Row> = Vec::new();
        let mut first: usize = 0;
        while first < self.digits.len() {
            let fits = |&end: &usize| self.digit_row(art, 0, first..end, blank()).width <= room;
            let end = (first + 1..=self.digits.len()).rfind(fits).unwrap_or(first + 1);
            rows.extend((0..art.ink.len()).map(|y| self.digit_row(art, y, first..end, blank())));
            first = end;
        }
        rows
    }

    fn digit_row(&self, art: &Art, y: usize, digits: Range<usize>, mut row: Row) -> Row {
        for (&(mask, has_dot), number) in
            self.digits.iter().zip(1..).take(digits.end).skip(digits.start)
        {
            for (ink, bit) in art.ink[y].chars().zip(art.bits[y].chars()) {
                let led = bit.to_digit(16).map(|bit| 1 << bit);
                let present = led.filter(|&led| has_dot || led != self.face.dot());
                self.plot(&mut row, art, ink, present.map(|led| mask & led != 0));
            }
            if let Some(&(_, lit)) = self.colons.iter().find(|(after, _)| *after == number) {
                for ink in art.colon[y].chars() {
                    self.plot(&mut row, art, ink, if ink == ' ' { None } else { Some(lit) });
                }
            }
            if art.unlit != ' ' {
                self.plot(&mut row, art, ' ', None);
            }
        }
        row
    }

    /// Draws one character of a digit. `lit` is `None` where there is no LED.
    fn plot(&self, row: &mut Row, art: &Art, ink: char, lit: Option<bool>) {
        let (ink, shade) = match lit {
            Some(true) => (ink, self.lit()),
            Some(false) => (art.unlit, UNLIT),
            None => (' ', row.shade.unwrap_or(UNLIT)),
        };
        row.push(ink.encode_utf8(&mut [0; 4]), shade);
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
        let lines = view(Face::Seven, 0xdb).draw(false, 80);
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
    fn every_digit_and_label_fits_forty_columns() {
        for (face, count, stroke) in
            [(Face::Seven, 8, '|'), (Face::Seven, 16, '|'), (Face::Fourteen, 8, '┃')]
        {
            let wide = View {
                title: "a long name for a panel · tm1638 · 8x10".into(),
                digits: vec![(0x02, true); count],
                keys: vec![("ks10-k2".into(), false); 20],
                ..view(face, 0)
            };
            let lines = wide.draw(false, 40);
            assert!(lines.iter().all(|line| line.chars().count() == 40), "{}", lines.join("\n"));
            let strokes_per_segment = if face == Face::Seven { 1 } else { 2 };
            assert_eq!(lines.concat().matches(stroke).count(), count * strokes_per_segment);
        }
    }

    #[test]
    fn each_segment_and_brightness_looks_different() {
        for face in [Face::Seven, Face::Fourteen] {
            let masks = (0..=face.segment_count()).map(|bit| 1 << bit).chain([0]);
            let drawings: std::collections::HashSet<_> =
                masks.map(|mask| view(face, mask).draw(false, 80)).collect();
            assert_eq!(drawings.len(), face.segment_count() + 2);
        }
        let top_row =
            |brightness| View { brightness, ..view(Face::Seven, 1) }.draw(true, 80).remove(1);
        assert_eq!((1..=8).map(top_row).collect::<std::collections::HashSet<_>>().len(), 8);
    }
}
