//! Edits of a user's file that meet each other.

use std::fs::File;

use frontpanel_tests::*;

const BIND: [&str; 6] = ["bind", "s1", "--run", "true", "--output", "actions.toml"];

#[tokio::test]
async fn edits_at_the_same_time_all_land_by_whichever_name_they_reach_the_file() {
    let rig = Rig::simulated(&format!("board = 'led-and-key'\n{LINES}")).await;
    std::os::unix::fs::symlink("config.toml", rig.path("link")).unwrap();
    let commands = (1..=8).flat_map(|n| {
        [
            format!("setup --panel p{n} --board tm1637-4 --clk C{n} --dio D{n} -o config.toml"),
            format!("bind s{n} --send f{n} -o link"),
        ]
    });
    let edits = commands.map(|command| rig.start_ctl(&Vec::from_iter(command.split(' '))));
    for mut edit in Vec::from_iter(edits) {
        edit.finish().await.ok();
    }
    for n in 1..=8 {
        assert_mentions(&rig.read("config.toml"), &[&format!("[panel.p{n}]"), &format!("s{n} =")]);
    }
    assert!(!rig.path(".config.toml.lock").exists());
}

#[tokio::test]
async fn a_lock_on_the_folder_or_the_file_holds_no_edit_up_and_nor_does_a_killed_edit() {
    let rig = Rig::simulated("").await;
    rig.write("actions.toml", "");
    rig.write(".actions.toml.lock", "");
    let readers = ["", "actions.toml"].map(|name| File::open(rig.path(name)).unwrap());
    readers.iter().for_each(|reader| reader.lock().unwrap());
    rig.ctl(&BIND).await.ok();
    assert_mentions(&rig.read("actions.toml"), &["s1"]);
}

#[tokio::test]
async fn an_edit_that_is_stuck_is_waited_for_with_a_message_and_then_given_up() {
    let rig = Rig::simulated("").await;
    let lock = File::create(rig.path(".actions.toml.lock")).unwrap();
    lock.lock().unwrap();
    rig.ctl(&BIND).await.fails(1, &["Waiting for another", "nothing was changed"]);
    assert!(!rig.path("actions.toml").exists());

    let mut edit = rig.start_ctl(&BIND);
    edit.logs("Waiting for another").await;
    lock.unlock().unwrap();
    edit.finish().await.ok();
}
