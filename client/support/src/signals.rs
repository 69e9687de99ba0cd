//! The Unix signals that end a command.

use std::io;

use tokio::signal::unix::{SignalKind, signal};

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
