//! Which bus the daemon is on.

use std::path::PathBuf;
use std::time::Duration;

use frontpanel_files::paths::RUNTIME_FOLDER;
use tracing::warn;
use zbus::connection::Builder;

use crate::failure::Failure;
use crate::system::{CALL_TIMEOUT, systemd};

const RETRY_INTERVAL: Duration = Duration::from_secs(2);

pub enum Address {
    System,
    Session,
    Private(String),
}

impl Address {
    pub async fn is_reachable(&self) -> bool {
        self.builder().build().await.is_ok()
    }

    pub async fn wait_until_reachable(&self) {
        let mut is_logged = false;
        while let Err(error) = self.builder().build().await {
            let status = format!("waiting for the bus ({error})");
            systemd::still_starting(&status, CALL_TIMEOUT + 2 * RETRY_INTERVAL);
            if !std::mem::replace(&mut is_logged, true) {
                warn!("{status}");
            }
            tokio::time::sleep(RETRY_INTERVAL).await;
        }
    }

    /// The default folder for the runtime state of this bus's clients. A private bus ends with the
    /// daemon, so it needs none.
    pub fn runtime_folder(&self, bus_id: &str) -> Option<PathBuf> {
        match self {
            Address::System => Some(RUNTIME_FOLDER.into()),
            // One user may have several session buses, each with a daemon of its own.
            Address::Session => {
                let users = std::env::var_os("XDG_RUNTIME_DIR").filter(|name| !name.is_empty());
                let users = users.map_or_else(std::env::temp_dir, PathBuf::from);
                Some(users.join(format!("frontpanel-{bus_id}")))
            }
            Address::Private(_) => None,
        }
    }

    pub(super) fn builder(&self) -> Builder<'_> {
        let builder = match self {
            Address::System => Builder::system(),
            Address::Session => Builder::session(),
            Address::Private(address) => Builder::address(address.as_str()),
        };
        builder.method_timeout(CALL_TIMEOUT)
    }

    pub(super) fn unreachable(&self, error: &zbus::Error) -> Failure {
        Failure::Unavailable(match self {
            Address::System => {
                format!("cannot reach the system bus: {error}; start dbus, or use --session")
            }
            _ => format!("cannot reach the session bus: {error}; check DBUS_SESSION_BUS_ADDRESS"),
        })
    }
}
