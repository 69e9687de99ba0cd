//! The panel's properties: how each is read, and how the writable ones are written.

use std::collections::{BTreeMap, HashMap};

use frontpanel_common::names;
use zbus::Variant;

use super::members::{Object, PANEL};
use super::{CallError, options};
use crate::panel::{MAX_BRIGHTNESS, Panel, Refusal};
use crate::station::Station;

pub type Values = BTreeMap<&'static str, Variant<'static>>;
type Reader = fn(&Station) -> Variant<'static>;
type Writer = fn(&mut Panel, &Variant<'_>) -> Result<(), Refusal>;

pub struct Property {
    name: &'static str,
    pub read: Reader,
    write: Option<Writer>,
}

pub static ALL: [Property; 22] = [
    property("Chip", |station| station.panel().board().chip.name.into()),
    property("Board", |station| station.panel().board().name.clone().into()),
    property("Digits", |station| (station.panel().board().digits.len() as u32).into()),
    property("DigitSegments", |station| {
        (station.panel().board().face.segment_count() as u32).into()
    }),
    property("Dots", |station| {
        array(station.panel().board().digits.iter().map(|digit| digit.dot.is_some()))
    }),
    property("Text", |station| station.panel().text().to_owned().into())
        .writable(|panel, value| panel.set_text(options::string("Text", value)?)),
    property("Brightness", |station| u32::from(station.panel().brightness()).into())
        .writable(|panel, value| panel.set_brightness(options::brightness(value)?)),
    property("MaxBrightness", |_| u32::from(MAX_BRIGHTNESS).into()),
    property("Mode", |station| station.panel().mode().name().into())
        .writable(|panel, value| panel.set_mode(options::string("Mode", value)?)),
    property("ScanMode", |station| station.panel().scan_mode().to_string().into())
        .writable(|panel, value| panel.set_scan_mode(options::string("ScanMode", value)?)),
    property("ScanModes", |station| {
        array(station.panel().board().chip.scan_modes().map(|mode| mode.to_string()))
    }),
    property("Indicators", |station| {
        let states =
            station.panel().indicators().map(|(name, state)| (name.to_owned(), state.name()));
        states.collect::<HashMap<String, &str>>().into()
    }),
    property("Keys", |station| {
        array(station.panel().board().keys.iter().map(|(name, _)| name.clone()))
    }),
    property("PressedKeys", |station| array(station.gestures.pressed().map(str::to_owned))),
    property("Online", |station| station.online.unwrap_or(false).into()),
    property("VisibleText", |station| station.scene().text.clone().into()),
    property("VisibleLayer", |station| station.scene().layer.clone().into()),
    property("VisibleBrightness", |station| u32::from(station.scene().frame.brightness).into()),
    property("Segments", |station| station.picture().digits.into()),
    property("Colons", |station| station.panel().board().colon_states(&station.picture()).into()),
    property("LitIndicators", |station| {
        let lit = station
            .panel()
            .board()
            .indicators
            .iter()
            .filter(|(_, led)| led.is_lit(&station.scene().frame.grids));
        array(lit.map(|(name, _)| name.clone()))
    }),
    property("Layers", |station| {
        let layers = station.panel().layers().iter();
        array(
            layers.map(|layer| {
                (layer.id.clone(), layer.uid, layer.text.clone(), layer.options.priority)
            }),
        )
    }),
];

pub fn read_all(station: &Station) -> Values {
    ALL.iter().map(|property| (property.name, (property.read)(station))).collect()
}

/// A panel's interfaces with their properties, as the ObjectManager lists them.
pub fn by_interface(index: usize, stations: &[Station]) -> BTreeMap<&'static str, Values> {
    let values =
        |name: &str| if name == PANEL.name { read_all(&stations[index]) } else { Values::new() };
    Object::Panel(index)
        .interfaces(stations)
        .map(|interface| (interface.name, values(interface.name)))
        .collect()
}

impl Property {
    pub fn named(name: &str) -> Result<&'static Property, CallError> {
        ALL.iter().find(|property| property.name == name).ok_or_else(|| {
            let known: Vec<&str> = ALL.iter().map(|property| property.name).collect();
            CallError("UnknownProperty", names::unknown("property", name, &known))
        })
    }

    pub fn write(&self, station: &mut Station, value: &Variant<'_>) -> Result<(), CallError> {
        let read_only = || CallError("PropertyReadOnly", format!("{} is read-only", self.name));
        Ok(self.write.ok_or_else(read_only)?(station.change(), value)?)
    }

    pub fn xml(&self, station: &Station) -> String {
        let access = if self.write.is_some() { "readwrite" } else { "read" };
        let kind = (self.read)(station).value_signature().to_string();
        format!("  <property name=\"{}\" type=\"{kind}\" access=\"{access}\"/>\n", self.name)
    }

    const fn writable(self, write: Writer) -> Property {
        Property { write: Some(write), ..self }
    }
}

const fn property(name: &'static str, read: Reader) -> Property {
    Property { name, read, write: None }
}

fn array<T>(items: impl Iterator<Item = T>) -> Variant<'static>
where
    Vec<T>: Into<Variant<'static>>,
{
    items.collect::<Vec<T>>().into()
}
