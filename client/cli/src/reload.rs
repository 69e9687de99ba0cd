//! `reload`

use std::time::Duration;

use frontpanel::Error;
use zbus::DBusError;

use crate::bus::{Bus, DAEMON, Remote};
use crate::failure::Failure;

const TIMEOUT: Duration = Duration::from_secs(25);

/// It never starts a daemon that is not running.
pub async fn run(session: bool) -> Result<(), Failure> {
    let (bus, _) =
        Bus::connect(session, TIMEOUT).await.map_err(|error| Error::NoBus(error.to_string()))?;
    let daemon = bus
        .owner(DAEMON)
        .await
        .map_err(|_| Error::NoDaemon("there is nothing to reload".into()))?;
    let manager =
        Remote { name: &daemon, path: "/org/frontpanel1", interface: "org.frontpanel1.Manager" };
    bus.call(manager, "Reload", &()).await.map_err(explain)
}

fn explain(error: zbus::Error) -> Failure {
    let (name, reason) = match &error {
        zbus::Error::MethodError(name, reason, _) => (name.to_string(), reason.as_deref()),
        zbus::Error::FDO(standard) => (standard.name().to_string(), standard.description()),
        _ => (String::new(), None),
    };
    match name.trim_start_matches("org.freedesktop.DBus.Error.") {
        "Failed" => Failure::ConfigRefused(reason.unwrap_or_default().into()),
        "AccessDenied" => Failure::NeedsRoot("reload".into()),
        _ => Error::NoDaemon(error.to_string()).into(),
    }
}
