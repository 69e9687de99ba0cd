//! The Unix signals that a command obeys. One that it inherited as ignored stays ignored, as
//! `nohup` and a script's background jobs expect.

use std::io;
use std::task::Poll;

use tokio::signal::unix::{Signal, SignalKind, signal};

/// Catches several signals as one.
pub struct Signals(Vec<Signal>);

impl Signals {
    pub fn catch(kinds: &[SignalKind]) -> io::Result<Signals> {
        let ignored = ignored_signals();
        let wanted = kinds.iter().filter(|kind| ignored & (1 << (kind.as_raw_value() - 1)) == 0);
        wanted.copied().map(signal).collect::<io::Result<_>>().map(Signals)
    }

    /// Waits for any of the signals. Cancel safe.
    pub async fn next(&mut self) {
        std::future::poll_fn(|context| {
            let caught = self.0.iter_mut().any(|signal| signal.poll_recv(context).is_ready());
            if caught { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
    }
}

/// From now on catches the signals that end a program, so that it can clean up.
pub fn interruption() -> io::Result<impl Future<Output = ()>> {
    first_of(&[
        SignalKind::interrupt(),
        SignalKind::terminate(),
        SignalKind::hangup(),
        SignalKind::quit(),
    ])
}

/// Like [`interruption`], but without SIGHUP, for a command that reloads its file on that.
pub fn termination() -> io::Result<impl Future<Output = ()>> {
    first_of(&[SignalKind::interrupt(), SignalKind::terminate(), SignalKind::quit()])
}

fn first_of(kinds: &[SignalKind]) -> io::Result<impl Future<Output = ()> + use<>> {
    let mut signals = Signals::catch(kinds)?;
    Ok(async move { signals.next().await })
}

/// The mask of signals that this process ignores, with bit n for signal n+1. Without /proc, it is empty.
fn ignored_signals() -> u128 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()).unwrap_or_default()
}
