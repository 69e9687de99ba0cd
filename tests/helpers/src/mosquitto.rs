//! A real MQTT broker on loopback, and its own command-line clients.

use std::collections::BTreeMap;
use std::net::TcpListener;
use std::process::Command;
use std::sync::atomic::{AtomicU16, Ordering};

use rustix::process::Signal;
use tempfile::TempDir;

use crate::{Process, until};

/// Every client logs in as this user, with this password.
const LOGIN: [&str; 2] = ["panel", "hunter2"];

pub struct Mosquitto {
    pub port: u16,
    process: Option<Process>,
    folder: TempDir,
}

impl Mosquitto {
    /// With `needs_login`, only the user `panel` with the password `hunter2` gets in.
    pub async fn new(needs_login: bool) -> Mosquitto {
        let folder = TempDir::new().unwrap();
        let port = unused_port();
        let passwords = folder.path().join("passwords");
        let mut command = Command::new("mosquitto_passwd");
        Process::start(command.args(["-c", "-b"]).arg(&passwords).args(LOGIN)).finish().await.ok();
        let config = format!(
            "user root\nlistener {port} 127.0.0.1\nallow_anonymous {}\npassword_file {}\n",
            !needs_login,
            passwords.display()
        );
        std::fs::write(folder.path().join("config"), config).unwrap();
        let mut broker = Mosquitto { port, process: None, folder };
        broker.start().await;
        broker
    }

    /// Starts the broker, with nothing retained.
    pub async fn start(&mut self) {
        let process = Process::start(
            Command::new("mosquitto").arg("-c").arg(self.folder.path().join("config")),
        );
        process.logs("running").await;
        self.process = Some(process);
    }

    pub fn kill(&mut self) {
        self.process = None;
    }

    pub fn signal(&self, signal: Signal) {
        self.process.as_ref().unwrap().signal(signal);
    }

    /// `mosquitto_pub` or `mosquitto_sub`, logged in.
    pub fn client(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args([
            "-h",
            "127.0.0.1",
            "-p",
            &self.port.to_string(),
            "-u",
            LOGIN[0],
            "-P",
            LOGIN[1],
        ]);
        command
    }

    /// Returns once the broker has the message.
    pub async fn publish(&self, topic: &str, payload: impl AsRef<[u8]>, retain: bool) {
        let mut command = self.client("mosquitto_pub");
        command.args([
            "-q",
            "1",
            "-t",
            topic,
            if payload.as_ref().is_empty() { "-n" } else { "-s" },
        ]);
        let mut publisher = Process::start(command.args(retain.then_some("-r")));
        publisher.type_in(payload);
        publisher.finish().await.ok();
    }

    /// Prints each new message as its topic and its payload, from the moment that this returns.
    pub async fn subscribe(&self, filter: &str) -> Process {
        let subscriber = Process::start(
            self.client("mosquitto_sub").args(["-R", "-v", "-t", filter, "-t", "ready"]),
        );
        let look = async || {
            self.publish("ready", "?", false).await;
            subscriber.output()
        };
        until("a subscription", look, |output| output.contains("ready ?")).await;
        subscriber
    }

    pub async fn retained(&self) -> BTreeMap<String, String> {
        let mut command = self.client("mosquitto_sub");
        let mut reader = Process::start(command.args(["-v", "-t", "#", "-F", "%r %t %p"]));
        // A new message comes after all the retained ones.
        let look = async || {
            self.publish("end", "?", false).await;
            reader.output()
        };
        until("the retained messages", look, |output| output.contains("0 end ?")).await;
        let output = reader.stop(Signal::KILL).await.output;
        let messages = output.lines().filter_map(|line| line.strip_prefix("1 ")?.split_once(' '));
        messages.map(|(topic, payload)| (topic.into(), payload.into())).collect()
    }

    /// Waits until the topic's retained payload contains this text.
    pub async fn retains(&self, topic: &str, text: &str) -> String {
        let look = async || self.retained().await.remove(topic).unwrap_or_default();
        until(&format!("{text} on {topic}"), look, |payload| payload.contains(text)).await
    }
}

/// A free port below the kernel's ephemeral range, so that no client takes it while the broker is down.
fn unused_port() -> u16 {
    static NEXT: AtomicU16 = AtomicU16::new(0);
    let first = 20_000 + u16::try_from(std::process::id() % 100).unwrap() * 100;
    let mut ports = std::iter::repeat_with(|| first + NEXT.fetch_add(1, Ordering::Relaxed));
    ports.find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).unwrap()
}
