//! Learning that the daemon has started, or that a board has changed.

use std::collections::BTreeMap;

use tokio::sync::watch;
use zbus::Variant;

use crate::proxy::panel_path;
use crate::signals::{Signal, Signals, Task};
use crate::{Bus, Error, Panel};

/// Reports when the daemon starts or gains a panel, which is the time to set the base again.
#[derive(Debug)]
pub struct Restarts(Changes);

/// Reports when a panel's board has changed, or may have: after a reload, a new scan mode or a
/// start of the daemon. That is the time to read its [`Status`](crate::Status) again.
#[derive(Debug)]
pub struct BoardChanges(Changes);

/// A subscription to signals. All those that arrive between two calls of `next` count as one.
#[derive(Debug)]
pub(crate) struct Changes {
    seen: watch::Receiver<()>,
    _reader: Task,
}

impl Restarts {
    pub(crate) async fn listen(bus: &Bus) -> Result<Restarts, Error> {
        Changes::listen(bus, None, |signal| matches!(signal, Signal::PanelAdded(_)))
            .await
            .map(Restarts)
    }

    /// Waits for a start since the last call. Fails once the bus is gone. Cancel safe.
    pub async fn next(&mut self) -> Result<(), Error> {
        self.0.next().await
    }
}

impl BoardChanges {
    pub(crate) async fn listen(bus: &Bus, panel: Option<&str>) -> Result<BoardChanges, Error> {
        let path = panel.map(panel_path).transpose()?.map(|path| format!(",path='{path}'"));
        let rule = format!("member='BoardChanged'{}", path.unwrap_or_default());
        let wanted = panel.map(str::to_owned);
        let matters = move |signal: &Signal| match signal {
            Signal::PanelAdded(panel) | Signal::PanelRemoved(panel) => {
                wanted.as_ref().is_none_or(|wanted| wanted == panel)
            }
            Signal::BoardChanged => true,
            _ => false,
        };
        Changes::listen(bus, Some(&rule), matters).await.map(BoardChanges)
    }

    /// Waits for a change since the last call. Fails once the bus is gone. Cancel safe.
    pub async fn next(&mut self) -> Result<(), Error> {
        self.0.next().await
    }
}

impl Changes {
    /// Subscribes to changes of these properties (of all, if the list is empty), and to the
    /// daemon's starts and exits.
    pub(crate) async fn of_properties(panel: &Panel, names: &[&str]) -> Result<Changes, Error> {
        let rule = format!("member='PropertiesChanged',path='{}'", panel_path(&panel.name)?);
        let names: Vec<String> = names.iter().map(|&name| name.to_owned()).collect();
        let matters = move |signal: &Signal| match signal {
            Signal::PropertiesChanged(message) if !names.is_empty() => {
                let body = message.body();
                let arguments =
                    body.deserialize::<(&str, BTreeMap<&str, Variant<'_>>, Vec<&str>)>();
                arguments.is_ok_and(|(_, changed, _)| {
                    names.iter().any(|name| changed.contains_key(name.as_str()))
                })
            }
            _ => true,
        };
        Changes::listen(&panel.client.bus, Some(&rule), matters).await
    }

    pub(crate) async fn listen(
        bus: &Bus,
        rule: Option<&str>,
        matters: impl Fn(&Signal) -> bool + Send + 'static,
    ) -> Result<Changes, Error> {
        let mut signals = Signals::subscribe(bus, rule).await?;
        let (sender, seen) = watch::channel(());
        let reader = Task::spawn(async move {
            while let Some(signal) = signals.next().await {
                if matters(&signal) {
                    sender.send_replace(());
                }
            }
        });
        Ok(Changes { seen, _reader: reader })
    }

    pub(crate) async fn next(&mut self) -> Result<(), Error> {
        self.seen.changed().await.map_err(|_| Error::bus_closed())
    }
}
