//! Tests of the setting `remember`.

use frontpanel_tests::*;
use rustix::process::Signal;

const SETTINGS: &str = "board = 'led-and-key'\nremember = true";

#[tokio::test]
async fn a_crash_keeps_everything_a_reboot_the_settings_and_a_changed_config_wins() {
    let rig = Rig::simulated(SETTINGS).await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("SetBrightness", &7u32).await;
    peer.call("SetText", &"a \"42\"\u{1b}").await;
    peer.call("Show", &("passing", "1", options([]))).await;
    peer.call("Show", &("kept", "2", options([("persist", true.into())]))).await;
    rig.saves("kept").await;
    let text = peer.get::<String>("Text").await;
    daemon.stop(Signal::KILL).await;

    daemon = rig.daemon().await;
    assert_eq!(
        (peer.get::<String>("Text").await, peer.layer_ids().await),
        (text, vec!["kept".into(), "passing".into()])
    );
    peer.call("SetMode", &"clock").await;
    daemon.stop(Signal::TERM).await.ok();

    std::fs::remove_dir_all(rig.path("run")).unwrap();
    daemon = rig.daemon().await;
    assert_eq!(
        (peer.get::<u32>("Brightness").await, peer.get::<String>("Mode").await),
        (7, "clock".into())
    );
    assert_eq!((peer.get::<String>("Text").await, peer.layer_ids().await), (String::new(), vec![]));
    daemon.stop(Signal::TERM).await.ok();

    rig.configure(&format!("{SETTINGS}\nbrightness = 1"));
    let _daemon = rig.daemon().await;
    assert_eq!(
        (peer.get::<u32>("Brightness").await, peer.get::<String>("Mode").await),
        (1, "clock".into())
    );
}

#[tokio::test]
async fn text_never_reaches_flash_and_without_the_setting_nothing_is_saved() {
    for (settings, saves) in
        [(format!("{SETTINGS}\nmode = 'clock'"), true), ("board = 'led-and-key'".into(), false)]
    {
        let rig = Rig::simulated(&settings).await;
        let mut daemon = rig.daemon().await;
        rig.peer().await.call("SetText", &"1").await;
        daemon.stop(Signal::TERM).await.ok();
        assert_eq!((rig.path("state").exists(), rig.path("run").exists()), (false, saves));
    }
}

#[tokio::test]
async fn a_damaged_foreign_or_unwritable_state_is_logged_and_passed_over() {
    for (path, contents, logged) in [
        ("state/main.toml", &b"\xff\x00["[..], "ignoring the saved state"),
        ("run/main.toml", b"version = 3", "only versions 1 to 2"),
        ("run", b"a file where the folder should be", "cannot save"),
    ] {
        let rig = Rig::simulated(SETTINGS).await;
        rig.write(path, contents);
        let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
        peer.call("SetText", &"1").await;
        daemon.logs(logged).await;
        peer.chip_shows(&numerals("1")).await;
        daemon.stop(Signal::TERM).await.ok();
    }
}

#[tokio::test]
async fn what_was_hidden_while_the_setting_was_off_does_not_come_back() {
    let rig = Rig::simulated(SETTINGS).await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.ctl(&["show", "--id", "alarm", "ALARM"]).await.ok();
    rig.saves("ALARM").await;
    rig.reload(&daemon, "board = 'led-and-key'").await;
    rig.ctl(&["hide", "alarm"]).await.ok();
    rig.reload(&daemon, SETTINGS).await;
    daemon.stop(Signal::TERM).await.ok();
    let _daemon = rig.daemon().await;
    assert_eq!(peer.layer_ids().await, [""; 0]);
}

#[tokio::test]
async fn the_simulator_has_state_folders_of_its_own() {
    let rig = Rig::simulated(SETTINGS).await;
    let mut command = rig.daemon_command();
    command.env_remove("STATE_DIRECTORY").env_remove("RUNTIME_DIRECTORY");
    let mut daemon = Process::start(
        command.env("XDG_STATE_HOME", rig.path("home")).env("XDG_RUNTIME_DIR", rig.path("session")),
    );
    daemon.logs("serving").await;
    rig.peer().await.call("SetBrightness", &7u32).await;
    daemon.stop(Signal::TERM).await.ok();
    assert_mentions(&rig.read("home/frontpanel-simulator/state/main.toml"), &["brightness = 7"]);
}

#[tokio::test]
async fn a_save_that_has_failed_is_logged_once_and_tried_again_at_exit() {
    let rig = Rig::simulated(SETTINGS).await;
    rig.write("run", "a file where the folder should be");
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("SetText", &"FIRST").await;
    daemon.logs("cannot save").await;
    peer.call("SetText", &"SECOND").await;
    assert_eq!(daemon.stop(Signal::TERM).await.log.matches("cannot save").count(), 1);

    daemon = rig.daemon().await;
    peer.call("SetText", &"THIRD").await;
    daemon.logs("cannot save").await;
    std::fs::remove_file(rig.path("run")).unwrap();
    assert_eq!(daemon.stop(Signal::TERM).await.log.matches("cannot save").count(), 1);
    assert_mentions(&rig.read("run/main.toml"), &["THIRD"]);
}

#[tokio::test]
async fn the_setting_takes_effect_at_a_reload_and_outlasts_another() {
    let rig = Rig::simulated("board = 'led-and-key'").await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("SetText", &"1").await;
    rig.reload(&daemon, SETTINGS).await;
    rig.reload(&daemon, SETTINGS).await;
    daemon.stop(Signal::TERM).await.ok();
    daemon = rig.daemon().await;
    assert_eq!(peer.get::<String>("Text").await, "1");
    rig.reload(&daemon, "board = 'led-and-key'").await;
    daemon.stop(Signal::TERM).await.ok();
    assert!(!rig.path("run/main.toml").exists());
}
