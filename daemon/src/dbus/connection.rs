//! The daemon's D-Bus connection: connecting, owning the name, and identifying callers.

use std::future::poll_fn;
use std::num::{NonZeroU32, NonZeroUsize};
use std::task::{Context, Poll, ready};

use frontpanel_model::names::escape;
use frontpanel_model::time::{Time, millis};
use futures_lite::future::BoxedLocal;
use futures_lite::{StreamExt, future};
use tracing::debug;
use zbus::fdo::{DBusProxy, NameLost, NameOwnerChanged, RequestNameFlags, RequestNameReply};
use zbus::message::{Flags, Header, Type};
use zbus::names::WellKnownName;
use zbus::{Connection, Message, MessageStream};

use super::NAME;
use super::address::Address;
use super::callers::{Callers, Credentials};
use super::error::CallError;
use super::interface::Reply;
use super::outbox::Outbox;
use super::stall::{self, StallDetector};
use crate::failure::Failure;
use crate::system::log;

/// Only a few messages are read ahead, because each may be huge.
const READ_AHEAD: NonZeroUsize = NonZeroUsize::new(16).unwrap();
const NAME_ON_BUS: WellKnownName<'static> = WellKnownName::from_static_str_unchecked(NAME);
const BROKER: &str = "org.freedesktop.DBus";
const DISCONNECTIONS_RULE: &str =
    "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg2=''";

pub enum Incoming {
    Call(Message),
    Disconnected(String),
    NameOwned,
    /// A stall probe has finished. If it found a stall, the connection must be replaced.
    Probed {
        is_stalled: bool,
    },
}

pub struct DbusConnection {
    /// The bus's `GetId`, which changes when the bus restarts.
    pub bus_id: String,
    pub callers: Callers,
    messages: MessageStream,
    outbox: Outbox,
    /// A second connection for the daemon's own calls to the bus, whose replies must not queue
    /// behind a flood of clients' calls.
    side_channel: DBusProxy<'static>,
    /// A call that waits for the bus to return its sender's credentials. Later calls wait behind
    /// it, to keep their order.
    user_lookup: Option<BoxedLocal<(Message, zbus::Result<Credentials>)>>,
    name_flags: RequestNameFlags,
    name_request: Option<NonZeroU32>,
    stall_detector: StallDetector,
}

impl DbusConnection {
    /// Connects, and fails if the name is taken, so that a second daemon stops before it touches a line.
    pub async fn connect(address: &Address) -> Result<DbusConnection, Failure> {
        let opened = DbusConnection::open(address).await;
        let mut bus = opened.map_err(|error| address.unreachable(&error))?;
        if let Ok(pid) = bus.side_channel.get_connection_unix_process_id(NAME_ON_BUS.into()).await {
            if !stall::is_stale_owner(&bus.side_channel, pid).await {
                return Err(name_taken(&format!(" (process {pid})")));
            }
            bus.name_flags |= RequestNameFlags::REPLACE_EXISTING;
        }
        Ok(bus)
    }

    /// Replaces a connection that the bus has stopped reading. The name passes to the new one
    /// without a gap, and calls that the old one had not answered fail.
    pub async fn replace(&mut self, address: &Address) -> Result<(), Failure> {
        let replacement = async {
            let new = DbusConnection::open(address).await?;
            let flags = new.name_flags | RequestNameFlags::REPLACE_EXISTING;
            let broker = DBusProxy::new(&Connection::from(&new.messages)).await?;
            let reply = broker.request_name(NAME_ON_BUS, flags).await?;
            let DbusConnection { messages, outbox, .. } = std::mem::replace(self, new);
            drop(outbox);
            stall::abort(messages, &self.side_channel).await?;
            Ok(reply)
        };
        match replacement.await.map_err(|error: zbus::Error| lost(&error))? {
            RequestNameReply::PrimaryOwner => Ok(()),
            _ => Err(name_taken("")),
        }
    }

    async fn open(address: &Address) -> zbus::Result<DbusConnection> {
        let side_channel = DBusProxy::new(&address.builder().build().await?).await?;
        let messages = address.builder().max_queued(READ_AHEAD).build_message_stream().await?;
        let connection = Connection::from(&messages);
        // The names are listed after the match rule is added, so that no disconnection is missed in between.
        DBusProxy::new(&connection).await?.add_match_rule(DISCONNECTIONS_RULE.try_into()?).await?;
        let names = side_channel.list_names().await?;
        Ok(DbusConnection {
            bus_id: side_channel.get_id().await?.to_string(),
            callers: Callers::new(names.iter().map(ToString::to_string)),
            messages,
            outbox: Outbox::new(connection),
            side_channel,
            user_lookup: None,
            // A stalled connection cannot release the name, so its successor must be allowed to replace it.
            name_flags: RequestNameFlags::DO_NOT_QUEUE | RequestNameFlags::ALLOW_REPLACEMENT,
            name_request: None,
            stall_detector: StallDetector::default(),
        })
    }

    /// Requests the bus name. The reply arrives as [`Incoming::NameOwned`], because calls that
    /// waited for the name come before it.
    pub fn request_name(&mut self) {
        let call = Message::method_call(self.side_channel.inner().path(), "RequestName")
            .destination(BROKER)
            .interface(BROKER);
        let call = call.build(&(NAME, self.name_flags));
        self.name_request = call.as_ref().ok().map(|call| call.primary_header().serial_num());
        self.send_unprobed(call);
    }

    /// Waits for the next message, and meanwhile sends what is in the outbox. Cancel safe.
    pub async fn next(&mut self) -> Result<Incoming, Failure> {
        poll_fn(|context| match self.outbox.poll_flush(context) {
            Poll::Ready(Err(error)) => Poll::Ready(Err(lost(&error))),
            _ => self.poll_incoming(context),
        })
        .await
    }

    /// Returns a message that has already been read, if there is one, without sending anything.
    pub async fn next_if_ready(&mut self) -> Result<Option<Incoming>, Failure> {
        future::poll_once(poll_fn(|context| self.poll_incoming(context))).await.transpose()
    }

    /// Sends a message that somebody waits for, such as a reply or a key event.
    pub fn send(&mut self, message: zbus::Result<Message>) {
        self.stall_detector.note_awaited_message();
        self.send_unprobed(message);
    }

    /// Sends a message without scheduling a stall probe. A blinking colon sends change signals for
    /// ever, and probing after those would wake an idle daemon.
    pub fn send_unprobed(&mut self, message: zbus::Result<Message>) {
        match message {
            Ok(message) => self.outbox.push(message),
            Err(error) => log::fault(&format!("a D-Bus message could not be built: {error}")),
        }
    }

    /// Checks that the bus still reads what is sent. Returns the time at which to call again.
    pub fn probe_if_due(&mut self, now: Time) -> Option<Time> {
        if self.outbox.is_blocked() {
            // Change signals alone have filled the socket. Soon no call would be read, so a probe
            // is needed now.
            self.stall_detector.note_awaited_message();
        }
        if self.stall_detector.due()? <= now {
            let sender = Connection::from(&self.messages).unique_name().cloned();
            let probe = self.stall_detector.start_probe(sender, self.side_channel.clone());
            self.send_unprobed(probe);
        }
        self.stall_detector.due()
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
            Ok(Reply::Empty | Reply::AfterReload | Reply::AfterAnswer(_)) => {
                Message::method_return(&call.header()).build(&())
            }
            Err(error) => {
                Message::error(&call.header(), error.dbus_name()).build(&error.to_string())
            }
        });
    }

    /// The caller's credentials, if they are cached. The daemon tracks such a caller until it disconnects.
    pub(super) fn known_user(&self, call: &Header<'_>) -> Option<Credentials> {
        self.callers.credentials(call.sender()?)
    }

    /// Asks the bus for the caller's credentials, and then delivers the call again. A call from a
    /// connection that has closed is refused.
    pub(super) fn redeliver_with_user(&mut self, call: Message) {
        let side_channel = self.side_channel.clone();
        self.user_lookup = Some(Box::pin(async move {
            let lookup = async {
                let all =
                    side_channel.get_connection_credentials(sender(&call).try_into()?).await?;
                let uid = all.unix_user_id().ok_or(zbus::Error::Unsupported)?;
                Ok(Credentials { uid, pid: all.process_id().filter(|&pid| pid != 0) })
            };
            let credentials = lookup.await;
            (call, credentials)
        }));
    }

    fn poll_incoming(&mut self, context: &mut Context<'_>) -> Poll<Result<Incoming, Failure>> {
        if let Poll::Ready(is_stalled) = self.stall_detector.poll_is_stalled(context) {
            return Poll::Ready(Ok(Incoming::Probed { is_stalled }));
        }
        if let Some(lookup) = &mut self.user_lookup {
            let (call, credentials) = ready!(lookup.as_mut().poll(context));
            self.user_lookup = None;
            match credentials {
                Ok(credentials) => {
                    self.callers.insert(sender(&call), credentials);
                    return Poll::Ready(Ok(Incoming::Call(call)));
                }
                Err(error) => {
                    self.reply(&call, Err(CallError::UnknownUser(error)));
                    // The wake-up gets the outbox polled again, which sends the error reply.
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
        // Only the bus itself is trusted here, because any client can send a look-alike signal or reply.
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
            return Ok(self.callers.remove(&change.name).map(Incoming::Disconnected));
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
