//! `bind` on named files and on a terminal. The package suite tests it with the services.

use frontpanel_tests::*;

use crate::LED_AND_KEY;
use crate::terminal::Terminal;

async fn bind(rig: &Rig, file: &str, words: &str) -> Finished {
    let words: Vec<String> = words.split(' ').map(|word| word.replace('~', " ")).collect();
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    rig.ctl(&[&["bind", "--output", file], &words[..]].concat()).await
}

#[tokio::test]
async fn a_keymap_keeps_its_comments_and_a_later_binding_replaces_an_earlier() {
    let rig = Rig::simulated("board = 'led-and-key' # Mine\n\n# Keys\n[panel.main.keymap]\nS2 = 'a' # Second\n\n[panel.rear]\nboard = 'tm1637-4'").await;
    let before = rig.read("config.toml");
    for (words, entry) in [
        ("S1 --send volumeUp", "s1 = \"KEY_VOLUMEUP\"\n"),
        ("s1 --send mute --on HOLD", "s1 = { click = \"KEY_VOLUMEUP\", hold = \"KEY_MUTE\" }\n"),
        ("s1 --send b --on click", "s1 = { click = \"KEY_B\", hold = \"KEY_MUTE\" }\n"),
        ("s1 --remove --on click", "s1 = { hold = \"KEY_MUTE\" }\n"),
        ("s1 --send c --on click", "s1 = { hold = \"KEY_MUTE\", click = \"KEY_C\" }\n"),
        ("s1 --send 0x27f", "s1 = \"0x27f\"\n"),
        ("s1 --remove --on hold", "s1 = \"0x27f\"\n"),
        ("s1 --send Ctrl~+~ALT+t", "s1 = \"ctrl+alt+t\"\n"),
        (
            "s1 --send XF86PowerOff --on hold",
            "s1 = { click = \"ctrl+alt+t\", hold = \"KEY_POWER\", hold_ms = 3000 }\n",
        ),
        (
            "s1 --send sleep --hold 1.5s",
            "s1 = { click = \"ctrl+alt+t\", hold = \"KEY_SLEEP\", hold_ms = 1500 }\n",
        ),
        ("s1 --send a --on hold", "s1 = { click = \"ctrl+alt+t\", hold = \"KEY_A\" }\n"),
        ("s1 --remove --on click", "s1 = { hold = \"KEY_A\" }\n"),
        ("s1 --send a --hold 2", "s1 = { hold = \"KEY_A\", hold_ms = 2000 }\n"),
        ("s1 --remove --on hold", ""),
        ("s1 --send a", "s1 = \"KEY_A\"\n"),
        ("s1 --remove", ""),
    ] {
        bind(&rig, "config.toml", words).await.ok();
        assert_eq!(
            rig.read("config.toml"),
            before.replace("# Second\n", &format!("# Second\n{entry}")),
            "{words}"
        );
    }
    assert_mentions(&bind(&rig, "config.toml", "--list").await.ok(), &["s2 of main sends KEY_A"]);
}

#[tokio::test]
async fn a_keymap_is_edited_however_it_is_written() {
    let rig = Rig::simulated("").await;
    for config in [
        "[panel.main]\nboard = 'led-and-key'",
        "\u{feff}[Panel.main]\r\nboard = 'led-and-key'\r\nKeymap.s1.hold = 'a'\r\n",
        "panel.main.board = 'led-and-key'",
        "panel = { main = { board = 'led-and-key' } }",
        "[panel.main]\nboard = 'led-and-key'\nkeymap = { s1 = 'a' }",
        "[panel.main]\nboard = 'led-and-key'\n[panel.main.keymap.s1]\nclick = 'a'",
    ] {
        for (words, listed) in
            [("s1 --send b --on hold", "s1 on hold sends KEY_B"), ("s1 --send c", "s1 sends KEY_C")]
        {
            rig.write("config.toml", config);
            bind(&rig, "config.toml", words).await.ok();
            assert_mentions(&bind(&rig, "config.toml", "--list").await.ok(), &[listed]);
            bind(&rig, "config.toml", "s1 --remove").await.ok();
            assert_eq!(bind(&rig, "config.toml", "--list").await.ok(), "", "{config}");
        }
    }
}

#[tokio::test]
async fn an_edit_keeps_every_character_of_a_value() {
    let text = "text = \"\u{10fe22}\u{10fe0a}\u{fffd}\"";
    let rig = Rig::simulated(&format!("board = 'led-and-key'\n{text}")).await;
    bind(&rig, "config.toml", "s1 --send a").await.ok();
    assert_mentions(&rig.read("config.toml"), &[text, "KEY_A"]);
}

#[tokio::test]
async fn every_comment_outlasts_an_edit_once_wherever_it_stood() {
    let rig = Rig::simulated("").await;
    let actions = [
        "# One\naction = [ # Two\n  { key = \"s1\", run = \"echo it's late\" }, # Three\n  \
         { key = 's2', run = 'echo \"# no' }, # Three\n] # Four\n",
        "# One\n[[action]] # Two\nkey = 's1'\non = 'click' # Three\nrun = [ # Three\n 'echo', # Four\n '# no']\n",
    ];
    let keymap = "[panel.main]\nboard = 'led-and-key'\n# One\nkeymap.s1 = { # Two\n click = 'a', # Three\n \
                  hold = 'b', # Three\n} # Four\n";
    for (file, edits) in [
        (actions[0], ["s1 --run true", "s1 --remove"]),
        (actions[1], ["s1 --run true", "s1 --remove"]),
        (keymap, ["s1 --send c", "s1 --remove --on hold"]),
    ] {
        for edit in edits {
            rig.write("file.toml", file);
            bind(&rig, "file.toml", edit).await.ok();
            let edited = rig.read("file.toml");
            let counts = ["# One", "# Two", "# Three", "# Four"]
                .map(|comment| edited.matches(comment).count());
            assert_eq!(counts, [1, 1, 2, 1], "{edit}:\n{edited}");
            assert!(!edited.lines().any(|line| line.starts_with("# no")), "{edited}");
        }
    }
}

#[tokio::test]
async fn a_mistake_changes_nothing_and_a_power_key_gets_a_warning() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, before) = (rig.daemon().await, rig.read("config.toml"));
    bind(&rig, "config.toml", "s9 --send a").await.fails(1, &["s9", "s1, s2"]);
    bind(&rig, "config.toml", "s1 --send volume_up").await.fails(1, &["KEY_VOLUMEUP"]);
    bind(&rig, "config.toml", "s1 --send a --on double").await.fails(1, &["click, hold"]);
    bind(&rig, "config.toml", "s1 --send crtl+c").await.fails(1, &["\"crtl\"", "\"ctrl\""]);
    bind(&rig, "config.toml", "s1 --send a --on click --hold 3s").await.fails(1, &["--on hold"]);
    bind(&rig, "config.toml", "s1 --send a --hold 3000").await.fails(1, &["50ms to 60s"]);
    bind(&rig, "config.toml", "s1 --run true").await.fails(78, &["config.toml"]);
    bind(&rig, "config.toml", "s1").await.fails(2, &["--send"]);
    bind(&rig, "actions.toml", "s9 --run true").await.fails(1, &["s1, s2"]);
    bind(&rig, "actions.toml", "s1 --run true --on clack").await.fails(1, &["click"]);
    bind(&rig, "actions.toml", "s1 --send a").await.fails(78, &["actions.toml"]);
    rig.ctl(&["bind", "s1", "--send", "a"]).await.fails(1, &["--output"]);
    rig.ctl(&["bind"]).await.fails(1, &["terminal"]);
    assert_eq!((rig.read("config.toml"), rig.path("actions.toml").exists()), (before, false));
    bind(&rig, "config.toml", "s1 --send power").await.fails(0, &["powers the machine off"]);
}

#[tokio::test]
async fn a_list_goes_on_working_for_a_click() {
    let rig = Rig::simulated("board = 'led-and-key'\nkeymap.s1 = ['super', 'l'] # Lock").await;
    bind(&rig, "config.toml", "s1 --send a --on hold").await.ok();
    let entry = "keymap.s1 = { click = ['super', 'l'], hold = \"KEY_A\" } # Lock";
    assert_mentions(&rig.read("config.toml"), &[entry]);
}

#[tokio::test]
async fn a_hold_that_stops_the_machine_takes_three_seconds_unless_told_otherwise() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    for (words, hold_ms) in [
        ("--on hold --run systemctl~reboot", Some(3000)),
        ("--on hold --run sync;sudo~/sbin/poweroff", Some(3000)),
        ("--on hold --run gnome-session-quit~--power-off", Some(3000)),
        ("--on hold --hold 800ms --run reboot", Some(800)),
        ("--on hold --run asphalt", None),
    ] {
        let said = bind(&rig, "actions.toml", &format!("s8 {words}")).await.log;
        assert_eq!(said.contains("must be held for 3 s"), hold_ms == Some(3000), "{said}");
        assert_mentions(&said, &["It runs as the user who starts"]);
        let file = rig.read("actions.toml");
        let written = file.lines().find_map(|line| line.strip_prefix("hold_ms = "));
        assert_eq!(written.map(|count| count.parse().unwrap()), hold_ms, "{file}");
    }
    rig.write(
        "actions.toml",
        "[[action]]\nkey = 's8'\non = ['click', 'hold']\nhold_ms = 900\nrun = 'a'",
    );
    bind(&rig, "actions.toml", "s8 --remove --on hold").await.ok();
    assert_eq!(rig.read("actions.toml"), "[[action]]\nkey = 's8'\non = \"click\"\nrun = 'a'\n");
}

#[tokio::test]
async fn an_action_replaces_only_its_own_event_and_runs_at_once() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let old = "# Mine\n[[action]]\nkey = 'S1' # First\non = ['click', 'hold']\nrun = 'touch old'\n# The end\n";
    rig.write("actions.toml", old);
    let actions = rig.start_ctl(&["actions", "actions.toml"]);
    actions.logs("listening").await;
    bind(&rig, "actions.toml", "s1 --run touch~first").await.ok();
    bind(&rig, "actions.toml", "s1 --run echo~\"it's\"~>second").await.ok();
    let listed = bind(&rig, "actions.toml", "--list").await.ok().replace("  (actions.toml)", "");
    assert_eq!(listed, "s1 on hold runs touch old\ns1 on click runs echo \"it's\" >second\n");
    let tap = async || {
        peer.tap("s1").await;
        rig.read("second")
    };
    until_equal("it's\n".to_owned(), tap).await;
    bind(&rig, "actions.toml", "s1 --remove --on click").await.ok();
    assert_eq!(rig.read("actions.toml"), old.replace("['click', 'hold']", "\"hold\""));
}

#[tokio::test]
async fn with_two_panels_an_action_shows_on_the_one_whose_key_was_pressed() {
    let rig = Rig::simulated(&format!("{LED_AND_KEY}\n[panel.rear]\n{LED_AND_KEY}")).await;
    let (_daemon, main, rear) =
        (rig.daemon().await, rig.peer().await, rig.peer().await.on_panel("rear"));
    let command = format!("{}~--session~show", program("frontpanelctl").display());
    bind(&rig, "actions.toml", &format!("--panel rear s1 --run {command}~1")).await.ok();
    bind(&rig, "actions.toml", &format!("--panel rear s2 --run {command}~--panel~main~2"))
        .await
        .ok();
    bind(&rig, "actions.toml", "s1 --run true").await.ok();
    let actions = rig.start_ctl(&["actions", "actions.toml"]);
    actions.logs("listening").await;
    rear.tap("s1").await;
    rear.sees_text("1").await;
    rear.tap("s2").await;
    main.sees_text("2").await;
}

#[tokio::test]
async fn on_a_terminal_each_key_is_pressed_and_given_something_to_do() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let (mut terminal, mut bind) =
        Terminal::converse(&mut rig.ctl_command(&["bind", "-o", "config.toml"]));
    for (key, query, found) in
        [("s3", "mute", "Mute (needs a desktop or Kodi)"), ("s4", "power", "Power the machine off")]
    {
        terminal.answer("Press a key", "").await;
        peer.tap(key).await;
        terminal.answer("Type to search", query).await;
        terminal.answer(&format!("{query}\r\n> {found}"), "\r").await;
    }
    terminal.answer("Bind it? [y/N]", "\r").await;
    terminal.answer("Press a key", "\r").await;
    bind.finish().await.ok();
    assert!(rig.read("config.toml").ends_with("[panel.main.keymap]\ns3 = \"KEY_MUTE\"\n"));
}

#[tokio::test]
async fn toggling_the_mode_goes_back_to_what_showed() {
    let rig = Rig::simulated("board = 'led-and-key'\nmode = 'clock'").await;
    let _daemon = rig.daemon().await;
    for mode in ["off\n", "clock\n"] {
        rig.ctl(&["mode", "toggle"]).await.ok();
        assert_eq!(rig.ctl(&["mode"]).await.ok(), mode);
    }
}

#[tokio::test]
async fn checking_actions_names_the_keys_and_panels_that_exist_and_only_the_first_mistakes() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let _daemon = rig.daemon().await;
    let wrong = "[[action]]\nkey = 's9'\nrun = ['a b']\n";
    rig.write(
        "actions.toml",
        format!("[[action]]\npanel = 'back'\nkey = 's1'\nrun = 'a'\n{}", wrong.repeat(25_000)),
    );
    let checked = rig.ctl(&["actions", "--check", "actions.toml"]).await;
    assert!(checked.log.lines().count() < 50, "{}", checked.log.lines().count());
    checked.fails(0, &["\"back\"", "allowed: main", "\"s9\"", "s1, s2"]);
}
