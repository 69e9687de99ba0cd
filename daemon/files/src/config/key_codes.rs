//! Linux's names for keys.

use evdev::KeyCode;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::{quote, suggestion};

const KEY_MAX: u16 = 0x2ff;

/// Names in `input-event-codes.h` that the evdev crate lacks.
const MORE_NAMES: [(&str, u16); 12] = [
    ("KEY_HANGUEL", 122),
    ("KEY_SCREENLOCK", 152),
    ("KEY_ALL_APPLICATIONS", 204),
    ("KEY_BRIGHTNESS_ZERO", 244),
    ("KEY_WIMAX", 246),
    ("KEY_ASPECT_RATIO", 0x177),
    ("KEY_BRIGHTNESS_TOGGLE", 0x1af),
    ("KEY_NOTIFICATION_CENTER", 0x1bc),
    ("KEY_ROTATE_LOCK_TOGGLE", 0x231),
    ("KEY_EMOJI_PICKER", 0x249),
    ("KEY_DICTATE", 0x24a),
    ("KEY_BRIGHTNESS_MENU", 0x289),
];
const KEY_MACRO1: u16 = 0x290;

/// Takes a name with or without `KEY_`, in any case, or a code such as `0x27f`.
pub fn key_code(name: &str) -> Result<KeyCode, ValueError> {
    let upper = name.trim().to_ascii_uppercase();
    let prefixed = upper.starts_with("KEY_") || upper.starts_with("BTN_");
    let full = if prefixed { upper.clone() } else { format!("KEY_{upper}") };
    let number = || u16::from_str_radix(upper.strip_prefix("0X")?, 16).ok();
    let code = full.parse::<KeyCode>().ok().map(KeyCode::code);
    let code = code.or_else(|| more_names().find(|(name, _)| *name == full).map(|(_, code)| code));
    code.or_else(number).filter(|code| (1..=KEY_MAX).contains(code)).map(KeyCode).ok_or_else(|| {
        if let Ok(decimal @ 1..=KEY_MAX) = upper.parse() {
            let meant = KeyCode(decimal);
            return invalid!(
                "unknown Linux key {}; for the code {decimal} write \"{decimal:#x}\", or its \
                 name: {meant:?}",
                quote(name)
            );
        }
        if upper.len() > 1 && upper.contains('+') {
            return invalid!(
                "{} is a combination, and a keymap sends one key; for more, run a command from an \
                 action file (see `frontpanelctl actions`)",
                quote(name)
            );
        }
        let known = (1..=KEY_MAX).map(|code| format!("{:?}", KeyCode(code)));
        let known: Vec<String> = known.chain(more_names().map(|(name, _)| name)).collect();
        invalid!(
            "unknown Linux key {}{}; allowed: the names in linux/input-event-codes.h, or a code \
             like \"0xa4\"",
            quote(name),
            suggestion(&full, &known)
        )
    })
}

/// The name that a keymap gives the code, or else its number.
pub fn key_name(code: KeyCode) -> String {
    let usual = format!("{code:?}");
    if usual.parse::<KeyCode>().is_ok() {
        return usual;
    }
    more_names()
        .find(|(_, own)| *own == code.code())
        .map_or(format!("{:#x}", code.code()), |(name, _)| name)
}

fn more_names() -> impl Iterator<Item = (String, u16)> {
    let macros = (0..30).map(|index| (format!("KEY_MACRO{}", index + 1), KEY_MACRO1 + index));
    MORE_NAMES.into_iter().map(|(name, code)| (name.to_owned(), code)).chain(macros)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings() {
        for (name, code) in [
            ("KEY_VOLUMEUP", 115),
            (" volumeUp", 115),
            ("1", 2),
            ("btn_0", 0x100),
            ("macro30", 0x2ad),
            ("0x27f", 0x27f),
        ] {
            assert_eq!(key_code(name), Ok(KeyCode(code)), "{name}");
        }
        assert!(
            key_code("volume_up")
                .unwrap_err()
                .to_string()
                .contains("did you mean \"KEY_VOLUMEUP\"?")
        );
        assert!(key_code("reserved").is_err() && key_code("0x300").is_err());
    }
}
