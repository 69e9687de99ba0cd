//! The broker's side of the bridge: it keeps the retained messages up to date, and passes commands
//! and keys on.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use frontpanel::DEFAULT_PANEL;
use frontpanel_support::log::{log_fault, try_log_fault};
use frontpanel_support::names::quote;
use frontpanel_support::stdio::warn;
use rumqttc::{Connect, LastWill, Packet, Publish, QoS, SubscribeReasonCode};
use serde_json::json;
use tokio::time::{Instant, MissedTickBehavior, interval_at, sleep, sleep_until, timeout};

use super::bridge::{Bridge, PanelState};
use super::command::Command;
use super::connection::{BrokerError, Connection};
use super::discovery;
use super::file::{DEFAULT_DISCOVERY, MqttSettings};
use super::topics::{self, Topics, level_for};

const KEEP_ALIVE_SECONDS: u16 = 30;
const MIN_BACKOFF: Duration = Duration::from_secs(1);
const MAX_BACKOFF: Duration = Duration::from_secs(16);
/// The panel's name is part of the topic, so the daemon gets this long to tell it.
const PANEL_NAME_TIMEOUT: Duration = Duration::from_secs(2);
/// Changes that come within this time are published together.
const PUBLISH_DELAY: Duration = Duration::from_millis(50);
const AVAILABILITY: &str = "availability";
/// The subtopic of a default topic that holds the id of the box that uses it.
const OWNER: &str = "owner";
const ONLINE: &str = "online";
const OFFLINE: &str = "offline";

/// Why a session has ended without a fault.
enum Ending {
    /// The panel has another name than the topic assumed.
    PanelRenamed,
    /// Another box with this host name uses the default topic.
    TopicTaken,
}

struct Session<'a> {
    settings: &'a MqttSettings,
    bridge: &'a Bridge,
    connection: Connection,
    /// The name for which the topics were made.
    panel_name: String,
    topics: Topics,
    machine: &'a str,
    /// The retained messages that this session has published.
    published: BTreeMap<String, String>,
}

pub async fn keep_connected(settings: MqttSettings, bridge: Arc<Bridge>) -> Infallible {
    _ = timeout(PANEL_NAME_TIMEOUT, bridge.panel.subscribe().wait_for(Option::is_some)).await;
    let machine = topics::machine_id();
    let (mut backoff, mut shares_host_name, mut logs_success) = (MIN_BACKOFF, false, true);
    loop {
        let started = Instant::now();
        let session = async {
            Session::open(&settings, &bridge, &machine, shares_host_name)
                .await?
                .run(&mut logs_success)
                .await
        };
        match session.await {
            Ok(Ending::PanelRenamed) => logs_success = true,
            Ok(Ending::TopicTaken) => {
                (shares_host_name, logs_success) = (true, true);
                // The entities of that topic are now the other box's.
                bridge.announced.lock().await.clear();
            }
            Err(error) => {
                logs_success |=
                    try_log_fault(&format!("the broker {} {error}; trying again", settings.broker));
                backoff = if started.elapsed() > 2 * MAX_BACKOFF { MIN_BACKOFF } else { backoff };
                sleep(backoff).await;
                backoff = MAX_BACKOFF.min(2 * backoff);
            }
        }
    }
}

/// The panel's name, or the likeliest one while the daemon has not told it.
fn panel_name(settings: &MqttSettings, bridge: &Bridge) -> String {
    let known = bridge.panel.borrow().as_ref().map(|panel| panel.name.clone());
    known.or_else(|| settings.panel.clone()).unwrap_or(DEFAULT_PANEL.into())
}

impl<'a> Session<'a> {
    async fn open(
        settings: &'a MqttSettings,
        bridge: &'a Bridge,
        machine: &'a str,
        shares_host_name: bool,
    ) -> Result<Session<'a>, BrokerError> {
        let panel_name = panel_name(settings, bridge);
        let topics = Topics::new(settings, &panel_name, shares_host_name.then_some(machine));
        // Every broker takes an id of up to 23 letters and digits.
        let client_id =
            format!("panel{:016x}", topics::hash(&format!("{}{machine}", topics.device_id)));
        let hello = Connect {
            keep_alive: KEEP_ALIVE_SECONDS,
            last_will: Some(LastWill::new(topics.of(AVAILABILITY), OFFLINE, QoS::AtMostOnce, true)),
            login: settings.login.clone(),
            ..Connect::new(client_id)
        };
        let connection = Connection::open(&settings.broker, hello).await?;
        Ok(Session {
            settings,
            bridge,
            connection,
            panel_name,
            topics,
            machine,
            published: BTreeMap::new(),
        })
    }

    /// Runs the session. `logs_success` is true while the log has yet to say that the bridge is connected.
    async fn run(mut self, logs_success: &mut bool) -> Result<Ending, BrokerError> {
        let ending = if self.is_topic_taken().await? {
            Ending::TopicTaken
        } else {
            if std::mem::take(logs_success) {
                warn(&format!(
                    "connected to the broker {}, with the topic {}",
                    self.settings.broker, self.topics.base
                ));
            }
            self.serve().await?
        };
        if matches!(ending, Ending::TopicTaken) {
            // A clean disconnect discards the will, which would mark the other box offline.
            self.connection.send(Packet::Disconnect).await?;
        }
        Ok(ending)
    }

    /// Whether another box is online under the default topic, or this one has had to leave it before.
    async fn is_topic_taken(&mut self) -> Result<bool, BrokerError> {
        let fallback = Topics::new(self.settings, &self.panel_name, Some(self.machine));
        if fallback == self.topics {
            return Ok(false);
        }
        let wanted = [fallback.of(OWNER), self.topics.of(OWNER), self.topics.of(AVAILABILITY)];
        self.connection.subscribe(wanted.clone()).await?;
        let mut retained: BTreeMap<String, bytes::Bytes> = BTreeMap::new();
        loop {
            match self.connection.reply().await? {
                // The ping marks the end of the retained messages, since the broker sends those first.
                Packet::SubAck(_) => self.connection.send(Packet::PingReq).await?,
                Packet::Publish(message) if wanted.contains(&message.topic) => {
                    retained.insert(message.topic, message.payload);
                }
                Packet::PingResp => break,
                _ => {}
            }
        }
        let [earlier_move, owner, availability] = wanted.map(|topic| retained.remove(&topic));
        let has_other_owner = owner.is_some_and(|owner| owner != self.machine);
        Ok(earlier_move.is_some()
            || (has_other_owner && availability.is_some_and(|word| word == ONLINE)))
    }

    async fn serve(&mut self) -> Result<Ending, BrokerError> {
        let (mut keys, mut panel) = (self.bridge.keys.subscribe(), self.bridge.panel.subscribe());
        self.connection.subscribe(self.filters()).await?;
        let period = Duration::from_secs(KEEP_ALIVE_SECONDS.into());
        let mut pings = interval_at(Instant::now() + period, period);
        pings.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let (mut awaits_answer, mut publish_at) = (false, Some(Instant::now()));
        loop {
            tokio::select! {
                packet = self.connection.receive() => {
                    awaits_answer = false;
                    match packet? {
                        Packet::Publish(message) if self.loses_topic_to(&message) => return Ok(Ending::TopicTaken),
                        Packet::Publish(message) if self.handle(&message).await => {
                            publish_at.get_or_insert(Instant::now() + PUBLISH_DELAY);
                        }
                        Packet::SubAck(reply) if reply.return_codes.contains(&SubscribeReasonCode::Failure) => {
                            log_fault("the broker does not let this user read every topic; check its ACL");
                        }
                        _ => {}
                    }
                }
                Ok(event) = keys.recv() => {
                    let topic = self.topics.of(&format!("key/{}", level_for(&event.key)));
                    self.connection.publish(&topic, event.action.as_str(), false).await?;
                }
                _ = panel.changed() => {
                    publish_at.get_or_insert(Instant::now() + PUBLISH_DELAY);
                }
                () = sleep_until(publish_at.unwrap_or_else(Instant::now)), if publish_at.is_some() => {
                    if panel_name(self.settings, self.bridge) != self.panel_name {
                        return Ok(Ending::PanelRenamed);
                    }
                    publish_at = None;
                    self.publish_changes().await?;
                }
                _ = pings.tick() => {
                    if std::mem::replace(&mut awaits_answer, true) {
                        return Err(BrokerError::TimedOut);
                    }
                    self.connection.send(Packet::PingReq).await?;
                }
            }
        }
    }

    fn filters(&self) -> Vec<String> {
        let own = ["+/set", "indicator/+/set", "notify", AVAILABILITY]
            .map(|levels| self.topics.of(levels));
        let mut filters = Vec::from(own);
        if let Some(prefix) = &self.settings.discovery {
            filters.push(discovery::filter(prefix, &self.topics));
            // Home Assistant announces its start under the default prefix, unless that is changed too.
            filters.extend([prefix, DEFAULT_DISCOVERY].map(|prefix| format!("{prefix}/status")));
            filters.dedup();
        }
        filters
    }

    /// Whether another box has just claimed this topic and wins it. Of two that claim at once, the
    /// lower id does.
    fn loses_topic_to(&self, message: &Publish) -> bool {
        let is_claim = self.topics.levels_of(&message.topic) == Some(OWNER) && !message.retain;
        is_claim && !message.payload.is_empty() && message.payload < self.machine
    }

    /// Handles a message from the broker, and returns whether there may be something to publish.
    async fn handle(&mut self, message: &Publish) -> bool {
        let Publish { topic, payload, retain, .. } = message;
        match self.topics.levels_of(topic) {
            // The will of an earlier connection may come late.
            Some(AVAILABILITY) if payload == OFFLINE => {
                self.published.get(topic).is_some_and(|own| own == ONLINE)
                    && self.published.remove(topic).is_some()
            }
            Some(OWNER) => payload != self.machine && self.published.remove(topic).is_some(),
            _ if topic.ends_with("/config") => {
                *retain && self.bridge.announced.lock().await.insert(topic.clone())
            }
            _ if topic.ends_with("/status") && payload == ONLINE => {
                self.published.clear();
                true
            }
            Some(levels) => {
                match Command::parse(levels, payload) {
                    // A retained message is delivered again on each connection, so only an
                    // idempotent one is applied.
                    Ok(Some(command)) if command.is_idempotent() || !retain => {
                        self.bridge.enqueue(command);
                    }
                    Ok(_) => {}
                    Err(error) => {
                        log_fault(&format!("ignoring a message on {}: {error}", quote(levels)));
                    }
                }
                false
            }
            None => false,
        }
    }

    async fn publish_changes(&mut self) -> Result<(), BrokerError> {
        let panel = self.bridge.panel.borrow().clone();
        if self.settings.topic.is_none() {
            self.retain(self.topics.of(OWNER), self.machine.into()).await?;
        }
        if let Some(panel) = &panel {
            self.announce(panel).await?;
            let indicators: BTreeMap<&String, &str> =
                panel.indicators.iter().map(|(name, state)| (name, state.as_str())).collect();
            let state = json!({
                "brightness": panel.brightness,
                "mode": panel.mode.as_str(),
                "indicators": indicators,
                "text": panel.text,
            });
            self.retain(self.topics.of("state"), state.to_string()).await?;
        }
        let availability =
            if panel.is_some_and(|panel| panel.is_online) { ONLINE } else { OFFLINE };
        self.retain(self.topics.of(AVAILABILITY), availability.into()).await
    }

    /// Announces the panel's entities, and withdraws those that are gone.
    async fn announce(&mut self, panel: &PanelState) -> Result<(), BrokerError> {
        let prefix = self.settings.discovery.as_ref();
        let entities = prefix
            .map(|prefix| discovery::messages(prefix, &self.topics, panel))
            .unwrap_or_default();
        let mut announced = self.bridge.announced.lock().await;
        for gone in announced.iter().filter(|topic| !entities.contains_key(*topic)) {
            self.published.remove(gone);
            self.connection.publish(gone, "", true).await?;
        }
        *announced = entities.keys().cloned().collect();
        for (topic, payload) in entities {
            self.retain(topic, payload).await?;
        }
        Ok(())
    }

    async fn retain(&mut self, topic: String, payload: String) -> Result<(), BrokerError> {
        if self.published.get(&topic) != Some(&payload) {
            self.connection.publish(&topic, &payload, true).await?;
            self.published.insert(topic, payload);
        }
        Ok(())
    }
}
