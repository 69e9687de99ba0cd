//! Key quality, and the keys as a Linux input device.

use std::collections::VecDeque;
use std::path::PathBuf;

use evdev::{Device, EventSummary, KeyCode};
use frontpanel_tests::*;
use rustix::process::Signal;
use zbus::Message;

use crate::pause;

const KEYMAP: &str = "board = 'led-and-key'
[panel.main.keymap]
s1 = 'volumeup'
s2 = { click = 'KEY_NEXTSONG', hold = 'Key_FastForward' }";
const S1: &str = "1 3";
const S2: &str = "3 3";
const SHORTCUTS: &str = "board = 'led-and-key'
hold_ms = 60000
[panel.main.keymap]
s1 = 'ctrl+alt+t'
s2 = ['leftctrl', 'c']
s3 = { click = 'alt+f4', hold = 'power', hold_ms = 2000 }";
const S3: &str = "5 3";
const CTRL_ALT_T: [KeyCode; 3] = [KeyCode::KEY_LEFTCTRL, KeyCode::KEY_LEFTALT, KeyCode::KEY_T];
const UP: i32 = 0;
const DOWN: i32 = 1;
const AGAIN: i32 = 2;

struct Keyboard {
    device: Device,
    events: VecDeque<(KeyCode, i32)>,
}

fn find_device() -> Option<(PathBuf, Device)> {
    find_named("frontpanel main")
}

fn find_named(name: &str) -> Option<(PathBuf, Device)> {
    evdev::enumerate().find(|(_, device)| device.name() == Some(name))
}

impl Keyboard {
    fn open() -> Keyboard {
        Keyboard::open_named("frontpanel main")
    }

    fn open_named(name: &str) -> Keyboard {
        let (_, device) = find_named(name).unwrap();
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
async fn a_combination_is_pressed_in_order_and_a_shared_modifier_is_released_last() {
    let (panel, mut keyboard) = (BenchPanel::start("tm1638", SHORTCUTS).await, Keyboard::open());
    let [ctrl, alt, t] = CTRL_ALT_T;
    panel.chip.control(&format!("press {S1}"));
    keyboard.reports(&[(ctrl, DOWN), (alt, DOWN), (t, DOWN)]).await;
    panel.chip.control(&format!("press {S2}"));
    keyboard.reports(&[(KeyCode::KEY_C, DOWN)]).await;
    panel.tap(S3).await;
    keyboard.reports(&[(KeyCode::KEY_F4, DOWN), (KeyCode::KEY_F4, UP)]).await;
    panel.chip.control(&format!("release {S1}"));
    keyboard.reports(&[(t, UP), (alt, UP)]).await;
    panel.chip.control(&format!("release {S2}"));
    keyboard.reports(&[(KeyCode::KEY_C, UP), (ctrl, UP)]).await;
}

#[tokio::test]
async fn only_the_last_key_of_a_combination_repeats() {
    let keymap = "board = 'led-and-key'\nkeymap.s1 = 'shift+tab'";
    let (panel, mut keyboard) = (BenchPanel::start("tm1638", keymap).await, Keyboard::open());
    panel.chip.control(&format!("press {S1}"));
    keyboard.reports(&[(KeyCode::KEY_LEFTSHIFT, DOWN)]).await;
    keyboard.reports(&[DOWN, AGAIN, AGAIN].map(|value| (KeyCode::KEY_TAB, value))).await;
}

/// A device that is removed can no longer be read, and apps then take its keys for released.
#[tokio::test]
async fn no_modifier_stays_down() {
    for ending in
        ["grab", "question", "unplug", "rewiring", "suspend", "new keymap", "exit", "kill"]
    {
        let mut panel = BenchPanel::start("tm1638", SHORTCUTS).await;
        let (path, mut keyboard) = (find_device().unwrap().0, Keyboard::open());
        let config = panel.rig.read("config.toml");
        panel.chip.control(&format!("press {S1}"));
        keyboard.reports(&CTRL_ALT_T.map(|code| (code, DOWN))).await;
        match ending {
            "grab" => _ = panel.peer.call("GrabKeys", &vec!["s1"]).await,
            "question" => panel.peer.post("Ask", &("SURE", vec!["s1"], 0u32)).await,
            "unplug" => panel.chip.control("unplug"),
            "suspend" => announce_suspend(&mut panel.peer).await,
            "exit" => _ = panel.daemon.stop(Signal::TERM).await,
            "kill" => _ = panel.daemon.stop(Signal::KILL).await,
            _ => {
                let (old, new) = match ending {
                    "rewiring" => ("hold_ms = 60000", "poll_ms = 30"),
                    _ => ("'c'", "'v'"),
                };
                panel.rig.write("config.toml", config.replace(old, new));
                panel.rig.ctl(&["reload"]).await.ok();
            }
        }
        if ["new keymap", "exit", "kill"].contains(&ending) {
            assert!(keyboard.device.get_key_state().is_err(), "{ending}");
            let down = Device::open(path).map(|new| new.get_key_state().unwrap().iter().count());
            assert_eq!(down.unwrap_or(0), 0, "{ending}");
        } else {
            let [ctrl, alt, t] = CTRL_ALT_T;
            keyboard.reports(&[(t, UP), (alt, UP), (ctrl, UP)]).await;
        }
    }
}

async fn announce_suspend(logind: &mut Peer) {
    logind.ask_bus("RequestName", &("org.freedesktop.login1", 4u32)).await.unwrap();
    let call = logind.next("Inhibit").await;
    let refusal = Message::error(&call.header(), "org.freedesktop.DBus.Error.AccessDenied");
    logind.connection.send(&refusal.build(&"").unwrap()).await.unwrap();
    logind.announce_sleep(true).await;
}

#[tokio::test]
async fn the_power_key_has_a_device_of_its_own_and_waits_for_its_own_hold_time() {
    let mut panel = BenchPanel::start("tm1638", SHORTCUTS).await;
    let (keyboard, mut power) = (Keyboard::open(), Keyboard::open_named("frontpanel main power"));
    assert_eq!(Vec::from_iter(power.device.supported_keys().unwrap()), [KeyCode::KEY_POWER]);
    assert!(!keyboard.device.supported_keys().unwrap().contains(KeyCode::KEY_POWER));
    let pressed = std::time::Instant::now();
    panel.chip.control(&format!("press {S3}"));
    power.reports(&[(KeyCode::KEY_POWER, DOWN), (KeyCode::KEY_POWER, UP)]).await;
    assert!(pressed.elapsed().as_millis() >= 2000);
    panel.peer.hears(&["s3 press", "s3 hold", "s3 repeat", "s3 repeat"]).await;
    assert!(power.events.is_empty() && power.device.fetch_events().is_err());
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
