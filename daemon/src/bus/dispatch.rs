//! Finds the method that a call means, checks its arguments, and runs its handler.

use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use zbus::Message;
use zbus::message::{Body, Header};

use super::connection::Bus;
use super::error::CallError;
use super::interface::{Call, Method, Object};
use super::objects;
use crate::panels::{PanelSet, RunningPanel};

/// This is several times the largest valid call. Anything longer is refused unread.
const LONGEST_BODY: usize = 32 << 10;

pub fn answer(message: &Message, bus: &mut Bus, panels: &mut PanelSet) {
    let (header, body) = (message.header(), message.body());
    let (object, method) = match find_method(&header, &body, &panels.running) {
        Ok(found) => found,
        Err(error) => return bus.reply(message, Err(error)),
    };
    let uid = bus.known_user(&header);
    if method.needs_user && uid.is_none() {
        return bus.redeliver_with_user(message.clone());
    }
    let outcome =
        (method.handler)(&mut Call { header: &header, body: &body, object: &object, panels, uid });
    bus.reply(message, outcome);
}

fn find_method(
    header: &Header<'_>,
    body: &Body,
    panels: &[RunningPanel],
) -> Result<(Object, &'static Method), CallError> {
    let interface = header.interface().map(|name| name.as_str());
    let member = header.member().map_or("", |name| name.as_str());
    let object = objects::at(header.path().map_or("", |path| path.as_str()), panels)?;
    let method = object.method(interface, member)?;
    check_arguments(method, body)?;
    Ok((object, method))
}

fn check_arguments(method: &Method, body: &Body) -> Result<(), ValueError> {
    // Several arguments read the same whether or not they are nested in a struct.
    let (given, wanted) = (body.signature().to_string_no_parens(), method.signature());
    if given != wanted {
        return Err(invalid!("{} takes the arguments \"{wanted}\", not \"{given}\"", method.name));
    }
    if body.len() > LONGEST_BODY {
        return Err(ValueError::OverLimit(format!(
            "the arguments have {} bytes; allowed: 4096 bytes of text, 255 of id, and 128 items in an array",
            body.len()
        )));
    }
    Ok(())
}
