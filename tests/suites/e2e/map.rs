//! `frontpanelctl map`, answered from what reaches the software chip.

use frontpanel_tests::*;

#[tokio::test]
async fn a_session_with_a_slip_and_a_key_writes_a_working_board() {
    let rig = Rig::simulated("chip = 'tm1628'\nscan_mode = '5x12'").await;
    let (daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut map = rig.start_ctl(&["map", "--output", "mapped.toml"]);
    map.type_in("\n");
    peer.chip_shows(&[0x3bff, 0, 0, 0]).await;
    // Common anode: GRID1 to 7 are g to a, and SEG2 and SEG1 the digits.
    map.type_in("a\nundo\nnonsense\ng\nf\ne\nd\nc\nb\na\n");
    peer.chip_shows(&[1; 7]).await;
    map.type_in(format!("2\n1\n{}", "\n".repeat(11)));
    map.logs("Does the panel show 72,").await;
    map.type_in("yes\nPlay\n");
    map.logs("Press play").await;
    peer.tap("ks3-k2").await;
    map.finish().await.ok();
    assert_eq!(peer.get::<String>("ScanMode").await, "5x12");
    rig.ctl(&["map", "--output", "mapped.toml"]).await.fails(1, &["exists"]);

    let mut quitter = rig.start_ctl(&["map"]);
    quitter.type_in("7\nquit\n");
    quitter.finish().await.fails(1, &["nothing was written"]);

    rig.reload(&daemon, "board = 'mapped.toml'\ntext = '71'").await;
    peer.chip_shows(&[0, 0, 0, 0, 3, 3, 2]).await;
    assert_mentions(&rig.read("mapped.toml"), &["play = \"KS3/K2\""]);
    rig.ctl(&["map"]).await.fails(1, &["generic"]);
}

#[tokio::test]
async fn a_signal_ends_it_at_any_question_and_frees_the_panel() {
    use rustix::process::Signal;
    let rig = Rig::simulated("chip = 'tm1650'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let answers = ["7", "1", "2", "3", "5", "a", "b", "c", "d", "e", "f", "g", "dot"];
    for (count, signal) in [(1, Signal::INT), (6, Signal::HUP), (answers.len(), Signal::TERM)] {
        let mut map = rig.start_ctl(&["map"]);
        map.type_in(answers[..count].join("\n") + "\n");
        until("its layer", async || peer.layer_ids().await, |ids| !ids.is_empty()).await;
        map.signal(signal);
        until_equal(Vec::<String>::new(), async || peer.layer_ids().await).await;
        assert_ne!(map.finish().await.code, Some(0));
    }
}
