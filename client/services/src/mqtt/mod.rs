//! `mqtt`: a bridge between a panel and an MQTT broker, with discovery for Home Assistant.
//!
//! `panel` follows the daemon and `session` follows the broker. They meet only in `bridge`, so either
//! may be away while the other goes on.

mod bridge;
pub mod command;
pub mod connection;
mod discovery;
mod file;
mod panel;
mod session;
mod topics;

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bridge::Bridge;
use file::MqttSettings;
use frontpanel::{Client, Layer};
use frontpanel_support::failure::Failure;
use frontpanel_support::paths::paths;
use frontpanel_support::source::{FileError, Source};
use frontpanel_support::target::Target;
use tokio::task::JoinSet;

use crate::supervisor::Service;

#[derive(Default)]
pub struct Mqtt {
    settings: Option<MqttSettings>,
    bridge: Arc<Bridge>,
    /// The task that talks to the broker. Dropping it closes the connection, which publishes the will.
    session: JoinSet<Infallible>,
    text: Option<Layer>,
}

impl Service for Mqtt {
    /// Without a file there is no broker.
    type Settings = Option<MqttSettings>;

    fn default_path() -> PathBuf {
        paths().mqtt()
    }

    fn advice_on_missing_file() -> Option<String> {
        Some("write one with a line such as broker = \"homeassistant.local\"".into())
    }

    fn parse(source: &Source, warnings: &mut Vec<FileError>) -> Result<Self::Settings, FileError> {
        file::parse(source, warnings).map(Some)
    }

    async fn summarise(settings: &Self::Settings, _: &Target) -> String {
        settings.as_ref().map(|settings| format!("Broker: {}", settings.broker)).unwrap_or_default()
    }

    fn adopt(&mut self, settings: &Self::Settings, _: &Path) {
        let panel = |settings: &Self::Settings| settings.as_ref().map(|it| it.panel.clone());
        if panel(settings) != panel(&self.settings) {
            self.text = None;
            self.bridge.forget_panel();
        }
        if *settings != self.settings {
            (self.settings, self.session) = (settings.clone(), JoinSet::new());
        }
    }

    async fn run(
        &mut self,
        settings: &Self::Settings,
        client: &Client,
        target: &Target,
    ) -> Result<Infallible, Failure> {
        let Some(settings) = settings else { return std::future::pending().await };
        let target = target.or_panel(&settings.panel);
        if self.session.is_empty() {
            let settings = MqttSettings { panel: target.panel.clone(), ..settings.clone() };
            self.session.spawn(session::keep_connected(settings, Arc::clone(&self.bridge)));
        }
        let outcome = panel::serve(client, &target, &self.bridge, &mut self.text).await;
        self.bridge.note_panel_absent();
        outcome
    }
}
