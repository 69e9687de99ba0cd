//! The desktop session's current environment.
//!
//! A user unit can start before the desktop does, and outlive it. Each desktop exports its
//! `DISPLAY` and the like to the user's systemd, so they are fetched from there for each key.

use frontpanel_support::dbus;
use frontpanel_support::systemd::{self, ManagerProxy};
use tokio::process::Command;
use zbus::proxy::CacheProperties;

/// When systemd no longer has one of these variables, this process's copy belongs to a session that
/// has ended.
const SESSION_VARIABLES: [&str; 3] = ["DISPLAY", "WAYLAND_DISPLAY", "XAUTHORITY"];

/// The variables of the user's systemd, or none without a session bus or a systemd on it.
pub async fn of_session() -> Vec<String> {
    fetch().await.unwrap_or_default()
}

pub fn apply(variables: &[String], command: &mut Command) {
    // When started by hand, this process has its own session's variables, and only missing ones are added.
    let parent = rustix::process::getppid().map(|pid| pid.as_raw_pid().to_string());
    let is_user_unit = parent.is_some() && std::env::var("MANAGERPID").ok() == parent;
    if is_user_unit && !variables.is_empty() {
        for name in SESSION_VARIABLES {
            command.env_remove(name);
        }
    }
    for (name, value) in variables.iter().filter_map(|variable| variable.split_once('=')) {
        if is_user_unit || std::env::var_os(name).is_none() {
            command.env(name, value);
        }
    }
}

async fn fetch() -> zbus::Result<Vec<String>> {
    let connection = dbus::connect(true, systemd::TIMEOUT).await?;
    let owner = dbus::owner(&connection, systemd::NAME).await?;
    let manager = ManagerProxy::builder(&connection).destination(owner);
    manager.cache_properties(CacheProperties::No).build().await?.environment().await
}
