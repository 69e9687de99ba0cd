//! All that MPD or Kodi sends on one connection.
#![no_main]

use std::io::Cursor;

use frontpanel_services::media::sources::{Reporter, kodi, mpd};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .start_paused(true)
        .build()
        .unwrap();
    let stream = tokio::io::join(Cursor::new(bytes.to_vec()), tokio::io::sink());
    if bytes.starts_with(b"O") {
        _ = runtime.block_on(mpd::follow_stream(stream, &mut Reporter::default()));
    } else {
        _ = runtime.block_on(kodi::follow_stream(stream, &mut Reporter::default()));
    }
});
