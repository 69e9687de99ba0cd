//! `frontpanelctl show`, `hide` and `text`, as scripts use them.

use frontpanel_tests::*;
use rustix::process::Signal;

use crate::LED_AND_KEY;

async fn run(rig: &Rig, line: &str) -> Finished {
    rig.ctl(&Vec::from_iter(line.split(' '))).await
}

/// Runs a command that must succeed, and returns its warnings.
async fn warnings(rig: &Rig, line: &str) -> String {
    let finished = run(rig, line).await;
    assert_eq!(finished.code, Some(0), "{finished:?}");
    finished.log
}

#[tokio::test]
async fn a_pop_up_never_destroys_an_alarm_and_hide_removes_both() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    for hide in ["hide", "hide frontpanelctl"] {
        run(&rig, "show --priority 90 ALARM").await.ok();
        run(&rig, "show --timeout 30ms 75").await.ok();
        until_equal(vec!["frontpanelctl".to_owned()], async || peer.layer_ids().await).await;
        peer.sees_text("ALARM").await;
        assert_mentions(&warnings(&rig, "show --timeout 1h 76").await, &["priority 90 covers it"]);
        assert_eq!(peer.layer_ids().await.len(), 2);
        run(&rig, hide).await.ok();
        assert!(peer.layer_ids().await.is_empty());
    }
}

#[tokio::test]
async fn each_flag_reaches_the_chip() {
    let rig = Rig::simulated("board = 'led-and-key'\ntext = '1'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let led = 0x100;
    for (flags, grids) in [
        ("--indicator led1 --indicator led3", [0x06 | led, 0, led, 0, 0]),
        ("--bar 50%", [0x06 | led, led, led, led, 0]),
        ("--bar 20 77", [0x07 | led, 0x07 | led, 0, 0, 0]),
        ("--round 1111111.77", [0x06; 5]),
        ("--scroll 0 777777777", [0x07; 5]),
    ] {
        assert_eq!(warnings(&rig, &format!("show --id a {flags}")).await, "");
        peer.chip_shows(&grids).await;
    }
    run(&rig, "show --id a --brightness 7 2").await.ok();
    until_equal(7, async || peer.chip().await.1).await;
    run(&rig, "show --id a --once --scroll 20ms 123456789").await.ok();
    peer.sees_text("1").await;
    run(&rig, "show --bar 101").await.fails(2, &["0 to 100"]);
}

#[tokio::test]
async fn a_mistyped_flag_is_refused_and_a_text_may_start_with_a_hyphen() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    for (line, parts) in [
        ("show --blnk", ["'--blnk'", "'--blink'"]),
        ("show --blnk HI", ["'--blnk'", "'--blink'"]),
        ("show -5°C --blnk", ["'--blnk'", "'--blink'"]),
        ("show --timout 5s HI", ["'--timout'", "'--timeout'"]),
        ("show --timout=5s", ["'--timout'", "'--timeout'"]),
        ("show --b\x1b[2J", ["'--b\\u{1b}[2J'", "--help"]),
        ("text --clear", ["'--clear'", "text ''"]),
    ] {
        run(&rig, line).await.fails(2, &parts);
        assert_eq!(peer.get::<String>("VisibleText").await, "", "{line}");
    }
    for command in ["text", "show"] {
        for words in ["-5°C", "-12.7", "-hi-", "----", "--:--", "-- --clear"] {
            assert_eq!(warnings(&rig, &format!("{command} {words}")).await, "");
            assert_eq!(peer.get::<String>("VisibleText").await, words.trim_start_matches("-- "));
        }
    }
}

#[tokio::test]
async fn a_command_whose_result_may_surprise_gets_a_note() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    assert_mentions(&warnings(&rig, "show -").await, &["--follow"]);
    peer.sees_text("-").await;
    assert_mentions(&warnings(&rig, "text 1").await, &["the layer \"frontpanelctl\""]);
    run(&rig, "mode off").await.ok();
    for line in ["text 1", "show 1", "indicator led1 on", "brightness 3"] {
        assert_mentions(&warnings(&rig, line).await, &["the mode is off"]);
    }
}

#[tokio::test]
async fn followed_input_returns_with_the_daemon_and_a_layer_ends_with_it() {
    for (arguments, afterwards) in [(["text", "-"], "30%"), (["show", "--follow"], "")] {
        let rig = Rig::simulated(LED_AND_KEY).await;
        let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
        let mut follower = rig.start_ctl(&arguments);
        follower.type_in("10%\r\x1b[32m30%\x1b[0m\r");
        peer.sees_text("30%").await;
        daemon.stop(Signal::TERM).await.ok();
        let _daemon = rig.daemon().await;
        peer.sees_text("30%").await;
        follower.finish().await.ok();
        peer.sees_text(afterwards).await;
    }
}

#[tokio::test]
async fn simultaneous_steps_all_count_and_status_shows_grabs() {
    let rig = Rig::simulated("board = 'led-and-key'\nbrightness = 1").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    for mut step in [(); 6].map(|()| rig.start_ctl(&["brightness", "+1"])) {
        step.finish().await.ok();
    }
    assert_eq!(peer.get::<u32>("Brightness").await, 7);
    for (delta, level) in [(i32::MAX, 8u32), (i32::MIN, 0)] {
        peer.call("StepBrightness", &delta).await;
        assert_eq!(peer.get::<u32>("Brightness").await, level);
    }
    let newer = rig.peer().await;
    peer.call("GrabKeys", &Vec::<&str>::new()).await;
    newer.call("GrabKeys", &vec!["S2"]).await;
    let uid = rustix::process::getuid().as_raw();
    peer.sees("Grabs", vec![(uid, vec!["s2".to_owned()]), (uid, vec![])]).await;
    assert_mentions(&run(&rig, "status").await.ok(), &["s2, held by", "all keys, held by"]);
}

#[tokio::test]
async fn a_short_bar_over_a_long_one_is_short_and_a_higher_layer_still_lights_its_leds() {
    let rig = Rig::simulated("board = 'led-and-key'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let lit = async || Vec::from_iter(peer.chip().await.0.iter().map(|word| word >> 8));
    rig.ctl(&["show", "--id", "job", "--bar", "88", "COPY"]).await.ok();
    rig.ctl(&["show", "--id", "volume", "--bar", "25", "25"]).await.ok();
    until_equal(vec![1, 1, 0, 0, 0, 0, 0, 0], lit).await;
    peer.call(
        "Show",
        &(
            "top",
            "",
            options([
                ("priority", 9.into()),
                ("indicators", vec!["led5"].into()),
                ("dark_indicators", vec!["led1"].into()),
            ]),
        ),
    )
    .await;
    until_equal(vec![0, 1, 0, 0, 1, 0, 0, 0], lit).await;
    peer.call("Hide", &"top").await;
    rig.ctl(&["hide", "volume"]).await.ok();
    until_equal(vec![1, 1, 1, 1, 1, 1, 1, 0], lit).await;
}

#[tokio::test]
async fn hints_name_quotes_the_mode_before_off_and_setup() {
    let rig = Rig::simulated("board = 'led-and-key'\nmode = 'clock'").await;
    let daemon = rig.daemon().await;
    rig.ctl(&["show", "Hello", "World"]).await.fails(2, &["quotes"]);
    rig.ctl(&["mode", "off"]).await.ok();
    assert_mentions(&rig.ctl(&["show", "--timeout", "1s", "HI"]).await.log, &["mode clock"]);
    drop(daemon);
    let empty = Rig::wired("").await;
    empty.write("config.toml", "");
    let daemon = Process::start(&mut empty.daemon_command());
    daemon.logs("no panel").await;
    assert_mentions(&empty.ctl(&["status"]).await.log, &["frontpanelctl setup"]);
}
