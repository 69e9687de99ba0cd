//! What a client holds on the daemon, and the one rule that keeps it there.
//!
//! Before any call reaches a daemon, that daemon gets the layers and grabs that it lacks, in the
//! order in which they were first made. A daemon's announcement of a panel does the same, so that
//! nothing waits for the next call.

mod grabs;
mod layers;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::runtime::Handle;
use tokio::sync::OnceCell;
use zbus::Connection;

pub use layers::Shown;

use crate::connection::{current_runtime, explain_silence, find_daemon, start_daemon};
use crate::error::explain;
use crate::proxy::{self, AnyProxy, NAME, PanelProxy, panel_path};
use crate::signals::{Signal, Signals, Task};
use crate::{Bus, Error};

#[derive(Debug)]
pub struct Holdings {
    runtime: Handle,
    record: Mutex<Record>,
    /// Restoring and each change of a layer or a grab take turns, so that neither undoes the other.
    turns: tokio::sync::Mutex<()>,
    listener: OnceCell<Task>,
}

/// The oldest comes first in each list, which is how the daemon ranks equals.
#[derive(Debug, Default)]
struct Record {
    /// The unique name of the daemon that was last heard from.
    daemon: Option<String>,
    layers: Vec<layers::Entry>,
    /// The layers whose handles are gone, and which have yet to be hidden.
    dropped: Vec<layers::Entry>,
    grabs: Vec<grabs::Entry>,
    handles_made: u64,
}

/// How a call gets to the daemon.
#[derive(Clone, Debug)]
pub struct Route {
    pub connection: Connection,
    pub may_start_daemon: bool,
}

type Turn<'a> = tokio::sync::MutexGuard<'a, ()>;

impl Holdings {
    pub fn new() -> Result<Arc<Holdings>, Error> {
        Ok(Arc::new(Holdings {
            runtime: current_runtime()?,
            record: Mutex::default(),
            turns: tokio::sync::Mutex::default(),
            listener: OnceCell::new(),
        }))
    }

    /// Returns the number of a new handle. From the first one on, the daemon is watched.
    pub async fn new_handle(self: &Arc<Holdings>, bus: &Bus) -> Result<u64, Error> {
        self.listener.get_or_try_init(|| self.listen(bus)).await?;
        let mut record = self.record();
        record.handles_made += 1;
        Ok(record.handles_made)
    }

    /// Makes a call that changes no layer and no grab. Several may be under way at once.
    pub async fn call<P: AnyProxy, T, F: Future<Output = zbus::Result<T>>>(
        &self,
        route: &Route,
        path: &str,
        method: impl Fn(P) -> F,
    ) -> Result<T, Error> {
        Ok(self.deliver(None, route, path, method).await?.0)
    }

    /// Returns the reply, and the name of the daemon that gave it. With a turn, that is its unique name.
    async fn deliver<P: AnyProxy, T, F: Future<Output = zbus::Result<T>>>(
        &self,
        turn: Option<&Turn<'_>>,
        route: &Route,
        path: &str,
        method: impl Fn(P) -> F,
    ) -> Result<(T, String), Error> {
        let attempt = || async {
            let daemon = match turn {
                Some(turn) => self.prepare_daemon(turn, route).await?,
                // With nothing to restore, the call itself can start the daemon.
                None if route.may_start_daemon && self.record().is_empty() => NAME.to_owned(),
                None => self.prepare_daemon(&self.turns.lock().await, route).await?,
            };
            let proxy = proxy::at(&route.connection, &daemon, path).await.map_err(explain)?;
            Ok((method(proxy).await.map_err(explain)?, daemon))
        };
        let knew_a_daemon = self.record().daemon.is_some();
        let mut outcome = attempt().await;
        if knew_a_daemon && matches!(outcome, Err(Error::NoDaemon(_))) {
            // The call never arrived, and another daemon may have taken that one's place.
            self.record().daemon = None;
            outcome = attempt().await;
        }
        match outcome {
            Ok((_, ref daemon)) if daemon != NAME => self.record().daemon = Some(daemon.clone()),
            Ok(_) => {}
            Err(error) => return Err(explain_silence(&route.connection, error).await),
        }
        outcome
    }

    /// Returns the daemon's unique name, once that daemon lacks nothing.
    async fn prepare_daemon(&self, turn: &Turn<'_>, route: &Route) -> Result<String, Error> {
        let known = self.record().daemon.clone();
        let daemon = match known {
            Some(daemon) => daemon,
            None if route.may_start_daemon => start_daemon(&route.connection).await?,
            None => find_daemon(&route.connection).await?,
        };
        self.restore(turn, &daemon).await?;
        Ok(daemon)
    }

    async fn restore(&self, turn: &Turn<'_>, daemon: &str) -> Result<(), Error> {
        self.hide_dropped(turn, daemon).await?;
        self.restore_layers(turn, daemon).await?;
        self.restore_grabs(turn, daemon).await
    }

    async fn restore_in_background(&self) {
        let turn = self.turns.lock().await;
        let known = self.record().daemon.clone();
        if let Some(daemon) = known {
            // What is left over goes with the next call, or to the next daemon.
            _ = self.restore(&turn, &daemon).await;
        }
    }

    async fn listen(self: &Arc<Holdings>, bus: &Bus) -> Result<Task, Error> {
        let mut signals = Signals::subscribe(bus, Some("member='BoardChanged'")).await?;
        let holdings = Arc::downgrade(self);
        Ok(Task::spawn(async move {
            while let Some(signal) = signals.next().await
                && let Some(holdings) = holdings.upgrade()
            {
                let turn = holdings.turns.lock().await;
                holdings.record().note(&signal, signals.daemon());
                drop(turn);
                holdings.restore_in_background().await;
            }
        }))
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Record {
    fn is_empty(&self) -> bool {
        self.layers.is_empty() && self.dropped.is_empty() && self.grabs.is_empty()
    }

    fn note(&mut self, signal: &Signal, daemon: Option<&str>) {
        self.daemon = daemon.map(str::to_owned);
        match signal {
            // A daemon that stops removes its panels too, and its successor may have been called already.
            Signal::PanelRemoved(panel) => {
                let layers =
                    self.layers.iter_mut().map(|entry| (&entry.shown.panel, &mut entry.sent_to));
                let grabs = self.grabs.iter_mut().map(|entry| (&entry.panel, &mut entry.sent_to));
                for (_, sent_to) in layers.chain(grabs).filter(|(own, _)| *own == panel) {
                    sent_to.take_if(|sent_to| Some(sent_to.as_str()) == daemon);
                }
            }
            Signal::BoardChanged(panel) => grabs::mark_for_another_try(&mut self.grabs, panel),
            _ => {}
        }
    }
}

async fn panel_proxy(
    connection: &Connection,
    daemon: &str,
    panel: &str,
) -> Result<PanelProxy<'static>, Error> {
    proxy::at(connection, daemon, &panel_path(panel)?).await.map_err(explain)
}

/// Tells a refusal by the daemon, which concerns one layer or grab, from a failure to reach it.
fn was_answered<T>(outcome: zbus::Result<T>) -> Result<Result<T, Error>, Error> {
    match outcome.map_err(explain) {
        Err(error @ (Error::NoBus(_) | Error::NoDaemon(_) | Error::TimedOut(_))) => Err(error),
        answer => Ok(answer),
    }
}
