//! What an icon can stand for, and whether it holds now.

use std::path::{Path, PathBuf};

use frontpanel_support::sysfs::{attribute, entries, name};

const ETHERNET_HARDWARE: &str = "1";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    Device(Device),
    /// The interface of this name is up.
    Interface(String),
    File(PathBuf),
    Unit(String),
    /// Like `Interface`, but the icon flickers with the traffic.
    Traffic(String),
    DiskActivity(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Device {
    Ethernet,
    Wifi,
    UsbStorage,
    SdCard,
    Hdmi,
    Bluetooth,
    /// Always on, since the box has power whenever this program runs.
    Power,
    CompositeVideo,
}

impl Condition {
    /// The counter that makes the icon flicker when it moves, if there is one now.
    pub fn activity_count(&self, sys: &Path) -> Option<u64> {
        let number = |text: &str| text.parse::<u64>().unwrap_or_default();
        match self {
            Condition::Traffic(name) => {
                let link = sys.join("class/net").join(name);
                let count = |file: &str| number(&attribute(&link, file));
                is_up(&link).then(|| {
                    count("statistics/rx_packets").wrapping_add(count("statistics/tx_packets"))
                })
            }
            Condition::DiskActivity(name) => {
                let statistics = attribute(&sys.join("class/block").join(name), "stat");
                // The first field counts reads, and the fifth counts writes.
                statistics
                    .split_whitespace()
                    .step_by(4)
                    .take(2)
                    .map(number)
                    .reduce(u64::wrapping_add)
            }
            _ => None,
        }
    }
}

impl Device {
    pub const NAMES: [(&str, Device); 6] = [
        ("ethernet", Device::Ethernet),
        ("wifi", Device::Wifi),
        ("usb-storage", Device::UsbStorage),
        ("sd-card", Device::SdCard),
        ("hdmi", Device::Hdmi),
        ("bluetooth", Device::Bluetooth),
    ];

    /// The device that lights each icon when the file has no `[indicators]`.
    pub const DEFAULT_ICONS: [(&str, Device); 10] = [
        ("lan", Device::Ethernet),
        ("wlan", Device::Wifi),
        ("usb", Device::UsbStorage),
        ("sd", Device::SdCard),
        ("hdmi", Device::Hdmi),
        ("bt", Device::Bluetooth),
        ("power", Device::Power),
        ("video", Device::CompositeVideo),
        // These two names are used in board files that owners have written.
        ("ethernet", Device::Ethernet),
        ("wifi", Device::Wifi),
    ];

    /// Whether such a device is connected. `sys` is where sysfs is mounted.
    pub fn is_connected(self, sys: &Path) -> bool {
        let any = |folder: &str, test: fn(&Path) -> bool| {
            entries(&sys.join(folder)).iter().any(|device| test(device))
        };
        match self {
            Device::Ethernet => any("class/net", |link| is_ethernet(link) && is_up(link)),
            Device::Wifi => any("class/net", |link| is_wireless(link) && is_up(link)),
            Device::UsbStorage => any("block", |disk| is_on_usb(disk) && has_medium(disk)),
            // The type tells an SD card from the eMMC that a box boots from, whose type is MMC.
            Device::SdCard => any("block", |disk| attribute(disk, "device/type") == "SD"),
            Device::Hdmi => {
                any("class/drm", |port| {
                    name(port).contains("HDMI") && attribute(port, "status") == "connected"
                }) || any("class/amhdmitx", |port| attribute(port, "hpd_state") == "1")
            }
            // Each connection is listed beside its adapter, as hci0:11 is beside hci0.
            Device::Bluetooth => any("class/bluetooth", |entry| name(entry).contains(':')),
            Device::Power => true,
            // A composite port cannot sense its cable, so what counts is whether it is in use.
            Device::CompositeVideo => {
                attribute(sys, "class/display/mode").contains("cvbs")
                    || any("class/drm", |port| {
                        name(port).contains("Composite") && attribute(port, "enabled") == "enabled"
                    })
            }
        }
    }
}

/// Whether an interface is up. Tunnels and some drivers only ever report "unknown", and then the
/// carrier decides.
pub fn is_up(link: &Path) -> bool {
    match attribute(link, "operstate").as_str() {
        "up" => true,
        "unknown" => attribute(link, "carrier") == "1",
        _ => false,
    }
}

/// Whether an interface is a wired port. Bridges, VLANs and containers' interfaces have no device,
/// so one without a device counts only if it is named like a port and is linked to no other
/// interface.
fn is_ethernet(link: &Path) -> bool {
    let has_other_type = attribute(link, "uevent")
        .lines()
        .any(|line| line.starts_with("DEVTYPE=") && line != "DEVTYPE=dsa");
    let is_named_like_a_port = ["eth", "en"].iter().any(|start| name(link).starts_with(start));
    let stands_alone = attribute(link, "iflink") == attribute(link, "ifindex");
    attribute(link, "type") == ETHERNET_HARDWARE
        && !has_other_type
        && !is_wireless(link)
        && (link.join("device").exists() || (is_named_like_a_port && stands_alone))
}

fn is_wireless(link: &Path) -> bool {
    attribute(link, "type") == ETHERNET_HARDWARE
        && ["wireless", "phy80211"].iter().any(|entry| link.join(entry).exists())
}

fn is_on_usb(disk: &Path) -> bool {
    let real = disk.canonicalize().unwrap_or_default();
    real.ancestors().any(|parent| {
        name(parent).strip_prefix("usb").is_some_and(|bus| bus.parse::<u32>().is_ok())
    })
}

/// Whether a disk has a medium. An empty card reader is a disk of size 0.
fn has_medium(disk: &Path) -> bool {
    !matches!(attribute(disk, "size").as_str(), "" | "0")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn connected(files: &[(&str, &str)]) -> Vec<&'static str> {
        let sys = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = sys.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        }
        Device::NAMES
            .iter()
            .chain(&[("video", Device::CompositeVideo)])
            .filter(|(_, device)| device.is_connected(sys.path()))
            .map(|(name, _)| *name)
            .collect()
    }

    #[test]
    fn cards_screens_and_bluetooth_count_only_when_connected() {
        let idle = [
            ("block/mmcblk2/device/type", "MMC"),
            ("class/drm/card0-HDMI-A-1/status", "disconnected"),
            ("class/drm/card0-Composite-1/status", "connected"),
            ("class/display/mode", "1080p60hz"),
            ("class/bluetooth/hci0/uevent", ""),
            ("class/net/lan0/type", "1"),
            ("class/net/lan0/device/uevent", ""),
            ("class/net/lan0/operstate", "down"),
        ];
        assert_eq!(connected(&idle), [""; 0]);
        for (file, text, name) in [
            ("block/mmcblk0/device/type", "SD", "sd-card"),
            ("class/drm/card0-HDMI-A-1/status", "connected", "hdmi"),
            ("class/amhdmitx/amhdmitx0/hpd_state", "1", "hdmi"),
            ("class/bluetooth/hci0:11/uevent", "", "bluetooth"),
            ("class/display/mode", "576cvbs", "video"),
            ("class/drm/card0-Composite-1/enabled", "enabled", "video"),
            ("class/net/lan0/operstate", "up", "ethernet"),
        ] {
            assert_eq!(connected(&[&idle[..], &[(file, text)]].concat()), [name]);
        }
    }
}
