//! What systemd can tell, over D-Bus.

use std::time::Duration;

use tokio::time::{Instant, sleep};
use zbus::{OwnedObjectPath, OwnedVariant};

use crate::dbus::{DAEMON, DbusConnection, Remote};

pub const SERVICE: &str = "frontpaneld.service";

const NAME: &str = "org.freedesktop.systemd1";
pub const MANAGER: Remote<'static> = Remote {
    name: NAME,
    path: "/org/freedesktop/systemd1",
    interface: "org.freedesktop.systemd1.Manager",
};
pub const TIMEOUT: Duration = Duration::from_secs(5);

const LOOK_EVERY: Duration = Duration::from_millis(100);
/// A service that had failed before gets this long to be started anew.
const TIME_TO_START: Duration = Duration::from_millis(400);

pub struct Unit {
    bus: DbusConnection,
    pub path: OwnedObjectPath,
}

impl Unit {
    pub async fn named(bus: &DbusConnection, name: &str) -> zbus::Result<Unit> {
        Ok(Unit { bus: bus.clone(), path: bus.call(MANAGER, "LoadUnit", &name).await? })
    }

    /// `kind` is `Unit` or `Service`.
    pub async fn text(&self, kind: &str, property: &str) -> zbus::Result<String> {
        self.property(kind, property).await
    }

    async fn state_changed_at(&self) -> zbus::Result<u64> {
        self.property("Unit", "StateChangeTimestampMonotonic").await
    }

    async fn has_job(&self) -> zbus::Result<bool> {
        let (id, _): (u32, OwnedObjectPath) = self.property("Unit", "Job").await?;
        Ok(id != 0)
    }

    async fn property<T: TryFrom<OwnedVariant>>(
        &self,
        kind: &str,
        property: &str,
    ) -> zbus::Result<T> {
        let interface = format!("{NAME}.{kind}");
        self.bus
            .property(
                Remote { name: NAME, path: self.path.as_str(), interface: &interface },
                property,
            )
            .await
    }
}

/// Returns once the service has failed to start, with the reason. Otherwise it never returns.
///
/// The bus tells a caller nothing of such a failure, and lets the call time out after 25 s.
pub async fn failure_of_service() -> String {
    match watch_service().await {
        Ok(reason) => reason,
        Err(_) => std::future::pending().await,
    }
}

async fn watch_service() -> zbus::Result<String> {
    let start = Instant::now();
    sleep(LOOK_EVERY).await;
    let (bus, _) = DbusConnection::connect(false, TIMEOUT).await?;
    let unit = Unit::named(&bus, SERVICE).await?;
    loop {
        let changed_at = unit.state_changed_at().await?;
        let state = unit.text("Unit", "SubState").await?;
        // An earlier failure stands while a new start waits for the units before it.
        let has_failed = state.starts_with("auto-restart")
            || (state == "failed" && start.elapsed() >= TIME_TO_START && !unit.has_job().await?);
        // Someone may be running the daemon by hand, beside the failed service.
        if has_failed && bus.owner(DAEMON).await.is_err() {
            // The daemon sets an error number along with the reason for which it gives up.
            let gave_reason = unit.property::<i32>("Service", "StatusErrno").await? != 0;
            let reason =
                unit.text("Service", if gave_reason { "StatusText" } else { "Result" }).await?;
            // A start that has begun meanwhile has wiped the reason.
            if unit.state_changed_at().await? == changed_at {
                return Ok(reason);
            }
        }
        sleep(LOOK_EVERY).await;
    }
}
