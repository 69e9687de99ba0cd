//! The Unix signals that the daemon obeys.

use std::io;

use tokio::signal::unix::{Signal, SignalKind, signal};

pub struct StopSignals([Signal; 3]);

impl StopSignals {
    pub fn catch() -> io::Result<StopSignals> {
        let kinds = [SignalKind::terminate(), SignalKind::interrupt(), SignalKind::quit()];
        let [terminate, interrupt, quit] = kinds.map(signal);
        Ok(StopSignals([terminate?, interrupt?, quit?]))
    }

    pub async fn received(&mut self) {
        let [terminate, interrupt, quit] = &mut self.0;
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
            _ = quit.recv() => {}
        }
    }
}

pub fn catch_reload() -> io::Result<Signal> {
    signal(SignalKind::hangup())
}

pub fn catch_resize() -> io::Result<Signal> {
    signal(SignalKind::window_change())
}
