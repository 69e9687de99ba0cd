//! Says so when what a command has set cannot be seen.

use frontpanel::{Mode, Panel, Status};
use frontpanel_model::names::quote;

use frontpanel_support::stdio::warn;

/// What a command has set.
#[derive(Clone, Copy)]
pub enum Change<'a> {
    /// The base text, or the clock.
    Base,
    Layer {
        id: &'a str,
        priority: i32,
    },
    /// Text on a layer does not hide these two.
    Indicators,
    Brightness,
}

/// The command has done its work by now, so a failure to look is not reported.
pub async fn warn_if_hidden(panel: &Panel, change: Change<'_>) {
    if let Ok(status) = panel.status().await
        && let Some(reason) = reason(&status, change)
    {
        warn(&format!("this does not show now, because {reason}"));
    }
}

fn reason(status: &Status, change: Change<'_>) -> Option<String> {
    let shown_mode = status.shown_mode;
    let is_brightness = matches!(change, Change::Brightness);
    if status.mode == Mode::Off || (status.mode == Mode::Test && !is_brightness) {
        return Some(format!(
            "the mode is {}; run `frontpanelctl mode {}`",
            status.mode, shown_mode
        ));
    }
    let visible = status.layers.iter().find(|layer| layer.id == status.visible_layer);
    let covering = visible.filter(|layer| match change {
        // The lowest priority is the dashboard's, whose pages are soon gone.
        Change::Base => layer.priority > i32::MIN,
        Change::Layer { id, priority } => {
            layer.priority > priority || layer.id.split('~').next() != id.split('~').next()
        }
        Change::Indicators | Change::Brightness => false,
    });
    if let Some(layer) = covering {
        let id = quote(&layer.id);
        return Some(format!(
            "the layer {id} with priority {} covers it; see `frontpanelctl status`",
            layer.priority
        ));
    }
    if status.visible_brightness == 0 && !is_brightness {
        return Some("the brightness is 0".into());
    }
    None
}
