//! Learning that the daemon has started.

use tokio::sync::watch;

use crate::signals::{Signal, Signals, Task};
use crate::{Bus, Error};

/// Tells when the daemon starts or gains a panel, which is the time to set the base again.
#[derive(Debug)]
pub struct Restarts {
    seen: watch::Receiver<()>,
    _reader: Task,
}

impl Restarts {
    pub(crate) async fn listen(bus: &Bus) -> Result<Restarts, Error> {
        let mut signals = Signals::subscribe(bus, None).await?;
        let (sender, seen) = watch::channel(());
        let reader = Task::spawn(async move {
            while let Some(signal) = signals.next().await {
                if matches!(signal, Signal::PanelAdded(_)) {
                    sender.send_replace(());
                }
            }
        });
        Ok(Restarts { seen, _reader: reader })
    }

    /// Waits for a start since the last call. It fails once the bus is gone, and is cancel safe.
    pub async fn next(&mut self) -> Result<(), Error> {
        self.seen.changed().await.map_err(|_| Error::NoBus("the connection closed".into()))
    }
}
