//! The topics of one panel, and the ids that tell it from every other.

use std::hash::Hasher;

use fnv::FnvHasher;

use super::file::MqttSettings;

const ROOT: &str = "frontpanel";
/// A topic cannot contain `+`, so this stands for it in a name. Names are in lower case, so it
/// clashes with none.
const PLUS: &str = "PLUS";

#[derive(Clone, PartialEq)]
pub struct Topics {
    /// The topic under which all the others are.
    pub base: String,
    /// The device's id in Home Assistant, which survives a reinstall of the box's system.
    pub device_id: String,
}

impl Topics {
    /// The topics for a panel. With `machine`, the default topic has that id after the host's name.
    pub fn new(settings: &MqttSettings, panel: &str, machine: Option<&str>) -> Topics {
        let suffix = machine.map(|id| format!("-{id}")).unwrap_or_default();
        let default = || format!("{ROOT}/{}{suffix}/{}", host_name(), as_level(panel));
        let base = settings.topic.clone().unwrap_or_else(default);
        Topics { device_id: format!("{ROOT}_{:016x}", hash(&format!("{base}+{panel}"))), base }
    }

    pub fn of(&self, levels: &str) -> String {
        format!("{}/{levels}", self.base)
    }

    /// The part of this topic that follows the base.
    pub fn levels_of<'a>(&self, topic: &'a str) -> Option<&'a str> {
        topic.strip_prefix(&self.base)?.strip_prefix('/')
    }

    /// The device's name in Home Assistant: `frontpanel/kitchen/main` becomes "Front panel kitchen".
    pub fn device_name(&self) -> String {
        let levels = self.base.split('/').filter(|level| ![ROOT, "main", ""].contains(level));
        Vec::from_iter(["Front panel"].into_iter().chain(levels)).join(" ")
    }
}

/// The level of a topic for a key or an indicator.
pub fn level_for(name: &str) -> String {
    name.replace('+', PLUS)
}

/// The name for which this level of a topic stands.
pub fn name_in(level: &str) -> String {
    level.replace(PLUS, "+")
}

/// An id that tells this box from others with its host name. It includes the serial number, which
/// differs even between copies of one SD card.
pub fn machine_id() -> String {
    let read = |path: &str| std::fs::read_to_string(path).ok().filter(|id| !id.trim().is_empty());
    let system = read("/etc/machine-id").or_else(|| read("/var/lib/dbus/machine-id"));
    let serial_number = read("/sys/firmware/devicetree/base/serial-number");
    // The machine id itself must stay off the network, so only a short hash is published.
    format!("{:06x}", hash(&String::from_iter(system.into_iter().chain(serial_number))) >> 40)
}

/// A hash that is the same in every release, which the standard library's hasher does not promise.
pub fn hash(text: &str) -> u64 {
    let mut hasher = FnvHasher::default();
    hasher.write(text.as_bytes());
    hasher.finish()
}

fn host_name() -> String {
    as_level(&rustix::system::uname().nodename().to_string_lossy())
}

fn as_level(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric() && !"_.".contains(c), "-")
}
