//! The interfaces that the D-Bus specification gives every object.

use frontpanel_model::invalid;

use super::PANEL_INTERFACE;
use super::announced::note_read;
use super::arguments::Value;
use super::error::CallError;
use super::interface::{Call, Interface, Reply, method};
use super::properties::{self, Property, Values};
use crate::panels::RunningPanel;

pub static PROPERTIES: Interface = Interface {
    name: "org.freedesktop.DBus.Properties",
    methods: &[
        method("Get", &[("interface", "s"), ("name", "s")], get).returning(&[("value", "v")]),
        method("GetAll", &[("interface", "s")], get_all).returning(&[("properties", "a{sv}")]),
        method("Set", &[("interface", "s"), ("name", "s"), ("value", "v")], set),
    ],
    signals: &[(
        "PropertiesChanged",
        &[("interface", "s"), ("changed", "a{sv}"), ("invalidated", "as")],
    )],
};

pub static INTROSPECTABLE: Interface = Interface {
    name: "org.freedesktop.DBus.Introspectable",
    methods: &[method("Introspect", &[], introspect).returning(&[("xml", "s")])],
    signals: &[],
};

pub static PEER: Interface = Interface {
    name: "org.freedesktop.DBus.Peer",
    methods: &[
        method("Ping", &[], |_| Ok(Reply::Empty)),
        method("GetMachineId", &[], machine_id).returning(&[("id", "s")]),
    ],
    signals: &[],
};

fn get(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let (interface, name): (&str, &str) = call.arguments()?;
    call.panels.update_scenes();
    let panel = panel_with_properties(call, interface)?;
    let property = Property::named(name)?;
    let (values, panel) =
        (Values::from([(property.name, (property.read)(panel))]), panel.name().to_owned());
    note_read(call.announced, &panel, &values);
    call.reply(&values[name])
}

fn get_all(call: &mut Call<'_>) -> Result<Reply, CallError> {
    call.panels.update_scenes();
    let panel = match panel_with_properties(call, call.arguments()?) {
        Err(CallError::UnknownProperty(_)) => return call.reply(&Values::new()),
        panel => panel?,
    };
    let (values, panel) = (properties::read_all(panel), panel.name().to_owned());
    note_read(call.announced, &panel, &values);
    call.reply(&values)
}

fn set(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let (interface, name, value): (&str, &str, Value<'_>) = call.arguments()?;
    let panel = panel_with_properties(call, interface)?;
    Property::named(name)?.write(panel, &value)?;
    Ok(Reply::Empty)
}

/// The panel whose properties a call refers to. An empty interface name stands for any interface.
fn panel_with_properties<'a>(
    call: &'a mut Call<'_>,
    interface: &str,
) -> Result<&'a mut RunningPanel, CallError> {
    let names_panel =
        interface.is_empty() || call.object.interface(interface)?.name == PANEL_INTERFACE;
    if !names_panel || call.object.panel.is_none() {
        return Err(CallError::UnknownProperty(invalid!("only {PANEL_INTERFACE} has properties")));
    }
    call.panel()
}

fn introspect(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let mut xml = String::from("<node>\n");
    for interface in &call.object.interfaces {
        xml += &format!(" <interface name=\"{}\">\n{}", interface.name, interface.members_xml());
        if interface.name == PANEL_INTERFACE {
            let panel = call.panel()?;
            xml.extend(properties::ALL.iter().map(|property| property.xml(panel)));
        }
        xml += " </interface>\n";
    }
    xml.extend(call.object.children.iter().map(|child| format!(" <node name=\"{child}\"/>\n")));
    call.reply(&(xml + "</node>\n"))
}

fn machine_id(call: &mut Call<'_>) -> Result<Reply, CallError> {
    call.reply(&zbus::fdo::machine_id().map_err(zbus::Error::from)?)
}
