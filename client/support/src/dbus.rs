//! Connections for talking to systemd and to media players.

use std::num::NonZeroUsize;
use std::time::Duration;

use futures_lite::{Stream, StreamExt};
use zbus::connection::Builder;
use zbus::fdo::DBusProxy;
use zbus::message::Type;
use zbus::{Connection, Message, MessageStream};

pub const DAEMON: &str = "org.frontpanel1";
/// Replies wait behind unread signals only once there are this many.
const MAX_QUEUED: NonZeroUsize = NonZeroUsize::new(1024).unwrap();

/// Connects to a bus. Calls on the connection give up after `timeout`.
pub async fn connect(session: bool, timeout: Duration) -> zbus::Result<Connection> {
    let builder = if session { Builder::session() } else { Builder::system() };
    builder.method_timeout(timeout).max_queued(MAX_QUEUED).build().await
}

/// The unique name of the connection that owns `name`. A call to it never starts a service.
pub async fn owner(connection: &Connection, name: &str) -> zbus::Result<String> {
    Ok(DBusProxy::new(connection).await?.get_name_owner(name.try_into()?).await?.to_string())
}

/// The process id of the daemon on the system bus.
pub async fn daemon_process(timeout: Duration) -> zbus::Result<u32> {
    let bus = DBusProxy::new(&connect(false, timeout).await?).await?;
    Ok(bus.get_connection_unix_process_id(DAEMON.try_into()?).await?)
}

/// The signals that match any of these rules, in one stream so that they keep their order.
pub async fn signals(
    connection: &Connection,
    rules: &[String],
) -> zbus::Result<impl Stream<Item = Message> + use<>> {
    let (messages, bus) = (MessageStream::from(connection), DBusProxy::new(connection).await?);
    for rule in rules {
        bus.add_match_rule(format!("type='signal',{rule}").as_str().try_into()?).await?;
    }
    Ok(messages.filter_map(Result::ok).filter(|message| message.message_type() == Type::Signal))
}
