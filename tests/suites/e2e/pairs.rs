//! Cases in which two features meet, and that chance seldom reaches.

use std::time::Duration;

use frontpanel::{Bus, Client, Options};
use frontpanel_tests::*;
use rustix::process::Signal;

use crate::{LED_AND_KEY, client};

#[tokio::test]
async fn a_value_that_was_read_is_announced_even_if_it_changes_back() {
    let rig = Rig::simulated("board = 'led-and-key'\ntext = 'FIRST'").await;
    let (_daemon, mut peer) = (rig.daemon().await, rig.peer().await);
    peer.subscribe("PropertiesChanged").await;
    // A large signal delays the next one for long, and the next three calls fall into that delay.
    for id in 0..60 {
        peer.post("Show", &(id.to_string(), "x".repeat(4096), options([]))).await;
    }
    peer.call("Show", &("LAST", "", options([]))).await;
    while !announces(&peer.next("PropertiesChanged").await, "LAST") {}
    peer.call("SetText", &"OTHER").await;
    assert_eq!(peer.get::<String>("Text").await, "OTHER");
    peer.call("SetText", &"FIRST").await;
    while !announces(&peer.next("PropertiesChanged").await, "FIRST") {}
}

#[tokio::test]
async fn layers_that_are_dropped_as_main_returns_are_hidden() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let bus = Bus::Address(rig.bus.address.clone());
    let main = async {
        let panel = Client::connect(bus).await.unwrap().panel("main");
        let _persistent = panel.show("a", "1", Options::new().persist(true)).await.unwrap();
        let _timed =
            panel.show("b", "2", Options::new().timeout(Duration::from_secs(3600))).await.unwrap();
        panel.show("detached", "3", Options::new().persist(true)).await.unwrap().detach();
    };
    let runtime = || tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    std::thread::spawn(move || runtime().block_on(main)).join().unwrap();
    until_equal(vec!["detached".to_owned()], async || peer.layer_ids().await).await;
}

#[test]
fn without_a_runtime_connecting_is_an_error() {
    let error = futures_lite::future::block_on(Client::connect(Bus::Session)).unwrap_err();
    assert_mentions(&error.to_string(), &["tokio"]);
}

#[tokio::test]
async fn a_grab_whose_keys_are_all_gone_takes_no_others_and_returns_with_them() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (mut daemon, peer, client) = (rig.daemon().await, rig.peer().await, client(&rig).await);
    let _grab = client.panel("main").grab_keys(&["S8"]).await.unwrap();
    daemon.stop(Signal::TERM).await.ok();
    rig.configure("board = 'tm1637-6-keys'");
    let daemon = rig.daemon().await;
    assert_eq!(client.panel("main").status().await.unwrap().key_recipients, []);
    rig.reload(&daemon, LED_AND_KEY).await;
    let uid = rustix::process::getuid().as_raw();
    peer.sees("KeyRecipients", vec![("s8".to_owned(), uid, std::process::id(), String::new())])
        .await;
}

#[tokio::test]
async fn a_layer_returns_with_a_panel_that_a_reload_took_away_and_that_is_online_at_once() {
    let both = format!("{LED_AND_KEY}\n[panel.rear]\nchip = 'tm1650'");
    let rig = Rig::simulated(&both).await;
    let (_daemon, client) = (rig.daemon().await, client(&rig).await);
    let _layer = client.panel("rear").show("a", "1", Options::new()).await.unwrap();
    for settings in [LED_AND_KEY, &both] {
        rig.configure(settings);
        client.reload().await.unwrap();
    }
    let status = client.panel("rear").status().await.unwrap();
    assert!(status.online || status.problem.is_some(), "{status:?}");
    rig.peer().await.on_panel("rear").sees_text("1").await;
}

#[tokio::test]
async fn a_followed_line_that_has_ended_stays_away_after_a_restart() {
    for flags in [&["--timeout", "300ms"][..], &["--once"]] {
        let rig = Rig::simulated(LED_AND_KEY).await;
        let (mut daemon, mut peer) = (rig.daemon().await, rig.peer().await);
        peer.subscribe("PropertiesChanged").await;
        let mut follower = rig.start_ctl(&[&["show", "--follow"], flags].concat());
        follower.type_in("OLD\n");
        while !announces(&peer.next("PropertiesChanged").await, "OLD") {}
        peer.sees_text("").await;
        daemon.stop(Signal::KILL).await;
        let _daemon = rig.daemon().await;
        while peer.take("PropertiesChanged").is_some() {}
        // The follower hears of the restart long before a command has started and ended.
        rig.ctl(&["status"]).await.ok();
        follower.type_in("NEW\n");
        loop {
            let signal = peer.next("PropertiesChanged").await;
            assert!(!announces(&signal, "OLD"));
            if announces(&signal, "NEW") {
                break;
            }
        }
    }
}

fn announces(signal: &zbus::Message, text: &str) -> bool {
    signal.body().data().windows(text.len()).any(|bytes| bytes == text.as_bytes())
}

#[tokio::test]
async fn the_last_followed_line_gets_its_timeout_and_nohup_is_obeyed() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut follower = Process::start(
        &mut rig.shell("exec nohup frontpanelctl --session show --follow --timeout 1h"),
    );
    follower.type_in("BUSY\n");
    peer.sees_text("BUSY").await;
    follower.signal(Signal::HUP);
    follower.type_in("DONE\n");
    follower.finish().await.ok();
    assert_eq!(peer.get::<String>("VisibleText").await, "DONE");
}

#[tokio::test]
async fn the_mode_before_off_is_remembered() {
    let rig = Rig::simulated("board = 'led-and-key'\nremember = true").await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("SetMode", &"clock").await;
    peer.call("SetMode", &"off").await;
    for reboots in [false, true] {
        daemon.stop(Signal::TERM).await;
        if reboots {
            std::fs::remove_dir_all(rig.path("run")).unwrap();
        }
        daemon = rig.daemon().await;
        assert_eq!(peer.get::<String>("ShownMode").await, "clock");
    }
}

#[tokio::test]
async fn a_command_that_changes_nothing_visible_says_why() {
    let all_night = "night = { from = '00:00', to = '23:59', brightness = 1 }";
    let rig = Rig::simulated(&format!("{LED_AND_KEY}\n{all_night}")).await;
    // In this zone it is always about noon.
    let hour = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() / 3600 % 24;
    let _daemon = rig.daemon_with(&[("TZ", &format!("NOON{}", hour.cast_signed() - 12))]).await;
    let note = async |line: &str| {
        let finished = rig.ctl(&Vec::from_iter(line.split(' '))).await;
        assert_eq!(finished.code, Some(0), "{finished:?}");
        finished.log
    };
    assert_mentions(&note("brightness 6").await, &["night", "1"]);
    assert_eq!(note("brightness 1").await, "");
    assert_eq!(note("show --id bar --bar 0").await, "");
    assert_mentions(&note("indicator led3 on").await, &["keeps led3 off", "\"bar\""]);
    assert_eq!(
        note("hide bar").await + &note("hide bar").await + &note("indicator led3 on").await,
        ""
    );

    rig.write("dashboard.toml", "[[page]]\ntext = 'HI'");
    rig.start_ctl(&["dashboard", "dashboard.toml"]).logs("frontpanelctl mode clock").await;
    if rustix::process::getuid().is_root() {
        Process::start(&mut rig.ctl_as_nobody(&["show", "--id", "x", "1"])).finish().await.ok();
        assert_mentions(&note("hide x").await, &["user nobody", "frontpanelctl hide \"x\""]);
        std::fs::create_dir(rig.path("bin")).unwrap();
        std::os::unix::fs::symlink("/bin/false", rig.path("bin/sudo")).unwrap();
        let with_sudo =
            Process::start(rig.ctl_command(&["hide", "x"]).env("PATH", rig.path("bin")))
                .finish()
                .await;
        with_sudo.fails(0, &["sudo -u nobody frontpanelctl hide"]);
    }
}

#[tokio::test]
async fn a_pop_up_that_gives_way_to_64_longer_ones_says_so() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    for hours in (1..64u32).rev() {
        let pop_up =
            options([("keep_stronger", true.into()), ("timeout_ms", (3_600_000 * hours).into())]);
        peer.call("Show", &("frontpanelctl", hours.to_string(), pop_up)).await;
    }
    assert_eq!(rig.ctl(&["show", "--timeout", "30m", "LAST"]).await.log, "");
    rig.ctl(&["show", "--timeout", "20m", "LATE"]).await.fails(0, &["64 layers", "outlast"]);
    assert_eq!(
        (peer.get::<String>("VisibleText").await, peer.layer_ids().await.len()),
        ("LAST".into(), 64)
    );
    rig.ctl(&["hide"]).await.ok();
    assert_eq!(peer.layer_ids().await, [""; 0]);
}

#[tokio::test]
async fn bit_15_lights_the_colon_and_is_never_read_back() {
    let rig = Rig::simulated("board = 'tm1637-clock'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("SetSegments", &vec![0x8006u16, 0x805b, 0x4f, 0x66]).await;
    peer.chip_shows(&[0x06, 0xdb, 0x4f, 0x66]).await;
    assert_eq!(peer.get::<Vec<u16>>("Segments").await, numerals("1234"));
    assert_eq!(peer.get::<Vec<(u32, bool)>>("Colons").await, [(2, true)]);
    peer.call("Show", &("a", "", options([("segments", vec![0x8006u16, 0x06].into())]))).await;
    peer.chip_shows(&[0x06, 0x06, 0, 0]).await;
    assert_mentions(&peer.refusal("SetSegments", &vec![0x8100u16]).await, &["InvalidArgs"]);
}
