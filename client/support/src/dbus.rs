//! Plain D-Bus, for talking to systemd and to media players.

use std::collections::HashMap;
use std::time::Duration;

use futures_lite::StreamExt;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::sync::mpsc::{self, Receiver};
use zbus::connection::Builder;
use zbus::{Connection, DynamicType, Message, OwnedVariant, Type};

pub const DAEMON: &str = "org.frontpanel1";
pub const PROPERTIES: &str = "org.freedesktop.DBus.Properties";
pub const BROKER: &str = "org.freedesktop.DBus";
/// If this many signals are unread, further ones are dropped, so that calls never stall.
const BACKLOG: usize = 1024;

pub type Properties = HashMap<String, OwnedVariant>;

#[derive(Clone)]
pub struct DbusConnection(Connection);

/// An interface of one object.
#[derive(Clone, Copy)]
pub struct Remote<'a> {
    pub name: &'a str,
    pub path: &'a str,
    pub interface: &'a str,
}

impl DbusConnection {
    /// Also returns the signals that are subscribed to. Calls give up after `timeout`.
    pub async fn connect(
        session: bool,
        timeout: Duration,
    ) -> zbus::Result<(DbusConnection, Receiver<Message>)> {
        let builder = if session { Builder::session() } else { Builder::system() };
        let builder = builder.method_timeout(timeout);
        let mut messages = builder.build_message_stream().await?;
        let (bus, (sender, signals)) =
            (DbusConnection(Connection::from(&messages)), mpsc::channel(BACKLOG));
        tokio::spawn(async move {
            while let Some(Ok(message)) = futures_lite::future::or(messages.next(), async {
                sender.closed().await;
                None
            })
            .await
            {
                if message.message_type() == zbus::message::Type::Signal {
                    _ = sender.try_send(message);
                }
            }
        });
        Ok((bus, signals))
    }

    pub async fn call<R: DeserializeOwned + Type>(
        &self,
        Remote { name, path, interface }: Remote<'_>,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> zbus::Result<R> {
        self.0
            .call_method(Some(name), path, Some(interface), method, arguments)
            .await?
            .body()
            .deserialize()
    }

    pub async fn ask_bus<R: DeserializeOwned + Type>(
        &self,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> zbus::Result<R> {
        self.call(
            Remote { name: BROKER, path: "/org/freedesktop/DBus", interface: BROKER },
            method,
            arguments,
        )
        .await
    }

    /// Calling the owner, and not the name, never starts a service.
    pub async fn owner(&self, name: &str) -> zbus::Result<String> {
        self.ask_bus("GetNameOwner", &name).await
    }

    pub async fn process_id(&self, name: &str) -> zbus::Result<u32> {
        self.ask_bus("GetConnectionUnixProcessID", &name).await
    }

    pub async fn subscribe(&self, rule: &str) -> zbus::Result<()> {
        self.ask_bus("AddMatch", &format!("type='signal',{rule}")).await
    }

    pub async fn property<T: TryFrom<OwnedVariant>>(
        &self,
        remote: Remote<'_>,
        name: &str,
    ) -> zbus::Result<T> {
        let value: OwnedVariant = self
            .call(Remote { interface: PROPERTIES, ..remote }, "Get", &(remote.interface, name))
            .await?;
        value.try_into().map_err(|_| zbus::Error::InvalidReply)
    }

    pub async fn properties(&self, remote: Remote<'_>) -> zbus::Result<Properties> {
        self.call(Remote { interface: PROPERTIES, ..remote }, "GetAll", &remote.interface).await
    }
}
