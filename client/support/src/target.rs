//! Which bus and panel the command line means.

use frontpanel::{Bus, Client, Error, Panel, default_panel_name};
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

    /// This target with the panel that a service's file names, unless the command line names one.
    pub fn or_panel(&self, panel: &Option<String>) -> Target {
        Target { session: self.session, panel: self.panel.clone().or_else(|| panel.clone()) }
    }

    pub async fn client(&self) -> Result<Client, Error> {
        Client::connect(self.bus()).await
    }

    /// The chosen panel. Fails unless the daemon is running and has it.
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

    /// Each panel's keys and indicators: from the running daemon, or else from the config, if
    /// either is available.
    pub async fn inventory(&self) -> Option<Vec<PanelParts>> {
        let of_daemon = async {
            PanelParts::of_daemon(&Client::connect_without_starting(self.bus()).await?).await
        };
        match tokio::time::timeout(systemd::TIMEOUT, of_daemon).await {
            Ok(Ok(panels)) => Some(panels),
            _ if self.session => None,
            _ => Some(PanelParts::of_config(
                &config::parse(&trial::config_in_force().ok()?, true).ok()?,
            )),
        }
    }

    /// The one among these panels that the command line means: the named one, or else the default one.
    pub fn choose<'a, T>(
        &self,
        panels: &'a [T],
        name_of: fn(&T) -> &String,
    ) -> Result<&'a T, Failure> {
        let names: Vec<String> = panels.iter().map(name_of).cloned().collect();
        let wanted = match &self.panel {
            _ if panels.is_empty() => return Err(Failure::NoPanelYet),
            Some(name) => name,
            None => default_panel_name(&names)?,
        };
        // Two panels' names may differ only in letter case.
        let exact = panels.iter().find(|panel| name_of(panel) == wanted);
        let found =
            exact.map_or_else(|| names::choose("panel", wanted, names.iter().zip(panels)), Ok);
        Ok(found.map_err(|error| Error::NoSuchPanel(error.to_string()))?)
    }

    async fn find_panel(&self, client: &Client) -> Result<Panel, Failure> {
        Ok(client.panel(self.choose(&client.panel_names().await?, |name| name)?))
    }
}

/// The names of one panel's keys and indicators.
pub struct PanelParts {
    pub name: String,
    pub keys: Vec<String>,
    pub indicators: Vec<String>,
}

impl PanelParts {
    pub async fn of_daemon(client: &Client) -> Result<Vec<PanelParts>, Error> {
        let mut panels: Vec<PanelParts> = Vec::new();
        for name in client.panel_names().await? {
            let status = client.panel(&name).status().await?;
            panels.push(PanelParts {
                name,
                keys: status.keys,
                indicators: status.indicators.into_keys().collect(),
            });
        }
        Ok(panels)
    }

    pub fn of_config(config: &config::Config) -> Vec<PanelParts> {
        let parts = |config::PanelConfig { name, display, .. }: &config::PanelConfig| PanelParts {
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
