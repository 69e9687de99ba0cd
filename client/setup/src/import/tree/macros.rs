//! The kernel's macros that a panel's node may use, from its `dt-bindings` headers.

use frontpanel_files::config::key_code;
use frontpanel_files::soc::Soc;

const FLAGS: [(&str, u32); 14] = [
    ("GPIO_ACTIVE_HIGH", 0),
    ("GPIO_ACTIVE_LOW", 1),
    ("GPIO_PUSH_PULL", 0),
    ("GPIO_SINGLE_ENDED", 2),
    ("GPIO_LINE_OPEN_SOURCE", 0),
    ("GPIO_LINE_OPEN_DRAIN", 4),
    ("GPIO_OPEN_SOURCE", 2),
    ("GPIO_OPEN_DRAIN", 6),
    ("GPIO_PERSISTENT", 0),
    ("GPIO_TRANSITORY", 8),
    ("GPIO_PULL_UP", 16),
    ("GPIO_PULL_DOWN", 32),
    ("GPIO_PULL_DISABLE", 64),
    ("RK_FUNC_GPIO", 0),
];

/// The text that a macro stands for, if it is the same on every SoC.
pub fn value(name: &str) -> Option<String> {
    if let Some(function) = name.strip_prefix("LED_FUNCTION_") {
        return Some(format!("\"{}\"", function.to_lowercase().replace('_', "-")));
    }
    let number = match name.as_bytes() {
        // Rockchip's banks have four groups of eight lines.
        [b'R', b'K', b'_', b'P', group @ b'A'..=b'D', pin @ b'0'..=b'7'] => {
            u32::from(8 * (group - b'A') + (pin - b'0'))
        }
        // Allwinner's own kernels name the main controller's ports so.
        [b'P', port @ b'A'..=b'K'] => u32::from(port - b'A'),
        [b'K', b'E', b'Y', b'_', ..] => key_code(name).ok()?.code().into(),
        // An icon's colour is not imported, so any number will do.
        _ if name.starts_with("LED_COLOR_ID_") => 0,
        _ => FLAGS.iter().find(|(flag, _)| *flag == name)?.1,
    };
    Some(number.to_string())
}

/// The SoCs that have a pin of this name, such as `GPIOD_7`.
pub fn socs_with_pin(name: &str) -> Vec<&'static Soc> {
    Soc::all().filter(|soc| soc.pin_offset(name).is_some()).collect()
}
