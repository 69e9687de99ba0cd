//! A menu that takes over two keys: the first steps through it, and the second chooses.
//!
//! Run `cargo run --example menu -- --session` beside `frontpaneld --simulate`.

use frontpanel::{Action, Bus, Client, Error, Options};

const ITEMS: [&str; 3] = ["PLAY", "StOP", "OFF"];

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let on_session_bus = std::env::args().any(|argument| argument == "--session");
    let bus = if on_session_bus { Bus::Session } else { Bus::System };
    let panel = Client::connect(bus).await?.default_panel().await?;
    let status = panel.status().await?;
    let [step, choose, ..] = status.keys.as_slice() else {
        eprintln!("This menu needs a panel with two keys.");
        std::process::exit(1);
    };

    // The grab and the layer both end with this function, or with a crash.
    let mut keys = panel.grab_keys(&[step, choose]).await?;
    let layer = panel.show("menu", ITEMS[0], Options::new().priority(70)).await?;
    let mut current: usize = 0;
    while let Some(event) = keys.next().await {
        if event.key == *choose && event.action == Action::Click {
            println!("{}", ITEMS[current]);
            break;
        }
        if event.key == *step && matches!(event.action, Action::Press | Action::Repeat) {
            current = (current + 1) % ITEMS.len();
            layer.set_text(ITEMS[current]).await?;
        }
    }
    Ok(())
}
