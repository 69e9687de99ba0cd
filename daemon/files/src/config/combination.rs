//! Keys that are sent together, such as `ctrl+alt+t`.

use std::fmt;

use evdev::KeyCode;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::quote;

use super::key_codes::{key_code, key_name, short_name};

/// One or more different keys, in the order in which they are pressed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Combination(Vec<KeyCode>);

impl Combination {
    /// Reads the keys of all of these texts, each of which may join several with `+`.
    pub fn parse(texts: &[impl AsRef<str>]) -> Result<Combination, ValueError> {
        let mut codes: Vec<KeyCode> = Vec::new();
        for text in texts.iter().map(AsRef::as_ref) {
            for name in text.split('+').map(str::trim) {
                if name.is_empty() {
                    return Err(invalid!(
                        "a key is missing in {}; write it like \"ctrl+alt+t\", and the + key as \
                         \"kpplus\"",
                        quote(text)
                    ));
                }
                let code = key_code(name)?;
                if !codes.contains(&code) {
                    codes.push(code);
                }
            }
        }
        if codes.is_empty() {
            return Err(invalid!("the list has no key; write it like [\"ctrl\", \"c\"]"));
        }
        Ok(Combination(codes))
    }

    pub fn codes(&self) -> &[KeyCode] {
        &self.0
    }
}

/// Writes a text that parses as the same combination.
impl fmt::Display for Combination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0[..] {
            [only] => f.write_str(&key_name(only)),
            _ => f.write_str(&Vec::from_iter(self.0.iter().copied().map(short_name)).join("+")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The codes are those of `linux/input-event-codes.h`.
    #[test]
    fn spellings() {
        for (texts, codes, shown) in [
            (&["ctrl+alt+t"][..], &[29, 56, 20][..], "ctrl+alt+t"),
            (&[" Control + SHIFT+Escape "], &[29, 42, 1], "ctrl+shift+esc"),
            (&["leftmeta", "l"], &[125, 38], "super+l"),
            (&["Win+meta", "KEY_L"], &[125, 38], "super+l"),
            (&["Meta+Page Up"], &[125, 104], "super+pageup"),
            (&["rightalt+."], &[100, 52], "rightalt+dot"),
            (&["alt+0x27f+btn_0"], &[56, 0x27f, 0x100], "alt+0x27f+btn_0"),
            (&["xf86audioraisevolume"], &[115], "KEY_VOLUMEUP"),
        ] {
            let combination = Combination::parse(texts).unwrap();
            assert_eq!(Vec::from_iter(combination.codes().iter().map(|code| code.0)), codes);
            assert_eq!(combination.to_string(), shown);
            assert_eq!(Combination::parse(&[shown]), Ok(combination));
        }
    }

    #[test]
    fn an_unknown_part_is_named_with_a_suggestion() {
        for (text, parts) in [
            ("crtl+alt+t", ["\"crtl\"", "did you mean \"ctrl\"?"]),
            ("alt+ entre", ["\"entre\"", "did you mean \"KEY_ENTER\"?"]),
            ("XF86AudioRaiseVolum", ["Volum\"", "did you mean \"XF86AudioRaiseVolume\"?"]),
            ("XF86Bakc", ["\"XF86Bakc\"", "did you mean \"KEY_BACK\"?"]),
            ("ctrl-alt-t", ["\"ctrl-alt-t\"", "\"ctrl+alt+t\""]),
            ("ctrl++", ["a key is missing", "kpplus"]),
        ] {
            let message = Combination::parse(&[text]).unwrap_err().to_string();
            assert!(parts.iter().all(|part| message.contains(part)), "{message}");
        }
    }
}
