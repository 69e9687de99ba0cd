//! The daemon's signals, on a connection of their own and checked for their sender.

use std::collections::HashMap;
use std::time::Duration;

use futures_lite::StreamExt;
use tokio::task::JoinHandle;
use zbus::message::Type;
use zbus::{Message, MessageStream, ObjectPath, Variant};

use crate::proxy::{BROKER, NAME, PANELS, Proxy};
use crate::{Action, Bus, Error, KeyEvent};

pub enum Signal {
    DaemonLeft,
    /// A starting daemon announces each of its panels.
    PanelAdded(String),
    PanelRemoved(String),
    BoardChanged(String),
    Key(KeyEvent),
    Other,
}

pub struct Signals {
    pub proxy: Proxy,
    messages: MessageStream,
    /// The daemon's unique name.
    daemon: Option<String>,
}

/// A background task that ends when this is dropped.
#[derive(Debug)]
pub struct Task(JoinHandle<()>);

impl Signals {
    /// Receives the comings and goings of the daemon, what is sent to this connection alone, and
    /// the broadcasts that match `also`.
    pub async fn subscribe(bus: &Bus, also: Option<&str>) -> Result<Signals, Error> {
        let (proxy, messages) = Proxy::open_with_stream(bus).await?;
        let owners =
            format!("type='signal',sender='{BROKER}',member='NameOwnerChanged',arg0='{NAME}'");
        proxy.ask_bus("AddMatch", &owners).await?;
        let daemon = proxy.find_daemon().await.ok();
        for rule in ["interface='org.freedesktop.DBus.ObjectManager'"].into_iter().chain(also) {
            proxy.ask_bus("AddMatch", &format!("type='signal',sender='{NAME}',{rule}")).await?;
        }
        Ok(Signals { proxy, messages, daemon })
    }

    /// The unique name that the daemon had at the last signal.
    pub fn daemon(&self) -> Option<&str> {
        self.daemon.as_deref()
    }

    /// `None` once the bus is gone.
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
            "BoardChanged" => Signal::BoardChanged(panel_at(header.path()?)?),
            _ => Signal::Other,
        })
    }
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
