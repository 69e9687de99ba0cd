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
use zbus::Message;

pub use layers::Shown;

use crate::proxy::{Arguments, Call, NAME, Proxy, current_runtime, sender};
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
    pub proxy: Proxy,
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
    pub async fn call(&self, route: &Route, call: &Call<impl Arguments>) -> Result<Message, Error> {
        self.deliver(None, route, call).await
    }

    async fn deliver(
        &self,
        turn: Option<&Turn<'_>>,
        route: &Route,
        call: &Call<impl Arguments>,
    ) -> Result<Message, Error> {
        let knew_a_daemon = self.record().daemon.is_some();
        let mut outcome = self.try_to_deliver(turn, route, call).await;
        if knew_a_daemon && matches!(outcome, Err(Error::NoDaemon(_))) {
            // The call never arrived, and another daemon may have taken that one's place.
            self.record().daemon = None;
            outcome = self.try_to_deliver(turn, route, call).await;
        }
        match outcome {
            Ok(reply) => {
                self.record().daemon = Some(sender(&reply));
                Ok(reply)
            }
            Err(error) => Err(route.proxy.explain_silence(error).await),
        }
    }

    async fn try_to_deliver(
        &self,
        turn: Option<&Turn<'_>>,
        route: &Route,
        call: &Call<impl Arguments>,
    ) -> Result<Message, Error> {
        let daemon = match turn {
            Some(turn) => self.prepare_daemon(turn, route).await?,
            None => self.prepare_daemon(&self.turns.lock().await, route).await?,
        };
        route.proxy.call(&daemon, call).await
    }

    /// Returns the name to call, once the daemon of that name lacks nothing.
    async fn prepare_daemon(&self, turn: &Turn<'_>, route: &Route) -> Result<String, Error> {
        let (known, is_empty) = {
            let record = self.record();
            (record.daemon.clone(), record.is_empty())
        };
        let daemon = match known {
            // With nothing to restore, the call itself can start the daemon.
            _ if is_empty && route.may_start_daemon => NAME.to_owned(),
            Some(daemon) => daemon,
            None if route.may_start_daemon => route.proxy.start_daemon().await?,
            None => route.proxy.find_daemon().await?,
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

/// Tells a refusal by the daemon, which concerns one layer or grab, from a failure to reach it.
fn was_answered<T>(outcome: Result<T, Error>) -> Result<Result<T, Error>, Error> {
    match outcome {
        Err(error @ (Error::NoBus(_) | Error::NoDaemon(_) | Error::TimedOut(_))) => Err(error),
        answer => Ok(answer),
    }
}
