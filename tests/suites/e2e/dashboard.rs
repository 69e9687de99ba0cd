//! `dashboard`. The kernel suite tests the icons of real devices.

use frontpanel_tests::*;
use rustix::process::Signal;

const CLOCK: &str = "board = 'led-and-key'\nmode = 'clock'\nclock_format = 'CLOCK'";

fn start(rig: &Rig, file: &str) -> Process {
    rig.write("dashboard.toml", format!("clock_seconds = 0.5\n{file}"));
    rig.start_ctl(&["dashboard", "dashboard.toml"])
}

#[tokio::test]
async fn pages_take_turns_with_the_clock_and_interrupt_nobody() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let _dashboard = start(&rig, "page = [{ text = 'PAGE', seconds = 600 }]");
    peer.sees_text("PAGE").await;
    peer.call("Show", &("app", "APP", options([("priority", (-1000).into())]))).await;
    assert_eq!(peer.get::<String>("VisibleText").await, "APP");
    peer.call("Hide", &"app").await;
    peer.call("SetText", &"SCRIPT").await;
    assert_eq!(peer.get::<String>("VisibleText").await, "SCRIPT");

    peer.call("SetMode", &"clock").await;
    rig.write("dashboard.toml", "clock_seconds = 1\npage = [{ text = 'NEW', seconds = 1 }]");
    for text in ["NEW", "CLOCK", "NEW"] {
        peer.sees_text(text).await;
    }
}

#[tokio::test]
async fn a_page_that_fails_is_skipped_and_logged_once() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let dashboard = start(
        &rig,
        "page = [{ show = 'temperature', file = 'absent' }, { run = ['false'] }, { run = 'sleep 600' }, { text = 'OK', seconds = 0.5 }]",
    );
    dashboard.logs("hangs").await;
    for text in ["CLOCK", "OK", "CLOCK", "OK"] {
        peer.sees_text(text).await;
    }
    let log = dashboard.log();
    assert_eq!(
        [1, 2, 3].map(|page| log.matches(&format!("page {page} is skipped")).count()),
        [1; 3],
        "{log}"
    );
}

#[tokio::test]
async fn icons_return_with_the_daemon_and_go_with_the_dashboard() {
    let rig = Rig::simulated("board = 'led-and-key'\ntext = '1'").await;
    let mut dashboard = start(&rig, "indicators.led1 = { file = 'not/yet/lock' }");
    dashboard.logs("waiting for the daemon").await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.write("not/yet/lock", "");
    peer.chip_shows(&[0x106]).await;
    std::fs::remove_dir_all(rig.path("not")).unwrap();
    peer.chip_shows(&[0x06]).await;
    daemon.stop(Signal::KILL).await;
    rig.write("not/yet/lock", "");
    let _daemon = rig.daemon().await;
    peer.chip_shows(&[0x106]).await;
    dashboard.stop(Signal::KILL).await;
    peer.chip_shows(&[0x06]).await;
}

#[tokio::test]
async fn mistakes_name_their_line_and_their_cure() {
    let rig = Rig::simulated("").await;
    for (file, cure) in [
        ("[page]\nshow = 'date'", "[[page]]"),
        ("page = [{ show = 'temprature' }]", "temperature"),
        ("page = [{ show = 'date', text = 'x' }]", "exactly one"),
        ("page = [{ show = 'date', seconds = 0 }]", "0.1 to"),
        ("page = [{ show = 'date', run = 'date' }]", "exactly one"),
        ("page = [{ show = 'temperature', file = 'a', run = 'b' }]", "either a file or a run"),
        ("page = [{ show = 'temperature', scale = 1000 }]", "0.001 for thousandths"),
        ("page = [{ show = 'temperature', scale = '0.1' }]", "0.1 for tenths"),
        ("page = [{ run = 'a', scale = 1 }]", "scale goes with"),
        ("indicators.lan = 'eth0'", "ethernet"),
        ("clock_seconds = 'a while'", "15m"),
    ] {
        rig.write("dashboard.toml", format!("# Mine\n{file}"));
        rig.ctl(&["dashboard", "--check", "dashboard.toml"])
            .await
            .fails(78, &["dashboard.toml:2", cure]);
    }
}

#[tokio::test]
async fn a_skipped_page_says_why() {
    let rig = Rig::simulated(CLOCK).await;
    let _daemon = rig.daemon().await;
    rig.write("sensor", "483");
    Process::start(rig.command("mkfifo").arg("pipe")).finish().await.ok();
    let pages = "page = [{ run = 'echo no network >&2; echo second >&2; exit 6' }, { run = 'true' }, { file = 'pipe' }, \
                 { show = 'temperature', file = 'sensor' }]";
    let log = start(&rig, pages).logs_times("is skipped", 4).await;
    assert_mentions(&log, &["no network", "printed nothing", "FIFO", "tenths"]);
}

#[tokio::test]
async fn a_line_is_kept_for_its_time_and_a_command_may_leave_another_running() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let _dashboard = start(
        &rig,
        "page = [{ run = 'echo >>runs; echo 3; sleep 20 &', every = '15m', seconds = 0.5 }]",
    );
    for text in ["3", "CLOCK", "3", "CLOCK", "3"] {
        peer.sees_text(text).await;
    }
    assert_eq!(rig.read("runs"), "\n");
}

#[tokio::test]
async fn four_digits_tell_the_readings_apart() {
    let rig = Rig::simulated("board = 'x96-max'\nmode = 'clock'\nclock_format = '0000'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.write("sensor", "48.3");
    let pages = ["'disk'", "'cpu'", "'memory'", "'temperature', file = 'sensor'"]
        .map(|show| format!("{{ show = {show}, seconds = 0.5 }}"));
    let _dashboard = start(&rig, &format!("page = [{}]", pages.join(",")));
    for letter in ['d', 'C', 'r'] {
        let text = until(
            "a page",
            async || peer.get::<String>("VisibleText").await,
            |text| text.starts_with(letter),
        )
        .await;
        assert!(text.len() == 4 && text[1..].trim().parse::<u8>().unwrap() <= 100, "{text}");
    }
    peer.sees_text("48°C").await;
}

#[tokio::test]
async fn the_date_looks_like_no_time_and_no_year_on_any_board() {
    let rig = Rig::simulated("").await;
    let list = rig.ctl(&["boards"]).await.ok();
    let boards = Vec::from_iter(
        list.lines().filter_map(|line| line.split(' ').next()).filter(|name| *name != "generic"),
    );
    let panel = |(number, board)| {
        format!(
            "[panel.p{number}]\nboard = '{board}'\nmode = 'clock'\nclock_format = '0'\npoll_ms = 500\n"
        )
    };
    rig.write("config.toml", boards.iter().enumerate().map(panel).collect::<String>());
    rig.write("dashboard.toml", "clock_seconds = 0.1\npage = [{ show = 'date', seconds = 600 }]");
    let daemon = Process::start(&mut rig.daemon_command());
    daemon.logs("serving").await;
    for (number, board) in boards.iter().enumerate() {
        let name = format!("p{number}");
        let (peer, _dashboard) = (
            rig.peer().await.on_panel(&name),
            rig.start_ctl(&["--panel", &name, "dashboard", "dashboard.toml"]),
        );
        let date =
            until("the date", async || peer.get::<String>("VisibleText").await, |text| text != "0")
                .await;
        let numerals = date.chars().filter(char::is_ascii_digit).count();
        assert!(numerals == 8 || date.ends_with(char::is_alphabetic), "{board}: {date}");
    }
}

#[tokio::test]
async fn the_power_icon_is_lit_for_as_long_as_the_dashboard_runs() {
    let rig = Rig::simulated(
        "board = { chip = 'tm1628', digits = ['GRID1'], indicators = { power = 'GRID2/SEG1' }, \
         segments = ['SEG1', 'SEG2', 'SEG3', 'SEG4', 'SEG5', 'SEG6', 'SEG7'] }",
    )
    .await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.write("dashboard.toml", "");
    let mut dashboard = rig.start_ctl(&["dashboard", "dashboard.toml"]);
    peer.chip_shows(&[0, 1]).await;
    dashboard.stop(rustix::process::Signal::TERM).await.ok();
    peer.chip_shows(&[0, 0]).await;
}

#[tokio::test]
async fn a_wildcard_is_looked_up_at_each_reading() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.write("hwmon/hwmon3/temp1_input", "21000");
    rig.write("hwmon/hwmon7/temp1_input", "34000");
    let _dashboard = start(
        &rig,
        "page = [{ show = 'temperature', file = 'hwmon/hwmon*/temp1_input', seconds = 0.5 }]",
    );
    peer.sees_text("21°C").await;
    std::fs::remove_dir_all(rig.path("hwmon/hwmon3")).unwrap();
    peer.sees_text("34°C").await;
}

#[tokio::test]
async fn nothing_of_a_pages_command_outlives_it() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let script = "env -i sleep 600 & echo $! >>left; setsid sleep 600 & echo $! >>left; echo hi";
    let _dashboard = start(&rig, &format!("page = [{{ run = '{script}', every = '15m' }}]"));
    peer.sees_text("hi").await;
    let left = rig.read("left");
    assert_eq!(left.lines().count(), 2);
    for process in left.lines() {
        let command_line =
            async || std::fs::read(format!("/proc/{process}/cmdline")).unwrap_or_default();
        until_equal(Vec::new(), command_line).await;
    }
}
