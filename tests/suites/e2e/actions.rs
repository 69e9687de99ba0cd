//! Tests of `frontpanelctl actions`.

use std::os::unix::process::CommandExt;

use frontpanel_tests::*;
use rustix::process::{Pid, Signal, kill_process_group};

use crate::LED_AND_KEY;

async fn start(rig: &Rig, file: &str) -> Process {
    rig.write("actions.toml", file);
    let actions = rig.start_ctl(&["actions", "actions.toml"]);
    actions.logs("listening").await;
    actions
}

#[tokio::test]
async fn commands_get_the_event_in_variables_before_and_after_restarts() {
    let rig = Rig::simulated(&format!("{LED_AND_KEY}\n[panel.rear]\n{LED_AND_KEY}")).await;
    let file = r#"
        [[action]]
        key = "S1"
        on = "click"
        run = 'echo "$FRONTPANEL_PANEL $FRONTPANEL_KEY $FRONTPANEL_ACTION" >>ran'
        [[action]]
        key = "s2"
        panel = "rear"
        run = ["sh", "-c", 'echo "$1 $FRONTPANEL_PANEL" >>ran', "sh", "$HOME;"]
    "#;
    let _actions = start(&rig, file).await;
    let (main, rear) = (rig.peer().await, rig.peer().await.on_panel("rear"));
    for _ in 0..2 {
        rig.write("ran", "");
        let mut daemon = rig.daemon().await;
        main.tap("s2").await;
        main.tap("s1").await;
        until_equal("main s1 click\n".to_owned(), async || rig.read("ran")).await;
        rear.tap("s2").await;
        until_equal("main s1 click\n$HOME; rear\n".to_owned(), async || rig.read("ran")).await;
        daemon.stop(Signal::KILL).await;
    }
}

#[tokio::test]
async fn slow_commands_are_bounded_and_reaped_and_failures_are_named() {
    let rig = Rig::simulated("board = 'led-and-key'\nhold_ms = 50\nrepeat_ms = 20").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let file = r#"
        action = [
            { key = "s1", on = "repeat", run = "echo >>started; until [ -e done -o ! -e actions.toml ]; do sleep 0.1; done" },
            { key = "s2", name = "doomed", run = "exit 3" },
            { key = "s2", run = ["/nonexistent"] },
            { key = "s22", run = "true" },
        ]
    "#;
    let actions = start(&rig, file).await;
    let children = async || actions.per_thread("children").concat().split_whitespace().count();
    peer.set_key("s1", true).await;
    actions.logs("\"s1 repeat\" is skipped").await;
    peer.tap("s2").await;
    actions.logs("\"doomed\" failed").await;
    assert_mentions(
        &actions.logs("\"s2 press\" failed").await,
        &["exit status: 3", "unknown key \"s22\""],
    );
    until_equal((4, 4), async || (children().await, rig.read("started").lines().count())).await;
    peer.set_key("s1", false).await;
    rig.write("done", "");
    until_equal(0, children).await;
}

#[tokio::test]
async fn a_forged_key_runs_nothing() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let _actions = start(
        &rig,
        "action = [{ key = 's1', run = 'echo 1 >>ran' }, { key = 's2', run = 'echo 2 >>ran' }]",
    )
    .await;
    let names: Vec<String> =
        peer.ask_bus("ListNames", &()).await.unwrap().body().deserialize().unwrap();
    for name in names.iter().filter(|name| name.starts_with(':')) {
        let signal =
            zbus::Message::signal(peer.path.as_str(), PANEL, "KeyEvent").destination(name.as_str());
        peer.connection.send(&signal.build(&("s1", "press", 0u64)).unwrap()).await.unwrap();
    }
    peer.tap("s2").await;
    until_equal("2\n".to_owned(), async || rig.read("ran")).await;
}

#[tokio::test]
async fn mistakes_in_the_file_are_named() {
    let rig = Rig::simulated("").await;
    for (setting, parts) in [
        ("on = 'clik'\nrun = 'x'", ["clik", "click"]),
        ("run = []", ["empty", "sh -c"]),
        ("rum = 'x'", ["rum", "run"]),
        ("hold_ms = 3000\nrun = 'x'", ["hold_ms", "on = \"hold\""]),
        ("hold_ms = 3\non = 'hold'\nrun = 'x'", ["hold_ms", "50 to 60000"]),
    ] {
        rig.write("actions.toml", format!("[[action]]\nkey = 's1'\n{setting}"));
        rig.ctl(&["actions", "actions.toml"])
            .await
            .fails(78, &["actions.toml:3", parts[0], parts[1]]);
    }
    let mut by_default = rig.ctl_command(&["actions"]);
    by_default.env("HOME", rig.path("")).env_remove("XDG_CONFIG_HOME");
    Process::start(&mut by_default).finish().await.fails(78, &[".config/frontpanel/actions.toml"]);
}

#[tokio::test]
async fn on_takes_a_list_and_sighup_reloads_a_good_file_only() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let actions = start(&rig, "").await;
    rig.write(
        "actions.toml",
        "[[action]]\nkey = 's1'\non = ['press', 'click']\nrun = 'touch $FRONTPANEL_ACTION'",
    );
    actions.signal(Signal::HUP);
    actions.logs_times("listening", 2).await;
    rig.write("actions.toml", "[action]\nkey = 's1'\nrun = 'true'");
    actions.signal(Signal::HUP);
    assert_mentions(&actions.logs("stay in force").await, &["write [[action]]"]);
    peer.tap("s1").await;
    until_equal([true, true, false], async || {
        ["press", "click", "release"].map(|name| rig.path(name).exists())
    })
    .await;
}

#[tokio::test]
async fn a_list_that_expects_a_shell_gets_a_warning() {
    let rig = Rig::simulated("").await;
    for (run, cure) in
        [("['echo hello']", "[\"echo\", \"hello\"]"), ("['~/bin/x']", "run = \"~/bin/x\"")]
    {
        rig.write("actions.toml", format!("[[action]]\nkey = 's1'\nrun = {run}"));
        rig.ctl(&["actions", "--check", "actions.toml"]).await.fails(0, &["actions.toml:3", cure]);
    }
}

#[tokio::test]
async fn only_a_key_with_a_double_has_its_click_held_back() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let record = "run = 'echo $FRONTPANEL_KEY $FRONTPANEL_ACTION >>ran'";
    let actions = [("s1", "double"), ("s1", "click"), ("s2", "click")]
        .map(|(key, on)| format!("{{ key = '{key}', on = '{on}', {record} }}"));
    let _actions = start(&rig, &format!("action = [{}]", actions.join(","))).await;
    let ran_after = async |keys: &[&str], lines: usize| {
        rig.write("ran", "");
        for key in keys {
            peer.tap(key).await;
        }
        until("the commands", async || rig.read("ran"), |ran| ran.lines().count() >= lines).await
    };
    assert_eq!(ran_after(&["s1"], 1).await, "s1 click\n");
    assert_eq!(ran_after(&["s2", "s2"], 2).await, "s2 click\ns2 click\n");
    // On a busy machine two taps may be too far apart.
    until_equal("s1 double\n".to_owned(), async || ran_after(&["s1", "s1"], 1).await).await;
}

#[tokio::test]
async fn every_press_launches_and_what_it_launched_outlives_the_service() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let window =
        "echo >>opened; until [ -e close -o ! -e actions.toml ]; do sleep 0.1; done; echo >>closed";
    rig.write("actions.toml", format!("[[action]]\nkey = 's1'\nrun = '{window}'"));
    let mut actions =
        Process::start(rig.ctl_command(&["actions", "actions.toml"]).process_group(0));
    actions.logs("listening").await;
    for count in 1..=7 {
        peer.tap("s1").await;
        until_equal(count, async || rig.read("opened").lines().count()).await;
    }
    // Ctrl-C reaches the whole group, and so do some init systems.
    let group = Pid::from_raw(actions.id().try_into().unwrap()).unwrap();
    kill_process_group(group, Signal::TERM).unwrap();
    actions.finish().await;
    rig.write("close", "");
    until_equal(7, async || rig.read("closed").lines().count()).await;
}

const TIMED: &str = "action = [
    { key = 's1', on = 'hold', hold_ms = 100, run = 'echo short >>ran' },
    { key = 's1', on = ['hold', 'repeat'], hold_ms = 60000, run = 'echo never >>ran' },
    { key = 's1', on = 'click', run = 'echo click >>ran' },
    { key = 's2', on = 'hold', hold_ms = 3000, run = 'echo long >>ran' },
    { key = 's3', run = 'echo end >>ran' },
]";

/// Presses the key that marks the end, and returns what has run since the last call.
async fn take_ran(rig: &Rig, peer: &Peer) -> String {
    peer.tap("s3").await;
    let ran = until("the mark", async || rig.read("ran"), |ran| ran.contains("end")).await;
    rig.write("ran", "");
    ran.replace("end\n", "")
}

#[tokio::test]
async fn an_action_has_its_own_hold_time_whether_shorter_or_longer_than_the_panels() {
    for panel_hold_ms in [50, 60_000] {
        let rig =
            Rig::simulated(&format!("board = 'led-and-key'\nhold_ms = {panel_hold_ms}")).await;
        let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
        let _actions = start(&rig, TIMED).await;
        peer.set_key("s1", true).await;
        until_equal("short\n".to_owned(), async || rig.read("ran")).await;
        let pressed = std::time::Instant::now();
        peer.set_key("s2", true).await;
        until_equal("short\nlong\n".to_owned(), async || rig.read("ran")).await;
        assert!(pressed.elapsed().as_millis() >= 3000);
        peer.set_key("s1", false).await;
        peer.set_key("s2", false).await;
        assert_eq!(take_ran(&rig, &peer).await, "short\nlong\n");
    }
}

#[tokio::test]
async fn a_hold_runs_nothing_after_a_release_that_is_read_late_or_a_change_of_hands() {
    let rig =
        Rig::simulated(&format!("{LED_AND_KEY}\nkeymap.s4 = {{ hold = 'a', hold_ms = 3000 }}"))
            .await;
    let (_daemon, mut peer, grabber) = (rig.daemon().await, rig.listener().await, rig.peer().await);
    let actions = start(&rig, TIMED).await;
    for is_grabbed in [false, true] {
        peer.set_key("s2", true).await;
        // The marker key's command shows that the service has read the press.
        assert_eq!(take_ran(&rig, &peer).await, "");
        if is_grabbed {
            grabber.call("GrabKeys", &vec!["s2"]).await;
        } else {
            actions.signal(Signal::STOP);
            peer.set_key("s2", false).await;
        }
        // The keymap's own time for this key tells when the action's has passed.
        peer.set_key("s4", true).await;
        while peer.next_key().await != "s4 hold" {}
        peer.set_key("s4", false).await;
        actions.signal(Signal::CONT);
        assert_eq!(take_ran(&rig, &peer).await, "");
    }
}

#[tokio::test]
async fn a_stuck_key_whose_action_fails_does_not_fill_the_log() {
    let rig = Rig::simulated("board = 'led-and-key'\nhold_ms = 50\nrepeat_ms = 20").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let file =
        "action = [{ key = 's1', on = 'repeat', run = 'echo >>ran; echo oops >&2; exit 3' }]";
    let actions = start(&rig, file).await;
    peer.set_key("s1", true).await;
    until("many runs", async || rig.read("ran").len(), |&runs| runs >= 60).await;
    let log = actions.log();
    assert_eq!(log.matches("exit status: 3").count(), 1, "{log}");
    // Four commands may be running when the second failure is noted.
    assert!((2..=6).contains(&log.matches("oops").count()), "{log}");
}
