//! Which bus and panel the command line means.

use frontpanel::{Bus, Client, Error, Panel};
use frontpanel_files::{config, trial};
use frontpanel_model::names;

use crate::failure::Failure;
use crate::systemd;

pub struct Target {
    pub session: bool,
    pub panel: Option<String>,
}

impl Target {
    pub fn bus(&self) -> Bus {
        if self.session { Bus::Session } else { Bus::System }
    }

    /// The same, with the panel that a service's file names, unless the command line names one.
    pub fn or_panel(&self, panel: &Option<String>) -> Target {
        Target { session: self.session, panel: self.panel.clone().or_else(|| panel.clone()) }
    }

    pub async fn client(&self) -> Result<Client, Error> {
        Client::connect(self.bus()).await
    }

    /// Fails unless the daemon is running and has the panel.
    pub async fn panel(&self) -> Result<Panel, Failure> {
        self.panel_of(&self.client().await?).await
    }

    pub async fn panel_of(&self, client: &Client) -> Result<Panel, Failure> {
        tokio::select! {
            found = self.find_panel(client) => found,
            reason = systemd::failure_of_service(), if !self.session => {
                Err(Error::NoDaemon(format!("the service has failed to start: {reason}")).into())
            }
        }
    }

    /// What each panel has, by the running daemon, or else by the config, if either can tell.
    pub async fn inventory(&self) -> Option<Vec<Parts>> {
        let of_daemon =
            async { Parts::of_daemon(&Client::connect_without_starting(self.bus()).await?).await };
        match tokio::time::timeout(systemd::TIMEOUT, of_daemon).await {
            Ok(Ok(panels)) => Some(panels),
            _ if self.session => None,
            _ => {
                Some(Parts::of_config(&config::parse(&trial::config_in_force().ok()?, true).ok()?))
            }
        }
    }

    /// The one among these that the command line means: the named one, or `main`, or the only one.
    pub fn choose<'a>(&self, panels: &'a [Parts]) -> Result<&'a Parts, Failure> {
        let choices = panels.iter().map(|parts| (&parts.name, parts));
        let exact = |wanted: &str| panels.iter().find(|parts| parts.name == wanted);
        let found = match (self.panel.as_deref(), panels) {
            (_, []) => return Err(Failure::NoPanelYet),
            (None, [only]) => Ok(only),
            (None, _) => exact("main").ok_or_else(|| {
                format!(
                    "no panel is named main; choose one of {}",
                    names::list(panels.iter().map(|parts| &parts.name))
                )
            }),
            (Some(wanted), _) => exact(wanted)
                .map_or_else(|| names::choose("panel", wanted, choices), Ok)
                .map_err(|error| error.to_string()),
        };
        Ok(found.map_err(Error::NoSuchPanel)?)
    }

    async fn find_panel(&self, client: &Client) -> Result<Panel, Failure> {
        let named = |name: String| Parts { name, keys: Vec::new(), indicators: Vec::new() };
        let known: Vec<Parts> = client.panel_names().await?.into_iter().map(named).collect();
        Ok(client.panel(&self.choose(&known)?.name))
    }
}

/// The names on one panel.
pub struct Parts {
    pub name: String,
    pub keys: Vec<String>,
    pub indicators: Vec<String>,
}

impl Parts {
    pub async fn of_daemon(client: &Client) -> Result<Vec<Parts>, Error> {
        let mut panels: Vec<Parts> = Vec::new();
        for name in client.panel_names().await? {
            let status = client.panel(&name).status().await?;
            panels.push(Parts {
                name,
                keys: status.keys,
                indicators: status.indicators.into_keys().collect(),
            });
        }
        Ok(panels)
    }

    pub fn of_config(config: &config::Config) -> Vec<Parts> {
        let parts = |config::PanelConfig { name, display, .. }: &config::PanelConfig| Parts {
            name: name.clone(),
            keys: display.board.keys.iter().map(|(key, _)| key.clone()).collect(),
            indicators: display
                .board
                .indicator_names()
                .into_iter()
                .map(|(name, _)| name.to_owned())
                .collect(),
        };
        config.panels.iter().map(parts).collect()
    }
}
