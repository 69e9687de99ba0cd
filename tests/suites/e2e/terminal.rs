//! The simulator and `watch` on a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Command;

use frontpanel_tests::*;
use rustix::fs::{Mode, OFlags};
use rustix::process::Signal;
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};

pub struct Terminal {
    keyboard: File,
    device: File,
    seen: Vec<u8>,
}

impl Terminal {
    fn run(command: &mut Command) -> (Terminal, Process) {
        Terminal::attach(command, false)
    }

    /// For a program that asks questions, which it does on standard error.
    pub fn converse(command: &mut Command) -> (Terminal, Process) {
        Terminal::attach(command, true)
    }

    /// Waits for a text that has come since the last answer, and then types.
    pub async fn answer(&mut self, text: &str, keys: &str) {
        self.shows(text).await;
        self.seen.clear();
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    fn attach(command: &mut Command, has_log: bool) -> (Terminal, Process) {
        let keyboard =
            pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        pty::unlockpt(&keyboard).unwrap();
        rustix::io::ioctl_fionbio(&keyboard, true).unwrap();
        let name = pty::ptsname(&keyboard, Vec::new()).unwrap();
        let device = File::from(
            rustix::fs::open(name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty())
                .unwrap(),
        );
        tcsetwinsize(&device, Winsize { ws_row: 40, ws_col: 160, ws_xpixel: 0, ws_ypixel: 0 })
            .unwrap();
        let copy = || device.try_clone().unwrap();
        let process = Process::start_with(command.env("NO_COLOR", "1"), |command| {
            if has_log {
                command.stderr(copy());
            }
            command.stdin(copy()).stdout(copy())
        });
        (Terminal { keyboard: keyboard.into(), device, seen: Vec::new() }, process)
    }

    async fn shows(&mut self, text: &str) -> String {
        let look = async || {
            _ = self.keyboard.read_to_end(&mut self.seen);
            String::from_utf8_lossy(&self.seen).into_owned()
        };
        until(text, look, |seen| seen.contains(text)).await
    }

    fn is_cooked(&self) -> bool {
        tcgetattr(&self.device).unwrap().local_modes.contains(LocalModes::ECHO | LocalModes::ICANON)
    }

    async fn is_restored(&mut self) {
        self.shows("\x1b[?25h").await;
        assert!(self.is_cooked());
    }
}

#[tokio::test]
async fn the_simulator_starts_a_bus_draws_and_takes_keys() {
    let rig = Rig::simulated("").await;
    let mut command = rig.command(program("frontpaneld"));
    command.arg("--simulate").env("DBUS_SESSION_BUS_ADDRESS", "unix:path=/nonexistent");
    let (mut terminal, mut daemon) = Terminal::run(&mut command);
    let screen = terminal.shows("[8 s8]").await;
    let printed: Vec<_> = screen
        .lines()
        .filter(|line| line.starts_with("export ") || line.starts_with("busctl "))
        .collect();
    let address = printed[0].split('\'').nth(1).unwrap();
    let mut peer = Peer::connect(address).await;
    assert_eq!(peer.get::<String>("Mode").await, "clock");
    Process::start(rig.command("sh").args(["-c", &printed.join("\n")])).finish().await.ok();
    peer.chip_shows(&[0x06, 0xdb, 0x6d, 0x63, 0x39]).await;
    terminal.shows("▀▄▄▄▄· ▄").await;

    peer.subscribe("KeyEvent").await;
    peer.sees("Online", true).await;
    terminal.keyboard.write_all(b" 3").unwrap();
    peer.hears(&["s3 press"]).await;
    terminal.shows("▐3 s3▌").await;
    terminal.keyboard.write_all(b"q").unwrap();
    daemon.finish().await.ok();
    terminal.is_restored().await;
    assert!(zbus::connection::Builder::address(address).build().await.is_err());
}

#[tokio::test]
async fn the_terminal_is_restored_after_signals_and_failures() {
    let mut rig = Rig::simulated("board = 'x96-max'\ntext = '12:34'").await;
    for signal in [Some(Signal::INT), Some(Signal::TERM), Some(Signal::QUIT), None] {
        let simulator = Terminal::run(&mut rig.daemon_command());
        simulator.1.logs("serving").await;
        let mut both = [Terminal::run(&mut rig.ctl_command(&["watch"])), simulator];
        for (terminal, _) in &mut both {
            terminal.shows("○ hdmi").await;
            assert!(!terminal.is_cooked());
        }
        if signal.is_none() {
            rig.bus.process.stop(Signal::TERM).await;
        }
        for (terminal, process) in &mut both {
            signal.inspect(|&signal| process.signal(signal));
            assert_eq!(process.finish().await.code, Some(if signal.is_some() { 0 } else { 69 }));
            terminal.is_restored().await;
        }
    }
}

#[tokio::test]
async fn both_drawings_shrink_to_forty_columns_and_quit_on_q() {
    let rig = Rig::simulated("board = 'led-and-key'\ntext = '88888888'").await;
    let simulator = Terminal::run(&mut rig.daemon_command());
    simulator.1.logs("serving").await;
    for (mut terminal, mut process) in [Terminal::run(&mut rig.ctl_command(&["watch"])), simulator]
    {
        terminal.shows("▀▄▄▄▄▀").await;
        tcsetwinsize(
            &terminal.device,
            Winsize { ws_row: 24, ws_col: 40, ws_xpixel: 0, ws_ypixel: 0 },
        )
        .unwrap();
        process.signal(Signal::WINCH);
        terminal.shows(&format!("│ {:37}│", "|_| ".repeat(8))).await;
        terminal.keyboard.write_all(b"q").unwrap();
        process.finish().await.ok();
        terminal.is_restored().await;
    }
}

#[tokio::test]
async fn without_a_terminal_the_simulator_starts_dark() {
    let rig = Rig::simulated("").await;
    let daemon = Process::start(rig.command(program("frontpaneld")).arg("--simulate"));
    daemon.logs("serving").await;
    let peer = rig.peer().await;
    assert_eq!(peer.get::<String>("Mode").await + &peer.get::<String>("Text").await, "text");
}
