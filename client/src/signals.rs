//! The daemon's signals, on a connection of their own and checked for their sender.

use std::collections::HashMap;
use std::time::Duration;

use futures_lite::StreamExt;
use tokio::task::JoinHandle;
use zbus::fdo::DBusProxy;
use zbus::message::Type;
use zbus::{Connection, Message, MessageStream, ObjectPath, Variant};

use crate::connection::{builder, find_daemon};
use crate::error::{explain, no_bus};
use crate::proxy::{NAME, PANELS};
use crate::{Action, Bus, Error, KeyEvent};

const BROKER: &str = "org.freedesktop.DBus";

pub enum Signal {
    DaemonLeft,
    /// A starting daemon announces each of its panels.
    PanelAdded(String),
    PanelRemoved(String),
    BoardChanged,
    PropertiesChanged(Message),
    Key(KeyEvent),
    Other,
}

pub struct Signals {
    messages: MessageStream,
    /// The daemon's unique name.
    daemon: Option<String>,
}

/// A background task that ends when this is dropped.
#[derive(Debug)]
pub struct Task(JoinHandle<()>);

impl Signals {
    /// Subscribes to the daemon's starts and exits, to what is sent to this connection alone, and
    /// to the broadcasts that match `also`.
    pub async fn subscribe(bus: &Bus, also: Option<&str>) -> Result<Signals, Error> {
        let messages = builder(bus)?.build_message_stream().await.map_err(no_bus)?;
        let connection = Connection::from(&messages);
        let owners = format!("sender='{BROKER}',member='NameOwnerChanged',arg0='{NAME}'");
        add_match(&connection, &owners).await.map_err(explain)?;
        let daemon = find_daemon(&connection).await.ok();
        for rule in ["interface='org.freedesktop.DBus.ObjectManager'"].into_iter().chain(also) {
            add_match(&connection, &format!("sender='{NAME}',{rule}")).await.map_err(explain)?;
        }
        Ok(Signals { messages, daemon })
    }

    /// The subscription's connection. Calls on it stall unless the signals are read.
    pub fn connection(&self) -> Connection {
        Connection::from(&self.messages)
    }

    /// The next signal, or `None` once the bus is gone.
    pub async fn next(&mut self) -> Option<Signal> {
        loop {
            let message = self.messages.next().await?.ok()?;
            if let Some(signal) = self.interpret(&message) {
                return Some(signal);
            }
        }
    }

    fn interpret(&mut self, message: &Message) -> Option<Signal> {
        let (header, body) = (message.header(), message.body());
        if message.message_type() != Type::Signal {
            return None;
        }
        let member = header.member()?.as_str();
        let sender = header.sender()?.as_str();
        if (sender, member) == (BROKER, "NameOwnerChanged") {
            let (_, old, new): (&str, &str, &str) = body.deserialize().ok()?;
            self.daemon = Some(new.to_owned()).filter(|name| !name.is_empty());
            return if old.is_empty() { None } else { Some(Signal::DaemonLeft) };
        }
        // A broadcast is from the daemon, because the bus has matched its sender against the rules.
        // So it also reveals a new daemon whose `NameOwnerChanged` was dropped, as happens to a
        // long-suspended program.
        if header.destination().is_none() && self.daemon.as_deref() != Some(sender) {
            self.daemon = Some(sender.to_owned());
        }
        // Anyone may address a signal to this connection, and a forged key could run a command.
        if self.daemon.as_deref() != Some(sender) {
            return None;
        }
        let panel_at =
            |path: &ObjectPath<'_>| path.as_str().strip_prefix(PANELS).map(str::to_owned);
        Some(match member {
            "KeyEvent" => {
                let (key, action, micros): (String, &str, u64) = body.deserialize().ok()?;
                let action = action.parse().unwrap_or(Action::Unknown);
                Signal::Key(KeyEvent {
                    panel: panel_at(header.path()?)?,
                    key,
                    action,
                    time: Duration::from_micros(micros),
                })
            }
            "InterfacesAdded" => {
                let (path, _): (ObjectPath<'_>, HashMap<&str, HashMap<&str, Variant<'_>>>) =
                    body.deserialize().ok()?;
                Signal::PanelAdded(panel_at(&path)?)
            }
            "InterfacesRemoved" => {
                let (path, _): (ObjectPath<'_>, Vec<&str>) = body.deserialize().ok()?;
                Signal::PanelRemoved(panel_at(&path)?)
            }
            "BoardChanged" => Signal::BoardChanged,
            "PropertiesChanged" => Signal::PropertiesChanged(message.clone()),
            _ => Signal::Other,
        })
    }
}

async fn add_match(connection: &Connection, rule: &str) -> zbus::Result<()> {
    let rule = format!("type='signal',{rule}");
    Ok(DBusProxy::new(connection).await?.add_match_rule(rule.as_str().try_into()?).await?)
}

impl Task {
    pub fn spawn(work: impl Future<Output = ()> + Send + 'static) -> Task {
        Task(tokio::spawn(work))
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.0.abort();
    }
}
