//! The manual's shell snippets, pasted into a shell. Those that need root are in `tests/suites/package`.

use frontpanel_tests::*;

const PANEL_WORDS: &str = "org.frontpanel1 /org/frontpanel1/panels/main org.frontpanel1.Panel";

/// Four digits without dots, and all that the recipes name.
const BOARD: &str = "\
chip = 'tm1638'
digits = ['GRID1', 'GRID2', 'GRID3', 'GRID4']
segments = ['SEG1', 'SEG2', 'SEG3', 'SEG4', 'SEG5', 'SEG6', 'SEG7']
keys.s1 = 'KS1/K3'
[indicators]
usb = 'GRID5/SEG1'
led1 = 'GRID6/SEG1'
led2 = 'GRID6/SEG2'
";

async fn start() -> (Rig, Process) {
    let rig = Rig::simulated("board = 'board.toml'\nhold_ms = 60000").await;
    rig.write("board.toml", BOARD);
    let daemon = rig.daemon().await;
    (rig, daemon)
}

/// The shell block of that page which holds that text.
fn block(page: &str, text: &str) -> String {
    let page = std::fs::read_to_string(source_path(page)).unwrap();
    let mut blocks = page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    blocks.find(|block| block.contains(text)).unwrap().to_owned()
}

fn commands(block: &str) -> Vec<&str> {
    block.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).collect()
}

/// Runs each command, and looks for that text in that property. A pop-up may be gone before a busy
/// machine looks, so a command is run until it is seen to work.
async fn check_each(rig: &Rig, first: &str, commands: &[&str], effects: &[(&str, &str)]) {
    assert_eq!(commands.len(), effects.len(), "{commands:#?}");
    for (command, (property, wanted)) in commands.iter().zip(effects) {
        let script =
            format!("set -e\n{first}\n{command}\nbusctl get-property {PANEL_WORDS} {property}");
        let run = async || Process::start(&mut rig.shell(&script)).finish().await.ok();
        until(command, run, |output| output.contains(wanted)).await;
    }
}

#[tokio::test]
async fn the_busctl_recipes() {
    let ((rig, _daemon), block) = (start().await, block("docs/dbus.md", "SetText"));
    let commands = commands(&block);
    let effects = [
        ("Text", "\"12.5"),
        ("Text", "\"-5"),
        ("Segments", "aq 4 1 8 0 0"),
        ("Indicators", "\"led1\" \"blink\""),
        ("Brightness", "u 8"),
        ("Brightness", "u 7"),
        ("Mode", "clock"),
        ("Layers", "\"OPEN\" 50"),
        ("VisibleText", "FULL"),
        ("VisibleLayer", "s \"\""),
        ("Mode", "a(susi) 0"),
        ("Mode", ".SetText"),
    ];
    check_each(&rig, commands[0], &commands[1..], &effects).await;
}

#[tokio::test]
async fn the_recipes_that_talk_to_the_person_at_the_panel() {
    let (rig, _daemon) = start().await;
    let (mut peer, set_up) = (rig.listener().await, block("docs/dbus.md", "panel="));
    for page in ["docs/dbus.md", "docs/frontpanelctl.md"] {
        let block = block(page, "SURE?");
        let mut commands = commands(&block);
        commands.retain(|command| *command != set_up.lines().next().unwrap());
        let first = set_up.lines().next().unwrap();
        let start = |command: &str| Process::start(&mut rig.shell(&format!("{first}\n{command}")));
        check_each(&rig, first, &commands[..1], &[("VisibleText", "SAVED")]).await;

        for (answers, printed) in [(true, "confirmed\n"), (false, "")] {
            let mut confirmation = start(commands[1]);
            peer.sees_text("SURE?").await;
            if answers {
                peer.tap("s1").await;
            } else {
                peer.call("Clear", &()).await;
            }
            assert_eq!(confirmation.finish().await.output, printed, "{page}");
        }

        start(commands[2]).finish().await.ok();
        peer.sees_text("ALARM").await;
        peer.tap("s1").await;
        peer.sees_text("").await;
        assert!(peer.take("KeyEvent").is_none());
        assert_eq!(commands.len(), 3, "{page}");
    }
}

#[tokio::test]
async fn the_recipes_for_menus() {
    let rig = Rig::simulated(crate::LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let block = block("docs/frontpanelctl.md", "EGGS");
    ["Music/a b", "Music/c"].iter().for_each(|name| rig.write(name, ""));
    let cases = [(["TEA", "EGGS"], "s1", "EGGS\n"), (["a b", "c"], "s4", "c\n")];
    assert_eq!(commands(&block).len(), cases.len());
    for (command, ([first, second], step, printed)) in commands(&block).into_iter().zip(cases) {
        let mut menu = Process::start(rig.shell(command).env("HOME", rig.path("")));
        for (item, key) in [(first, step), (second, "s2")] {
            peer.sees_text(item).await;
            peer.tap(key).await;
        }
        assert_eq!(menu.finish().await.ok(), printed);
    }
}

#[tokio::test]
async fn the_recipe_that_taps_a_simulated_key() {
    let (rig, _daemon) = start().await;
    let mut peer = rig.listener().await;
    let script = format!("set -e\n{}", block("docs/dbus.md", "SetKey"));
    let tap = async || {
        Process::start(&mut rig.shell(&script)).finish().await.ok();

        peer.take("KeyEvent").is_some()
    };
    until_equal(true, tap).await;
}

#[tokio::test]
async fn the_recipes_that_end_at_once() {
    let ((rig, _daemon), block) = (start().await, block("docs/frontpanelctl.md", "--bar"));
    let effects = [
        ("VisibleText", "Backup finished"),
        ("VisibleText", "ALARM"),
        ("Layers", "a(susi) 0"),
        ("LitIndicators", "as 1 \"usb\""),
        ("LitIndicators", "as 0"),
        ("LitIndicators", "as 1 \"led1\""),
        ("Segments", "aq 4 64 6 79 0"),
        ("VisibleBrightness", "u 1"),
        ("Layers", "a(susi) 0"),
    ];
    let (commands, lasting) = (commands(&block), ["frontpanelctl timer", "pv", "python3", "seq"]);
    let (short, long) = commands.split_at(commands.len() - lasting.len());
    assert!(long.iter().zip(lasting).all(|(command, start)| command.starts_with(start)));
    check_each(&rig, "", short, &effects).await;
}

#[tokio::test]
async fn the_recipes_for_a_timer_and_for_lines_of_text() {
    let (rig, _daemon) = start().await;
    let peer = rig.peer().await;
    let mut timer = rig.start_recipe("frontpanelctl timer");
    let text = async || peer.get::<String>("VisibleText").await;
    until("the third minute", text, |text| text.trim_start_matches(['0', ' ']).starts_with('2'))
        .await;
    timer.finish().await;

    let block = block("docs/frontpanelctl.md", "--bar");
    let lines = commands(&block).into_iter().find(|command| command.starts_with("seq"));
    check_each(&rig, "", &[lines.unwrap()], &[("Text", "\"21\"")]).await;
}

#[tokio::test]
async fn the_readmes_first_commands() {
    let ((rig, _daemon), block) = (start().await, block("README.md", "HELLO"));
    let commands = commands(&block);
    check_each(&rig, "", &commands[..2], &[("VisibleText", "HELLO"), ("Brightness", "u 2")]).await;
    assert_eq!(commands[2..], ["frontpanelctl timer 3m"]);
}

#[tokio::test]
async fn the_script_for_librespot() {
    let ((rig, _daemon), script) = (start().await, block("docs/dashboard.md", "PLAYER_EVENT"));
    rig.write("on-event", script);
    let events = [
        "PLAYER_EVENT=track_changed NAME='--help $(a) \"b\"' sh on-event",
        "PLAYER_EVENT=volume_changed VOLUME=32768 sh on-event",
        "PLAYER_EVENT=stopped sh on-event; PLAYER_EVENT=seeked sh on-event",
    ];
    let effects = [
        ("VisibleText", r#"--help $(a) \"b\""#),
        ("VisibleText", "\"50\""),
        ("Layers", "a(susi) 0"),
    ];
    check_each(&rig, "", &events, &effects).await;
}
