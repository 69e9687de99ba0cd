//! The methods of a panel, and of the software chip behind it.

use std::time::Duration;

use frontpanel_model::error::ValueError;
use frontpanel_model::panel::Panel;
use frontpanel_model::time::millis;

use super::arguments::{Array, Dictionary};
use super::error::CallError;
use super::interface::{Call, Interface, QuestionId, Reply, method};
use super::{PANEL_INTERFACE, options};
use crate::hardware::SoftwareChip;
use crate::system::clock;

pub static PANEL: Interface = Interface {
    name: PANEL_INTERFACE,
    methods: &[
        method("SetText", &[("text", "s")], |call| {
            let text: &str = call.arguments()?;
            edit_base(call, |panel| panel.set_text(text))
        }),
        method("SetSegments", &[("digits", "aq")], |call| {
            let digits: Array<u16> = call.arguments()?;
            edit_base(call, |panel| panel.set_segments(digits.items("segments")?.to_vec()))
        }),
        method("SetBrightness", &[("level", "u")], |call| {
            let level: u32 = call.arguments()?;
            edit_base(call, |panel| panel.set_brightness(level.into()))
        }),
        method("StepBrightness", &[("delta", "i")], |call| {
            let delta: i32 = call.arguments()?;
            edit_base(call, |panel| panel.step_brightness(delta))
        }),
        method("SetMode", &[("mode", "s")], |call| {
            let mode: &str = call.arguments()?;
            edit_base(call, |panel| panel.set_mode(mode))
        }),
        method("SetScanMode", &[("mode", "s")], |call| {
            let mode: &str = call.arguments()?;
            edit_base(call, |panel| panel.set_scan_mode(mode))
        }),
        method("SetIndicator", &[("name", "s"), ("state", "s")], |call| {
            let (name, state): (&str, &str) = call.arguments()?;
            edit_base(call, |panel| panel.set_indicator(name, state))
        }),
        method("Show", &[("id", "s"), ("text", "s"), ("options", "a{sv}")], show).needing_user(),
        method("Hide", &[("id", "s")], hide).needing_user(),
        method("Clear", &[], clear).needing_user(),
        method("Popup", &[("text", "s"), ("timeout_ms", "u")], popup).needing_user(),
        method("Ask", &[("text", "s"), ("keys", "as"), ("timeout_ms", "u")], ask)
            .returning(&[("key", "s")])
            .needing_user(),
        method("Measure", &[("text", "s")], measure)
            .returning(&[("fits", "b"), ("scroll_ms", "u")]),
        method("GrabKeys", &[("keys", "as")], grab_keys).needing_user(),
        method("ReleaseKeys", &[], release_keys),
    ],
    signals: &[
        ("KeyEvent", &[("key", "s"), ("action", "s"), ("time_usec", "t")]),
        ("BoardChanged", &[]),
    ],
};

pub static SIMULATOR: Interface = Interface {
    name: "org.frontpanel1.Simulator",
    methods: &[
        method("SetKey", &[("key", "s"), ("down", "b")], set_key),
        method("ReadChip", &[], read_chip).returning(&[
            ("grids", "aq"),
            ("brightness", "u"),
            ("scan_mode", "s"),
        ]),
    ],
    signals: &[],
};

fn edit_base(
    call: &mut Call<'_>,
    change: impl FnOnce(&mut Panel) -> Result<(), ValueError>,
) -> Result<Reply, CallError> {
    change(call.panel()?.edit_base())?;
    Ok(Reply::Empty)
}

fn show(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let (id, text, given): (&str, &str, Dictionary<'_>) = call.arguments()?;
    let (caller, options) = (call.caller()?, options::layer_options(&given)?);
    call.panel()?.edit().show(caller, id, text, options, clock::now())?;
    Ok(Reply::Empty)
}

fn hide(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let (uid, id): (u32, &str) = (call.caller()?.uid, call.arguments()?);
    call.panel()?.edit().hide(uid, id)?;
    Ok(Reply::Empty)
}

fn clear(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let uid = call.caller()?.uid;
    call.panel()?.edit().clear(uid);
    Ok(Reply::Empty)
}

fn popup(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let (caller, (text, timeout_ms)) = (call.caller()?, call.arguments()?);
    call.panel()?.edit().popup(caller, text, unless_zero(timeout_ms), clock::now())?;
    Ok(Reply::Empty)
}

fn ask(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let (text, keys, timeout_ms): (&str, Array<&str>, u32) = call.arguments()?;
    let (caller, keys, panel) = (call.caller()?, keys.items("keys")?, call.panel()?);
    let serial = panel.edit().ask(caller, text, keys, unless_zero(timeout_ms), clock::now())?;
    Ok(Reply::AfterAnswer(QuestionId { panel: panel.name().to_owned(), serial }))
}

fn unless_zero(timeout_ms: u32) -> Option<Duration> {
    (timeout_ms != 0).then(|| millis(timeout_ms.into()))
}

fn measure(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let text: &str = call.arguments()?;
    let time = call.panel()?.scroll_time(text)?;
    let scroll_ms = u32::try_from(time.unwrap_or_default().as_millis()).unwrap_or(u32::MAX);
    call.reply(&(time.is_none(), scroll_ms))
}

fn grab_keys(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let (caller, keys): (_, Array<&str>) = (call.caller()?, call.arguments()?);
    call.panel()?.edit().grab(caller, keys.items("keys")?)?;
    Ok(Reply::Empty)
}

fn release_keys(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let connection = call.connection();
    call.panel()?.edit().release_keys(connection);
    Ok(Reply::Empty)
}

fn set_key(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let (key, down): (&str, bool) = call.arguments()?;
    let pin = call.panel()?.board().key(key)?;
    software_chip(call)?.set_key(pin, down);
    Ok(Reply::Empty)
}

fn read_chip(call: &mut Call<'_>) -> Result<Reply, CallError> {
    let frame = software_chip(call)?.frame();
    let grids = &frame.grids[..frame.scan_mode.grids.into()];
    call.reply(&(grids, u32::from(frame.brightness), frame.scan_mode.to_string()))
}

fn software_chip<'a>(call: &'a mut Call<'_>) -> Result<&'a SoftwareChip, CallError> {
    Ok(call.panel()?.software_chip.as_ref().ok_or(zbus::Error::InterfaceNotFound)?)
}
