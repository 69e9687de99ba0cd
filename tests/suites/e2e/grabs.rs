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
