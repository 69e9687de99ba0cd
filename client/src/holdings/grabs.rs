//! The grabs that a client holds.

use zbus::Connection;
use zbus::fdo::{self, PropertiesProxy};

use super::{Holdings, Route, Turn, panel_proxy, was_answered};
use crate::Error;
use crate::proxy::{self, PANEL, PanelProxy, panel_path};

#[derive(Clone, Debug)]
pub struct Entry {
    handle: u64,
    pub panel: String,
    keys: Vec<String>,
    /// A grab belongs to a connection, so each has its own.
    connection: Connection,
    /// The daemon that has it.
    pub sent_to: Option<String>,
    /// The board lacked some of its keys when it was last restored.
    is_partial: bool,
}

impl Holdings {
    pub async fn grab(
        &self,
        route: &Route,
        handle: u64,
        panel: &str,
        keys: Vec<String>,
    ) -> Result<(), Error> {
        let (path, wanted) = (panel_path(panel)?, &keys);
        let grab = |panel: PanelProxy<'static>| async move { panel.grab_keys(wanted).await };
        let turn = self.turns.lock().await;
        let sent_to = Some(self.deliver(Some(&turn), route, &path, grab).await?.1);
        let (panel, connection) = (panel.to_owned(), route.connection.clone());
        self.record().grabs.push(Entry {
            handle,
            panel,
            keys,
            connection,
            sent_to,
            is_partial: false,
        });
        Ok(())
    }

    pub fn forget_grab(&self, handle: u64) {
        self.record().grabs.retain(|entry| entry.handle != handle);
    }

    pub(super) async fn restore_grabs(&self, _: &Turn<'_>, daemon: &str) -> Result<(), Error> {
        let is_lacking = |entry: &&Entry| entry.sent_to.as_deref() != Some(daemon);
        let lacking: Vec<Entry> = self.record().grabs.iter().filter(is_lacking).cloned().collect();
        for entry in lacking {
            let panel = panel_proxy(&entry.connection, daemon, &entry.panel).await?;
            let Ok(is_partial) = was_answered(entry.send(&panel).await)? else { continue };
            for own in self.record().grabs.iter_mut().filter(|own| own.handle == entry.handle) {
                (own.sent_to, own.is_partial) = (Some(daemon.to_owned()), is_partial);
            }
        }
        Ok(())
    }
}

/// A new board may have the keys that a grab went without. Later grabs must then follow it again,
/// to stay above it.
pub fn mark_for_another_try(grabs: &mut [Entry], panel: &str) {
    let on_panel = grabs.iter_mut().filter(|entry| entry.panel == panel);
    for entry in on_panel.skip_while(|entry| !entry.is_partial) {
        entry.sent_to = None;
    }
}

impl Entry {
    /// Grabs those of its keys that the board has, and returns whether any were left out.
    async fn send(&self, panel: &PanelProxy<'_>) -> zbus::Result<bool> {
        match panel.grab_keys(&self.keys).await.map_err(fdo::Error::from) {
            Err(fdo::Error::InvalidArgs(_)) => {}
            outcome => return Ok(outcome.map(|()| false)?),
        }
        let (daemon, path) = (panel.inner().destination(), panel.inner().path());
        let object: PropertiesProxy<'_> = proxy::at(&self.connection, daemon, path).await?;
        let on_board: Vec<String> = object.get(PANEL.try_into()?, "Keys").await?.try_into()?;
        let mut remaining = self.keys.clone();
        remaining.retain(|key| on_board.iter().any(|known| known.eq_ignore_ascii_case(key.trim())));
        // An empty list would mean every key.
        if !remaining.is_empty() {
            panel.grab_keys(&remaining).await?;
        }
        Ok(true)
    }
}
