//! A private message bus: dbus-daemon, or dbus-broker if `FRONTPANEL_TEST_BUS` says so.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use crate::{Process, until_equal};

const CONFIG: &str = r#"<busconfig>
  <type>session</type>
  <listen>unix:tmpdir=/tmp</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow send_destination="*"/>
    <allow receive_sender="*"/>
    <allow own="*"/>
    <allow user="*"/>
  </policy>
  <limit name="max_replies_per_connection">50000</limit>
  <limit name="max_connections_per_user">2000</limit>
</busconfig>"#;

pub struct TestBus {
    pub address: String,
    pub process: Process,
}

impl TestBus {
    pub async fn start(folder: &Path) -> TestBus {
        let broker = std::env::var("FRONTPANEL_TEST_BUS").is_ok_and(|name| name == "dbus-broker");
        TestBus::launch(folder, CONFIG, broker).await
    }

    /// A bus that starts the services in `folder`. This is always dbus-daemon, which needs no
    /// systemd for that.
    pub async fn activating(folder: &Path) -> TestBus {
        let services = format!("<servicedir>{}</servicedir><auth>", folder.display());
        TestBus::launch(folder, &CONFIG.replace("<auth>", &services), false).await
    }

    /// A dbus-daemon that stops reading from a sender whose unread messages reach 64 kB, not 127 MB.
    pub async fn small(folder: &Path) -> TestBus {
        let limit = |name: &str| format!("<limit name=\"{name}\">65536</limit>");
        let limits = limit("max_incoming_bytes") + &limit("max_outgoing_bytes") + "<auth>";
        TestBus::launch(folder, &CONFIG.replace("<auth>", &limits), false).await
    }

    async fn launch(folder: &Path, settings: &str, broker: bool) -> TestBus {
        let (config, socket) = (folder.join("bus.conf"), folder.join("bus"));
        std::fs::write(&config, settings).unwrap();
        let address = format!("unix:path={}", socket.display());
        let mut command =
            Command::new(if broker { "systemd-socket-activate" } else { "dbus-daemon" });
        if broker {
            command
                .arg("-l")
                .arg(&socket)
                .arg(format!("--setenv=DBUS_SESSION_BUS_ADDRESS={address}"));
            command.args(["dbus-broker-launch", "--scope=user"]);
        } else {
            command.args(["--nofork", &format!("--address={address}")]);
        }
        let process = Process::start(command.arg(format!("--config-file={}", config.display())));
        until_equal(true, async || std::os::unix::net::UnixStream::connect(&socket).is_ok()).await;
        // Some tests have a second user, to whom dbus-broker's socket would be closed.
        std::fs::set_permissions(&socket, PermissionsExt::from_mode(0o777)).unwrap();
        TestBus { address, process }
    }
}
