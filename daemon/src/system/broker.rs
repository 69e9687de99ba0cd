//! Asking the message bus itself, and reading its signals.

use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use zbus::message::Type as MessageType;
use zbus::{Connection, Message, Type};

pub const NAME: &str = "org.freedesktop.DBus";
pub const PATH: &str = "/org/freedesktop/DBus";
pub const TIMEOUT: Duration = Duration::from_secs(10);

pub async fn call<R: DeserializeOwned + Type>(
    connection: &Connection,
    method: &str,
    argument: &(impl Serialize + Type),
) -> zbus::Result<R> {
    let reply = connection.call_method(Some(NAME), PATH, Some(NAME), method, argument).await?;
    reply.body().deserialize()
}

pub async fn add_match(connection: &Connection, signals: &str) -> zbus::Result<()> {
    call(connection, "AddMatch", &format!("type='signal',{signals}")).await
}

pub async fn watch_owners(connection: &Connection, filter: &str) -> zbus::Result<()> {
    add_match(connection, &format!("sender='{NAME}',member='NameOwnerChanged',{filter}")).await
}

/// Checks the sender too, since any client may send a signal of the same name.
pub fn is_signal(message: &Message, name: &str) -> bool {
    let header = message.header();
    message.message_type() == MessageType::Signal
        && header.sender().is_some_and(|sender| sender == NAME)
        && header.member().is_some_and(|member| member == name)
}

/// Returns the name and its new owner, if the message announces one.
pub fn owner_change(message: &Message) -> Option<(String, Option<String>)> {
    if !is_signal(message, "NameOwnerChanged") {
        return None;
    }
    let body = message.body();
    let (name, _, owner): (String, &str, String) = body.deserialize().ok()?;
    Some((name, if owner.is_empty() { None } else { Some(owner) }))
}
