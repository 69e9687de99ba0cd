//! Clock mode and the system's time zone.

use frontpanel_tests::*;

#[tokio::test]
async fn the_clock_follows_a_changed_zone_and_gives_way_to_text() {
    let rig = Rig::simulated("board = 'led-and-key'\nmode = 'clock'\nclock_format = '%z'").await;
    let link = rig.path("localtime");
    let move_to = |zone: &str| {
        std::os::unix::fs::symlink(format!("/usr/share/zoneinfo/{zone}"), rig.path("new")).unwrap();
        std::fs::rename(rig.path("new"), &link).unwrap();
    };
    move_to("Asia/Kolkata");
    let (_daemon, peer) =
        (rig.daemon_with(&[("TZ", link.to_str().unwrap())]).await, rig.peer().await);
    peer.sees_text("+0530").await;
    move_to("Asia/Tokyo");
    peer.sees_text("+0900").await;
    peer.call("SetText", &"1").await;
    assert_eq!(peer.get::<String>("Mode").await, "text");
}

#[tokio::test]
async fn missing_zone_data_gives_utc_and_one_warning_and_the_colon_blinks() {
    let rig = Rig::simulated("board = 'x96-max'\nmode = 'clock'\nclock_format = '%:z'").await;
    let (daemon, peer) = (rig.daemon_with(&[("TZ", "Mars/Olympus")]).await, rig.peer().await);
    peer.sees_text("+00:00").await;
    rig.reload(&daemon, "board = 'x96-max'\nmode = 'clock'").await;
    for lit in [true, false, true] {
        peer.sees("Colons", vec![(2u32, lit)]).await;
    }
    assert_eq!(daemon.log().matches("shows UTC").count(), 1);
}

#[tokio::test]
async fn the_pm_lamp_follows_a_twelve_hour_clock_until_someone_sets_it() {
    let board = "board = { chip = 'tm1637', digits = ['GRID1', 'GRID2'], indicators = { pm = 'GRID3/SEG1' }, \
                 segments = ['SEG1', 'SEG2', 'SEG3', 'SEG4', 'SEG5', 'SEG6', 'SEG7'] }\nmode = 'clock'";
    let utc_hour = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() / 3600 % 24;
    for (hour, format, lamp) in [(15, "%I", 1), (15, "%H", 0), (3, "%I", 0)] {
        let rig = Rig::simulated(&format!("{board}\nclock_format = '{format}'")).await;
        let zone = format!("ZONE{}", utc_hour.cast_signed() - hour);
        let (_daemon, peer) = (rig.daemon_with(&[("TZ", &zone)]).await, rig.peer().await);
        let lamp_with_digits =
            async || Some(peer.chip().await.0).filter(|grids| grids[0] != 0).map(|grids| grids[2]);
        until_equal(Some(lamp), lamp_with_digits).await;
        peer.call("SetIndicator", &("pm", if lamp == 0 { "on" } else { "off" })).await;
        until_equal(Some(1 - lamp), lamp_with_digits).await;
    }
}
