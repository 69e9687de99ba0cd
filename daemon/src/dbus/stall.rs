//! Notices when the bus has stopped reading from the daemon, and gets rid of such a connection.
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

/// One probe covers all the replies and key events of this long.
const PROBE_DELAY: Time = millis(800);
/// The probe counts as stuck once the bus has answered this many questions on the side channel,
/// each after a pause. A bus that is slow for everybody is thus no stall.
const ROUNDS: u32 = 4;
const PAUSE: Time = millis(500);
const PING_TIMEOUT: Time = millis(1000);

#[derive(Default)]
pub struct StallDetector {
    due: Option<Time>,
    /// Tells whether the probe that is under way has arrived.
    arrival: Option<BoxedLocal<bool>>,
}

impl StallDetector {
    /// Somebody waits for a message that has just been sent.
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
            for _ in 0..ROUNDS {
                tokio::time::sleep(PAUSE).await;
                while side_channel.get_id().await.is_err() {
                    tokio::time::sleep(PAUSE).await;
                }
            }
            false
        };
        self.arrival = Some(future::or(arrives, is_overtaken).boxed_local());
        Ok(probe)
    }

    /// Ready when a probe has had its result, which is true if the bus has stopped reading.
    pub fn poll_is_stalled(&mut self, context: &mut Context<'_>) -> Poll<bool> {
        let Some(arrival) = &mut self.arrival else { return Poll::Pending };
        let has_arrived = ready!(arrival.poll(context));
        self.arrival = None;
        Poll::Ready(!has_arrived)
    }
}

/// Closes a stalled connection so that dbus-daemon notices, and fails the calls that wait for it.
///
/// The bus no longer watches that socket. It looks only when it has a message to write there, and
/// then heeds only an error, which the kernel reports if the socket was closed with data unread.
pub async fn abort(stalled: MessageStream, side_channel: &DBusProxy<'_>) -> zbus::Result<()> {
    let probe = probe_for(&Connection::from(&stalled))?;
    let deliver_probes = async |count: usize| {
        for _ in 0..count {
            side_channel.inner().connection().send(&probe).await?;
            side_channel.get_id().await?;
        }
        Ok(())
    };
    // zbus reads until its queue is full, and has one more message in hand by then.
    deliver_probes(stalled.max_queued().get() + 3).await?;
    drop(stalled);
    // zbus closes the socket in the background, during the first of these.
    deliver_probes(2).await
}

/// Whether the name is held by the stalled connection of a daemon that has ended. The bus may
/// never notice that end by itself.
pub async fn is_left_over(side_channel: &DBusProxy<'_>, owner_pid: u32) -> bool {
    let process = i32::try_from(owner_pid).ok().and_then(Pid::from_raw);
    // A live daemon in another PID namespace looks just as absent, but it answers.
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
