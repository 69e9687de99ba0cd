//! A question, which is asked again if the daemon restarts.

use std::time::Duration;

use tokio::time::{Instant, timeout};

use crate::call::IfAbsent;
use crate::connection::builder_without_timeout;
use crate::error::no_bus;
use crate::options::timeout_ms;
use crate::proxy::{PanelProxy, list_without_nul, panel_path, without_nul};
use crate::{Client, Error, Panel};

/// The daemon ends a question at its timeout. If it is absent or stuck, the client gives up this much later.
const TIMEOUT_GRACE: Duration = Duration::from_secs(1);

pub async fn ask(
    panel: &Panel,
    text: &str,
    keys: &[&str],
    limit: Option<Duration>,
) -> Result<Option<String>, Error> {
    timeout_ms(limit)?;
    // This ordinary call starts the daemon if need be. Later calls do not, so one that is stopped
    // stays stopped.
    panel.fits("").await?;
    // A question ends with its connection, so dropping this future ends it too.
    let connection = builder_without_timeout(&panel.client.bus)?.build().await.map_err(no_bus)?;
    let client = Client { connection, ..panel.client.clone() }.with(IfAbsent::Wait);
    let (path, text, keys) =
        (panel_path(&panel.name)?, &without_nul(text), &list_without_nul(keys));
    let start = Instant::now();
    let asking = client.deliver(&path, |panel: PanelProxy<'static>| async move {
        let left = limit.map(|limit| limit.saturating_sub(start.elapsed()));
        panel.ask(text, keys, timeout_ms(left).unwrap_or(u32::MAX)).await
    });
    let key = match limit {
        Some(limit) => timeout(limit + TIMEOUT_GRACE, asking).await.unwrap_or(Ok(String::new()))?,
        None => asking.await?,
    };
    Ok(Some(key).filter(|key| !key.is_empty()))
}
