//! A connection to the bus, and calls to the daemon over it.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use frontpanel_runtime::QuietRuntime;
use serde::Serialize;
use serde::de::DeserializeOwned;
use zbus::connection::Builder;
use zbus::{Connection, DynamicType, Message, MessageStream, Type};

use crate::error::{explain, explain_with};
use crate::{Bus, Error};

pub const BROKER: &str = "org.freedesktop.DBus";
pub const NAME: &str = "org.frontpanel1";
pub const ROOT: &str = "/org/frontpanel1";
pub const PANELS: &str = "/org/frontpanel1/panels/";
pub const PANEL: &str = "org.frontpanel1.Panel";
const TIMEOUT: Duration = Duration::from_secs(25);

#[derive(Clone, Debug)]
pub struct Proxy {
    pub connection: Connection,
    daemon: String,
    /// Whether a call lets the bus start a daemon that is not running.
    pub may_start_daemon: bool,
    /// The unique name that the daemon had at the last call. It saves asking the bus each time.
    last_owner: Arc<Mutex<Option<String>>>,
}

impl Proxy {
    /// It has no stream of messages, so nothing unread can stall it.
    pub async fn open(bus: &Bus) -> Result<Proxy, Error> {
        builder(bus).build().await.map(Proxy::over).map_err(no_bus)
    }

    /// Calls stall unless the stream is read.
    pub async fn open_with_stream(bus: &Bus) -> Result<(Proxy, MessageStream), Error> {
        let stream = builder(bus).build_message_stream().await.map_err(no_bus)?;
        Ok((Proxy::over(Connection::from(&stream)), stream))
    }

    /// A proxy to the daemon that runs now. Calls in the background use it, since one to the
    /// well-known name would start a service that was stopped on purpose.
    pub async fn to_running_daemon(&self) -> Result<Proxy, Error> {
        let daemon =
            self.ask_bus("GetNameOwner", NAME).await?.body().deserialize().map_err(explain)?;
        Ok(Proxy { daemon, ..self.clone() })
    }

    pub fn daemon(&self) -> &str {
        &self.daemon
    }

    pub async fn ask_bus(&self, method: &str, argument: &str) -> Result<Message, Error> {
        let path = "/org/freedesktop/DBus";
        self.connection
            .call_method(Some(BROKER), path, Some(BROKER), method, &argument)
            .await
            .map_err(explain)
    }

    pub async fn call<R: DeserializeOwned + Type>(
        &self,
        path: &str,
        interface: &str,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> Result<R, Error> {
        let call = async |daemon: &str| {
            let reply = self
                .connection
                .call_method(Some(daemon), path, Some(interface), method, arguments)
                .await;
            match reply.and_then(|reply| reply.body().deserialize()).map_err(explain) {
                Err(Error::TimedOut(message)) => Err(self.explain_silence(message).await),
                outcome => outcome,
            }
        };
        if self.may_start_daemon || self.daemon != NAME {
            return call(&self.daemon).await;
        }
        let last_owner = || self.last_owner.lock().unwrap_or_else(PoisonError::into_inner);
        let known = last_owner().clone();
        if let Some(owner) = known {
            match call(&owner).await {
                Err(Error::NoDaemon(_)) => {}
                outcome => return outcome,
            }
        }
        let owner = self.to_running_daemon().await?.daemon;
        *last_owner() = Some(owner.clone());
        call(&owner).await
    }

    pub async fn reload(&self) -> Result<(), Error> {
        let daemon = match self.to_running_daemon().await {
            Err(Error::NoDaemon(_)) => Err(Error::NoDaemon("there is nothing to reload".into())),
            found => found.map(|proxy| proxy.daemon),
        }?;
        let manager = "org.frontpanel1.Manager";
        let reply =
            self.connection.call_method(Some(daemon), ROOT, Some(manager), "Reload", &()).await;
        match reply.map_err(|error| explain_with(error, Error::ConfigRefused)) {
            Err(Error::TimedOut(message)) => Err(self.explain_silence(message).await),
            outcome => outcome.map(drop),
        }
    }

    /// No reply comes either from a daemon that has died, or that never started.
    async fn explain_silence(&self, message: String) -> Error {
        match self.to_running_daemon().await {
            Err(Error::NoDaemon(_)) => Error::NoDaemon(message),
            _ => Error::TimedOut(message),
        }
    }

    pub async fn call_panel(
        &self,
        panel: &str,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> Result<(), Error> {
        self.call(&panel_path(panel)?, PANEL, method, arguments).await
    }

    fn over(connection: Connection) -> Proxy {
        Proxy {
            connection,
            daemon: NAME.into(),
            may_start_daemon: true,
            last_owner: Arc::default(),
        }
    }
}

pub fn panel_path(name: &str) -> Result<String, Error> {
    if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        return Err(Error::NoSuchPanel(format!(
            "{name:?} is no panel name; allowed: A-Z, a-z, 0-9 and _"
        )));
    }
    Ok(format!("{PANELS}{name}"))
}

/// D-Bus cannot carry NUL, and the panel shows any control character as a space.
pub fn sendable(text: &str) -> String {
    text.replace('\0', " ")
}

pub fn sendable_list(texts: &[impl AsRef<str>]) -> Vec<String> {
    texts.iter().map(|text| sendable(text.as_ref())).collect()
}

fn builder(bus: &Bus) -> Builder<'_> {
    let builder = match bus {
        Bus::System => Builder::system(),
        Bus::Session => Builder::session(),
        Bus::Address(address) => Builder::address(address.as_str()),
    };
    builder.runtime(QuietRuntime::current()).method_timeout(TIMEOUT)
}

fn no_bus(error: zbus::Error) -> Error {
    Error::NoBus(error.to_string())
}
