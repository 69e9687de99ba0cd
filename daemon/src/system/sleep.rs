//! Learning of suspend from logind, and delaying it until the panels are dark.

use std::os::fd::OwnedFd;
use std::sync::Arc;

use futures_lite::StreamExt;
use tracing::{debug, info};
use zbus::connection::Builder;
use zbus::{Connection, MessageStream};

use super::broker;

const LOGIND: &str = "org.freedesktop.login1";
const PATH: &str = "/org/freedesktop/login1";
const MANAGER: &str = "org.freedesktop.login1.Manager";

/// The machine stays awake until every panel has dropped its copy.
pub type SleepGuard = Option<Arc<OwnedFd>>;

pub enum Sleep {
    Begins(SleepGuard),
    Ended,
}

/// Runs for as long as there is a system bus.
pub async fn watch(report: impl Fn(Sleep)) {
    if let Err(error) = follow_logind(report).await {
        debug!("not following suspend: {error}");
    }
}

async fn follow_logind(report: impl Fn(Sleep)) -> zbus::Result<()> {
    let mut messages: MessageStream =
        Builder::system().method_timeout(broker::TIMEOUT).build_message_stream().await?;
    let connection = Connection::from(&messages);
    broker::add_match(&connection, &format!("sender='{LOGIND}',member='PrepareForSleep'")).await?;
    broker::watch_owners(&connection, &format!("arg0='{LOGIND}'")).await?;
    let mut owner: Option<String> = broker::call(&connection, "GetNameOwner", &LOGIND).await.ok();
    let mut guard = inhibit(&connection, owner.as_deref()).await;

    while let Some(message) = messages.try_next().await? {
        let header = message.header();
        // Anyone may address a signal to this connection.
        let from_logind =
            header.sender().is_some_and(|sender| Some(sender.as_str()) == owner.as_deref());
        if let Some((_, new_owner)) = broker::owner_change(&message) {
            owner = new_owner;
        } else if !from_logind || header.member().is_none_or(|member| member != "PrepareForSleep") {
            continue;
        } else if message.body().deserialize::<bool>().unwrap_or(false) {
            report(Sleep::Begins(guard.take()));
            continue;
        }
        // Either the machine woke, or the logind that announced its sleep is gone.
        report(Sleep::Ended);
        guard = inhibit(&connection, owner.as_deref()).await;
    }
    Ok(())
}

async fn inhibit(connection: &Connection, logind: Option<&str>) -> SleepGuard {
    let logind = logind?;
    let request = ("sleep", "frontpaneld", "Switching the front panel off", "delay");
    let reply =
        connection.call_method(Some(logind), PATH, Some(MANAGER), "Inhibit", &request).await;
    match reply.and_then(|reply| reply.body().deserialize::<zbus::OwnedFd>()) {
        Ok(lock) => Some(Arc::new(OwnedFd::from(lock))),
        Err(error) => {
            info!("suspend will not wait for the panel to go dark; is polkit installed? ({error})");
            None
        }
    }
}
