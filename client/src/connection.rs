//! Connecting to the bus, and finding the daemon on it.

use std::time::Duration;

use tokio::runtime::Handle;
use zbus::Connection;
use zbus::connection::Builder;
use zbus::fdo::{DBusProxy, PeerProxy};

use crate::error::explain;
use crate::proxy::{NAME, ROOT};
use crate::{Bus, Error};

pub const CALL_TIMEOUT: Duration = Duration::from_secs(25);

pub fn builder(bus: &Bus) -> Result<Builder<'_>, Error> {
    Ok(builder_without_timeout(bus)?.method_timeout(CALL_TIMEOUT))
}

pub fn builder_without_timeout(bus: &Bus) -> Result<Builder<'_>, Error> {
    current_runtime()?;
    Ok(match bus {
        Bus::System => Builder::system(),
        Bus::Session => Builder::session(),
        Bus::Address(address) => Builder::address(address.as_str()),
    })
}

pub fn current_runtime() -> Result<Handle, Error> {
    Handle::try_current().map_err(|_| Error::NoRuntime)
}

/// The unique name of the daemon that runs now. A call to that name never starts a service that
/// was stopped on purpose.
pub async fn find_daemon(connection: &Connection) -> Result<String, Error> {
    let ask =
        async { Ok(DBusProxy::new(connection).await?.get_name_owner(NAME.try_into()?).await?) };
    ask.await.map(|owner| owner.to_string()).map_err(explain)
}

/// The unique name of the daemon, which the bus starts if need be.
pub async fn start_daemon(connection: &Connection) -> Result<String, Error> {
    async { PeerProxy::new(connection, NAME, ROOT).await?.ping().await }.await.map_err(explain)?;
    find_daemon(connection).await
}

/// Turns a timeout into [`Error::NoDaemon`] if no daemon is running. The bus sends no reply either way.
pub async fn explain_timeout(connection: &Connection, error: Error) -> Error {
    let Error::TimedOut(message) = error else { return error };
    match find_daemon(connection).await {
        Err(Error::NoDaemon(_)) => Error::NoDaemon(message),
        _ => Error::TimedOut(message),
    }
}
