//! The paths of the project's files. No other module hard-codes them.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use frontpanel_model::names::{escape, shorten_to};

/// The folder for the daemon's runtime state, and for its requests to take lines over.
pub const RUNTIME_FOLDER: &str = "/run/frontpanel";
/// The folder that holds `setup`'s lock, and the config that is on trial.
pub const SETUP_FOLDER: &str = "/run/frontpanel-setup";

/// The folders and the users that differ from one kind of system to another.
pub struct Paths {
    pub config_folder: &'static str,
    pub state_folder: &'static str,
    pub unit_folder: &'static str,
    pub udev_folder: &'static str,
    /// The user that the service runs as.
    pub daemon_user: &'static str,
    /// The user that the commands of the system's action file run as.
    pub actions_user: &'static str,
}

const STANDARD: Paths = Paths {
    config_folder: "/etc/frontpanel",
    state_folder: "/var/lib/frontpanel",
    unit_folder: "/etc/systemd/system",
    udev_folder: "/etc/udev/rules.d",
    daemon_user: "frontpaneld",
    actions_user: "frontpanel-actions",
};

/// CoreELEC and LibreELEC, where only `/storage` can be written and everybody is root.
const STORAGE: Paths = Paths {
    config_folder: "/storage/.config/frontpanel",
    state_folder: "/storage/frontpanel/state",
    unit_folder: "/storage/.config/system.d",
    udev_folder: "/storage/.config/udev.rules.d",
    daemon_user: "root",
    actions_user: "root",
};
const STORAGE_PROGRAMS: &str = "/storage/frontpanel/bin";

/// Where OpenVFD's service reads its config on those systems.
pub const OPENVFD_CONFIG: &str = "/storage/.config/vfd.conf";

/// The paths that go with the place where this program is installed.
pub fn paths() -> &'static Paths {
    static IS_IN_STORAGE: LazyLock<bool> = LazyLock::new(|| {
        let folder = Path::new(STORAGE_PROGRAMS).canonicalize();
        matches!((folder, std::env::current_exe()), (Ok(folder), Ok(own)) if own.starts_with(&folder))
    });
    if *IS_IN_STORAGE { &STORAGE } else { &STANDARD }
}

/// Whether the path is a shell's name for a stream, such as `/dev/stdin` or that of `<(…)`.
pub fn is_stream(path: &Path) -> bool {
    ["/dev/stdin", "/dev/stdout", "/dev/stderr", "/dev/null", "/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|stream| path.starts_with(stream))
}

/// The path for a message: escaped, and cut short if it is longer than any real one.
pub fn printable(path: &Path) -> String {
    escape(&shorten_to(&path.to_string_lossy(), 250))
}

impl Paths {
    /// Whether the system has the project's own users and groups. Otherwise everything runs as root.
    pub fn has_users(&self) -> bool {
        self.daemon_user != "root"
    }

    /// The daemon's config file.
    pub fn config(&self) -> PathBuf {
        self.user_file("frontpanel.toml")
    }

    /// The system's action file.
    pub fn actions(&self) -> PathBuf {
        self.user_file("actions.toml")
    }

    /// The dashboard file.
    pub fn dashboard(&self) -> PathBuf {
        self.user_file("dashboard.toml")
    }

    /// The media file.
    pub fn media(&self) -> PathBuf {
        self.user_file("media.toml")
    }

    /// The MQTT file.
    pub fn mqtt(&self) -> PathBuf {
        self.user_file("mqtt.toml")
    }

    /// The file of this name in the folder that the user edits.
    pub fn user_file(&self, name: &str) -> PathBuf {
        Path::new(self.config_folder).join(name)
    }
}
