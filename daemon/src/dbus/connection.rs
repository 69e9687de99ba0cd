//! The daemon's place on the bus: connecting, owning the name, and knowing who calls.

use std::collections::HashMap;
use std::future::poll_fn;
use std::num::{NonZeroU32, NonZeroUsize};
use std::task::{Context, Poll, ready};

use frontpanel_model::names::escape;
use frontpanel_model::time::millis;
use futures_lite::future::BoxedLocal;
use futures_lite::{StreamExt, future};
use tracing::{debug, warn};
use zbus::connection::Builder;
use zbus::fdo::{DBusProxy, NameLost, NameOwnerChanged, RequestNameFlags, RequestNameReply};
use zbus::message::{Flags, Header, Type};
use zbus::names::WellKnownName;
use zbus::{Connection, Message, MessageStream};

use super::NAME;
use super::error::CallError;
use super::interface::Reply;
use super::outbox::Outbox;
use crate::failure::Failure;
use crate::system::CALL_TIMEOUT;

/// Only a few messages are read ahead, because each may be huge.
const READ_AHEAD: NonZeroUsize = NonZeroUsize::new(16).unwrap();
const BROKER: &str = "org.freedesktop.DBus";
const DEPARTURES: &str =
    "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg2=''";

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

pub struct DbusConnection {
    messages: MessageStream,
    outbox: Outbox,
    /// It carries questions to the bus, whose answers must not queue behind a flood of calls.
    side_channel: DBusProxy<'static>,
    uids: HashMap<String, u32>,
    /// A call that waits for the bus to name its user. Later calls wait behind it, to keep order.
    user_lookup: Option<BoxedLocal<(Message, zbus::Result<u32>)>>,
    name_request: Option<NonZeroU32>,
}

impl DbusConnection {
    /// Fails if the name is taken, so that a second daemon stops before it touches a line.
    pub async fn connect(address: &Address) -> Result<DbusConnection, Failure> {
        let attempt = async {
            let side_channel = DBusProxy::new(&address.builder().build().await?).await?;
            let messages = address.builder().max_queued(READ_AHEAD).build_message_stream().await?;
            let connection = Connection::from(&messages);
            DBusProxy::new(&connection).await?.add_match_rule(DEPARTURES.try_into()?).await?;
            let outbox = Outbox::new(connection);
            Ok(DbusConnection {
                messages,
                outbox,
                side_channel,
                uids: HashMap::new(),
                user_lookup: None,
                name_request: None,
            })
        };
        let bus = attempt.await.map_err(|error: zbus::Error| address.unreachable(&error))?;
        match bus
            .side_channel
            .get_connection_unix_process_id(WellKnownName::from_static_str_unchecked(NAME).into())
            .await
        {
            Ok(pid) => Err(name_taken(&format!(" (process {pid})"))),
            Err(_) => Ok(bus),
        }
    }

    /// The answer comes as [`Incoming::NameOwned`], since calls that waited for the name precede it.
    pub fn request_name(&mut self) {
        let call = Message::method_call(self.side_channel.inner().path(), "RequestName")
            .destination(BROKER)
            .interface(BROKER);
        let call = call.build(&(NAME, RequestNameFlags::DO_NOT_QUEUE));
        self.name_request = call.as_ref().ok().map(|call| call.primary_header().serial_num());
        self.send(call);
    }

    /// Waits for the next message, and meanwhile sends what is in the outbox. It is cancel safe.
    pub async fn next(&mut self) -> Result<Incoming, Failure> {
        poll_fn(|context| match self.outbox.poll_flush(context) {
            Poll::Ready(Err(error)) => Poll::Ready(Err(lost(&error))),
            _ => self.poll_incoming(context),
        })
        .await
    }

    /// Returns a message that has been read already, if there is one. It sends nothing.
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

    pub(super) fn reply(&mut self, call: &Message, outcome: Result<Reply, CallError>) {
        if let Err(error) = &outcome {
            debug!("refused a call with {}: {}", error.dbus_name(), escape(&error.to_string()));
        }
        if call.primary_header().flags().contains(Flags::NO_REPLY_EXPECTED) {
            return;
        }
        self.send(match outcome {
            Ok(Reply::Message(reply)) => Ok(reply),
            Ok(Reply::Empty | Reply::AfterReload) => {
                Message::method_return(&call.header()).build(&())
            }
            Err(error) => {
                Message::error(&call.header(), error.dbus_name()).build(&error.to_string())
            }
        });
    }

    /// A caller whose user is known is reported when it leaves.
    pub(super) fn known_user(&self, call: &Header<'_>) -> Option<u32> {
        self.uids.get(call.sender()?.as_str()).copied()
    }

    /// Asks the bus for the caller's user, and then delivers the call again. A call from a
    /// connection that has closed is refused.
    pub(super) fn redeliver_with_user(&mut self, call: Message) {
        let side_channel = self.side_channel.clone();
        self.user_lookup = Some(Box::pin(async move {
            let lookup = async {
                Ok(side_channel.get_connection_unix_user(sender(&call).try_into()?).await?)
            };
            let uid = lookup.await;
            (call, uid)
        }));
    }

    fn poll_incoming(&mut self, context: &mut Context<'_>) -> Poll<Result<Incoming, Failure>> {
        if let Some(lookup) = &mut self.user_lookup {
            let (call, uid) = ready!(lookup.as_mut().poll(context));
            self.user_lookup = None;
            match uid {
                Ok(uid) => {
                    self.uids.insert(sender(&call), uid);
                    return Poll::Ready(Ok(Incoming::Call(call)));
                }
                Err(error) => {
                    self.reply(&call, Err(CallError::UnknownUser(error)));
                    // The outbox has to be polled again, to send that.
                    context.waker().wake_by_ref();
                }
            }
        }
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
        let header = message.header();
        // Any client may send a signal or a reply that looks like the bus's own.
        if header.sender().is_none_or(|sender| sender != BROKER) {
            return Ok(None);
        }
        if NameLost::from_message(message.clone()).is_some() {
            return Err(Failure::Unavailable(format!("lost the bus name {NAME}")));
        }
        if let Some(change) = NameOwnerChanged::from_message(message.clone())
            && let Ok(change) = change.args()
            && change.new_owner.is_none()
        {
            let known = self.uids.remove_entry(change.name.as_str());
            return Ok(known.map(|(name, _)| Incoming::Departure(name)));
        }
        if self.name_request.is_none() || header.reply_serial() != self.name_request {
            return Ok(None);
        }
        self.name_request = None;
        match message.body().deserialize() {
            Ok(RequestNameReply::PrimaryOwner) => Ok(Some(Incoming::NameOwned)),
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
        builder.method_timeout(CALL_TIMEOUT)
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

fn sender(message: &Message) -> String {
    message.header().sender().map(ToString::to_string).unwrap_or_default()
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
