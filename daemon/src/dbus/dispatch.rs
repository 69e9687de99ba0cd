//! Finds the method that a call means, checks its arguments, and runs its handler.

use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use zbus::Message;
use zbus::message::{Body, Header};

use super::announcer::Announcer;
use super::connection::DbusConnection;
use super::error::CallError;
use super::interface::{Call, Method, Object, Reply};
use super::objects;
use super::questions::Questions;
use crate::failure::Failure;
use crate::panels::{PanelSet, RunningPanel};

/// Several times the size of the largest valid call. A longer body is refused without being parsed.
const MAX_BODY_BYTES: usize = 32 << 10;

pub enum Answer {
    Done,
    /// The call asks for a reload. [`answer_reload`] is to reply to it afterwards.
    NeedsReload,
}

pub fn answer(
    message: &Message,
    bus: &mut DbusConnection,
    panels: &mut PanelSet,
    announcer: &mut Announcer,
    questions: &mut Questions,
) -> Answer {
    let (header, body) = (message.header(), message.body());
    let credentials = bus.known_user(&header);
    let outcome = match find_method(&header, &body, &panels.running) {
        Ok((_, method)) if method.needs_user && credentials.is_none() => {
            bus.redeliver_with_user(message.clone());
            return Answer::Done;
        }
        Ok((object, method)) => (method.handler)(&mut Call {
            header: &header,
            body: &body,
            object: &object,
            panels,
            announced: &mut announcer.panels,
            credentials,
        }),
        Err(error) => Err(error),
    };
    match outcome {
        Ok(Reply::AfterReload) => return Answer::NeedsReload,
        Ok(Reply::AfterAnswer(question)) => questions.add(question, message.clone()),
        outcome => bus.reply(message, outcome),
    }
    Answer::Done
}

pub fn answer_reload(call: &Message, bus: &mut DbusConnection, outcome: Result<(), Failure>) {
    bus.reply(call, outcome.map(|()| Reply::Empty).map_err(CallError::Reload));
}

fn find_method(
    header: &Header<'_>,
    body: &Body,
    panels: &[RunningPanel],
) -> Result<(Object, &'static Method), CallError> {
    let interface = header.interface().map(|name| name.as_str());
    let member = header.member().map_or("", |name| name.as_str());
    let object =
        objects::at(header.path().map_or("", |path| path.as_str()), panels).or_else(|error| {
            let anywhere = objects::at_any_path();
            if anywhere.method(interface, member).is_ok() { Ok(anywhere) } else { Err(error) }
        })?;
    let method = object.method(interface, member)?;
    check_arguments(method, body)?;
    Ok((object, method))
}

fn check_arguments(method: &Method, body: &Body) -> Result<(), ValueError> {
    // Parentheses are ignored, because arguments are encoded the same whether or not they are in a struct.
    let (given, wanted) = (body.signature().to_string_no_parens(), method.signature());
    if given != wanted {
        return Err(invalid!("{} takes the arguments \"{wanted}\", not \"{given}\"", method.name));
    }
    if body.len() > MAX_BODY_BYTES {
        return Err(ValueError::OverLimit(format!(
            "the arguments have {} bytes; allowed: 4096 bytes of text, 255 of id, and 128 items in an array",
            body.len()
        )));
    }
    Ok(())
}
