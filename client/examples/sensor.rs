//! The machine's load, read once a second.
//!
//! Run `cargo run --example sensor -- --session` beside `frontpaneld --simulate`.

use std::time::Duration;

use frontpanel::{Align, Bus, Client, Error, Options, Overflow};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let on_session_bus = std::env::args().any(|argument| argument == "--session");
    let bus = if on_session_bus { Bus::Session } else { Bus::System };
    let panel = Client::connect(bus).await?.default_panel().await?;

    // The timeout takes the reading away if this program hangs.
    let options = Options::new()
        .align(Align::Right)
        .overflow(Overflow::Round)
        .timeout(Duration::from_secs(5));
    let layer = panel.show("load", "", options).await?;
    loop {
        let loads = std::fs::read_to_string("/proc/loadavg")?;
        match layer.set_text(loads.split(' ').next().unwrap_or_default()).await {
            // The reading is kept, and shows when the daemon is back.
            Ok(()) | Err(Error::NoDaemon(_)) => {}
            Err(error) => return Err(error.into()),
        }
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}
