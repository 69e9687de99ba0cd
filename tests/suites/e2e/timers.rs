//! Tests of `frontpanelctl timer` and `progress`.

use frontpanel_tests::*;
use rustix::process::Signal;

#[tokio::test]
async fn a_countdown_ends_with_0_and_leaves_nothing_on_any_board() {
    for board in ["tm1637-clock", "led-and-key", "h9-x3"] {
        let rig = Rig::simulated(&format!("board = '{board}'")).await;
        let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
        let mut timer = rig.start_ctl(&["timer", "3s"]);
        peer.sees_text("0:02").await;
        timer.finish().await.ok();
        until_equal(Vec::<String>::new(), async || peer.layer_ids().await).await;
    }
}

#[tokio::test]
async fn a_stopwatch_outlasts_the_daemon_and_ctrl_c_is_no_success() {
    let rig = Rig::simulated("board = 'tm1637-clock'").await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut timer = rig.start_ctl(&["timer"]);
    peer.sees_text("0:02").await;
    daemon.stop(Signal::KILL).await;
    let _daemon = rig.daemon().await;
    let reading = async || peer.get::<String>("VisibleText").await;
    until("the timer to go on", reading, |text| text.as_str() > "0:02").await;
    assert_ne!(timer.stop(Signal::INT).await.code, Some(0));
    until_equal(Vec::<String>::new(), async || peer.layer_ids().await).await;
}

#[tokio::test]
async fn progress_has_a_bar_only_where_there_is_a_row_of_leds() {
    const LED: u16 = 0x100;
    let [two, five] = [NUMERALS[2], NUMERALS[5]];
    for (board, grids) in [
        ("led-and-key", vec![LED, LED, 0, 0, 0, 0, two, five]),
        ("tm1637-4", vec![0, 0, two, five]),
    ] {
        let rig = Rig::simulated(&format!("board = '{board}'")).await;
        let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
        let mut progress = rig.start_ctl(&["progress"]);
        progress.type_in("90\nnonsense\n25\n");
        peer.chip_shows(&grids).await;
        progress.finish().await.ok();
        peer.chip_shows(&[0; 4]).await;
    }
}

#[tokio::test]
async fn hiding_a_timer_ends_it_with_a_failure_and_a_restart_does_not() {
    let rig = Rig::simulated("board = 'led-and-key'").await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut timer = rig.start_ctl(&["timer", "--id", "tea", "1h30"]);
    until(
        "the timer",
        async || peer.get::<String>("VisibleText").await,
        |text| text.starts_with("1:29"),
    )
    .await;
    daemon.stop(Signal::KILL).await;
    let _daemon = rig.daemon().await;
    let restored = until(
        "the timer",
        async || peer.get::<String>("VisibleText").await,
        |text| !text.is_empty(),
    )
    .await;
    // Just after a tick, the next is a second away.
    until("a tick", async || peer.get::<String>("VisibleText").await, |text| *text != restored)
        .await;
    peer.call("Hide", &"tea").await;
    timer.finish().await.fails(1, &["\"tea\" was hidden"]);
    assert!(peer.layer_ids().await.is_empty());

    let mut progress = rig.start_ctl(&["progress", "--id", "build"]);
    progress.type_in("[ 45%] Building\n1048576\n");
    progress.logs("1048576").await;
    assert_eq!(
        (peer.layer_ids().await, peer.get::<String>("VisibleText").await),
        (vec!["build".to_owned()], "45".to_owned())
    );
}
