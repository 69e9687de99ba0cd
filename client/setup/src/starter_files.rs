//! The dashboard file and the media file that a new owner starts from.

use std::path::Path;

use toml_edit::{DocumentMut, value};

pub const DASHBOARD: &str = "\
# Pages take turns with the clock. Icons follow the network and storage. See `man frontpanel.toml`.
clock_seconds = 20

[[page]]
show = \"temperature\"

[[page]]
show = \"date\"
";
const MEDIA_HEADING: &str =
    "# While this file exists, the panel shows what is playing. See `man frontpanel.toml`.\n";
/// Each player's setting, and the paths whose presence means that it is installed.
const PLAYERS: [(&str, &[&str]); 2] = [
    ("kodi", &["/usr/bin/kodi", "/usr/local/bin/kodi", "/usr/lib/kodi/kodi.bin"]),
    (
        "mpd",
        &["/usr/bin/mpd", "/usr/local/bin/mpd", "/storage/.kodi/addons/service.multimedia.mpd"],
    ),
];

/// A media file that names the players that are installed.
pub fn media() -> String {
    let mut file = DocumentMut::new();
    for (setting, programs) in PLAYERS {
        if programs.iter().any(|program| Path::new(program).exists()) {
            file[setting] = value("localhost");
        }
    }
    format!("{MEDIA_HEADING}{file}")
}
