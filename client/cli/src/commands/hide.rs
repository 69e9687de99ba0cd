//! `frontpanelctl hide`, which removes a layer, and warns if it is another user's.

use frontpanel::{LayerStatus, Panel};
use frontpanel_files::host;
use frontpanel_model::names::{escape, quote};
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::warn;
use frontpanel_support::users::{own_uid, user_name};

use super::show::FOLLOWER_ID;
use super::visibility::has_id;
use crate::args::DEFAULT_ID;

pub async fn run(panel: &Panel, id: &str) -> Result<(), Failure> {
    let mut named = panel.status().await?.layers;
    // A `show --follow` without an id may have left its last line behind, so a plain `hide` removes that too.
    let is_stale_owner = |layer: &LayerStatus| {
        id == DEFAULT_ID && layer.id.starts_with(FOLLOWER_ID) && layer.pid.is_none()
    };
    named.retain(|layer| has_id(layer, id) || is_stale_owner(layer));
    panel.hide(id).await?;
    for layer in named.iter().filter(|layer| is_stale_owner(layer)) {
        panel.hide(&layer.id).await?;
    }
    if let Some(layer) = named.first()
        && named.iter().all(|layer| layer.uid != own_uid())
    {
        let user = user_name(layer.uid).unwrap_or(format!("'#{}'", layer.uid));
        warn(&escape(&format!(
            "nothing was hidden, because the layer {0} belongs to the user {user}; run {1}",
            quote(id),
            host::as_user(&user, &format!("frontpanelctl hide {}", quote(id)))
        )));
    }
    Ok(())
}
