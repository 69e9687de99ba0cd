//! A bare D-Bus client that shares no code with the client crate.

use std::collections::{HashMap, VecDeque};
use std::fmt::Debug;

use futures_lite::StreamExt;
use serde::Serialize;
use tokio::sync::mpsc::{self, UnboundedReceiver};
use tokio::task::JoinHandle;
use zbus::connection::Builder;
use zbus::message::{Flags, Type};
use zbus::{Connection, DynamicType, Message, OwnedVariant, Variant};

use crate::{until, until_equal, with_timeout};

pub const NAME: &str = "org.frontpanel1";
pub const PANEL: &str = "org.frontpanel1.Panel";
const PROPERTIES: &str = "org.freedesktop.DBus.Properties";
const BROKER: &str = "org.freedesktop.DBus";

pub trait Arguments: Serialize + DynamicType {}
impl<T: Serialize + DynamicType> Arguments for T {}

pub struct Peer {
    pub connection: Connection,
    pub path: String,
    incoming: UnboundedReceiver<Message>,
    unclaimed: VecDeque<Message>,
    reader: JoinHandle<()>,
}

pub fn options<const N: usize>(
    pairs: [(&'static str, Variant<'static>); N],
) -> HashMap<&'static str, Variant<'static>> {
    pairs.into()
}

impl Peer {
    /// Connects a peer, which hears no broadcasts until it subscribes.
    pub async fn connect(address: &str) -> Peer {
        let mut stream = Builder::address(address).build_message_stream().await.unwrap();
        let connection = Connection::from(&stream);
        let (sender, incoming) = mpsc::unbounded_channel();
        let reader = tokio::spawn(async move {
            while let Some(Ok(message)) = stream.next().await {
                if matches!(message.message_type(), Type::Signal | Type::MethodCall) {
                    _ = sender.send(message);
                }
            }
        });
        Peer {
            connection,
            path: "/org/frontpanel1/panels/main".into(),
            incoming,
            unclaimed: VecDeque::new(),
            reader,
        }
    }

    /// A peer on the same connection, for calls from another task. It receives no signals.
    pub fn sharing_its_connection(&self) -> Peer {
        Peer {
            connection: self.connection.clone(),
            path: self.path.clone(),
            incoming: mpsc::unbounded_channel().1,
            unclaimed: VecDeque::new(),
            reader: tokio::spawn(async {}),
        }
    }

    pub fn on_panel(mut self, name: &str) -> Peer {
        self.path = format!("/org/frontpanel1/panels/{name}");
        self
    }

    pub async fn ask_bus(&self, method: &str, arguments: &impl Arguments) -> zbus::Result<Message> {
        self.connection
            .call_method(Some(BROKER), "/org/freedesktop/DBus", Some(BROKER), method, arguments)
            .await
    }

    /// Sends logind's signal, for a peer that has taken logind's name.
    pub async fn announce_sleep(&self, begins: bool) {
        let (path, interface) = ("/org/freedesktop/login1", "org.freedesktop.login1.Manager");
        let signal = Message::signal(path, interface, "PrepareForSleep");
        self.connection.send(&signal.build(&begins).unwrap()).await.unwrap();
    }

    pub async fn subscribe(&self, member: &str) {
        self.ask_bus("AddMatch", &format!("type='signal',member='{member}'")).await.unwrap();
    }

    pub async fn try_call(
        &self,
        method: &str,
        arguments: &impl Arguments,
    ) -> zbus::Result<Message> {
        with_timeout(self.connection.call_method(
            Some(NAME),
            self.path.as_str(),
            Some(interface_of(method)),
            method,
            arguments,
        ))
        .await
    }

    pub async fn call(&self, method: &str, arguments: &impl Arguments) -> Message {
        self.try_call(method, arguments).await.unwrap()
    }

    /// The error's short name, a colon, and its message.
    pub async fn refusal(&self, method: &str, arguments: &impl Arguments) -> String {
        let error = self.try_call(method, arguments).await.unwrap_err().to_string();
        error.trim_start_matches("org.freedesktop.DBus.Error.").into()
    }

    /// Sends a call that wants no reply.
    pub async fn post(&self, method: &str, arguments: &impl Arguments) {
        let call = Message::method_call(self.path.as_str(), method)
            .destination(NAME)
            .interface(interface_of(method));
        self.connection
            .send(&call.with_flags(Flags::NO_REPLY_EXPECTED).build(arguments).unwrap())
            .await
            .unwrap();
    }

    pub async fn get<T: TryFrom<OwnedVariant, Error: Debug>>(&self, property: &str) -> T {
        let value: OwnedVariant =
            self.call("Get", &(PANEL, property)).await.body().deserialize().unwrap();
        value.try_into().unwrap()
    }

    pub async fn get_all(&self) -> HashMap<String, OwnedVariant> {
        self.call("GetAll", &PANEL).await.body().deserialize().unwrap()
    }

    pub async fn sees<T: TryFrom<OwnedVariant, Error: Debug> + Debug + PartialEq>(
        &self,
        property: &str,
        wanted: T,
    ) {
        until_equal(wanted, async || self.get(property).await).await;
    }

    pub async fn sees_text(&self, text: &str) {
        self.sees("VisibleText", text.to_owned()).await;
    }

    pub async fn layer_ids(&self) -> Vec<String> {
        let layers: Vec<(String, u32, String, i32)> = self.get("Layers").await;
        layers.into_iter().map(|(id, ..)| id).collect()
    }

    /// The software chip's words and brightness.
    pub async fn chip(&self) -> (Vec<u16>, u32) {
        let (grids, brightness, _): (Vec<u16>, u32, String) =
            self.call("ReadChip", &()).await.body().deserialize().unwrap();
        (grids, brightness)
    }

    pub async fn chip_shows(&self, grids: &[u16]) {
        until_equal(grids.to_vec(), async || {
            self.chip().await.0.into_iter().take(grids.len()).collect()
        })
        .await;
    }

    /// Moves a simulated key, and waits until the daemon has noticed.
    pub async fn set_key(&self, key: &str, down: bool) {
        self.call("SetKey", &(key, down)).await;
        until_equal(down, async || {
            self.get::<Vec<String>>("PressedKeys").await.iter().any(|name| name == key)
        })
        .await;
    }

    pub async fn tap(&self, key: &str) {
        self.set_key(key, true).await;
        self.set_key(key, false).await;
    }

    /// The next signal or call of that name.
    pub async fn next(&mut self, member: &str) -> Message {
        loop {
            if let Some(message) = self.take(member) {
                return message;
            }
            self.unclaimed.push_back(with_timeout(self.incoming.recv()).await.unwrap());
        }
    }

    /// The next method call, however long it takes.
    pub async fn next_call(&mut self) -> Option<Message> {
        loop {
            let message = self.incoming.recv().await?;
            if message.message_type() == Type::MethodCall {
                return Some(message);
            }
        }
    }

    /// Like [`Peer::next`], but without waiting.
    pub fn take(&mut self, member: &str) -> Option<Message> {
        self.unclaimed.extend(std::iter::from_fn(|| self.incoming.try_recv().ok()));
        let place = self
            .unclaimed
            .iter()
            .position(|message| message.header().member().unwrap() == member)?;
        self.unclaimed.remove(place)
    }

    /// The next key event, as the key and the action with a space between.
    pub async fn next_key(&mut self) -> String {
        let (key, action, _): (String, String, u64) =
            self.next("KeyEvent").await.body().deserialize().unwrap();
        format!("{key} {action}")
    }

    /// The next key events must be exactly these.
    pub async fn hears(&mut self, events: &[&str]) {
        for event in events {
            assert_eq!(self.next_key().await, *event, "expecting {events:?}");
        }
    }

    pub async fn hears_tap(&mut self, key: &str) {
        self.hears(&[&format!("{key} press"), &format!("{key} release"), &format!("{key} click")])
            .await;
    }

    /// Waits out a grab that is about to end. The next key event must be this key's press.
    pub async fn taps_until_heard(&mut self, key: &str) {
        let tap = async || {
            self.tap(key).await;
            self.take("KeyEvent")
        };
        let heard = until("a grab to end", tap, Option::is_some).await;
        self.unclaimed.push_front(heard.unwrap());
        self.hears_tap(key).await;
    }

    /// Disconnects, and waits until the bus has told everyone.
    pub async fn leave(self, witness: &Peer) {
        let name = self.connection.unique_name().unwrap().to_string();
        drop(self);
        until_equal(true, async || witness.ask_bus("GetNameOwner", &name).await.is_err()).await;
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        self.reader.abort();
    }
}

fn interface_of(method: &str) -> &'static str {
    match method {
        "Get" | "GetAll" | "Set" => PROPERTIES,
        "SetKey" | "ReadChip" => "org.frontpanel1.Simulator",
        "Introspect" => "org.freedesktop.DBus.Introspectable",
        _ => PANEL,
    }
}
