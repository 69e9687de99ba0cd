//! Which bus and panel the command line means.

use frontpanel::{Bus, Client, Error, Panel};
use frontpanel_model::names;

pub struct Target {
    pub session: bool,
    pub panel: Option<String>,
}

impl Target {
    pub async fn client(&self) -> Result<Client, Error> {
        Client::connect(if self.session { Bus::Session } else { Bus::System }).await
    }

    /// Fails unless the daemon is running and has the panel.
    pub async fn panel(&self) -> Result<Panel, Error> {
        let client = self.client().await?;
        let Some(wanted) = &self.panel else { return client.default_panel().await };
        let known = client.panel_names().await?;
        let name = match known.contains(wanted) {
            true => Ok(wanted),
            false => names::choose("panel", wanted, known.iter().map(|name| (name, name))),
        };
        Ok(client.panel(name.map_err(|error| Error::NoSuchPanel(error.to_string()))?))
    }
}
