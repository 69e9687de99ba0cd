//! Detects that the bus has stopped reading from the daemon, and closes such a connection.
//!
//! dbus-daemon counts messages that nobody has read against their sender, and at its limit stops
//! reading from that sender. So one suspended subscriber would hold up every reply. The daemon
//! finds out by sending itself a probe, from its main connection to its side channel.

use std::task::{Context, Poll, ready};

use frontpanel_model::time::{Time, millis};
use futures_lite::future::{self, BoxedLocal};
use futures_lite::{FutureExt, StreamExt};
use rustix::io::Errno;
use rustix::process::{Pid, test_kill_process};
use zbus::fdo::{DBusProxy, PeerProxy};
use zbus::names::OwnedUniqueName;
use zbus::{Connection, Message, MessageStream};

use super::{NAME, ROOT};
use crate::system::clock;

/// A probe is sent this long after a reply or a key event, so that one probe covers many messages.
const PROBE_DELAY: Time = millis(800);
/// The probe counts as stuck once the bus has answered this many calls on the side channel, each
/// after a pause. A bus that is slow for everybody therefore does not count as a stall.
const STALL_ROUNDS: u32 = 4;
const STALL_ROUND_INTERVAL: Time = millis(500);
const PING_TIMEOUT: Time = millis(1000);

#[derive(Default)]
pub struct StallDetector {
    due: Option<Time>,
    /// Resolves to whether the outstanding probe has arrived.
    arrival: Option<BoxedLocal<bool>>,
}

impl StallDetector {
    /// Schedules a probe, because somebody waits for a message that has just been sent.
    pub fn note_awaited_message(&mut self) {
        self.due.get_or_insert_with(|| clock::now() + PROBE_DELAY);
    }

    /// When the next probe is due. There is only one at a time.
    pub fn due(&self) -> Option<Time> {
        self.due.filter(|_| self.arrival.is_none())
    }

    /// Starts to wait for a probe from `sender`, and returns it to be sent.
    pub fn start_probe(
        &mut self,
        sender: Option<OwnedUniqueName>,
        side_channel: DBusProxy<'static>,
    ) -> zbus::Result<Message> {
        self.due = None;
        let receiver = side_channel.inner().connection();
        let probe = probe_for(receiver)?;
        let mut messages = MessageStream::from(receiver);
        let arrives = async move {
            let is_probe = |message: &Message| message.header().sender() == sender.as_deref();
            messages.any(|message| message.as_ref().is_ok_and(is_probe)).await;
            true
        };
        let is_overtaken = async move {
            for _ in 0..STALL_ROUNDS {
                tokio::time::sleep(STALL_ROUND_INTERVAL).await;
                while side_channel.get_id().await.is_err() {
                    tokio::time::sleep(STALL_ROUND_INTERVAL).await;
                }
            }
            false
        };
        self.arrival = Some(future::or(arrives, is_overtaken).boxed_local());
        Ok(probe)
    }

    /// Ready when a probe has finished, with true if the bus has stopped reading.
    pub fn poll_is_stalled(&mut self, context: &mut Context<'_>) -> Poll<bool> {
        let Some(arrival) = &mut self.arrival else { return Poll::Pending };
        let has_arrived = ready!(arrival.poll(context));
        self.arrival = None;
        Poll::Ready(!has_arrived)
    }
}

/// Closes a stalled connection so that dbus-daemon notices, and fails the calls that wait for it.
///
/// The bus no longer polls that socket. It touches it only to write a message, and then reacts only
/// to an error, which the kernel reports if the socket was closed with data unread.
pub async fn abort(stalled: MessageStream, side_channel: &DBusProxy<'_>) -> zbus::Result<()> {
    let probe = probe_for(&Connection::from(&stalled))?;
    let deliver_probes = async |count: usize| {
        for _ in 0..count {
            side_channel.inner().connection().send(&probe).await?;
            side_channel.get_id().await?;
        }
        Ok(())
    };
    // These probes leave data unread: zbus reads until its queue is full, plus one more message.
    deliver_probes(stalled.max_queued().get() + 3).await?;
    drop(stalled);
    // zbus closes the socket in the background during the first of these probes, so the second
    // meets the error.
    deliver_probes(2).await
}

/// Whether the name is held by the stalled connection of a daemon that has exited. The bus may
/// never notice that exit by itself.
pub async fn is_stale_owner(side_channel: &DBusProxy<'_>, owner_pid: u32) -> bool {
    let process = i32::try_from(owner_pid).ok().and_then(Pid::from_raw);
    // A live daemon in another PID namespace has no visible process either, so a ping tells the two apart.
    let ping = async {
        let owner = side_channel.get_name_owner(NAME.try_into()?).await?;
        PeerProxy::new(side_channel.inner().connection(), owner, ROOT).await?.ping().await
    };
    process.is_some_and(|pid| test_kill_process(pid) == Err(Errno::SRCH))
        && !matches!(tokio::time::timeout(PING_TIMEOUT, ping).await, Ok(Ok(())))
}

fn probe_for(receiver: &Connection) -> zbus::Result<Message> {
    let name = receiver.unique_name().ok_or(zbus::Error::MissingField)?.to_string();
    Message::signal(ROOT, "org.frontpanel1.Private", "Probe").destination(name).build(&())
}
