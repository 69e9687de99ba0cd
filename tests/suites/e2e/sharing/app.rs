//! An app in a process of its own, since grabs rank by process. The app is this test program again,
//! which obeys a command on each line of its input, and reports on standard error.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use frontpanel::{Bus, Client, Options};
use frontpanel_tests::*;
use serde::{Deserialize, Serialize};
use tokio::sync::mpsc;
use tokio::task::JoinHandle;

use super::model::Lifetime;

const KIND: &str = "FRONTPANEL_SHARING_APP";
const HOUR_MS: u32 = 3_600_000;

/// A plain app has one connection, and so one grab, and does nothing about a restart.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    Crate,
    Plain,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Order {
    Show {
        id: String,
        text: String,
        priority: i32,
        lifetime: Lifetime,
        dismiss: bool,
    },
    /// A `Show` with a timeout of 1 ms.
    Flash(String),
    Drop(String),
    Grab(Vec<String>),
    ReleaseOldest,
    /// Any call, which also waits for what the crate does in the background.
    Call,
}

pub struct App {
    pub kind: Kind,
    pub process: Process,
    orders: usize,
    /// Every key event that the app should have heard so far.
    pub due_events: Vec<String>,
}

impl App {
    pub async fn start(rig: &Rig, kind: Kind) -> App {
        let mut command = rig.command(std::env::current_exe().unwrap());
        command.args(["--exact", "sharing::app::obey_orders", "--ignored", "--nocapture"]);
        let process = Process::start(command.env(KIND, serde_json::to_string(&kind).unwrap()));
        process.logs("ready").await;
        App { kind, process, orders: 0, due_events: Vec::new() }
    }

    pub fn post(&mut self, order: &Order) {
        eprintln!("process {}: {order:?}", self.process.id());
        self.orders += 1;
        self.process.type_in(serde_json::to_string(order).unwrap() + "\n");
    }

    pub async fn finishes_orders(&self) {
        self.process.logs_times("done\n", self.orders).await;
    }

    pub fn heard(&self) -> Vec<String> {
        let log = self.process.log();
        log.lines().filter_map(|line| line.strip_prefix("heard ")).map(str::to_owned).collect()
    }
}

#[tokio::test]
#[ignore = "the test of sharing runs it"]
async fn obey_orders() {
    let Ok(kind) = std::env::var(KIND) else { return };
    let (sender, orders) = mpsc::unbounded_channel();
    std::thread::spawn(move || {
        for line in std::io::stdin().lines() {
            sender.send(serde_json::from_str(&line.unwrap()).unwrap()).unwrap();
        }
    });
    let address = std::env::var("DBUS_SESSION_BUS_ADDRESS").unwrap();
    match serde_json::from_str(&kind).unwrap() {
        Kind::Crate => use_crate(address, orders).await,
        Kind::Plain => use_bus(address, orders).await,
    }
}

fn report(line: &str) {
    // One write, so that a reader never sees half a line.
    eprint!("{}", format!("{line}\n").as_str());
}

async fn use_crate(address: String, mut orders: mpsc::UnboundedReceiver<Order>) {
    let client = Client::connect(Bus::Address(address)).await.unwrap();
    let (panel, mut layers) = (client.panel("main"), BTreeMap::new());
    let mut grabs: VecDeque<JoinHandle<()>> = VecDeque::new();
    report("ready");
    while let Some(order) = orders.recv().await {
        match order {
            Order::Show { id, text, priority, lifetime, dismiss } => {
                let options = Options::new().priority(priority).dismiss(dismiss);
                let options = match lifetime {
                    Lifetime::Connection => options,
                    Lifetime::Timeout => options.timeout(Duration::from_millis(HOUR_MS.into())),
                    Lifetime::Persist => options.persist(true),
                };
                layers.insert(id.clone(), panel.show(&id, &text, options).await.unwrap());
            }
            Order::Flash(id) => {
                let options = Options::new().timeout(Duration::from_millis(1));
                layers.insert(id.clone(), panel.show(&id, "0", options).await.unwrap());
            }
            Order::Drop(id) => drop(layers.remove(&id)),
            Order::Grab(keys) => {
                let keys = Vec::from_iter(keys.iter().map(String::as_str));
                let mut events = panel.grab_keys(&keys).await.unwrap();
                grabs.push_back(tokio::spawn(async move {
                    while let Some(event) = events.next().await {
                        report(&format!("heard {} {}", event.key, event.action));
                    }
                }));
            }
            Order::ReleaseOldest => grabs.pop_front().unwrap().abort(),
            Order::Call => drop(client.panel_names().await.unwrap()),
        }
        report("done");
    }
}

async fn use_bus(address: String, mut orders: mpsc::UnboundedReceiver<Order>) {
    let mut listener = Peer::connect(&address).await;
    let peer = Arc::new(listener.sharing_its_connection());
    tokio::spawn(async move {
        loop {
            // The wait is short and repeated, because the peer's own timeout would end a long run
            // in which it hears nothing.
            let waited = tokio::time::timeout(Duration::from_secs(1), listener.next_key()).await;
            waited.into_iter().for_each(|event| report(&format!("heard {event}")));
        }
    });
    report("ready");
    while let Some(order) = orders.recv().await {
        match order {
            Order::Show { id, text, priority, lifetime, dismiss } => {
                let mut given =
                    options([("priority", priority.into()), ("dismiss", dismiss.into())]);
                given.extend(match lifetime {
                    Lifetime::Connection => None,
                    Lifetime::Timeout => Some(("timeout_ms", HOUR_MS.into())),
                    Lifetime::Persist => Some(("persist", true.into())),
                });
                peer.call("Show", &(id, text, given)).await
            }
            Order::Flash(id) => {
                peer.call("Show", &(id, "0", options([("timeout_ms", 1.into())]))).await
            }
            Order::Drop(id) => peer.call("Hide", &id).await,
            Order::Grab(keys) => peer.call("GrabKeys", &keys).await,
            Order::ReleaseOldest => peer.call("ReleaseKeys", &()).await,
            Order::Call => peer.call("Measure", &"").await,
        };
        report("done");
    }
}
