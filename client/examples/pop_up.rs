//! A message over whatever is there, for three seconds.
//!
//! Run `cargo run --example pop_up -- --session` beside `frontpaneld --simulate`.

use std::time::Duration;

use frontpanel::{Bus, Client, Error, Options};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let on_session_bus = std::env::args().any(|argument| argument == "--session");
    let bus = if on_session_bus { Bus::Session } else { Bus::System };
    let panel = Client::connect(bus).await?.default_panel().await?;

    let options = Options::new().priority(50).timeout(Duration::from_secs(3));
    // Without `detach`, the layer would hide as this function returns.
    panel.show("pop-up", "HELLO", options).await?.detach();
    Ok(())
}
