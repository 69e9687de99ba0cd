//! Standard output and error, without the panics of `println!`, and the ways a command is ended.

use std::io::{self, Write};

use frontpanel_model::names::needs_escape;
use rustix::event::{PollFd, PollFlags, poll};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::oneshot;

pub fn say(line: &str) -> io::Result<()> {
    writeln!(io::stdout(), "{line}")
}

/// JSON leaves some characters bare that would steer a terminal; these are escaped too.
pub fn say_json(value: &serde_json::Value) -> io::Result<()> {
    let spell =
        |c: char| if needs_escape(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() };
    say(&value.to_string().chars().map(spell).collect::<String>())
}

pub fn warn(message: &str) {
    // With standard error closed there is nobody to tell.
    _ = writeln!(io::stderr(), "frontpanelctl: {message}");
}

/// Ends when the reader of a pipe has gone, without waiting for something to write.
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

/// Catches the signals that end a program from now on, so that it can tidy up.
pub fn interruption() -> io::Result<impl Future<Output = ()>> {
    first_of(&[
        SignalKind::interrupt(),
        SignalKind::terminate(),
        SignalKind::hangup(),
        SignalKind::quit(),
    ])
}

/// Does the same for a command that reloads its file on SIGHUP.
pub fn termination() -> io::Result<impl Future<Output = ()>> {
    first_of(&[SignalKind::interrupt(), SignalKind::terminate(), SignalKind::quit()])
}

fn first_of(kinds: &[SignalKind]) -> io::Result<impl Future<Output = ()> + use<>> {
    let mut signals = kinds.iter().copied().map(signal).collect::<io::Result<Vec<_>>>()?;
    Ok(std::future::poll_fn(move |context| {
        let caught = signals.iter_mut().any(|signal| signal.poll_recv(context).is_ready());
        if caught { std::task::Poll::Ready(()) } else { std::task::Poll::Pending }
    }))
}
