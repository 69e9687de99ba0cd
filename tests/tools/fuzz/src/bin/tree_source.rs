//! A device tree's source, up to the point where `dtc` would compile it.
#![no_main]

use frontpanel_files::soc::Soc;
use frontpanel_setup::import::configs_from_bytes;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = configs_from_bytes("input.dts".as_ref(), bytes, Soc::all().nth(bytes.len() % 16));
});
