//! A folder, a private bus and a config, on which to run the real programs.

use std::ffi::OsStr;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use rustix::process::Signal;
use tempfile::TempDir;

use crate::{Finished, NAME, Notifications, PANEL, Peer, Process, TestBus, program, until};

pub const NOBODY: u32 = 65_534;
const SIMULATE: &str = "--simulate";

pub struct Rig {
    pub bus: TestBus,
    folder: TempDir,
    flag: &'static str,
}

impl Rig {
    /// A rig for the simulator. `settings` are those of the panel `main`, and more tables may follow them.
    pub async fn simulated(settings: &str) -> Rig {
        Rig::new(SIMULATE, settings).await
    }

    /// A rig for a daemon on GPIO lines, inside the test bench.
    pub async fn wired(settings: &str) -> Rig {
        Rig::new("--session", settings).await
    }

    /// A simulator on a bus with small limits.
    pub async fn on_a_small_bus(settings: &str) -> Rig {
        let folder = TempDir::new().unwrap();
        Rig::on(TestBus::small(folder.path()).await, folder, SIMULATE, settings)
    }

    /// A simulator that the bus starts for any call, and that every user can reach.
    pub async fn activatable(settings: &str) -> Rig {
        let folder = TempDir::new().unwrap();
        std::fs::set_permissions(&folder, PermissionsExt::from_mode(0o755)).unwrap();
        let (path, daemon) = (folder.path().display(), program("frontpaneld"));
        let service = format!(
            "[D-BUS Service]\nName={NAME}\nExec=/usr/bin/env STATE_DIRECTORY={path}/state \
             RUNTIME_DIRECTORY={path}/run {} {SIMULATE} --config {path}/config.toml\n",
            daemon.display()
        );
        std::fs::write(folder.path().join(format!("{NAME}.service")), service).unwrap();
        Rig::on(TestBus::activating(folder.path()).await, folder, SIMULATE, settings)
    }

    /// `frontpanelctl` as the user nobody, which needs root. The program is copied, since that user
    /// cannot enter home folders.
    pub fn ctl_as_nobody(&self, arguments: &[&str]) -> Command {
        std::fs::set_permissions(&self.folder, PermissionsExt::from_mode(0o755)).unwrap();
        let copy = self.path("frontpanelctl");
        if !copy.exists() {
            // `cp` does the copying. A descriptor of this process could be inherited by another
            // test's child, and make the copy "busy".
            assert!(
                Command::new("cp")
                    .arg(program("frontpanelctl"))
                    .arg(&copy)
                    .status()
                    .unwrap()
                    .success()
            );
        }
        let mut command = self.command(copy);
        command.arg("--session").args(arguments).uid(NOBODY).gid(NOBODY);
        command
    }

    async fn new(flag: &'static str, settings: &str) -> Rig {
        let folder = TempDir::new().unwrap();
        Rig::on(TestBus::start(folder.path()).await, folder, flag, settings)
    }

    fn on(bus: TestBus, folder: TempDir, flag: &'static str, settings: &str) -> Rig {
        let rig = Rig { bus, folder, flag };
        rig.configure(settings);
        rig
    }

    /// Ends the bus, and starts a new one at the same address.
    pub async fn restart_bus(&mut self) {
        self.bus.process.stop(Signal::TERM).await;
        // dbus-daemon removes its socket, and dbus-broker does not.
        _ = std::fs::remove_file(self.path("bus"));
        self.bus = TestBus::start(self.folder.path()).await;
    }

    pub fn configure(&self, settings: &str) {
        self.write("config.toml", format!("[panel.main]\n{settings}\n"));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// A file of the rig's folder, or an empty string if there is none.
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// Waits until the runtime file of the panel `main` has this text, so that a kill keeps it.
    pub async fn saves(&self, text: &str) {
        until("a save", async || self.read("run/main.toml"), |saved| saved.contains(text)).await;
    }

    /// A command that runs in the rig's folder, and reaches no bus but the rig's.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.folder).env_remove("RUST_LOG").env_remove("NOTIFY_SOCKET");
        command
            .env("STATE_DIRECTORY", self.path("state"))
            .env("RUNTIME_DIRECTORY", self.path("run"));
        command.envs(
            ["DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"]
                .map(|name| (name, &self.bus.address)),
        );
        command
    }

    pub fn daemon_command(&self) -> Command {
        let mut command = self.command(program("frontpaneld"));
        command.args([self.flag, "--config", "config.toml"]);
        command
    }

    pub async fn daemon(&self) -> Process {
        self.daemon_with(&[]).await
    }

    /// Starts the daemon with these variables, and waits until it serves.
    pub async fn daemon_with(&self, variables: &[(&str, &str)]) -> Process {
        let daemon = Process::start(self.daemon_command().envs(variables.iter().copied()));
        let log = daemon.logs(&format!(" as {NAME}")).await;
        if self.flag == SIMULATE {
            // A busy machine may serve before the first key reads, which ignore a key that is down.
            let served = log.split("serving ").nth(1).and_then(|rest| rest.split(" as ").next());
            for panel in served.unwrap().split(", ") {
                self.peer().await.on_panel(panel).sees("Online", true).await;
            }
        }
        daemon
    }

    /// Runs a daemon that is expected to give up.
    pub async fn failed_daemon(&self) -> Finished {
        Process::start(&mut self.daemon_command()).finish().await
    }

    /// Runs `frontpaneld --check` on the config, with no bus in reach.
    pub async fn check(&self) -> Finished {
        let mut command = self.command(program("frontpaneld"));
        command.args(["--check", "--config", "config.toml"]);
        command.env("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent");
        Process::start(&mut command).finish().await
    }

    pub async fn reload(&self, daemon: &Process, settings: &str) {
        let before = daemon.log().matches("serving").count();
        self.configure(settings);
        daemon.signal(Signal::HUP);
        daemon.logs_times("serving", before + 1).await;
    }

    pub async fn peer(&self) -> Peer {
        Peer::connect(&self.bus.address).await
    }

    /// A peer that hears broadcast keys.
    pub async fn listener(&self) -> Peer {
        let peer = self.peer().await;
        peer.subscribe("KeyEvent").await;
        peer
    }

    pub fn ctl_command(&self, arguments: &[&str]) -> Command {
        let mut command = self.command(program("frontpanelctl"));
        command.arg("--session").args(arguments);
        command
    }

    pub fn start_ctl(&self, arguments: &[&str]) -> Process {
        Process::start(&mut self.ctl_command(arguments))
    }

    /// A shell that finds the programs under test by their names.
    pub fn shell(&self, script: &str) -> Command {
        let mut shell = self.command("sh");
        let path = format!("{}:{}", program("").display(), std::env::var("PATH").unwrap());
        shell.args(["-c", script]).env("PATH", path);
        shell
    }

    /// Runs the one line of the manual that begins with `start`, in a shell. Its processes end when
    /// its input closes.
    pub fn start_recipe(&self, start: &str) -> Process {
        let manual = std::fs::read_to_string(crate::source_path("docs/frontpanelctl.md")).unwrap();
        let line = manual.lines().find(|line| line.starts_with(start)).unwrap();
        let script = format!("exec 3<&0; {{ read -r _ <&3; kill 0; }} &\n{line}");
        Process::start(self.shell(&script).process_group(0))
    }

    pub async fn ctl(&self, arguments: &[&str]) -> Finished {
        self.start_ctl(arguments).finish().await
    }

    pub async fn busctl(&self, verb: &str, arguments: &[&str]) -> Finished {
        let mut command = self.command("busctl");
        command.args(["--user", "--", verb, NAME, "/org/frontpanel1/panels/main", PANEL]);
        Process::start(command.args(arguments)).finish().await
    }

    /// Starts a daemon as systemd would, with a watchdog that is due every 20 ms.
    pub fn supervised_daemon(&self, variables: &[(&str, &str)]) -> (Process, Notifications) {
        let path = self.path("notify");
        let notifications = Notifications::listen(&path);
        let own = [("NOTIFY_SOCKET", path.to_str().unwrap()), ("WATCHDOG_USEC", "60000")];
        let mut shell = self.command("sh");
        shell.args(["-c", "WATCHDOG_PID=$$ exec \"$@\"", "sh"]).arg(program("frontpaneld"));
        shell.args(self.daemon_command().get_args()).envs(own).envs(variables.iter().copied());
        (Process::start(&mut shell), notifications)
    }
}
