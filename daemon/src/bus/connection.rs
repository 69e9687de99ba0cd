//! The daemon's place on the bus: connecting, owning the name, and knowing who calls.

use std::collections::HashMap;
use std::future::poll_fn;
use std::num::{NonZeroU32, NonZeroUsize};
use std::task::{Context, Poll, ready};

use futures_lite::{StreamExt, future};
use tracing::warn;
use zbus::connection::Builder;
use zbus::message::Type;
use zbus::{Connection, Message, MessageStream};

use super::outbox::Outbox;
use super::{NAME, broker};
use crate::failure::Failure;
use crate::time::millis;

/// Messages read ahead. Each may be huge, so it is few.
const READ_AHEAD: NonZeroUsize = NonZeroUsize::new(16).unwrap();
const DO_NOT_QUEUE: u32 = 4;
const PRIMARY_OWNER: u32 = 1;

pub enum Address {
    System,
    Session,
    Private(String),
}

pub enum Incoming {
    Call(Message),
    Departure(String),
    NameOwned,
}

pub struct Bus {
    messages: MessageStream,
    outbox: Outbox,
    /// For questions to the bus, whose answers must not queue behind a flood of calls.
    side_channel: Connection,
    uids: HashMap<String, u32>,
    name_request: Option<NonZeroU32>,
}

impl Bus {
    /// Fails if the name is taken, so that a second daemon stops before it touches a line.
    pub async fn connect(address: &Address) -> Result<Bus, Failure> {
        let attempt = async {
            let side_channel = address.builder().build().await?;
            let messages = address.builder().max_queued(READ_AHEAD).build_message_stream().await?;
            let connection = Connection::from(&messages);
            broker::watch_owners(&connection, "arg2=''").await?;
            let outbox = Outbox::new(connection);
            Ok(Bus { messages, outbox, side_channel, uids: HashMap::new(), name_request: None })
        };
        let bus = attempt.await.map_err(|error: zbus::Error| address.unreachable(&error))?;
        match broker::call::<u32>(&bus.side_channel, "GetConnectionUnixProcessID", &NAME).await {
            Ok(pid) => Err(name_taken(&format!(" (process {pid})"))),
            Err(_) => Ok(bus),
        }
    }

    /// The answer comes as [`Incoming::NameOwned`], since calls that waited for the name precede it.
    pub fn request_name(&mut self) {
        let call = Message::method_call(broker::PATH, "RequestName")
            .destination(broker::NAME)
            .interface(broker::NAME);
        let call = call.build(&(NAME, DO_NOT_QUEUE));
        self.name_request = call.as_ref().ok().map(|call| call.primary_header().serial_num());
        self.send(call);
    }

    /// Sends what is waiting meanwhile. Cancel safe.
    pub async fn next(&mut self) -> Result<Incoming, Failure> {
        poll_fn(|context| match self.outbox.poll_flush(context) {
            Poll::Ready(Err(error)) => Poll::Ready(Err(lost(&error))),
            _ => self.poll_incoming(context),
        })
        .await
    }

    /// What has been read already. Sends nothing.
    pub async fn next_if_ready(&mut self) -> Result<Option<Incoming>, Failure> {
        future::poll_once(poll_fn(|context| self.poll_incoming(context))).await.transpose()
    }

    pub fn send(&mut self, message: zbus::Result<Message>) {
        match message {
            Ok(message) => self.outbox.push(message),
            Err(error) => warn!("a D-Bus message could not be built: {error}"),
        }
    }

    pub fn is_congested(&self) -> bool {
        self.outbox.is_full()
    }

    /// Sends what is waiting, unless the bus is gone or stalled.
    pub async fn flush(&mut self) {
        _ = tokio::time::timeout(millis(500), poll_fn(|context| self.outbox.poll_flush(context)))
            .await;
    }

    /// Fails for a caller that has left. One that passes will be reported when it leaves.
    pub(super) async fn uid(&mut self, connection: &str) -> zbus::Result<u32> {
        if let Some(&uid) = self.uids.get(connection) {
            return Ok(uid);
        }
        let uid = broker::call(&self.side_channel, "GetConnectionUnixUser", &connection).await?;
        self.uids.insert(connection.to_owned(), uid);
        Ok(uid)
    }

    fn poll_incoming(&mut self, context: &mut Context<'_>) -> Poll<Result<Incoming, Failure>> {
        while !self.outbox.is_full() {
            let message = match ready!(self.messages.poll_next(context)) {
                Some(message) => message.map_err(|error| lost(&error))?,
                None => return Poll::Ready(Err(lost(&"the connection closed"))),
            };
            if let Some(incoming) = self.classify(message)? {
                return Poll::Ready(Ok(incoming));
            }
        }
        Poll::Pending
    }

    fn classify(&mut self, message: Message) -> Result<Option<Incoming>, Failure> {
        if message.message_type() == Type::MethodCall {
            return Ok(Some(Incoming::Call(message)));
        }
        if broker::is_signal(&message, "NameLost") {
            return Err(Failure::Unavailable(format!("lost the bus name {NAME}")));
        }
        if let Some((name, None)) = broker::owner_change(&message) {
            return Ok(self.uids.remove(&name).map(|_| Incoming::Departure(name)));
        }
        let header = message.header();
        let from_broker = header.sender().is_some_and(|sender| sender == broker::NAME);
        if self
            .name_request
            .take_if(|serial| from_broker && header.reply_serial() == Some(*serial))
            .is_none()
        {
            return Ok(None);
        }
        match message.body().deserialize::<u32>() {
            Ok(PRIMARY_OWNER) => Ok(Some(Incoming::NameOwned)),
            Ok(_) => Err(name_taken("")),
            Err(_) => Err(Failure::Permission(format!(
                "the bus does not let this user own {NAME}; install org.frontpanel1.conf in \
                 /usr/share/dbus-1/system.d and run as the user that it names, or use --session"
            ))),
        }
    }
}

impl Address {
    pub async fn is_reachable(&self) -> bool {
        self.builder().build().await.is_ok()
    }

    fn builder(&self) -> Builder<'_> {
        let builder = match self {
            Address::System => Builder::system(),
            Address::Session => Builder::session(),
            Address::Private(address) => Builder::address(address.as_str()),
        };
        builder.method_timeout(broker::TIMEOUT)
    }

    fn unreachable(&self, error: &zbus::Error) -> Failure {
        Failure::Unavailable(match self {
            Address::System => {
                format!("cannot reach the system bus: {error}; start dbus, or use --session")
            }
            _ => format!("cannot reach the session bus: {error}; check DBUS_SESSION_BUS_ADDRESS"),
        })
    }
}

fn name_taken(holder: &str) -> Failure {
    Failure::Unavailable(format!(
        "another daemon{holder} already owns the bus name {NAME}; stop it first, or add this \
         panel to its config"
    ))
}

fn lost(reason: &dyn std::fmt::Display) -> Failure {
    Failure::Unavailable(format!("lost the bus: {reason}"))
}
