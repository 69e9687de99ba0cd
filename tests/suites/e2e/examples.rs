//! The examples, run as their comments say.

use std::os::unix::process::CommandExt;
use std::time::Duration;

use frontpanel_tests::*;
use rustix::process::Signal;

use crate::LED_AND_KEY;

#[tokio::test]
async fn the_rust_menu() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut menu = Process::start(rig.command(program("examples/menu")).arg("--session"));
    peer.sees_text("PLAY").await;
    peer.tap("s1").await;
    peer.sees_text("StOP").await;
    peer.tap("s2").await;
    assert_eq!(menu.finish().await.ok(), "StOP\n");
    peer.sees_text("").await;
}

#[tokio::test]
async fn the_python_counter() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut counter = rig.command(source_path("client/examples/counter.py"));
    counter.env("PYTHONPATH", source_path("client/python")).env("PYTHONDONTWRITEBYTECODE", "1");
    let mut counter = Process::start(counter.arg("--session"));
    peer.sees_text("0").await;
    peer.tap("s5").await;
    peer.chip_shows(&numerals("       1")).await;
    counter.stop(Signal::KILL).await;
    peer.sees_text("").await;
}

#[tokio::test]
async fn the_shell_volume_pop_up() {
    let rig = Rig::simulated("board = 'led-and-key'\ntext = '1'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    // The pop-up shows for two seconds only, which a busy machine may miss.
    let pop_up = async || {
        let mut volume = rig.command(source_path("client/examples/volume.sh"));
        Process::start(volume.args(["75", "--user"])).finish().await.ok();
        peer.chip().await.0
    };
    until_equal(numerals("      75"), pop_up).await;
    peer.chip_shows(&numerals("1       ")).await;
}

#[tokio::test]
async fn the_recipes_for_python_and_pv_show_lines_while_their_programs_run() {
    let rig = Rig::simulated("board = 'led-and-key'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut recipe = rig.start_recipe("python3");
    peer.sees_text("21.5").await;
    recipe.finish().await;

    let mut recipe = rig.start_recipe("pv");
    until(
        "a percentage",
        async || peer.get::<String>("VisibleText").await,
        |text| text.parse::<u8>().is_ok(),
    )
    .await;
    recipe.finish().await;
}

#[tokio::test]
async fn the_rust_pop_up_sensor_and_watcher() {
    let rig = Rig::simulated("board = 'led-and-key'\ntext = 'BASE'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let start = |name: &str| {
        Process::start(rig.command(program(&format!("examples/{name}"))).arg("--session"))
    };
    let watcher = start("watcher");
    watcher.prints("\"BASE\"\n").await;
    start("pop_up").finish().await.ok();
    watcher.prints("\"HELLO\"\n\"BASE\"\n").await;
    let _sensor = start("sensor");
    until(
        "a load",
        async || peer.get::<String>("VisibleText").await,
        |text| text.parse::<f64>().is_ok(),
    )
    .await;
}

#[tokio::test]
async fn the_shell_power_menu_asks_again_before_it_acts() {
    let rig = Rig::simulated("board = 'led-and-key'\nhold_ms = 50\nrepeat_ms = 60000").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    // These stand in for the real programs, which the script must never reach here.
    let stand_ins = "reboot() { echo rebooting; }; poweroff() { echo powering off; }
        systemctl() { echo \"$@\"; }
        ip() { echo '2: eth0    inet 192.0.2.7/24 brd 192.0.2.255 scope global eth0'; }";
    let script = source_path("client/examples/power-menu.sh");
    let mut shell = rig.shell(&format!(
        "exec 3<&0; {{ read -r _ <&3; kill 0; }} &\n{stand_ins}\nset -- s1 --session\n. '{script}'"
    ));
    let mut menu = Process::start(shell.process_group(0));
    let choose = async |steps: &[&str]| {
        // The script may not be listening yet, so the key is held until the menu opens.
        let hold = async || {
            peer.set_key("s1", true).await;
            let opens =
                tokio::time::timeout(Duration::from_secs(5), peer.sees_text("REBOOT")).await;
            peer.set_key("s1", false).await;
            opens.is_ok()
        };
        until_equal(true, hold).await;
        for item in steps {
            peer.tap("s1").await;
            peer.sees_text(item).await;
        }
        peer.tap("s2").await;
    };
    choose(&[]).await;
    peer.sees_text("SURE?").await;
    peer.call("Clear", &()).await;
    choose(&["OFF"]).await;
    peer.sees_text("SURE?").await;
    peer.tap("s1").await;
    assert_eq!(menu.prints("\n").await, "powering off\n");
    choose(&["OFF", "IP"]).await;
    peer.sees_text("192.0.2.7").await;
    menu.finish().await;
}
