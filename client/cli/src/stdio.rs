//! Standard input and output, without the panics of `println!`, and the ways a command is ended.

use std::io::{self, BufRead, Read, Write};

use frontpanel_model::names::needs_escape;
use rustix::event::{PollFd, PollFlags, poll};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{mpsc, oneshot};

/// Well over what any command accepts, so that a line cut to this length is still refused.
const LONGEST_LINE: u64 = 16 << 10;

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

/// Standard input's lines, without their ends.
pub fn input_lines() -> mpsc::Receiver<io::Result<String>> {
    let (sender, lines) = mpsc::channel(1);
    std::thread::spawn(move || {
        while let Some(line) = read_line(&mut io::stdin().lock()).transpose() {
            if sender.blocking_send(line).is_err() {
                break;
            }
        }
    });
    lines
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
    let kinds = [
        SignalKind::interrupt(),
        SignalKind::terminate(),
        SignalKind::hangup(),
        SignalKind::quit(),
    ];
    let mut signals = kinds.into_iter().map(signal).collect::<io::Result<Vec<_>>>()?;
    Ok(std::future::poll_fn(move |context| {
        let caught = signals.iter_mut().any(|signal| signal.poll_recv(context).is_ready());
        if caught { std::task::Poll::Ready(()) } else { std::task::Poll::Pending }
    }))
}

fn read_line(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut bytes: Vec<u8> = Vec::new();
    let length = input.take(LONGEST_LINE).read_until(b'\n', &mut bytes)?;
    if length as u64 == LONGEST_LINE && !bytes.ends_with(b"\n") {
        input.skip_until(b'\n')?;
    }
    Ok((length > 0)
        .then(|| String::from_utf8_lossy(&bytes).trim_end_matches(['\r', '\n']).to_owned()))
}
