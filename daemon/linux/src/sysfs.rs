//! Small helpers for reading `/sys`, where anything may vanish at any moment.

use std::path::{Path, PathBuf};

/// The folder in which the running kernel shows its device tree.
pub const DEVICE_TREE: &str = "/sys/firmware/devicetree/base";

/// The words that name this machine's board and SoC, or none without a device tree.
pub fn device_tree_words() -> Vec<String> {
    let read = |folder: &str| std::fs::read(Path::new(folder).join("compatible")).ok();
    let compatible = [DEVICE_TREE, "/proc/device-tree"].into_iter().find_map(read);
    frontpanel_files::soc::compatible_words(&compatible.unwrap_or_default())
}

/// A device-tree property as its cells.
pub fn cells(property: &[u8]) -> Vec<u32> {
    property.as_chunks().0.iter().copied().map(u32::from_be_bytes).collect()
}

/// A device-tree property as its strings.
pub fn strings(property: &[u8]) -> Vec<String> {
    let parts = property.split(|&byte| byte == 0).filter(|part| !part.is_empty());
    parts.map(|part| String::from_utf8_lossy(part).into()).collect()
}

/// The entries of a folder, sorted, or none if it cannot be read.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<PathBuf> =
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    entries.sort();
    entries
}

/// The text of one of a device's files in sysfs, or an empty string if it cannot be read.
pub fn attribute(device: &Path, name: &str) -> String {
    std::fs::read_to_string(device.join(name)).unwrap_or_default().trim().to_owned()
}

/// The last part of a path, which in sysfs is the device's name.
pub fn name(device: &Path) -> &str {
    device.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}
