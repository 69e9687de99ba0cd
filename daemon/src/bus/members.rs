//! The objects, their interfaces and their members, for dispatch and introspection alike.

use frontpanel_common::names::{self, quote};

use super::{CallError, PANELS, ROOT, properties};
use crate::station::Station;

#[derive(Clone, Copy)]
pub enum Object {
    /// A path above the panels, and its one child if that is fixed.
    Folder(Option<&'static str>),
    Manager,
    Panel(usize),
}

pub struct Interface {
    pub name: &'static str,
    methods: &'static [Member],
    signals: &'static [Member],
}

pub struct Member {
    pub name: &'static str,
    /// Each argument's type and name.
    inputs: &'static [(&'static str, &'static str)],
    outputs: &'static [(&'static str, &'static str)],
}

macro_rules! members {
    ($($name:ident($($input:ident: $kind:literal),*) $(-> ($($output:ident: $result:literal),*))?),* $(,)?) => {
        &[$(Member {
            name: stringify!($name),
            inputs: &[$(($kind, stringify!($input))),*],
            outputs: &[$($(($result, stringify!($output))),*)?],
        }),*]
    };
}

pub static PANEL: Interface = Interface {
    name: "org.frontpanel1.Panel",
    methods: members![
        SetText(text: "s"),
        SetSegments(digits: "aq"),
        SetBrightness(level: "u"),
        SetMode(mode: "s"),
        SetScanMode(mode: "s"),
        SetIndicator(name: "s", state: "s"),
        Show(id: "s", text: "s", options: "a{sv}"),
        Hide(id: "s"),
        GrabKeys(keys: "as"),
        ReleaseKeys(),
    ],
    signals: members![KeyEvent(key: "s", action: "s", time_usec: "t")],
};

static SIMULATOR: Interface = Interface {
    name: "org.frontpanel1.Simulator",
    methods: members![
        SetKey(key: "s", down: "b"),
        ReadChip() -> (grids: "aq", brightness: "u", scan_mode: "s"),
    ],
    signals: &[],
};

pub static PROPERTIES: Interface = Interface {
    name: "org.freedesktop.DBus.Properties",
    methods: members![
        Get(interface: "s", name: "s") -> (value: "v"),
        GetAll(interface: "s") -> (properties: "a{sv}"),
        Set(interface: "s", name: "s", value: "v"),
    ],
    signals: members![PropertiesChanged(interface: "s", changed: "a{sv}", invalidated: "as")],
};

pub static OBJECT_MANAGER: Interface = Interface {
    name: "org.freedesktop.DBus.ObjectManager",
    methods: members![GetManagedObjects() -> (objects: "a{oa{sa{sv}}}")],
    signals: members![
        InterfacesAdded(object: "o", interfaces: "a{sa{sv}}"),
        InterfacesRemoved(object: "o", interfaces: "as"),
    ],
};

static INTROSPECTABLE: Interface = Interface {
    name: "org.freedesktop.DBus.Introspectable",
    methods: members![Introspect() -> (xml: "s")],
    signals: &[],
};

static PEER: Interface = Interface {
    name: "org.freedesktop.DBus.Peer",
    methods: members![Ping(), GetMachineId() -> (id: "s")],
    signals: &[],
};

impl Object {
    pub fn at(path: &str, stations: &[Station]) -> Result<Object, CallError> {
        let panel = path.strip_prefix(PANELS).and_then(|rest| rest.strip_prefix('/'));
        let index = stations.iter().position(|station| Some(station.name()) == panel);
        match (path, index) {
            (_, Some(index)) => Ok(Object::Panel(index)),
            ("/", _) => Ok(Object::Folder(Some("org"))),
            ("/org", _) => Ok(Object::Folder(Some("frontpanel1"))),
            (ROOT, _) => Ok(Object::Manager),
            (PANELS, _) => Ok(Object::Folder(None)),
            _ => {
                let known = names::list(stations.iter().map(Station::name));
                let message =
                    format!("no object at {}; the panels in {PANELS} are: {known}", quote(path));
                Err(CallError("UnknownObject", message))
            }
        }
    }

    pub fn interfaces(
        self,
        stations: &[Station],
    ) -> impl Iterator<Item = &'static Interface> + use<> {
        let own = match self {
            Object::Folder(_) => [None, None],
            Object::Manager => [Some(&OBJECT_MANAGER), None],
            Object::Panel(index) => {
                [Some(&PANEL), stations[index].software_chip.as_ref().map(|_| &SIMULATOR)]
            }
        };
        own.into_iter().flatten().chain([&PROPERTIES, &INTROSPECTABLE, &PEER])
    }

    pub fn interface(
        self,
        name: &str,
        stations: &[Station],
    ) -> Result<&'static Interface, CallError> {
        self.interfaces(stations).find(|interface| interface.name == name).ok_or_else(|| {
            let known: Vec<&str> =
                self.interfaces(stations).map(|interface| interface.name).collect();
            CallError("UnknownInterface", names::unknown("interface", name, &known))
        })
    }

    /// A call may leave out its interface.
    pub fn method(
        self,
        interface: Option<&str>,
        name: &str,
        stations: &[Station],
    ) -> Result<&'static Member, CallError> {
        interface.map(|name| self.interface(name, stations)).transpose()?;
        let methods = || {
            let searched = self
                .interfaces(stations)
                .filter(|found| interface.is_none_or(|name| found.name == name));
            searched.flat_map(|interface| interface.methods)
        };
        methods().find(|method| method.name == name).ok_or_else(|| {
            let known: Vec<&str> = methods().map(|method| method.name).collect();
            CallError("UnknownMethod", names::unknown("method", name, &known))
        })
    }

    pub fn introspect(self, stations: &[Station]) -> String {
        let mut xml = String::from("<node>\n");
        for interface in self.interfaces(stations) {
            xml += &format!(" <interface name=\"{}\">\n", interface.name);
            xml.extend(
                interface.methods.iter().map(|method| method.xml("method", " direction=\"in\"")),
            );
            xml.extend(interface.signals.iter().map(|signal| signal.xml("signal", "")));
            if let (Object::Panel(index), true) = (self, interface.name == PANEL.name) {
                xml.extend(properties::ALL.iter().map(|property| property.xml(&stations[index])));
            }
            xml += " </interface>\n";
        }
        let children: Vec<&str> = match self {
            Object::Folder(Some(child)) => vec![child],
            Object::Folder(None) => stations.iter().map(Station::name).collect(),
            Object::Manager => vec!["panels"],
            Object::Panel(_) => Vec::new(),
        };
        xml.extend(children.iter().map(|child| format!(" <node name=\"{child}\"/>\n")));
        xml + "</node>\n"
    }
}

impl Member {
    pub fn signature(&self) -> String {
        self.inputs.iter().map(|(kind, _)| *kind).collect()
    }

    fn xml(&self, element: &str, input_direction: &str) -> String {
        let inputs = self.inputs.iter().map(|argument| (argument, input_direction));
        let outputs = self.outputs.iter().map(|argument| (argument, " direction=\"out\""));
        let arguments: String = inputs
            .chain(outputs)
            .map(|((kind, name), direction)| {
                format!("   <arg name=\"{name}\" type=\"{kind}\"{direction}/>\n")
            })
            .collect();
        format!("  <{element} name=\"{}\">\n{arguments}  </{element}>\n", self.name)
    }
}
