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

    /// The panel's indicators by the running daemon, or else by the config, if either can tell.
    pub async fn indicators(&self) -> Option<Vec<String>> {
        let of_daemon = async {
            let client = Client::connect_without_starting(self.bus()).await.ok()?;
            let status = self.find_panel(&client).await.ok()?.status().await.ok()?;
            Some(status.indicators.into_keys().collect())
        };
        let of_config = || {
            let panels = config::parse(&trial::config_in_force().ok()?, true).ok()?.panels;
            let name = self.panel.as_deref().unwrap_or("main");
            let panel = panels.iter().find(|panel| panel.name == name).or(panels.first())?;
            Some(
                panel
                    .display
                    .board
                    .indicator_names()
                    .into_iter()
                    .map(|(name, _)| name.to_owned())
                    .collect(),
            )
        };
        let answer = tokio::time::timeout(systemd::TIMEOUT, of_daemon).await;
        answer.ok().flatten().or_else(|| if self.session { None } else { of_config() })
    }

    async fn find_panel(&self, client: &Client) -> Result<Panel, Failure> {
        let known = client.panel_names().await?;
        let name = match (&self.panel, &known[..]) {
            (_, []) => return Err(Failure::NoPanelYet),
            (None, [only]) => only,
            (None, _) => return Ok(client.default_panel().await?),
            (Some(wanted), _) if known.contains(wanted) => wanted,
            (Some(wanted), _) => {
                names::choose("panel", wanted, known.iter().map(|name| (name, name)))
                    .map_err(|error| Error::NoSuchPanel(error.to_string()))?
            }
        };
        Ok(client.panel(name))
    }
}
