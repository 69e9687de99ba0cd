//! Who hears which key.

use frontpanel_tests::*;

use crate::LED_AND_KEY;

#[tokio::test]
async fn the_newest_grab_wins_and_the_earlier_one_resumes() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, mut public, mut first, mut second) =
        (rig.daemon().await, rig.listener().await, rig.peer().await, rig.peer().await);
    first.call("GrabKeys", &Vec::<&str>::new()).await;
    second.call("GrabKeys", &vec!["S1"]).await;
    public.tap("s1").await;
    public.tap("s2").await;
    second.hears_tap("s1").await;
    first.hears_tap("s2").await;
    second.leave(&public).await;
    public.tap("s1").await;
    first.hears_tap("s1").await;
    first.call("ReleaseKeys", &()).await;
    public.tap("s3").await;
    public.hears_tap("s3").await;
}

#[tokio::test]
async fn a_grab_that_starts_or_ends_during_a_press_leaves_no_key_stuck() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, mut public, mut grabber) =
        (rig.daemon().await, rig.listener().await, rig.peer().await);
    public.set_key("s1", true).await;
    grabber.call("GrabKeys", &Vec::<&str>::new()).await;
    public.hears(&["s1 press", "s1 release"]).await;
    public.set_key("s1", false).await;

    public.set_key("s2", true).await;
    grabber.call("ReleaseKeys", &()).await;
    grabber.hears(&["s2 press", "s2 release"]).await;
    public.set_key("s2", false).await;
    public.tap("s3").await;
    public.hears_tap("s3").await;
}

#[tokio::test]
async fn a_key_goes_to_the_program_that_shows_and_status_says_so() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, mut alarm) = (rig.daemon().await, rig.peer().await);
    alarm.call("Show", &("alarm", "ALARM", options([("priority", 90.into())]))).await;
    alarm.call("GrabKeys", &vec!["s1", "s3"]).await;
    // The example grabs s1 and s2, and shows at priority 70.
    let mut menu = Process::start(rig.command(program("examples/menu")).arg("--session"));
    until_equal(2, async || alarm.layer_ids().await.len()).await;
    alarm.tap("s1").await;
    alarm.hears_tap("s1").await;

    let status = rig.ctl(&["status"]).await.ok();
    let own = format!("(process {})", std::process::id());
    for parts in [
        &["\"alarm\", priority 90", &own][..],
        &["\"menu\", priority 70", " in menu (process "],
        &["s1, s2, held by", " in menu (process "],
        &["Keys go to", &format!("{own}: s1, s3")],
        &[" in menu (process ", "): s2"],
        &["everyone: s4, s5, s6, s7, s8"],
    ] {
        let has_all = |line: &str| parts.iter().all(|part| line.contains(part));
        assert!(status.lines().any(has_all), "{parts:?} is on no line of:\n{status}");
    }
    let status: serde_json::Value =
        serde_json::from_str(&rig.ctl(&["status", "--json"]).await.ok()).unwrap();
    for menus in [&status["layers"][1], &status["grabs"][1], &status["key_recipients"]["s2"]] {
        assert_eq!(menus["program"], "menu");
    }

    // Hiding the layer hands the key over, while it is down.
    alarm.set_key("s1", true).await;
    alarm.call("Hide", &"alarm").await;
    alarm.hears(&["s1 press", "s1 release"]).await;
    alarm.set_key("s1", false).await;
    alarm.tap("s2").await;
    assert_eq!(menu.finish().await.ok(), "PLAY\n");
}
