//! LCDd with its text driver, on the guest's loopback, as the daemon to compare with.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use fastrand::Rng;
use frontpanel_tests::{Process, Rig, until};

use crate::{SEED, Samples, idle_cost, now_ns, pause_micros, report, resident};

const SET_UP: &str =
    "hello\nscreen_add s\nscreen_set s -priority foreground\nwidget_add s w string\n";

pub async fn measure() {
    let rig = Rig::wired("").await;
    let drivers = std::env::var("LCDD_DRIVERS").unwrap();
    let settings = "Driver=text\nBind=127.0.0.1\nPort=13666\nUser=root\nForeground=yes\nServerScreen=off\nHeartbeat=off";
    rig.write("LCDd.conf", format!("[server]\nDriverPath={drivers}/\n{settings}\n"));
    let (screen, writer) = std::io::pipe().unwrap();
    let lcdd = Process::start_with(
        rig.command("stdbuf").args(["-oL", "LCDd", "-c", "LCDd.conf"]),
        |command| command.stdout(writer),
    );
    let mut client =
        until("LCDd", async || TcpStream::connect("127.0.0.1:13666").ok(), Option::is_some)
            .await
            .unwrap();
    client.set_nodelay(true).unwrap();
    client.write_all(SET_UP.as_bytes()).unwrap();

    let (mut lines, mut random) = (BufReader::new(screen).lines(), Rng::with_seed(SEED));
    let mut delays: Vec<u64> = Vec::new();
    for number in 10_000..10_100 {
        pause_micros(random.u64(..125_000)).await;
        let start = now_ns();
        client.write_all(format!("widget_set s w 1 1 {number}\n").as_bytes()).unwrap();
        lines.find(|line| line.as_ref().unwrap().contains(&number.to_string())).unwrap().unwrap();
        delays.push(now_ns() - start);
    }
    std::thread::spawn(move || lines.count());
    report("LCDd: text to display", Samples(delays).describe());
    report("LCDd: idle", idle_cost(&lcdd).await);
    report("LCDd: resident memory", resident(&lcdd));
}
