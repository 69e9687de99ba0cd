//! How an interface is declared. One declaration serves both dispatch and introspection.

use frontpanel_model::names;
use frontpanel_model::panel::Caller;
use serde::{Deserialize, Serialize};
use zbus::message::{Body, Header};
use zbus::{DynamicType, Message, Type};

use super::announced::AnnouncedPanels;
use super::callers::Credentials;
use super::error::CallError;
use crate::panels::{PanelSet, RunningPanel};

/// Each argument's name and D-Bus type.
type Arguments = &'static [(&'static str, &'static str)];
type Handler = fn(&mut Call<'_>) -> Result<Reply, CallError>;

pub struct Interface {
    pub name: &'static str,
    pub methods: &'static [Method],
    pub signals: &'static [(&'static str, Arguments)],
}

pub struct Method {
    pub name: &'static str,
    inputs: Arguments,
    outputs: Arguments,
    pub needs_user: bool,
    pub handler: Handler,
}

/// The object at one D-Bus path.
pub struct Object {
    pub interfaces: Vec<&'static Interface>,
    pub children: Vec<String>,
    /// The object's index among the running panels, if it is a panel.
    pub panel: Option<usize>,
}

/// All that a handler may use.
pub struct Call<'a> {
    pub header: &'a Header<'a>,
    pub body: &'a Body,
    pub object: &'a Object,
    pub panels: &'a mut PanelSet,
    pub announced: &'a mut AnnouncedPanels,
    /// The caller's user and process, which are known for every method that is declared to need them.
    pub credentials: Option<Credentials>,
}

pub enum Reply {
    /// A reply without arguments, which is built only if the caller expects one.
    Empty,
    Message(Message),
    /// The reply is deferred until the config has been reloaded, and gives the result.
    AfterReload,
    /// The reply is deferred until this question has ended, and gives its answer.
    AfterAnswer(QuestionId),
}

/// Which question a call waits for.
#[derive(PartialEq)]
pub struct QuestionId {
    pub panel: String,
    pub serial: u64,
}

pub const fn method(name: &'static str, inputs: Arguments, handler: Handler) -> Method {
    Method { name, inputs, outputs: &[], needs_user: false, handler }
}

impl Method {
    pub const fn returning(self, outputs: Arguments) -> Method {
        Method { outputs, ..self }
    }

    /// Declares that the handler needs the caller's credentials, so it runs only once the bus has
    /// returned them. The daemon then also tracks when that caller disconnects.
    pub const fn needing_user(self) -> Method {
        Method { needs_user: true, ..self }
    }

    pub fn signature(&self) -> String {
        self.inputs.iter().map(|(_, kind)| *kind).collect()
    }
}

impl Interface {
    /// The introspection XML of the interface's methods and signals.
    pub fn members_xml(&self) -> String {
        let arguments = |list: Arguments, direction: &str| -> String {
            let argument = |(name, kind): &(&str, &str)| {
                format!("   <arg name=\"{name}\" type=\"{kind}\"{direction}/>\n")
            };
            list.iter().map(argument).collect()
        };
        let methods = self.methods.iter().map(|method| {
            let inputs = arguments(method.inputs, " direction=\"in\"");
            let outputs = arguments(method.outputs, " direction=\"out\"");
            format!("  <method name=\"{}\">\n{inputs}{outputs}  </method>\n", method.name)
        });
        let signals = self.signals.iter().map(|(name, list)| {
            format!("  <signal name=\"{name}\">\n{}  </signal>\n", arguments(list, ""))
        });
        methods.chain(signals).collect()
    }
}

impl Object {
    pub fn interface(&self, name: &str) -> Result<&'static Interface, CallError> {
        self.interfaces.iter().copied().find(|interface| interface.name == name).ok_or_else(|| {
            let known: Vec<&str> = self.interfaces.iter().map(|interface| interface.name).collect();
            CallError::UnknownInterface(names::unknown("interface", name, &known))
        })
    }

    /// Finds a method. If the call names no interface, all are searched.
    pub fn method(
        &self,
        interface: Option<&str>,
        name: &str,
    ) -> Result<&'static Method, CallError> {
        let searched = match interface {
            Some(name) => &[self.interface(name)?][..],
            None => &self.interfaces,
        };
        let methods = || searched.iter().flat_map(|interface| interface.methods);
        methods().find(|method| method.name == name).ok_or_else(|| {
            let known: Vec<&str> = methods().map(|method| method.name).collect();
            CallError::UnknownMethod(names::unknown("method", name, &known))
        })
    }
}

impl<'a> Call<'a> {
    pub fn arguments<T: Deserialize<'a> + Type>(&self) -> Result<T, CallError> {
        self.body.deserialize().map_err(CallError::UnreadableArguments)
    }

    /// The caller's unique name on the bus.
    pub fn connection(&self) -> &'a str {
        self.header.sender().map_or("", |name| name.as_str())
    }

    pub fn caller(&self) -> Result<Caller<'a>, CallError> {
        let Credentials { uid, pid } =
            self.credentials.ok_or(CallError::UnknownUser(zbus::Error::Unsupported))?;
        Ok(Caller { uid, pid, connection: self.connection() })
    }

    pub fn panel(&mut self) -> Result<&mut RunningPanel, CallError> {
        let index = self.object.panel.ok_or(zbus::Error::InterfaceNotFound)?;
        Ok(&mut self.panels.running[index])
    }

    pub fn reply(&self, body: &(impl Serialize + DynamicType)) -> Result<Reply, CallError> {
        Ok(Reply::Message(Message::method_return(self.header).build(body)?))
    }
}
