//! Standard output and error, without the panics of `println!`.

use std::io::{self, Write};

use frontpanel_model::names::{escape, needs_escape};
use rustix::event::{PollFd, PollFlags, poll};

use tokio::sync::oneshot;

pub fn say(line: &str) -> io::Result<()> {
    writeln!(io::stdout(), "{line}")
}

/// Prints a line of JSON. Characters that JSON allows but that could control a terminal are escaped too.
pub fn say_json(value: &serde_json::Value) -> io::Result<()> {
    let spell =
        |c: char| if needs_escape(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() };
    say(&value.to_string().chars().map(spell).collect::<String>())
}

pub fn warn(message: &str) {
    // With standard error closed there is nobody to tell.
    _ = writeln!(io::stderr(), "frontpanelctl: {message}");
}

/// Prints a part of a dialogue. That goes to standard error, so that a command's result can be redirected.
pub fn tell(text: &str) {
    for line in text.lines() {
        _ = writeln!(io::stderr(), "{}", escape(line));
    }
}

/// Returns when the reader of standard output has gone, without waiting for something to write.
pub async fn output_closed() {
    let (sender, closed) = oneshot::channel::<()>();
    std::thread::spawn(move || {
        let output = io::stdout();
        while poll(&mut [PollFd::new(&output, PollFlags::empty())], None)
            == Err(rustix::io::Errno::INTR)
        {}
        drop(sender);
    });
    _ = closed.await;
}
