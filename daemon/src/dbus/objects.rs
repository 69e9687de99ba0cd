//! The tree of objects, and the ObjectManager that lists the panels in it.

use std::collections::BTreeMap;

use frontpanel_model::names::{self, quote};
use zbus::ObjectPath;

use super::announced::note_read;
use super::error::CallError;
use super::interface::{Call, Interface, Object, Reply, method};
use super::panel::{PANEL, SIMULATOR};
use super::properties::{self, Values};
use super::standard::{INTROSPECTABLE, PEER, PROPERTIES};
use super::{PANELS, ROOT, panel_path};
use crate::panels::RunningPanel;

pub static OBJECT_MANAGER: Interface = Interface {
    name: "org.freedesktop.DBus.ObjectManager",
    methods: &[
        method("GetManagedObjects", &[], list_panels).returning(&[("objects", "a{oa{sa{sv}}}")])
    ],
    signals: &[
        ("InterfacesAdded", &[("object", "o"), ("interfaces", "a{sa{sv}}")]),
        ("InterfacesRemoved", &[("object", "o"), ("interfaces", "as")]),
    ],
};

static MANAGER: Interface = Interface {
    name: "org.frontpanel1.Manager",
    methods: &[method("Reload", &[], |_| Ok(Reply::AfterReload))],
    signals: &[],
};

static ON_EVERY_OBJECT: [&Interface; 3] = [&PROPERTIES, &INTROSPECTABLE, &PEER];

pub fn at(path: &str, panels: &[RunningPanel]) -> Result<Object, CallError> {
    let name = path.strip_prefix(PANELS).and_then(|rest| rest.strip_prefix('/'));
    if let Some(index) = panels.iter().position(|panel| Some(panel.name()) == name) {
        let interfaces = panel_interfaces(&panels[index]);
        return Ok(Object { interfaces, children: Vec::new(), panel: Some(index) });
    }
    let names = panels.iter().map(RunningPanel::name);
    let (own, children): (&[&Interface], Vec<&str>) = match path {
        "/" => (&[], vec!["org"]),
        "/org" => (&[], vec!["frontpanel1"]),
        ROOT => (&[&MANAGER, &OBJECT_MANAGER], vec!["panels"]),
        PANELS => (&[], names.collect()),
        _ => {
            return Err(CallError::UnknownObject { path: quote(path), panels: names::list(names) });
        }
    };
    let children = children.into_iter().map(str::to_owned).collect();
    Ok(Object { interfaces: [own, &ON_EVERY_OBJECT].concat(), children, panel: None })
}

/// The object for a path that has none: the D-Bus specification requires `Peer` to answer on every path.
pub fn at_any_path() -> Object {
    Object { interfaces: vec![&PEER], children: Vec::new(), panel: None }
}

/// A panel's interfaces with their properties, as the ObjectManager lists them.
pub fn properties_by_interface(panel: &RunningPanel) -> BTreeMap<&'static str, Values> {
    let values =
        |name: &str| if name == PANEL.name { properties::read_all(panel) } else { Values::new() };
    panel_interfaces(panel)
        .iter()
        .map(|interface| (interface.name, values(interface.name)))
        .collect()
}

fn panel_interfaces(panel: &RunningPanel) -> Vec<&'static Interface> {
    let own: &[&Interface] =
        if panel.software_chip.is_some() { &[&PANEL, &SIMULATOR] } else { &[&PANEL] };
    [own, &ON_EVERY_OBJECT].concat()
}

fn list_panels(call: &mut Call<'_>) -> Result<Reply, CallError> {
    call.panels.update_scenes();
    let mut objects = BTreeMap::new();
    for panel in &call.panels.running {
        let interfaces = properties_by_interface(panel);
        note_read(call.announced, panel.name(), &interfaces[PANEL.name]);
        objects.insert(ObjectPath::try_from(panel_path(panel.name()))?, interfaces);
    }
    call.reply(&objects)
}
