//! `hide`

use frontpanel::Panel;
use frontpanel_files::host;
use frontpanel_model::names::{escape, quote};
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::warn;
use frontpanel_support::users::{own_uid, user_name};

use super::visibility::has_id;

pub async fn run(panel: &Panel, id: &str) -> Result<(), Failure> {
    let mut named = panel.status().await?.layers;
    named.retain(|layer| has_id(layer, id));
    panel.hide(id).await?;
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
