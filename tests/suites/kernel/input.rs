//! Key quality, and the keys as a Linux input device.

use std::collections::VecDeque;
use std::path::PathBuf;

use evdev::{Device, EventSummary, KeyCode};
use frontpanel_tests::*;
use rustix::process::Signal;

use crate::pause;

const KEYMAP: &str = "board = 'led-and-key'
[panel.main.keymap]
s1 = 'volumeup'
s2 = { click = 'KEY_NEXTSONG', hold = 'Key_FastForward' }";
const S1: &str = "1 3";
const S2: &str = "3 3";
const UP: i32 = 0;
const DOWN: i32 = 1;
const AGAIN: i32 = 2;

struct Keyboard {
    device: Device,
    events: VecDeque<(KeyCode, i32)>,
}

fn find_device() -> Option<(PathBuf, Device)> {
    evdev::enumerate().find(|(_, device)| device.name() == Some("frontpanel main"))
}

impl Keyboard {
    fn open() -> Keyboard {
        let (_, device) = find_device().unwrap();
        device.set_nonblocking(true).unwrap();
        Keyboard { device, events: VecDeque::new() }
    }

    /// The next events must be exactly these.
    async fn reports(&mut self, wanted: &[(KeyCode, i32)]) {
        for &event in wanted {
            let next = async || {
                for event in self.device.fetch_events().into_iter().flatten() {
                    if let EventSummary::Key(_, code, value) = event.destructure() {
                        self.events.push_back((code, value));
                    }
                }
                self.events.pop_front()
            };
            assert_eq!(until("an input event", next, Option::is_some).await, Some(event));
        }
    }
}

#[tokio::test]
async fn plain_entries_follow_the_key_and_tables_tell_short_from_long() {
    let (panel, mut keyboard) = (BenchPanel::start("tm1638", KEYMAP).await, Keyboard::open());
    panel.tap(S2).await;
    keyboard.reports(&[(KeyCode::KEY_NEXTSONG, DOWN), (KeyCode::KEY_NEXTSONG, UP)]).await;
    panel.chip.control(&format!("press {S2}"));
    keyboard.reports(&[(KeyCode::KEY_FASTFORWARD, DOWN), (KeyCode::KEY_FASTFORWARD, UP)]).await;
    panel.chip.control(&format!("release {S2}"));
    panel.chip.control(&format!("press {S1}"));
    keyboard.reports(&[DOWN, AGAIN, AGAIN].map(|value| (KeyCode::KEY_VOLUMEUP, value))).await;
    panel.chip.control(&format!("release {S1}"));
    keyboard.reports(&[(KeyCode::KEY_VOLUMEUP, UP)]).await;
}

#[tokio::test]
async fn no_key_stays_down_after_a_grab_or_a_fault() {
    let (panel, mut keyboard) = (BenchPanel::start("tm1638", KEYMAP).await, Keyboard::open());
    for ending in ["grab", "unplug"] {
        panel.chip.control(&format!("press {S1}"));
        keyboard.reports(&[(KeyCode::KEY_VOLUMEUP, DOWN)]).await;
        match ending {
            "grab" => _ = panel.peer.call("GrabKeys", &Vec::<&str>::new()).await,
            fault => panel.chip.control(fault),
        }
        keyboard.reports(&[(KeyCode::KEY_VOLUMEUP, UP)]).await;
        panel.chip.control(&format!("release {S1}"));
        // Grabbed or unplugged, this must not reach the device.
        panel.tap(S2).await;
        pause(100).await;
        panel.chip.control("plug");
        panel.peer.call("ReleaseKeys", &()).await;
        panel.peer.sees("Online", true).await;
    }
    panel.tap(S1).await;
    keyboard.reports(&[(KeyCode::KEY_VOLUMEUP, DOWN)]).await;
}

#[tokio::test]
async fn a_reload_replaces_the_device_only_for_another_keymap() {
    let (panel, mut keyboard) = (BenchPanel::start("tm1638", KEYMAP).await, Keyboard::open());
    panel.rig.ctl(&["reload"]).await.ok();
    panel.tap(S1).await;
    keyboard.reports(&[(KeyCode::KEY_VOLUMEUP, DOWN), (KeyCode::KEY_VOLUMEUP, UP)]).await;

    let config = panel.rig.read("config.toml");
    panel.rig.write("config.toml", config.replace("volumeup", "mute"));
    panel.rig.ctl(&["reload"]).await.ok();
    let mut keyboard = Keyboard::open();
    panel.tap(S1).await;
    keyboard.reports(&[(KeyCode::KEY_MUTE, DOWN), (KeyCode::KEY_MUTE, UP)]).await;
}

#[tokio::test]
async fn a_stalled_bus_stalls_neither_the_input_device_nor_the_display() {
    let (mut panel, mut keyboard) = (BenchPanel::start("tm1638", KEYMAP).await, Keyboard::open());
    panel
        .peer
        .call("Show", &("a", "0123456789".repeat(400), options([("scroll_ms", 20.into())])))
        .await;
    panel.rig.bus.process.signal(Signal::STOP);
    // Long enough for change signals to fill the socket.
    panel.chip.counts("changes", 8000).await;
    panel.tap(S1).await;
    keyboard.reports(&[(KeyCode::KEY_VOLUMEUP, DOWN), (KeyCode::KEY_VOLUMEUP, UP)]).await;
    panel.rig.bus.process.signal(Signal::CONT);
    panel.peer.hears_tap("s1").await;
}

#[tokio::test]
async fn triggerhappy_runs_a_command() {
    let panel = BenchPanel::start("tm1638", KEYMAP).await;
    let ran = panel.rig.path("ran");
    panel.rig.write("triggers", format!("KEY_VOLUMEUP 1 touch {}\n", ran.display()));
    let device = find_device().unwrap().0;
    let thd =
        Process::start(panel.rig.command("thd").args(["--triggers", "triggers"]).arg(&device));
    until_equal(true, async || thd.open_files().contains(&device)).await;
    panel.tap(S1).await;
    until_equal(true, async || ran.exists()).await;
}

#[tokio::test]
async fn there_is_no_device_without_a_keymap_and_a_panel_without_uinput() {
    let unmapped = BenchPanel::start("tm1638", "board = 'led-and-key'").await;
    assert!(find_device().is_none());
    drop(unmapped);
    std::fs::rename("/dev/uinput", "/dev/uinput.away").unwrap();
    let mut panel = BenchPanel::start("tm1638", KEYMAP).await;
    std::fs::rename("/dev/uinput.away", "/dev/uinput").unwrap();
    assert_mentions(&panel.daemon.log(), &["modprobe uinput"]);
    panel.tap(S1).await;
    panel.peer.hears_tap("s1").await;
}

#[tokio::test]
async fn bounce_is_one_press_a_bad_read_none_and_no_tap_is_lost() {
    let mut panel = BenchPanel::start("tm1638", "board = 'led-and-key'").await;
    for phase in 0..25 {
        panel.chip.control(["glitch 1 11", "glitch 1 ff"][phase % 2]);
        pause(60 + phase as u64).await;
        panel.tap(S2).await;
        panel.peer.hears_tap("s2").await;
        for (rest, bounce) in [("press", "release"), ("release", "press")] {
            for edge in [rest, bounce, rest, bounce, rest] {
                panel.chip.control(&format!("{edge} {S1}"));
                std::thread::sleep(std::time::Duration::from_micros(1500));
            }
            pause(60).await;
        }
        panel.peer.hears_tap("s1").await;
    }
}

#[tokio::test]
async fn simultaneous_keys_are_all_reported_but_not_one_down_at_start_up() {
    let chip = BenchChip::wire("tm1638");
    chip.control("press 8 3");
    let rig = Rig::wired(&format!("chip = 'tm1638'\n{LINES}")).await;
    let (mut peer, _daemon) = (rig.listener().await, rig.daemon().await);
    pause(1000).await;
    chip.control("release 8 3");
    (1..=3).for_each(|k| chip.control(&format!("press 2 {k}")));
    peer.hears(&["ks2-k1 press", "ks2-k2 press", "ks2-k3 press"]).await;
}
