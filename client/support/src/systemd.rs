//! Queries to systemd over D-Bus.

use std::time::Duration;

use tokio::time::{Instant, sleep};
use zbus::proxy::CacheProperties;
use zbus::{Connection, OwnedObjectPath};

use crate::dbus::{self, DAEMON};

pub const NAME: &str = "org.freedesktop.systemd1";
pub const SERVICE: &str = "frontpaneld.service";
pub const TIMEOUT: Duration = Duration::from_secs(5);

const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// A service that had failed earlier gets this long to be started again, before that failure is reported.
const RESTART_GRACE: Duration = Duration::from_millis(400);

#[zbus::proxy(
    interface = "org.freedesktop.systemd1.Manager",
    default_path = "/org/freedesktop/systemd1"
)]
pub trait Manager {
    fn load_unit(&self, name: &str) -> zbus::Result<OwnedObjectPath>;
    fn subscribe(&self) -> zbus::Result<()>;
    #[zbus(property)]
    fn environment(&self) -> zbus::Result<Vec<String>>;
}

#[zbus::proxy(
    interface = "org.freedesktop.systemd1.Unit",
    default_service = "org.freedesktop.systemd1"
)]
pub trait Unit {
    #[zbus(property)]
    fn active_state(&self) -> zbus::Result<String>;
    #[zbus(property)]
    fn sub_state(&self) -> zbus::Result<String>;
    #[zbus(property)]
    fn state_change_timestamp_monotonic(&self) -> zbus::Result<u64>;
    /// The id of the unit's job, which is 0 without one, and its path.
    #[zbus(property)]
    fn job(&self) -> zbus::Result<(u32, OwnedObjectPath)>;
}

#[zbus::proxy(
    interface = "org.freedesktop.systemd1.Service",
    default_service = "org.freedesktop.systemd1"
)]
trait Service {
    #[zbus(property)]
    fn status_errno(&self) -> zbus::Result<i32>;
    #[zbus(property)]
    fn status_text(&self) -> zbus::Result<String>;
    #[zbus(property)]
    fn result(&self) -> zbus::Result<String>;
}

/// A proxy for a unit. Its properties are not cached.
pub async fn unit(connection: &Connection, name: &str) -> zbus::Result<UnitProxy<'static>> {
    let path = ManagerProxy::new(connection, NAME).await?.load_unit(name).await?;
    UnitProxy::builder(connection).path(path).cache_properties(CacheProperties::No).build().await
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
    sleep(POLL_INTERVAL).await;
    let connection = dbus::connect(false, TIMEOUT).await?;
    let unit = unit(&connection, SERVICE).await?;
    let service = ServiceProxy::builder(&connection).path(unit.inner().path());
    let service = service.cache_properties(CacheProperties::No).build().await?;
    loop {
        let changed_at = unit.state_change_timestamp_monotonic().await?;
        let state = unit.sub_state().await?;
        // The state "failed" may be left from earlier, while a new start waits for the units before it.
        let has_failed = state.starts_with("auto-restart")
            || (state == "failed" && start.elapsed() >= RESTART_GRACE && unit.job().await?.0 == 0);
        // Someone may be running the daemon by hand, beside the failed service.
        if has_failed && dbus::owner(&connection, DAEMON).await.is_err() {
            // The daemon sets an errno when its status text is the reason for its exit.
            let reason = match service.status_errno().await? {
                0 => service.result().await?,
                _ => service.status_text().await?,
            };
            // A start in the meantime would have cleared the reason, so it counts only if the state
            // has not changed.
            if unit.state_change_timestamp_monotonic().await? == changed_at {
                return Ok(reason);
            }
        }
        sleep(POLL_INTERVAL).await;
    }
}
