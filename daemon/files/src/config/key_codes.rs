//! The names that Linux and desktops have for keys.

use evdev::KeyCode;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::{did_you_mean, nearest, quote};

const KEY_MAX: u16 = 0x2ff;

/// Names in `input-event-codes.h` that the evdev crate lacks.
const EXTRA_NAMES: [(&str, u16); 12] = [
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

const DESKTOP_NAMES: &str = include_str!("desktop_names.txt");
const MODIFIERS: [&str; 4] = ["ctrl", "alt", "shift", "super"];

/// Parses Linux's name for a key with or without `KEY_`, a desktop's name, or a code such as
/// `0x27f`, in any letter case.
pub fn key_code(name: &str) -> Result<KeyCode, ValueError> {
    let upper = name.trim().to_ascii_uppercase().replace(' ', "_");
    let number = || u16::from_str_radix(upper.strip_prefix("0X")?, 16).ok();
    let code = linux_code(&upper).or_else(|| desktop_code(&upper)).or_else(number);
    code.filter(|code| (1..=KEY_MAX).contains(code)).map(KeyCode).ok_or_else(|| unknown(name))
}

fn linux_code(upper: &str) -> Option<u16> {
    let is_prefixed = upper.starts_with("KEY_") || upper.starts_with("BTN_");
    let full = if is_prefixed { upper.to_owned() } else { format!("KEY_{upper}") };
    let code = full.parse::<KeyCode>().ok().map(KeyCode::code);
    code.or_else(|| extra_names().find(|(name, _)| *name == full).map(|(_, code)| code))
}

fn desktop_code(upper: &str) -> Option<u16> {
    match desktop_names().find(|(name, _)| name.eq_ignore_ascii_case(upper)) {
        Some((_, linux_name)) => linux_code(linux_name),
        None => linux_code(upper.strip_prefix("XF86")?),
    }
}

fn unknown(name: &str) -> ValueError {
    if let Ok(decimal @ 1..=KEY_MAX) = name.trim().parse() {
        let meant = KeyCode(decimal);
        return invalid!(
            "unknown Linux key {}; for the code {decimal} write \"{decimal:#x}\", or its name: \
             {meant:?}",
            quote(name)
        );
    }
    let linux_names = (1..=KEY_MAX).map(|code| format!("{:?}", KeyCode(code)));
    let linux_names = linux_names.chain(extra_names().map(|(name, _)| name));
    let known = Vec::from_iter(desktop_names().map(|(name, _)| name.to_owned()).chain(linux_names));
    // The optional prefixes are stripped before comparing, since they would make all names look alike.
    let stem = |name: &str| {
        let upper = name.trim().to_ascii_uppercase();
        upper.trim_start_matches("KEY_").trim_start_matches("XF86").to_owned()
    };
    let stems = Vec::from_iter(known.iter().map(|name| stem(name)));
    invalid!(
        "unknown Linux key {}{}; allowed: the names in linux/input-event-codes.h or in a desktop's \
         settings, a code like \"0xa4\", or several like \"ctrl+alt+t\"",
        quote(name),
        did_you_mean(nearest(&stem(name), &stems).map(|index| known[index].as_str()))
    )
}

/// The name that a key has in a combination, such as `ctrl` or `f4`.
pub fn short_name(code: KeyCode) -> String {
    match MODIFIERS.into_iter().find(|name| key_code(name) == Ok(code)) {
        Some(name) => name.to_owned(),
        None => key_name(code).trim_start_matches("KEY_").to_ascii_lowercase(),
    }
}

/// The name that a keymap gives the code, or else its number.
pub fn key_name(code: KeyCode) -> String {
    let usual = format!("{code:?}");
    if usual.parse::<KeyCode>().is_ok() {
        return usual;
    }
    extra_names()
        .find(|(_, own)| *own == code.code())
        .map_or(format!("{:#x}", code.code()), |(name, _)| name)
}

fn desktop_names() -> impl Iterator<Item = (&'static str, &'static str)> {
    let rows = DESKTOP_NAMES.lines().filter(|row| !row.starts_with('#'));
    rows.filter_map(|row| row.split_once(' '))
}

fn extra_names() -> impl Iterator<Item = (String, u16)> {
    let macros = (0..30).map(|index| (format!("KEY_MACRO{}", index + 1), KEY_MACRO1 + index));
    EXTRA_NAMES.into_iter().map(|(name, code)| (name.to_owned(), code)).chain(macros)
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
            ("XF86AudioPlay", 164),
            ("XF86Back", 158),
            ("XF86ScreenSaver", 152),
            // Desktops mean other keys by these two, but stored keymaps mean Linux's.
            ("Next", 0x197),
            ("Menu", 139),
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

    #[test]
    fn every_desktop_name_leads_to_its_linux_key() {
        for (name, linux_name) in desktop_names() {
            assert_eq!(key_code(name).unwrap(), key_code(linux_name).unwrap(), "{name}");
        }
    }
}
