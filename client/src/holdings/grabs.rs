//! The grabs that a client holds.

use zbus::OwnedVariant;

use super::{Holdings, Route, Turn, was_answered};
use crate::Error;
use crate::error::explain;
use crate::proxy::{Call, PANEL, Proxy, body, sender};

#[derive(Clone, Debug)]
pub struct Entry {
    handle: u64,
    pub panel: String,
    keys: Vec<String>,
    /// A grab belongs to a connection, so each has its own.
    proxy: Proxy,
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
        let call = Call::to_panel(panel, "GrabKeys", keys.clone())?;
        let turn = self.turns.lock().await;
        let sent_to = Some(sender(&self.deliver(Some(&turn), route, &call).await?));
        let (panel, proxy) = (panel.to_owned(), route.proxy.clone());
        self.record().grabs.push(Entry { handle, panel, keys, proxy, sent_to, is_partial: false });
        Ok(())
    }

    pub fn forget_grab(&self, handle: u64) {
        self.record().grabs.retain(|entry| entry.handle != handle);
    }

    pub(super) async fn restore_grabs(&self, _: &Turn<'_>, daemon: &str) -> Result<(), Error> {
        let is_lacking = |entry: &&Entry| entry.sent_to.as_deref() != Some(daemon);
        let lacking: Vec<Entry> = self.record().grabs.iter().filter(is_lacking).cloned().collect();
        for entry in lacking {
            let Ok(is_partial) = was_answered(entry.send(daemon).await)? else { continue };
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
    async fn send(&self, daemon: &str) -> Result<bool, Error> {
        match self.proxy.call(daemon, &Call::to_panel(&self.panel, "GrabKeys", &self.keys)?).await {
            Err(Error::InvalidArgs(_)) => {}
            outcome => return outcome.map(|_| false),
        }
        let ask = Call::to_panel(&self.panel, "Get", (PANEL, "Keys"))?.on_properties();
        let on_board: OwnedVariant = body(&self.proxy.call(daemon, &ask).await?)?;
        let on_board: Vec<String> = on_board.try_into().map_err(explain)?;
        let mut remaining = self.keys.clone();
        remaining.retain(|key| on_board.iter().any(|known| known.eq_ignore_ascii_case(key.trim())));
        // An empty list would mean every key.
        if !remaining.is_empty() {
            self.proxy.call(daemon, &Call::to_panel(&self.panel, "GrabKeys", remaining)?).await?;
        }
        Ok(true)
    }
}
