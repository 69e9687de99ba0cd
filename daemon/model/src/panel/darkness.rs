//! Why a panel that works shows nothing.

use super::Panel;
use super::layers::Layer;
use super::scene::Scene;
use super::settings::Mode;

/// The first thing that would have to change for the digits to light.
pub enum Darkness<'a> {
    ModeOff,
    /// The base brightness is 0.
    Brightness,
    Night,
    /// This layer's `brightness` or `max_brightness` is 0.
    Limit(&'a Layer),
    /// The visible layer, or else the base, has nothing to show.
    EmptyText(Option<&'a Layer>),
}

impl Panel {
    /// Why this scene is dark. A text that blinks or scrolls is never dark, even between its steps.
    pub fn darkness(&self, scene: &Scene) -> Option<Darkness<'_>> {
        let visible = match self.base.mode {
            Mode::Off => return Some(Darkness::ModeOff),
            Mode::Test => None,
            mode => self.layers.visible(mode == Mode::Clock),
        };
        if scene.frame.brightness == 0 {
            let limit = self.layers().iter().find(|layer| layer.options.max_brightness == Some(0));
            return Some(
                match (visible.filter(|layer| layer.options.brightness.is_some()), limit) {
                    (Some(layer), _) => Darkness::Limit(layer),
                    _ if self.base.brightness == 0 => Darkness::Brightness,
                    (None, Some(layer)) => Darkness::Limit(layer),
                    (None, None) => Darkness::Night,
                },
            );
        }
        let masks = match visible {
            Some(layer) => layer.options.grids.as_ref().or(layer.options.segments.as_ref()),
            None if self.base.mode == Mode::Text => self.base.segments.as_ref(),
            None => return None,
        };
        let is_empty = match masks {
            Some(masks) => masks.iter().all(|&mask| mask == 0),
            None => scene.text.trim().is_empty(),
        };
        is_empty.then_some(Darkness::EmptyText(visible))
    }
}

impl<'a> Darkness<'a> {
    /// The cause as the D-Bus property `Darkness` names it.
    pub fn kind(&self) -> &'static str {
        match self {
            Darkness::ModeOff => "mode-off",
            Darkness::Brightness => "brightness",
            Darkness::Night => "night",
            Darkness::Limit(_) => "layer-limit",
            Darkness::EmptyText(_) => "empty-text",
        }
    }

    /// The layer that makes the panel dark, if a layer does.
    pub fn layer(&self) -> Option<&'a Layer> {
        match self {
            Darkness::Limit(layer) => Some(layer),
            Darkness::EmptyText(layer) => *layer,
            Darkness::ModeOff | Darkness::Brightness | Darkness::Night => None,
        }
    }
}
