//! `frontpanelctl text`, which sets the base text.

use super::follow::{Line, Surface, follow_input};
use super::visibility::{Change, warn_if_hidden};
use frontpanel_support::failure::Failure;
use frontpanel_support::target::Target;

pub async fn run(target: &Target, text: &str) -> Result<(), Failure> {
    let client = target.client().await?;
    let panel = target.panel_of(&client).await?;
    let mut is_first = true;
    let mut set_text = async |line: &Line| {
        panel.set_text(&line.text).await?;
        if std::mem::take(&mut is_first) {
            warn_if_hidden(&panel, Change::Base).await;
        }
        Ok(())
    };
    if text == "-" {
        follow_input(&client, Surface::Base, set_text).await
    } else {
        Ok(set_text(&Line::new(text.into())).await?)
    }
}
