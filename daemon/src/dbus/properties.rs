//! The panel's properties: how each is read, and how the writable ones are written.

use std::collections::BTreeMap;

use frontpanel_model::error::ValueError;
use frontpanel_model::frame::MAX_BRIGHTNESS;
use frontpanel_model::names;
use frontpanel_model::panel::{Darkness, Owner, Panel, Recipient};
use zbus::Variant;

use super::arguments::Value;
use super::error::CallError;
use crate::panels::RunningPanel;

pub type Values = BTreeMap<&'static str, Variant<'static>>;
type Reader = fn(&RunningPanel) -> Variant<'static>;
type Writer = fn(&mut Panel, &Value<'_>) -> Result<(), ValueError>;

pub struct Property {
    pub name: &'static str,
    pub read: Reader,
    write: Option<Writer>,
    /// The only thing that can change the value, if there is just one. Reading properties is much
    /// of a call's cost, so such a property is skipped while its source is unchanged.
    source: Option<Source>,
}

#[derive(Clone, Copy)]
pub enum Source {
    Board,
    IndicatorStates,
}

pub static ALL: &[Property] = &[
    property("Chip", |panel| panel.board().chip.name.into()).following(Source::Board),
    property("Board", |panel| panel.board().name.clone().into()).following(Source::Board),
    property("Digits", |panel| count(panel.board().digits.len())).following(Source::Board),
    property("DigitSegments", |panel| count(panel.board().face.segment_count()))
        .following(Source::Board),
    property("Dots", |panel| array(panel.board().digits.iter().map(|digit| digit.dot.is_some())))
        .following(Source::Board),
    property("Text", |panel| panel.model().base().text.clone().into())
        .writable(|panel, value| panel.set_text(value.string("Text")?)),
    property("Brightness", |panel| u32::from(panel.model().base().brightness).into())
        .writable(|panel, value| panel.set_brightness(value.integer("brightness")?)),
    property("MaxBrightness", |_| u32::from(MAX_BRIGHTNESS).into()).following(Source::Board),
    property("Mode", |panel| panel.model().base().mode.name().into())
        .writable(|panel, value| panel.set_mode(value.string("Mode")?)),
    property("ScanMode", |panel| panel.model().scan_mode().to_string().into())
        .writable(|panel, value| panel.set_scan_mode(value.string("ScanMode")?)),
    property("ScanModes", |panel| {
        array(panel.board().chip.scan_modes().map(|mode| mode.to_string()))
    })
    .following(Source::Board),
    property("Indicators", |panel| {
        let states =
            panel.model().indicators().map(|(name, state)| (name.to_owned(), state.name()));
        states.collect::<BTreeMap<String, &str>>().into()
    })
    .following(Source::IndicatorStates),
    property("Keys", |panel| array(panel.board().keys.iter().map(|(name, _)| name.clone())))
        .following(Source::Board),
    property("PressedKeys", |panel| array(panel.gestures.pressed().map(str::to_owned))),
    property("Online", |panel| panel.online.unwrap_or(false).into()),
    property("Problem", |panel| match (&panel.problem, panel.online) {
        (Some(problem), _) => (problem.kind(), problem.to_string()).into(),
        (None, None) => {
            ("waiting", "the chip has not been tried yet; look again in a moment").into()
        }
        (None, Some(_)) => ("", "").into(),
    }),
    property("ShownMode", |panel| panel.model().shown_mode().name().into()),
    property("VisibleText", |panel| panel.scene().text.clone().into()),
    property("VisibleLayer", |panel| panel.scene().layer.clone().into()),
    property("VisibleBrightness", |panel| u32::from(panel.scene().frame.brightness).into()),
    property("Darkness", |panel| {
        let darkness = panel.model().darkness(panel.scene());
        let layer = darkness.as_ref().and_then(Darkness::layer);
        let (id, uid) = layer.map(|layer| (layer.id.clone(), layer.uid)).unwrap_or_default();
        (darkness.map_or("", |darkness| darkness.kind()), id, uid).into()
    }),
    property("Segments", |panel| panel.picture().digits.into()),
    property("Colons", |panel| panel.board().colon_states(&panel.picture()).into()),
    property("LitIndicators", |panel| {
        let (board, grids) = (panel.board(), &panel.scene().frame.grids);
        let is_lit = |part: &&str| {
            board.indicators.iter().any(|(name, led)| name == part && led.is_lit(grids))
        };
        let lit = board.indicator_names().into_iter().filter(|(_, parts)| parts.iter().all(is_lit));
        array(lit.map(|(name, _)| name.to_owned()))
    }),
    property("Grabs", |panel| {
        array(panel.model().grabs().iter().map(|grab| (grab.uid, grab.keys.clone())))
    }),
    property("GrabPids", |panel| {
        array(panel.model().grabs().iter().map(|grab| pid(Some(&grab.owner))))
    }),
    property("KeyRecipients", |panel| {
        array(panel.board().keys.iter().filter_map(|(key, _)| {
            let recipient = panel.model().recipient(key)?;
            let layer = match recipient {
                Recipient::Layer(layer) => layer.id.clone(),
                Recipient::Grab(_) => String::new(),
            };
            Some((key.clone(), recipient.uid(), pid(recipient.owner()), layer))
        }))
    }),
    property("LayerPids", |panel| {
        array(panel.model().layers().iter().map(|layer| pid(layer.owner.as_ref())))
    }),
    property("Layers", |panel| {
        let layers = panel.model().layers().iter();
        array(
            layers.map(|layer| {
                (layer.id.clone(), layer.uid, layer.text.clone(), layer.options.priority)
            }),
        )
    }),
];

pub fn read_all(panel: &RunningPanel) -> Values {
    ALL.iter().map(|property| (property.name, (property.read)(panel))).collect()
}

/// Brings `values`, which are in the order of [`ALL`], up to date. Returns those that have changed
/// or were missing.
pub fn refresh<'a>(
    values: &'a mut [Option<Variant<'static>>],
    panel: &RunningPanel,
    has_changed: impl Fn(Source) -> bool,
) -> BTreeMap<&'static str, &'a Variant<'static>> {
    let mut changed = BTreeMap::new();
    for (property, known) in ALL.iter().zip(values) {
        if known.is_none() || property.source.is_none_or(&has_changed) {
            let value = (property.read)(panel);
            if known.as_ref() != Some(&value) {
                changed.insert(property.name, &*known.insert(value));
            }
        }
    }
    changed
}

impl Property {
    pub fn named(name: &str) -> Result<&'static Property, CallError> {
        ALL.iter().find(|property| property.name == name).ok_or_else(|| {
            let known: Vec<&str> = ALL.iter().map(|property| property.name).collect();
            CallError::UnknownProperty(names::unknown("property", name, &known))
        })
    }

    pub fn write(&self, panel: &mut RunningPanel, value: &Value<'_>) -> Result<(), CallError> {
        let write = self.write.ok_or(CallError::ReadOnly(self.name))?;
        Ok(write(panel.edit_base(), value)?)
    }

    pub fn xml(&self, panel: &RunningPanel) -> String {
        let access = if self.write.is_some() { "readwrite" } else { "read" };
        let kind = (self.read)(panel).value_signature().to_string();
        format!("  <property name=\"{}\" type=\"{kind}\" access=\"{access}\"/>\n", self.name)
    }

    const fn following(self, source: Source) -> Property {
        Property { source: Some(source), ..self }
    }

    const fn writable(self, write: Writer) -> Property {
        Property { write: Some(write), ..self }
    }
}

const fn property(name: &'static str, read: Reader) -> Property {
    Property { name, read, write: None, source: None }
}

fn pid(owner: Option<&Owner>) -> u32 {
    owner.and_then(|owner| owner.pid).unwrap_or_default()
}

fn count(count: usize) -> Variant<'static> {
    u32::try_from(count).unwrap_or(u32::MAX).into()
}

fn array<T>(items: impl Iterator<Item = T>) -> Variant<'static>
where
    Vec<T>: Into<Variant<'static>>,
{
    items.collect::<Vec<T>>().into()
}
