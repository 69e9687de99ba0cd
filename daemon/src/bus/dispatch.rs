//! Carrying out one method call.

use std::collections::BTreeMap;

use frontpanel_common::names::escape;
use tracing::debug;
use zbus::message::{Body, Flags, Header};
use zbus::{Message, ObjectPath, Variant};

use super::members::{Object, PANEL};
use super::properties::{self, Property, Values};
use super::{Bus, CallError, options, panel_path};
use crate::panel::{Caller, Refusal, WallClock, check_count};
use crate::station::Station;
use crate::time;

/// Several times the largest valid call. Anything longer is refused unread.
const LONGEST_BODY: usize = 32 << 10;

struct Call<'a> {
    header: &'a Header<'a>,
    body: Body,
    method: &'static str,
    object: Object,
}

/// `None` stands for an empty reply, which is built only if the caller wants one.
type Outcome = Result<Option<Message>, CallError>;

pub async fn answer(
    message: &Message,
    bus: &mut Bus,
    stations: &mut [Station],
    wall: &mut dyn WallClock,
) {
    let header = message.header();
    let outcome = match Call::check(&header, message.body(), stations) {
        Ok(call) => call.run(bus, stations, wall).await,
        Err(error) => Err(error),
    };
    if let Err(CallError(name, text)) = &outcome {
        debug!("refused a call with {name}: {}", escape(text));
    }
    if !message.primary_header().flags().contains(Flags::NO_REPLY_EXPECTED) {
        bus.send(match outcome {
            Ok(Some(reply)) => Ok(reply),
            Ok(None) => Message::method_return(&header).build(&()),
            Err(CallError(name, text)) => {
                Message::error(&header, format!("org.freedesktop.DBus.Error.{name}")).build(&text)
            }
        });
    }
}

impl<'a> Call<'a> {
    fn check(
        header: &'a Header<'a>,
        body: Body,
        stations: &[Station],
    ) -> Result<Call<'a>, CallError> {
        let object = Object::at(header.path().map_or("", |path| path.as_str()), stations)?;
        let interface = header.interface().map(|name| name.as_str());
        let method =
            object.method(interface, header.member().map_or("", |name| name.as_str()), stations)?;
        // Nested in parentheses or not, several arguments read the same.
        let (given, wanted) = (body.signature().to_string_no_parens(), method.signature());
        if given != wanted {
            return Err(format!(
                "{} takes the arguments \"{wanted}\", not \"{given}\"",
                method.name
            )
            .into());
        }
        if body.len() > LONGEST_BODY {
            return Err(Refusal::OverLimit(format!(
                "the arguments have {} bytes; allowed: 4096 bytes of text, 255 of id, and 128 items in an array",
                body.len()
            ))
            .into());
        }
        Ok(Call { header, body, method: method.name, object })
    }

    async fn run(
        &self,
        bus: &mut Bus,
        stations: &mut [Station],
        wall: &mut dyn WallClock,
    ) -> Outcome {
        if self.method.starts_with("Get") {
            stations.iter_mut().for_each(|station| station.settle(time::now(), wall));
        }
        match (self.method, self.object) {
            ("Ping", _) => Ok(None),
            ("GetMachineId", _) => self.reply(&machine_id()?),
            ("Introspect", object) => self.reply(&object.introspect(stations)),
            ("GetManagedObjects", _) => self.list_panels(stations),
            ("Get" | "GetAll" | "Set", _) => self.access_property(stations),
            ("SetKey" | "ReadChip", Object::Panel(index)) => self.simulate(&stations[index]),
            (_, Object::Panel(index)) => {
                self.control(bus, &mut stations[index]).await.map(|()| None)
            }
            _ => Err(self.unhandled()),
        }
    }

    async fn control(&self, bus: &mut Bus, station: &mut Station) -> Result<(), CallError> {
        let body = &self.body;
        let connection = self.header.sender().map_or("", |name| name.as_str());
        match self.method {
            "SetText" => station.change().set_text(body.deserialize()?)?,
            "SetSegments" => station.change().set_segments(body.deserialize()?)?,
            "SetBrightness" => station.change().set_brightness(body.deserialize()?)?,
            "SetMode" => station.change().set_mode(body.deserialize()?)?,
            "SetScanMode" => station.change().set_scan_mode(body.deserialize()?)?,
            "SetIndicator" => {
                let (name, state): (&str, &str) = body.deserialize()?;
                station.change().set_indicator(name, state)?;
            }
            "Show" => {
                let (id, text, given): (&str, &str, BTreeMap<&str, Variant<'_>>) =
                    body.deserialize()?;
                let options = options::layer_options(&given)?;
                let caller = Caller { uid: identify(bus, connection).await?, connection };
                station.change().show(caller, id, text, options, time::now())?;
            }
            "Hide" => {
                station.change().hide(identify(bus, connection).await?, body.deserialize()?)?
            }
            "GrabKeys" => {
                let wanted: Vec<&str> = body.deserialize()?;
                check_count("keys", wanted.len(), usize::MAX)?;
                let keys = wanted.iter().map(|key| station.panel().board().key_name(key));
                let keys: Vec<String> = keys.collect::<Result<_, _>>()?;
                identify(bus, connection).await?;
                station.gestures.grab(connection, keys, time::now());
            }
            "ReleaseKeys" => station.gestures.ungrab(connection, time::now()),
            _ => return Err(self.unhandled()),
        }
        Ok(())
    }

    fn access_property(&self, stations: &mut [Station]) -> Outcome {
        let (interface, name, value): (&str, Option<&str>, Option<Variant<'_>>) = match self.method
        {
            "GetAll" => (self.body.deserialize()?, None, None),
            "Get" => {
                self.body.deserialize().map(|(interface, name)| (interface, Some(name), None))?
            }
            _ => self
                .body
                .deserialize()
                .map(|(interface, name, value)| (interface, Some(name), Some(value)))?,
        };
        let of_panel =
            interface.is_empty() || self.object.interface(interface, stations)?.name == PANEL.name;
        let station = match self.object {
            Object::Panel(index) if of_panel => &mut stations[index],
            _ if name.is_none() => return self.reply(&Values::new()),
            _ => {
                return Err(CallError(
                    "UnknownProperty",
                    format!("only {} has properties", PANEL.name),
                ));
            }
        };
        match (name.map(Property::named).transpose()?, value) {
            (None, _) => self.reply(&properties::read_all(station)),
            (Some(property), None) => self.reply(&(property.read)(station)),
            (Some(property), Some(value)) => property.write(station, &value).map(|()| None),
        }
    }

    fn list_panels(&self, stations: &[Station]) -> Outcome {
        let mut objects = BTreeMap::new();
        for (index, station) in stations.iter().enumerate() {
            objects.insert(
                ObjectPath::try_from(panel_path(station.name()))?,
                properties::by_interface(index, stations),
            );
        }
        self.reply(&objects)
    }

    fn simulate(&self, station: &Station) -> Outcome {
        let chip = station.software_chip.as_ref().ok_or_else(|| self.unhandled())?;
        if self.method == "SetKey" {
            let (key, down): (&str, bool) = self.body.deserialize()?;
            chip.set_key(station.panel().board().key(key)?, down);
            return Ok(None);
        }
        let frame = chip.frame();
        let grids = &frame.grids[..frame.scan_mode.grids.into()];
        self.reply(&(grids, u32::from(frame.brightness), frame.scan_mode.to_string()))
    }

    fn reply(&self, body: &(impl serde::Serialize + zbus::DynamicType)) -> Outcome {
        Ok(Some(Message::method_return(self.header).build(body)?))
    }

    fn unhandled(&self) -> CallError {
        CallError("UnknownMethod", format!("this object has no method {}", self.method))
    }
}

async fn identify(bus: &mut Bus, connection: &str) -> Result<u32, CallError> {
    let uid = bus.uid(connection).await;
    uid.map_err(|error| {
        CallError("AccessDenied", format!("the bus cannot name the caller's user: {error}"))
    })
}

fn machine_id() -> Result<String, CallError> {
    zbus::fdo::machine_id().map_err(|error| CallError("Failed", error.to_string()))
}
