//! A connection to the bus, and single calls over it.

use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::runtime::Handle;
use zbus::connection::Builder;
use zbus::message::Flags;
use zbus::{Connection, Message, MessageStream, Type};

use crate::error::{explain, explain_with};
use crate::{Bus, Error};

pub const BROKER: &str = "org.freedesktop.DBus";
pub const NAME: &str = "org.frontpanel1";
pub const ROOT: &str = "/org/frontpanel1";
pub const PANELS: &str = "/org/frontpanel1/panels/";
pub const PANEL: &str = "org.frontpanel1.Panel";
const TIMEOUT: Duration = Duration::from_secs(25);

#[derive(Clone, Debug)]
pub struct Proxy(Connection);

/// A method of the daemon, with its arguments.
pub struct Call<A> {
    pub path: String,
    pub interface: &'static str,
    pub method: &'static str,
    pub arguments: A,
}

pub trait Arguments: Serialize + Type {}
impl<T: Serialize + Type> Arguments for T {}

impl<A> Call<A> {
    pub fn to_root(interface: &'static str, method: &'static str, arguments: A) -> Call<A> {
        Call { path: ROOT.into(), interface, method, arguments }
    }

    pub fn to_panel(panel: &str, method: &'static str, arguments: A) -> Result<Call<A>, Error> {
        Ok(Call { path: panel_path(panel)?, interface: PANEL, method, arguments })
    }

    /// The same call, to the interface that reads properties.
    pub fn on_properties(self) -> Call<A> {
        Call { interface: "org.freedesktop.DBus.Properties", ..self }
    }
}

impl Proxy {
    /// It has no stream of messages, so nothing unread can stall it.
    pub async fn open(bus: &Bus) -> Result<Proxy, Error> {
        builder(bus)?.build().await.map(Proxy).map_err(no_bus)
    }

    /// Calls stall unless the stream is read.
    pub async fn open_with_stream(bus: &Bus) -> Result<(Proxy, MessageStream), Error> {
        let stream = builder(bus)?.build_message_stream().await.map_err(no_bus)?;
        Ok((Proxy(Connection::from(&stream)), stream))
    }

    /// The unique name of the daemon that runs now. A call to that name never starts a service
    /// that was stopped on purpose.
    pub async fn find_daemon(&self) -> Result<String, Error> {
        body(&self.ask_bus("GetNameOwner", NAME).await?)
    }

    /// The unique name of the daemon, which the bus starts if need be.
    pub async fn start_daemon(&self) -> Result<String, Error> {
        let ping = Call::to_root("org.freedesktop.DBus.Peer", "Ping", ());
        Ok(sender(&self.call(NAME, &ping).await?))
    }

    pub async fn ask_bus(&self, method: &str, argument: &str) -> Result<Message, Error> {
        let path = "/org/freedesktop/DBus";
        self.0
            .call_method(Some(BROKER), path, Some(BROKER), method, &argument)
            .await
            .map_err(explain)
    }

    pub async fn call(&self, daemon: &str, call: &Call<impl Arguments>) -> Result<Message, Error> {
        self.call_unexplained(daemon, call).await.map_err(explain)
    }

    /// Sends a call that wants no reply.
    pub async fn post(&self, daemon: &str, call: &Call<impl Arguments>) -> Result<(), Error> {
        let message = Message::method_call(call.path.as_str(), call.method)
            .destination(daemon)
            .interface(call.interface)
            .with_flags(Flags::NO_REPLY_EXPECTED)
            .build(&call.arguments);
        self.0.send(&message.map_err(explain)?).await.map_err(explain)
    }

    pub async fn reload(&self) -> Result<(), Error> {
        let daemon = match self.find_daemon().await {
            Err(Error::NoDaemon(_)) => Err(Error::NoDaemon("there is nothing to reload".into())),
            found => found,
        }?;
        let call = Call::to_root("org.frontpanel1.Manager", "Reload", ());
        match self.call_unexplained(&daemon, &call).await {
            Ok(_) => Ok(()),
            Err(error) => {
                Err(self.explain_silence(explain_with(error, Error::ConfigRefused)).await)
            }
        }
    }

    /// No reply comes either from a slow daemon, or from one that has died or never started.
    pub async fn explain_silence(&self, error: Error) -> Error {
        let Error::TimedOut(message) = error else { return error };
        match self.find_daemon().await {
            Err(Error::NoDaemon(_)) => Error::NoDaemon(message),
            _ => Error::TimedOut(message),
        }
    }

    async fn call_unexplained(
        &self,
        daemon: &str,
        call: &Call<impl Arguments>,
    ) -> zbus::Result<Message> {
        let Call { path, interface, method, arguments } = call;
        self.0.call_method(Some(daemon), path.as_str(), Some(*interface), *method, arguments).await
    }
}

pub fn body<T: DeserializeOwned + Type>(reply: &Message) -> Result<T, Error> {
    reply.body().deserialize().map_err(explain)
}

pub fn sender(message: &Message) -> String {
    message.header().sender().map(ToString::to_string).unwrap_or_default()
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

pub fn current_runtime() -> Result<Handle, Error> {
    Handle::try_current().map_err(|_| Error::NoRuntime)
}

fn builder(bus: &Bus) -> Result<Builder<'_>, Error> {
    current_runtime()?;
    let builder = match bus {
        Bus::System => Builder::system(),
        Bus::Session => Builder::session(),
        Bus::Address(address) => Builder::address(address.as_str()),
    };
    Ok(builder.method_timeout(TIMEOUT))
}

fn no_bus(error: zbus::Error) -> Error {
    Error::NoBus(error.to_string())
}
