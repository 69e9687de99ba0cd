//! Pop-ups, questions and menus, over D-Bus and from `frontpanelctl`.

use std::process::Stdio;

use frontpanel_tests::*;
use futures_lite::future::zip;
use rustix::process::Signal;

use crate::{LED_AND_KEY, TWO_PANELS};

const ANY: [&str; 0] = [];

async fn ask(peer: &Peer, text: &str, keys: &[&str], timeout_ms: u32) -> String {
    peer.call("Ask", &(text, keys, timeout_ms)).await.body().deserialize().unwrap()
}

async fn leaves_nothing(peer: &Peer) {
    until_equal(Vec::<String>::new(), async || peer.layer_ids().await).await;
    peer.sees("Grabs", Vec::<(u32, Vec<String>)>::new()).await;
}

/// Asserts that no key was broadcast. A last key goes to everyone, and a leaked one would arrive before it.
async fn has_heard_nothing(public: &mut Peer) {
    public.tap("s8").await;
    public.hears_tap("s8").await;
}

#[tokio::test]
async fn nobody_else_hears_the_key_that_answers_or_dismisses() {
    let rig = Rig::simulated("board = 'led-and-key'\nhold_ms = 60000").await;
    let (_daemon, mut public, mut grabber) =
        (rig.daemon().await, rig.listener().await, rig.peer().await);
    grabber.call("GrabKeys", &vec!["s2", "s7"]).await;
    let asker = rig.peer().await;
    let answer = async {
        // The connection that is asking can still make other calls.
        asker.sees_text("SURE").await;
        asker.tap("s1").await;
    };
    assert_eq!(zip(ask(&asker, "SURE", &["S1", "s2"], 0), answer).await.0, "s1");
    rig.ctl(&["show", "--dismiss", "ALARM"]).await.ok();
    public.tap("s2").await;
    public.sees_text("").await;
    has_heard_nothing(&mut public).await;
    public.tap("s7").await;
    grabber.hears_tap("s7").await;
}

#[tokio::test]
async fn a_question_ends_at_its_timeout_when_it_is_cleared_and_with_its_panel() {
    let rig = Rig::simulated(TWO_PANELS).await;
    let (daemon, peer) = (rig.daemon().await, rig.peer().await);
    assert_eq!(ask(&peer, "SURE", &ANY, 20).await, "");
    let clear = async {
        peer.sees_text("SURE").await;
        rig.ctl(&["hide", "--all"]).await.ok();
    };
    assert_eq!(zip(ask(&peer, "SURE", &ANY, 0), clear).await.0, "");

    let rear = rig.peer().await.on_panel("rear_2");
    let remove = async {
        rear.sees_text("SURE").await;
        rig.reload(&daemon, LED_AND_KEY).await;
    };
    let (refusal, ()) = zip(rear.refusal("Ask", &("SURE", &ANY[..], 0u32)), remove).await;
    assert_mentions(&refusal, &["UnknownObject", "rear_2"]);
}

#[tokio::test]
async fn a_pop_up_and_the_new_options_outlive_a_restart() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.ctl(&["show", "--id", "dim", "--max-brightness", "1"]).await.ok();
    rig.ctl(&["show", "--id", "alarm", "--priority", "90", "--dismiss", "1"]).await.ok();
    rig.busctl("call", &["Popup", "su", "2", "3600000"]).await.ok();
    daemon.stop(Signal::TERM).await.ok();
    let _daemon = rig.daemon().await;
    until_equal((numerals("1       "), 1), async || peer.chip().await).await;
    peer.tap("s1").await;
    peer.sees_text("2").await;
    rig.busctl("call", &["Popup", "su", "3", "3600000"]).await.ok();
    assert_eq!(peer.layer_ids().await, ["(popup)", "dim"]);
    rig.ctl(&["show", "--max-brightness", "9"]).await.fails(1, &["max_brightness", "0 to 8"]);
    rig.ctl(&["show", "--dismiss", "--indicator", "led1"]).await.fails(2, &["TEXT"]);
}

#[tokio::test]
async fn ask_prints_the_key_and_at_the_timeout_nothing() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, mut public) = (rig.daemon().await, rig.listener().await);
    let mut asking = rig.start_ctl(&["ask", "-5°C", "--keys", "s2,S3", "--timeout", "1h"]);
    public.sees_text("-5°C").await;
    public.tap("s1").await;
    public.hears_tap("s1").await;
    public.tap("s3").await;
    assert_eq!(asking.finish().await.ok(), "s3\n");
    for words in [&["ask", "--timeout", "20ms"][..], &["menu", "A", "--timeout", "20ms"]] {
        let Finished { code, output, log } = rig.ctl(words).await;
        assert_eq!((code, output + &log), (Some(1), String::new()));
    }
    rig.ctl(&["ask", "--timout", "5s"]).await.fails(2, &["--timeout"]);
}

#[tokio::test]
async fn ask_and_menu_outlive_a_restart_and_leave_nothing_when_they_are_killed() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    for (words, answer) in [(&["ask", "A"][..], "s2\n"), (&["menu", "A", "B"], "A\n")] {
        for loses_state in [false, true] {
            let mut waiting = rig.start_ctl(words);
            peer.sees_text("A").await;
            daemon.stop(if loses_state { Signal::KILL } else { Signal::TERM }).await;
            if loses_state {
                _ = std::fs::remove_file(rig.path("run/main.toml"));
            }
            daemon = rig.daemon().await;
            peer.sees_text("A").await;
            peer.tap("s2").await;
            assert_eq!(waiting.finish().await.ok(), answer);
            leaves_nothing(&peer).await;
        }
        for signal in [Signal::INT, Signal::KILL] {
            let mut waiting = rig.start_ctl(words);
            peer.sees_text("A").await;
            assert_eq!(waiting.stop(signal).await.code, None);
            leaves_nothing(&peer).await;
        }
    }
}

#[tokio::test]
async fn ask_and_menu_fail_at_once_with_the_reason() {
    let rig = Rig::simulated("board = 'led-and-key'\n[panel.clock]\nboard = 'x96-max'").await;
    let _daemon = rig.daemon().await;
    for (line, reason) in [
        ("--panel clock ask A", "no keys"),
        ("--panel clock menu A", "no keys"),
        ("ask A --keys s1,s9", "unknown key \"s9\""),
        ("menu A --select s9", "unknown key \"s9\""),
        ("keys s9", "unknown key \"s9\""),
        ("keys --grab s9", "unknown key \"s9\""),
        ("menu", "no items"),
    ] {
        rig.ctl(&Vec::from_iter(line.split(' '))).await.fails(1, &[reason]);
    }
    let mut endless = rig.shell("yes | frontpanelctl --session menu");
    Process::start(&mut endless).finish().await.fails(1, &["over 10000 items"]);
}

#[tokio::test]
async fn a_menu_steps_both_ways_by_named_keys_and_scrolls_long_items() {
    let keys = "ok = 'KS1/K3', up = 'KS2/K3', down = 'KS3/K3', back = 'KS4/K3', s8 = 'KS8/K3'";
    let rig = Rig::simulated(&board_with(keys, "hold_ms = 60000\nscroll_ms = 20")).await;
    let (_daemon, mut public) = (rig.daemon().await, rig.listener().await);
    let mut menu = rig.shell("printf '1\\r\\n\\n2 $(x)\\n34567\\n' | frontpanelctl --session menu");
    let mut menu = Process::start(&mut menu);
    public.sees_text("1").await;
    public.tap("up").await;
    public.chip_shows(&numerals("67")).await;
    for (key, item) in [("down", "1"), ("down", "2 $(x)")] {
        public.tap(key).await;
        public.sees_text(item).await;
    }
    public.tap("ok").await;
    assert_eq!(menu.finish().await.ok(), "2 $(x)\n");

    let mut menu = rig.start_ctl(&["menu", "A"]);
    public.sees_text("A").await;
    public.tap("back").await;
    assert_eq!(menu.finish().await.code, Some(1));
    has_heard_nothing(&mut public).await;
}

#[tokio::test]
async fn with_a_single_key_a_click_steps_and_a_hold_selects() {
    let rig = Rig::simulated(&board_with("s1 = 'KS1/K3'", "hold_ms = 60000")).await;
    let (daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut menu = rig.start_ctl(&["menu", "A", "B", "C"]);
    peer.sees_text("A").await;
    peer.tap("s1").await;
    peer.sees_text("B").await;
    rig.reload(&daemon, &board_with("s1 = 'KS1/K3'", "hold_ms = 50")).await;
    peer.set_key("s1", true).await;
    assert_eq!(menu.finish().await.ok(), "B\n");
}

#[tokio::test]
async fn a_covered_menu_chooses_nothing_and_a_cleared_one_ends() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut menu = rig.start_ctl(&["menu", "REBOOT"]);
    peer.sees_text("REBOOT").await;
    rig.ctl(&["show", "--priority", "90", "ALARM"]).await.ok();
    peer.tap("s2").await;
    rig.ctl(&["hide", "--all"]).await.ok();
    let Finished { code, output, .. } = menu.finish().await;
    assert_eq!((code, output.as_str()), (Some(1), ""));
    leaves_nothing(&peer).await;
}

#[tokio::test]
async fn keys_takes_names_and_a_timeout() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, mut public) = (rig.daemon().await, rig.listener().await);
    let mut grab = rig.start_ctl(&["keys", "--grab", "S2", "--count", "3", "--timeout", "1h"]);
    public.sees("Grabs", vec![(rustix::process::getuid().as_raw(), vec!["s2".to_owned()])]).await;
    public.tap("s1").await;
    public.hears_tap("s1").await;
    public.tap("s2").await;
    assert_eq!(grab.finish().await.ok(), "s2 press\ns2 release\ns2 click\n");

    let listening = rig.start_ctl(&["keys", "s3"]);
    let tap_both = async || {
        public.tap("s1").await;
        public.tap("s3").await;
        listening.output()
    };
    assert!(
        !until("two taps", tap_both, |out| out.matches("press").count() > 1).await.contains("s1")
    );
    assert_eq!(rig.ctl(&["keys", "--timeout", "20ms"]).await.code, Some(0));
    assert_eq!(rig.ctl(&["keys", "--timeout", "20ms", "--count", "1"]).await.code, Some(1));
}

#[tokio::test]
async fn watch_prints_the_status_as_json_at_each_change_and_toggle_flips_an_indicator() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let mut daemon = rig.daemon().await;
    let watch = rig.start_ctl(&["watch", "--json"]);
    assert_eq!(watch.prints("\n").await, rig.ctl(&["status", "--json"]).await.ok());
    for (lines, state) in [(2, "on"), (3, "off"), (4, "on")] {
        rig.ctl(&["indicator", "LED1", "toggle"]).await.ok();
        let output =
            until("a line", async || watch.output(), |out| out.matches('\n').count() == lines)
                .await;
        assert_mentions(output.lines().last().unwrap(), &[&format!("\"led1\":\"{state}\"")]);
    }
    daemon.stop(Signal::TERM).await.ok();
    let _daemon = rig.daemon().await;
    rig.ctl(&["text", "BACK"]).await.ok();
    watch.prints("BACK").await;
    rig.ctl(&["indicator", "led9", "toggle"]).await.fails(1, &["led8"]);
}

#[tokio::test]
async fn a_bare_hide_removes_what_a_follower_has_left_and_spares_one_that_runs() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut running = rig.start_ctl(&["show", "--follow", "--timeout", "10m"]);
    running.type_in("LIVE\n");
    peer.sees_text("LIVE").await;
    let mut ended = rig.shell("echo OLD | frontpanelctl --session show --follow --timeout 10m");
    Process::start_with(&mut ended, |shell| shell.stdin(Stdio::null())).finish().await.ok();
    peer.sees_text("OLD").await;
    rig.ctl(&["hide"]).await.ok();
    assert_eq!(peer.get::<String>("VisibleText").await, "LIVE");
}

/// Two digits, and these keys.
fn board_with(keys: &str, settings: &str) -> String {
    let segments: Vec<String> = (1..=7).map(|segment| format!("SEG{segment}")).collect();
    format!(
        "{settings}\n[panel.main.board]\nchip = 'tm1638'\ndigits = ['GRID1', 'GRID2']\n\
         segments = {segments:?}\nkeys = {{ {keys} }}"
    )
}
