//! Finding a line among the machine's controllers, and explaining why not.

use std::cell::OnceCell;
use std::fmt;
use std::io;
use std::path::Path;

use frontpanel_files::config::{LineSpec, Lines};
use frontpanel_files::host;
use frontpanel_files::soc::{G12, PERIPHERALS, Soc};
use frontpanel_model::names::{escape, list, suggestion};
use gpiocdev::Chip;

use super::CONSUMER;
use super::error::{AccessError, Holder};
use super::line_id::LineId;
use crate::sysfs::device_tree_words;

/// A snapshot of the machine's GPIO controllers.
pub struct Controllers {
    open: Vec<Controller>,
    /// The devices that this user may not open. A line that is not found could be on one of them.
    denied: Vec<String>,
    /// Reading the names takes an ioctl per line, so it is done once, and only when needed.
    named_lines: OnceCell<Vec<(String, LineId)>>,
}

struct Controller {
    chip: Chip,
    device: String,
    label: String,
    line_count: u32,
}

impl Controllers {
    /// Lists the machine's GPIO controllers, without requesting any line.
    pub fn scan() -> Controllers {
        let mut controllers =
            Controllers { open: Vec::new(), denied: Vec::new(), named_lines: OnceCell::new() };
        let entries = std::fs::read_dir("/dev").into_iter().flatten().flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        let mut devices: Vec<String> = names.filter(|name| name.starts_with("gpiochip")).collect();
        devices.sort_by_key(|device| (device.len(), device.clone()));
        for device in devices {
            match Controller::open(&device) {
                // Some systems link an old device name to the new one.
                Ok(found) if controllers.open.iter().any(|other| other.device == found.device) => {}
                Ok(found) => controllers.open.push(found),
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                    controllers.denied.push(format!("/dev/{device}"));
                }
                // The controller was removed during the scan.
                Err(_) => {}
            }
        }
        controllers
    }

    /// The line that a config's spelling refers to. An ambiguous name is an error.
    pub fn find(&self, spec: &LineSpec) -> Result<LineId, AccessError> {
        let found = match spec {
            LineSpec::Name(name) => self.find_name(name),
            LineSpec::Offset(controller, offset) => self.find_offset(controller, *offset),
            LineSpec::OnSoc { soc, label, offset } => {
                self.find_offset(label, offset + self.shift_on(soc, label)?)
            }
        };
        found?.ok_or_else(|| self.explain_absence(spec))
    }

    /// Looks up each of a panel's lines.
    pub fn find_all(&self, specs: &Lines<LineSpec>) -> Result<Lines<LineId>, AccessError> {
        specs.try_map(|role, spec| {
            self.find(spec).map_err(|error| error.about(&format!("{role} = \"{spec}\"")))
        })
    }

    /// Each controller's device, label and number of lines.
    pub fn list(&self) -> impl Iterator<Item = (&str, &str, u32)> {
        self.open.iter().map(|own| (own.device.as_str(), own.label.as_str(), own.line_count))
    }

    /// Every line that is free or held by the daemon: by name if the name is unique, or else by offset.
    pub fn free_lines(&self) -> Vec<LineSpec> {
        let spec = |controller: &Controller, offset: u32| {
            let line = controller.line(offset);
            let named = self.named_lines().iter().find(|(_, own)| *own == line);
            let unique = named
                .map(|(name, _)| LineSpec::Name(name.clone()))
                .filter(|it| self.find(it).is_ok());
            matches!(self.holder(&line), None | Some(Holder::Daemon))
                .then(|| unique.unwrap_or(LineSpec::Offset(controller.label.clone(), offset)))
        };
        self.open
            .iter()
            .flat_map(|own| (0..own.line_count).filter_map(move |at| spec(own, at)))
            .collect()
    }

    /// Names a line for a user to confirm, such as `periphs-banks:64 (gpiochip1)`.
    pub fn describe(&self, line: &LineId) -> String {
        match self.controller_of(line) {
            Some(controller) => {
                format!("{}:{} ({})", escape(&controller.label), line.offset, line.device)
            }
            None => line.to_string(),
        }
    }

    fn controller_of(&self, line: &LineId) -> Option<&Controller> {
        self.open.iter().find(|controller| controller.device == line.device)
    }

    /// The consumer that holds the line, if any.
    pub fn holder(&self, line: &LineId) -> Option<Holder> {
        let controller = self.controller_of(line)?;
        let info = controller.chip.line_info(line.offset).ok()?;
        match info.consumer {
            _ if !info.used => None,
            name if name == CONSUMER => Some(Holder::Daemon),
            name if name.to_lowercase().contains("vfd") => Some(Holder::OpenVfd(name)),
            name => Some(Holder::Other(name)),
        }
    }

    /// Whether this is one of the lines that carry the Wi-Fi's SDIO in most G12 boxes on a mainline
    /// kernel. The kernel does not show them as used, and requesting one takes it from the Wi-Fi
    /// for good.
    pub fn is_wifi_line(&self, line: &LineId) -> bool {
        let is_mainline_g12 = |controller: &Controller| {
            controller.label == PERIPHERALS
                && G12.shift(PERIPHERALS, controller.line_count) == Some(0)
        };
        (65..=70).contains(&line.offset) && self.controller_of(line).is_some_and(is_mainline_g12)
    }

    /// Checks that the machine looks like that SoC, and returns what this kernel adds to mainline's
    /// offsets on the controller with that label.
    fn shift_on(&self, soc: &Soc, label: &str) -> Result<u32, AccessError> {
        let refusal = |reason: String| {
            AccessError::Misconfigured(format!(
                "this box's SoC is {}, but {reason}, so no line is driven; {} lists the boxes that \
                 suit this machine",
                soc.family,
                host::setup_command()
            ))
        };
        if !soc.suits_device_tree(&device_tree_words()) {
            return Err(refusal("the device tree names another SoC".into()));
        }
        let mut wanted_shift: u32 = 0;
        for controller in &self.open {
            let shift = soc.shift(&controller.label, controller.line_count).ok_or_else(|| {
                refusal(format!(
                    "{controller} has {} lines, unlike that SoC's",
                    controller.line_count
                ))
            })?;
            if controller.label == label {
                wanted_shift = shift;
            }
        }
        Ok(wanted_shift)
    }

    fn find_name(&self, name: &str) -> Result<Option<LineId>, AccessError> {
        let mut matches: Vec<&(String, LineId)> = self.named_lines().iter().collect();
        matches.retain(|(other, _)| other.eq_ignore_ascii_case(name));
        if matches.iter().any(|(other, _)| other == name) {
            matches.retain(|(other, _)| other == name);
        }
        if matches.len() > 1 {
            let places = list(matches.iter().map(|(_, line)| line));
            let message = format!("the name is ambiguous; write one of {places}");
            return Err(AccessError::Misconfigured(message));
        }
        Ok(matches.pop().map(|(_, line)| line.clone()))
    }

    fn find_offset(&self, wanted: &str, offset: u32) -> Result<Option<LineId>, AccessError> {
        let device = Path::new("/dev").join(wanted).canonicalize().ok();
        let matches = self.open.iter().filter(|controller| {
            [&controller.label, &controller.device]
                .iter()
                .any(|name| name.eq_ignore_ascii_case(wanted))
                || device.as_deref() == Some(controller.chip.path())
        });
        let message = match matches.collect::<Vec<_>>()[..] {
            [] => return Ok(None),
            [only] if offset < only.line_count => return Ok(Some(only.line(offset))),
            [only] => format!("{only} has the offsets 0 to {}", only.line_count.saturating_sub(1)),
            ref several => {
                let places = list(several.iter().map(|controller| controller.line(offset)));
                format!("the label is ambiguous; write one of {places}")
            }
        };
        Err(AccessError::Misconfigured(message))
    }

    fn explain_absence(&self, spec: &LineSpec) -> AccessError {
        if !self.denied.is_empty() {
            return AccessError::Forbidden(format!(
                "permission denied for {}; run as root, join the group that owns the device (often \
                 gpio), or install the package's udev rule",
                list(&self.denied)
            ));
        }
        let controllers = list(&self.open);
        match spec {
            LineSpec::Name(name) if !self.open.is_empty() => {
                let names: Vec<String> =
                    self.named_lines().iter().map(|(name, _)| escape(name)).collect();
                AccessError::Misconfigured(format!(
                    "no line has that name{}; named lines: {}. Or write label:offset, with one of \
                     the controllers {controllers}",
                    suggestion(name, &names),
                    list(&names)
                ))
            }
            _ => AccessError::Absent(format!(
                "waiting for its GPIO controller to appear; present: {controllers}"
            )),
        }
    }

    fn named_lines(&self) -> &[(String, LineId)] {
        self.named_lines.get_or_init(|| self.read_names())
    }

    fn read_names(&self) -> Vec<(String, LineId)> {
        let lines = self.open.iter().flat_map(|controller| {
            let infos =
                (0..controller.line_count).filter_map(|at| controller.chip.line_info(at).ok());
            infos.map(|info| (info.name, controller.line(info.offset)))
        });
        lines.filter(|(name, _)| !name.is_empty()).collect()
    }
}

impl Controller {
    fn open(device: &str) -> io::Result<Controller> {
        let chip = Chip::from_path(Path::new("/dev").join(device)).map_err(os_error)?;
        let info = chip.info().map_err(os_error)?;
        Ok(Controller { device: chip.name(), label: info.label, line_count: info.num_lines, chip })
    }

    fn line(&self, offset: u32) -> LineId {
        LineId { device: self.device.clone(), offset }
    }
}

impl fmt::Display for Controller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", escape(&self.label), self.device)
    }
}

/// Converts an error of gpiocdev, and keeps its errno.
pub fn os_error(error: gpiocdev::Error) -> io::Error {
    match error {
        gpiocdev::Error::Os(errno) | gpiocdev::Error::Uapi(_, gpiocdev_uapi::Error::Os(errno)) => {
            io::Error::from_raw_os_error(errno.0)
        }
        other => io::Error::other(other),
    }
}
