//! Learning of suspend from logind, and delaying it until the panels are dark.

use std::os::fd::OwnedFd;
use std::sync::Arc;

use futures_lite::StreamExt;
use tracing::debug;
use zbus::connection::Builder;
use zbus::fdo;

use super::{CALL_TIMEOUT, log};

#[zbus::proxy(
    interface = "org.freedesktop.login1.Manager",
    default_service = "org.freedesktop.login1",
    default_path = "/org/freedesktop/login1"
)]
trait Logind {
    #[zbus(no_autostart)]
    fn inhibit(&self, what: &str, who: &str, why: &str, mode: &str) -> zbus::Result<zbus::OwnedFd>;

    #[zbus(signal)]
    fn prepare_for_sleep(&self, begins: bool);
}

/// logind's inhibitor lock. The machine stays awake until every panel has dropped its copy.
pub type SleepGuard = Option<Arc<OwnedFd>>;

pub enum Sleep {
    Begins(SleepGuard),
    Ended,
}

/// Reports each suspend and resume, for as long as there is a system bus.
pub async fn watch(report: impl Fn(Sleep)) {
    if let Err(error) = follow_logind(report).await {
        debug!("not following suspend: {error}");
    }
}

async fn follow_logind(report: impl Fn(Sleep)) -> zbus::Result<()> {
    let connection = Builder::system().method_timeout(CALL_TIMEOUT).build().await?;
    let logind = LogindProxy::new(&connection).await?;
    let announcements = logind.receive_prepare_for_sleep().await?;
    let restarts = logind.inner().receive_owner_changed().await?;
    // A sleep ends when the machine wakes, or when the logind that announced it is gone.
    let mut sleep_begins = announcements
        .map(|signal| signal.args().is_ok_and(|arguments| arguments.begins))
        .or(restarts.map(|_| false));
    let mut guard = inhibit(&logind).await;
    while let Some(begins) = sleep_begins.next().await {
        if begins {
            report(Sleep::Begins(guard.take()));
        } else {
            report(Sleep::Ended);
            guard = inhibit(&logind).await;
        }
    }
    Ok(())
}

async fn inhibit(logind: &LogindProxy<'_>) -> SleepGuard {
    let why = "Switching the front panel off";
    match logind.inhibit("sleep", "frontpaneld", why, "delay").await.map_err(fdo::Error::from) {
        Ok(lock) => Some(Arc::new(OwnedFd::from(lock))),
        Err(fdo::Error::NameHasNoOwner(_) | fdo::Error::ServiceUnknown(_)) => None,
        Err(error) => {
            log::fault(&format!(
                "suspend will not wait for the panel to go dark; is polkit installed? ({error})"
            ));
            None
        }
    }
}
