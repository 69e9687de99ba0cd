//! Files that users have stored keep opening.

use std::process::Command;

use frontpanel_tests::*;
use rustix::process::Signal;

const FILES: [&str; 4] = ["config.toml", "board.toml", "actions.toml", "vfd.conf"];

#[tokio::test]
async fn no_sample_has_been_edited() {
    let mut check = Command::new("sha256sum");
    check.args(["--check", "SHA256SUMS"]).current_dir(source_path("tests/formats"));
    let checked = Process::start(&mut check).finish().await.ok().lines().count();
    assert_eq!(checked + 1, std::fs::read_dir(source_path("tests/formats")).unwrap().count());
}

#[tokio::test]
async fn released_formats_open_whole_however_they_are_saved() {
    let savers: [fn(String) -> Vec<u8>; 4] = [
        String::into_bytes,
        |text| format!("\u{feff}{}", text.replace('\n', " \r\n")).into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| {
            text.replace("chip", "Chip")
                .replace("\"GRID", "\" grid")
                .replace("\"next\"", "\"NEXT \"")
                .replace("vfd_", " VFD_")
                .into_bytes()
        },
    ];
    for save in savers {
        let rig = Rig::simulated("").await;
        FILES.iter().for_each(|name| rig.write(name, save(sample(name))));
        assert_mentions(&rig.check().await.ok(), &["main, rear"]);
        let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
        until_equal((vec![0x72, 0x06, 0x5b, 0x79, 0x01, 0, 0], 6), async || peer.chip().await)
            .await;
        assert_eq!(rig.peer().await.on_panel("rear").get::<u32>("DigitSegments").await, 14);
        let actions = rig.start_ctl(&["actions", "actions.toml"]);
        actions.logs("listening").await;
        peer.tap("next").await;
        until_equal(true, async || {
            rig.path("ran-list").exists() && rig.path("ran-string").exists()
        })
        .await;
        assert_mentions(
            &rig.ctl(&["import", "vfd.conf"]).await.ok(),
            &["stb = \"aobus-banks:10\""],
        );
    }
}

#[tokio::test]
async fn the_added_settings_open_whole() {
    let rig = Rig::simulated("").await;
    rig.write("config.toml", sample("config-2.toml"));
    assert_mentions(&rig.check().await.ok(), &["main, box, i2c, spi"]);
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    // Upside down, the 1 is on segments e and f, and the x's bar is at the bottom.
    peer.chip_shows(&[0x30, 0x08]).await;
}

#[tokio::test]
async fn the_files_of_version_0_1_2_open_whole() {
    let rig = Rig::simulated("").await;
    rig.write("config.toml", sample("config-3.toml"));
    assert_mentions(&rig.check().await.ok(), &["main, box, clone"]);
    let _daemon = rig.daemon().await;
    assert_eq!(rig.peer().await.get::<u32>("Digits").await, 16);
    for (service, file, summary) in [
        ("media", "media.toml", "MPD, Kodi"),
        ("dashboard", "dashboard-2.toml", "Pages: 4"),
        ("actions", "actions-2.toml", "Actions: 1"),
    ] {
        rig.write(file, sample(file));
        assert_mentions(&rig.ctl(&[service, "--check", file]).await.ok(), &[summary]);
    }
}

#[tokio::test]
async fn saved_states_open_whole() {
    let rig = Rig::simulated("board = 'led-and-key'\nremember = true\nbrightness = 2").await;
    rig.write("state/main.toml", sample("state.toml"));
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    assert_eq!(
        (peer.get::<u32>("Brightness").await, peer.get::<String>("Mode").await),
        (7, "clock".into())
    );
    daemon.stop(Signal::TERM).await;

    rig.write("run/main.toml", sample("runtime-state.toml"));
    let _daemon = rig.daemon().await;
    assert_eq!(
        (peer.get::<u32>("Brightness").await, peer.get::<String>("Text").await),
        (6, "42".into())
    );
    until_equal((vec![0x100, 0x100, 0, 0, 0, 0, 0, 0x07], 5), async || peer.chip().await).await;
}

#[tokio::test]
async fn the_second_runtime_state_opens_whole() {
    let rig = Rig::simulated("board = 'led-and-key'\nremember = true").await;
    let mut peer = rig.peer().await;
    let bus_id: String = peer.ask_bus("GetId", &()).await.unwrap().body().deserialize().unwrap();
    let boot_id = std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap();
    // The sample is edited to be of this boot and this bus, and to name this peer.
    let state = sample("runtime-state-2.toml")
        .replace("00000000-0000-4000-8000-000000000001", boot_id.trim())
        .replace("00000000000000000000000000000002", &bus_id)
        .replace(":1.42", peer.connection.unique_name().unwrap());
    rig.write("run/main.toml", state);
    let _daemon = rig.daemon().await;
    assert_eq!(peer.layer_ids().await, ["alarm", "(popup)", "dim", "app"]);
    until_equal((vec![0x100, 0, 0, 0, 0, 0, 0, 0x07], 2), async || peer.chip().await).await;
    peer.tap("s1").await;
    peer.sees_text("SAVED").await;
    peer.tap("s1").await;
    assert_eq!(
        (peer.next_key().await, peer.get::<String>("Text").await),
        ("s1 press".into(), "42".into())
    );
}

#[tokio::test]
async fn the_dashboard_file_opens_whole() {
    let rig = Rig::simulated("board = 'led-and-key'\nmode = 'clock'").await;
    rig.write("dashboard.toml", sample("dashboard.toml"));
    rig.write("sensor", "45000\n");
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let _dashboard = rig.start_ctl(&["dashboard", "dashboard.toml"]);
    for text in ["113°F", "20", "RUN", "45000", "TEXT"] {
        peer.sees_text(text).await;
    }
    assert_eq!(peer.chip().await.0[0] & 0x100, 0x100);
}

#[tokio::test]
async fn every_released_name_still_means_its_chip() {
    let rig = Rig::simulated("board = 'led-and-key'").await;
    let rows = include_str!("names.txt").lines().filter(|row| !row.starts_with('#'));
    let rows: Vec<Vec<&str>> = rows.map(|row| row.split(' ').collect()).collect();
    let panel = |(number, row): (usize, &Vec<&str>)| {
        format!("[panel.p{number}]\n{} = '{}'\npoll_ms = 500\n", row[0], row[1])
    };
    rig.write("config.toml", rows.iter().enumerate().map(panel).collect::<String>());
    let daemon = Process::start(&mut rig.daemon_command());
    daemon.logs("serving").await;
    let mut peer = rig.peer().await;
    for (number, row) in rows.iter().enumerate() {
        peer = peer.on_panel(&format!("p{number}"));
        assert_eq!(peer.get::<String>("Chip").await, row[2], "{row:?}");
    }
}

/// If the packaged config changed, dpkg would interrupt every upgrade to ask about the user's edited one.
#[tokio::test]
async fn the_packaged_config_is_the_releases() {
    let sum =
        Process::start(Command::new("sha256sum").arg(source_path("packaging/frontpanel.toml")))
            .finish()
            .await
            .ok();
    assert_mentions(&sum, &["9c0f94be551629f03b89a0707e537987fcc585c2ab085e1523ead6d17dd92639"]);
}

#[tokio::test]
async fn the_files_of_version_0_1_3_open_whole() {
    let rig = Rig::simulated("").await;
    rig.write(
        "config.toml",
        sample("config-4.toml").replace("scroll_ms", "remember = true\nscroll_ms"),
    );
    rig.write("state/main.toml", sample("state-2.toml"));
    let (_daemon, main, rear) =
        (rig.daemon().await, rig.peer().await, rig.peer().await.on_panel("rear"));
    assert_eq!(main.get::<String>("ShownMode").await, "clock");
    let (_, pass_ms): (bool, u32) =
        main.call("Measure", &"ABCDEFGH").await.body().deserialize().unwrap();
    assert_eq!(pass_ms, 2 * 200 + 2 * 700);

    let bytes = "6a 01 4b 46 7f ff 06 10 5f";
    rig.write("w1_slave", format!("{bytes} : crc=5f YES\n{bytes} t=22625\n"));
    rig.write("old", "DEAD");
    std::fs::File::open(rig.path("old")).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    rig.write("dashboard.toml", sample("dashboard-3.toml"));
    assert_mentions(
        &rig.ctl(&["dashboard", "--check", "dashboard.toml"]).await.ok(),
        &["Pages: 2"],
    );
    let dashboard = rig.start_ctl(&["dashboard", "dashboard.toml"]);
    rear.sees_text("out").await;
    rear.sees_text("23°C").await;
    assert_mentions(&dashboard.log(), &["page 1 is skipped", "max_age"]);

    rig.write("media.toml", sample("media-2.toml"));
    let _media = rig.start_ctl(&["media", "media.toml"]);
    let track = Track { tags: vec![("xesam:title", "T"), ("xesam:artist", "A")], started: None };
    let _player = MprisPlayer::start(&rig.bus.address, &["mpv"], track).await;
    rear.sees_text("A - T").await;
}

#[tokio::test]
async fn the_total_time_and_dimming_open_whole() {
    let rig = Rig::simulated("chip = 'tm1628'\n[panel.rear]\nboard = 'led-and-key'").await;
    let (_daemon, rear) = (rig.daemon().await, rig.peer().await.on_panel("rear"));
    rig.write("media.toml", sample("media-3.toml"));
    let _media = rig.start_ctl(&["media", "media.toml"]);
    let track = Track {
        tags: vec![("xesam:url", "file:///A.mkv")],
        started: Some(std::time::Instant::now()),
    };
    let _player = MprisPlayer::start(&rig.bus.address, &["mpv"], track).await;
    rear.sees_text("1:00:00").await;
    assert_eq!(rear.get::<u32>("VisibleBrightness").await, 1);
}

#[tokio::test]
async fn temperatures_by_wildcard_command_and_scale_open_whole() {
    let rig = Rig::simulated("board = 'led-and-key'\nmode = 'clock'").await;
    rig.write("dashboard.toml", sample("dashboard-4.toml"));
    rig.write("hwmon2/temp1_input", "483\n");
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let _dashboard = rig.start_ctl(&["dashboard", "dashboard.toml"]);
    for text in ["48°C", "113°F", "37°C"] {
        peer.sees_text(text).await;
    }
}

#[tokio::test]
async fn combinations_and_hold_times_open_whole() {
    let rig = Rig::simulated("").await;
    for (file, bindings) in [
        (
            "config-5.toml",
            "s1 sends ctrl+alt+t\ns2 sends super+l\ns3 on click sends KEY_PLAYPAUSE\n\
             s3 on hold sends alt+f4\ns8 on hold for 3 s sends KEY_POWER\n",
        ),
        ("actions-3.toml", "s8 on hold for 3 s runs touch ran-hold\n"),
    ] {
        rig.write("file", sample(file));
        let listed = rig.ctl(&["bind", "--list", "--output", "file"]).await.ok();
        assert_eq!(listed.replace("  (file)", ""), bindings);
    }
}

#[tokio::test]
async fn a_board_with_a_mirror_opens_whole() {
    let rig = Rig::simulated("board = 'board.toml'\ntext = '11'").await;
    rig.write("board.toml", sample("board-2.toml"));
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.chip_shows(&[0, 0xc1, 0xc1]).await;
}

/// Version 0.1.3 took this box for an FD650 with the generic board.
#[tokio::test]
async fn configs_for_the_h96_max_h618_keep_their_meaning_unless_they_only_name_it() {
    for (settings, chip, grids) in [
        ("", "fd6551", numerals(" 4321")),
        ("board = 'hk1-box'", "fd6551", numerals(" 4321")),
        ("board = 'transpeed-8k618-t'", "fd650", numerals("1234")),
        ("board = 'hk1-box'\nchip = 'fd655'", "fd655", numerals(" 4321")),
        ("chip = 'fd650'", "fd650", numerals("1234")),
        ("scan_mode = '4x8'", "fd650", numerals("1234")),
    ] {
        let rig = Rig::simulated(&format!("box = 'h96-max-h618'\ntext = '1234'\n{settings}")).await;
        let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
        assert_eq!(peer.get::<String>("Chip").await, chip, "{settings}");
        peer.chip_shows(&grids).await;
    }
}
