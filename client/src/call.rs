//! Delivers a call to the daemon, also across a restart of the daemon.

use std::sync::Mutex;

use futures_lite::StreamExt;
use tokio::time::timeout;
use zbus::fdo::DBusProxy;

use crate::connection::{CALL_TIMEOUT, explain_timeout, find_daemon, start_daemon};
use crate::error::{explain, is_hang_up};
use crate::proxy::{self, AnyProxy, NAME};
use crate::{Client, Error, lock};

/// What a call does about a daemon that is not running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfAbsent {
    /// The bus is asked to start the daemon. If it cannot, this is the same as `Wait`.
    Start,
    /// The call waits if this client has reached a daemon before, since that daemon may be restarting.
    Wait,
    Fail,
}

/// The bus name under which a client last reached the daemon. It is empty before the first call,
/// and again after a wait has timed out, so that a daemon that stays away delays only one call.
#[derive(Debug, Default)]
pub struct KnownDaemon(Mutex<Option<String>>);

impl KnownDaemon {
    pub fn get(&self) -> Option<String> {
        lock(&self.0).clone()
    }

    fn set(&self, name: Option<&str>) {
        *lock(&self.0) = name.map(str::to_owned);
    }
}

impl Client {
    /// Calls a method of the object at `path`.
    pub(crate) async fn call<P: AnyProxy, T, F: Future<Output = zbus::Result<T>>>(
        &self,
        path: &str,
        method: impl Fn(P) -> F,
    ) -> Result<T, Error> {
        let outcome = timeout(CALL_TIMEOUT, self.deliver(path, method)).await;
        match outcome.unwrap_or_else(|_| Err(Error::TimedOut("the call timed out".into()))) {
            Err(silence @ Error::TimedOut(_)) => {
                let error = explain_timeout(&self.connection, silence).await;
                if matches!(error, Error::NoDaemon(_)) {
                    self.shared.daemon.set(None);
                }
                Err(error)
            }
            outcome => outcome,
        }
    }

    /// Repeats the call until a daemon answers it. Repeating is safe: a daemon sends a reply before
    /// it saves the call's effects, so the next daemon has no trace of an unanswered call.
    pub(crate) async fn deliver<P: AnyProxy, T, F: Future<Output = zbus::Result<T>>>(
        &self,
        path: &str,
        method: impl Fn(P) -> F,
    ) -> Result<T, Error> {
        let known = self.shared.daemon.get();
        let mut has_met_daemon = known.is_some();
        let mut daemon = match known {
            Some(name) if name != NAME => name,
            _ if self.if_absent == IfAbsent::Start => NAME.to_owned(),
            Some(_) => self.next_daemon().await?,
            None => find_daemon(&self.connection).await?,
        };
        loop {
            let attempt = async {
                self.shared.handles.hide_dropped(&self.connection, &daemon).await?;
                method(proxy::at(&self.connection, &daemon, path).await?).await
            };
            let outcome = attempt.await;
            has_met_daemon |= outcome.as_ref().is_err_and(is_hang_up);
            match outcome.map_err(explain) {
                Err(Error::NoDaemon(_)) if has_met_daemon => daemon = self.next_daemon().await?,
                Err(absence @ Error::NoDaemon(_)) => return Err(absence),
                answer => {
                    self.shared.daemon.set(Some(&daemon));
                    return answer;
                }
            }
        }
    }

    /// The unique name of the running daemon. If there is none, this waits for one, up to the call timeout.
    async fn next_daemon(&self) -> Result<String, Error> {
        if self.if_absent == IfAbsent::Fail {
            return find_daemon(&self.connection).await;
        }
        let found = timeout(CALL_TIMEOUT, Box::pin(self.wait_for_daemon())).await;
        found.unwrap_or_else(|_| {
            self.shared.daemon.set(None);
            Err(Error::NoDaemon("it has stopped, and has not come back".into()))
        })
    }

    /// Waits for the daemon without a timeout, and returns its unique name.
    pub(crate) async fn wait_for_daemon(&self) -> Result<String, Error> {
        let broker = DBusProxy::new(&self.connection).await.map_err(explain)?;
        let mut changes =
            broker.receive_name_owner_changed_with_args(&[(0, NAME)]).await.map_err(explain)?;
        loop {
            let found = match self.if_absent {
                IfAbsent::Start => start_daemon(&self.connection).await,
                IfAbsent::Wait | IfAbsent::Fail => find_daemon(&self.connection).await,
            };
            if !matches!(found, Err(Error::NoDaemon(_))) {
                return found;
            }
            changes.next().await.ok_or_else(Error::bus_closed)?;
        }
    }
}
