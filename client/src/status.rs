//! A panel's properties, once or as they change.

use std::collections::{BTreeMap, HashMap};
use std::iter::zip;

use zbus::OwnedVariant;
use zbus::fdo::PropertiesProxy;

use crate::call::IfAbsent;
use crate::changes::Changes;
use crate::proxy::{PANEL, panel_path};
use crate::{Client, DarknessKind, Error, IndicatorState, Mode, Panel, ProblemKind};

/// A panel's properties at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The chip's name, such as `tm1628`.
    pub chip: String,
    /// A built-in board's name, a file's path, or `inline`.
    pub board: String,
    /// How many digits the scan mode reaches.
    pub digits: u32,
    /// How many segments a digit has: 7 or 14.
    pub digit_segments: u32,
    /// Whether each digit has a dot.
    pub dots: Vec<bool>,
    /// The base text.
    pub text: String,
    /// The base brightness.
    pub brightness: u32,
    /// The highest brightness.
    pub max_brightness: u32,
    /// What the base shows.
    pub mode: Mode,
    /// The scan mode, as GRIDs by SEGs, such as `7x10`.
    pub scan_mode: String,
    /// The chip's scan modes.
    pub scan_modes: Vec<String>,
    /// Each indicator and its state.
    pub indicators: BTreeMap<String, IndicatorState>,
    /// The board's keys.
    pub keys: Vec<String>,
    /// The keys that are down.
    pub pressed_keys: Vec<String>,
    /// False while the chip or its GPIO controller is missing.
    pub online: bool,
    /// The whole text of what is visible.
    pub visible_text: String,
    /// The visible layer's id; empty for the base.
    pub visible_layer: String,
    /// The brightness now.
    pub visible_brightness: u32,
    /// What each digit shows now.
    pub segments: Vec<u16>,
    /// For each colon, how many digits precede it and whether it is lit now.
    pub colons: Vec<(u32, bool)>,
    /// The indicators that are lit now.
    pub lit_indicators: Vec<String>,
    /// Every user's layers, top first.
    pub layers: Vec<LayerStatus>,
    /// Every grab of keys, in the order in which they are offered a key.
    pub grabs: Vec<GrabStatus>,
    /// Who would get each key now. Everyone hears a key that is not listed.
    pub key_recipients: Vec<KeyRecipient>,
    /// Why the panel is offline, or what does not work while it is online.
    pub problem: Option<Problem>,
    /// Why the digits are dark even if the chip works.
    pub darkness: Option<Darkness>,
    /// The mode if it is text or clock, or else the last of those two before off or test.
    pub shown_mode: Mode,
    /// The daemon's unique name on the bus, which changes with each restart.
    pub daemon: String,
}

/// What keeps a panel from working fully.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The kind of problem, for a program to act on.
    pub kind: ProblemKind,
    /// A sentence for people, which says what to do.
    pub message: String,
}

/// Why the digits are dark even if the chip works.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Darkness {
    /// The first thing that would have to change.
    pub kind: DarknessKind,
    /// The layer that causes it, if one does.
    pub layer: Option<LayerStatus>,
}

/// One entry of [`Status::grabs`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GrabStatus {
    /// The Unix user who holds the grab.
    pub uid: u32,
    /// The process that holds the grab, if the bus can tell.
    pub pid: Option<u32>,
    /// The keys that the grab takes. An empty list means all of them.
    pub keys: Vec<String>,
}

/// One entry of [`Status::key_recipients`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeyRecipient {
    /// The key's name.
    pub key: String,
    /// The Unix user who would get the key.
    pub uid: u32,
    /// The process that would get the key, if it is known.
    pub pid: Option<u32>,
    /// The id of the layer that the key would answer or dismiss, or `None` for a grab.
    pub layer: Option<String>,
}

/// One entry of [`Status::layers`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LayerStatus {
    /// The layer's id, which is unique among its user's layers.
    pub id: String,
    /// The Unix user who holds the layer.
    pub uid: u32,
    /// The process that showed the layer last, until that leaves the bus.
    pub pid: Option<u32>,
    /// The layer's whole text.
    pub text: String,
    /// The layer's priority; the highest is visible.
    pub priority: i32,
}

/// Follows a panel's status, across restarts of the daemon. It never starts the daemon.
#[derive(Debug)]
pub struct StatusWatch {
    panel: Panel,
    changes: Changes,
    /// A change has been signalled, but its status has not been returned yet.
    change_is_pending: bool,
}

struct Properties(HashMap<String, OwnedVariant>);

impl Status {
    pub(crate) async fn fetch(client: &Client, panel: &str) -> Result<Status, Error> {
        let get_all = |object: PropertiesProxy<'static>| async move {
            let reply = object.inner().call_method("GetAll", &PANEL).await?;
            let daemon = reply.header().sender().map(ToString::to_string).unwrap_or_default();
            Ok((Properties(reply.body().deserialize()?), daemon))
        };
        let (mut all, daemon) = client.call(&panel_path(panel)?, get_all).await?;
        let indicators: HashMap<String, String> = all.take("Indicators")?;
        let state = |word: String| word.parse().unwrap_or(IndicatorState::Unknown);
        let layers: Vec<(String, u32, String, i32)> = all.take("Layers")?;
        let layers: Vec<LayerStatus> = zip(layers, all.take::<Vec<u32>>("LayerPids")?)
            .map(|((id, uid, text, priority), pid)| LayerStatus {
                id,
                uid,
                pid: known(pid),
                text,
                priority,
            })
            .collect();
        let (reason, id, uid): (String, String, u32) = all.take("Darkness")?;
        let darkness = (!reason.is_empty()).then(|| Darkness {
            kind: reason.parse().unwrap_or(DarknessKind::Unknown),
            layer: layers.iter().find(|layer| (&layer.id, layer.uid) == (&id, uid)).cloned(),
        });
        let (kind, message): (String, String) = all.take("Problem")?;
        let grabs: Vec<(u32, Vec<String>)> = all.take("Grabs")?;
        let recipients: Vec<(String, u32, u32, String)> = all.take("KeyRecipients")?;
        Ok(Status {
            daemon,
            grabs: zip(grabs, all.take::<Vec<u32>>("GrabPids")?)
                .map(|((uid, keys), pid)| GrabStatus { uid, pid: known(pid), keys })
                .collect(),
            key_recipients: recipients
                .into_iter()
                .map(|(key, uid, pid, layer)| KeyRecipient {
                    key,
                    uid,
                    pid: known(pid),
                    layer: Some(layer).filter(|id| !id.is_empty()),
                })
                .collect(),
            problem: (!kind.is_empty())
                .then(|| Problem { kind: kind.parse().unwrap_or(ProblemKind::Unknown), message }),
            shown_mode: all.take::<String>("ShownMode")?.parse().unwrap_or(Mode::Text),
            chip: all.take("Chip")?,
            board: all.take("Board")?,
            digits: all.take("Digits")?,
            digit_segments: all.take("DigitSegments")?,
            dots: all.take("Dots")?,
            text: all.take("Text")?,
            brightness: all.take("Brightness")?,
            max_brightness: all.take("MaxBrightness")?,
            mode: all.take::<String>("Mode")?.parse().unwrap_or(Mode::Unknown),
            scan_mode: all.take("ScanMode")?,
            scan_modes: all.take("ScanModes")?,
            indicators: indicators.into_iter().map(|(name, word)| (name, state(word))).collect(),
            keys: all.take("Keys")?,
            pressed_keys: all.take("PressedKeys")?,
            online: all.take("Online")?,
            visible_text: all.take("VisibleText")?,
            visible_layer: all.take("VisibleLayer")?,
            visible_brightness: all.take("VisibleBrightness")?,
            segments: all.take("Segments")?,
            colons: all.take("Colons")?,
            lit_indicators: all.take("LitIndicators")?,
            layers,
            darkness,
        })
    }
}

impl StatusWatch {
    pub(crate) async fn start(panel: &Panel, properties: &[&str]) -> Result<StatusWatch, Error> {
        let changes = Changes::of_properties(panel, properties).await?;
        let panel = panel.client.clone().with(IfAbsent::Fail).panel(&panel.name);
        Ok(StatusWatch { panel, changes, change_is_pending: true })
    }

    /// The status at once the first time, and then after the next change. Cancel safe.
    ///
    /// After [`Error::NoDaemon`] or [`Error::NoSuchPanel`], the next call waits for their return.
    pub async fn next(&mut self) -> Result<Status, Error> {
        if !self.change_is_pending {
            self.changes.next().await?;
        }
        self.change_is_pending = true;
        let status = self.panel.status().await;
        self.change_is_pending = false;
        status
    }
}

impl Properties {
    fn take<T: TryFrom<OwnedVariant>>(&mut self, name: &str) -> Result<T, Error> {
        let value = self.0.remove(name).and_then(|value| value.try_into().ok());
        value.ok_or_else(|| {
            Error::Other(format!("the daemon's property {name} is missing or has the wrong type"))
        })
    }
}

/// The daemon gives 0 for a process that it does not know.
fn known(pid: u32) -> Option<u32> {
    (pid != 0).then_some(pid)
}
