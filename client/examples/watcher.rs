//! Prints what the panel shows, each time that it changes.
//!
//! Run `cargo run --example watcher -- --session` beside `frontpaneld --simulate`.

use frontpanel::{Bus, Client, Error};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let on_session_bus = std::env::args().any(|argument| argument == "--session");
    let bus = if on_session_bus { Bus::Session } else { Bus::System };
    let panel = Client::connect(bus).await?.default_panel().await?;

    let (mut watch, mut printed) = (panel.watch().await?, String::new());
    loop {
        let line = match watch.next().await {
            Ok(status) => format!("{:?}", status.visible_text),
            Err(Error::NoDaemon(_) | Error::NoSuchPanel(_)) => "waiting for the daemon".into(),
            Err(error) => return Err(error),
        };
        if line != printed {
            println!("{line}");
            printed = line;
        }
    }
}
