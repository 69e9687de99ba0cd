//! Which bus and panel the command line means.

use frontpanel::{Bus, Client, Error, Panel};
use frontpanel_model::names;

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
    pub async fn panel(&self) -> Result<Panel, Error> {
        self.panel_of(&self.client().await?).await
    }

    pub async fn panel_of(&self, client: &Client) -> Result<Panel, Error> {
        tokio::select! {
            found = self.find_panel(client) => found,
            reason = systemd::failure_of_service(), if !self.session => {
                Err(Error::NoDaemon(format!("the service has failed to start: {reason}")))
            }
        }
    }

    async fn find_panel(&self, client: &Client) -> Result<Panel, Error> {
        let Some(wanted) = &self.panel else { return client.default_panel().await };
        let known = client.panel_names().await?;
        if known.contains(wanted) {
            return Ok(client.panel(wanted));
        }
        let name = names::choose("panel", wanted, known.iter().map(|name| (name, name)));
        Ok(client.panel(name.map_err(|error| Error::NoSuchPanel(error.to_string()))?))
    }
}
