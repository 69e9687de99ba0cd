//! What `setup` offers once the panel works: remembering, the dashboard, media, and the group.

use std::path::{Path, PathBuf};

use frontpanel_files::paths::paths;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;
use toml_edit::{DocumentMut, value};

use super::ask;
use crate::machine::{self, files};

const DASHBOARD: &str = "\
# Pages take turns with the clock. Icons follow the network and storage. See `man frontpanel.toml`.
clock_seconds = 20

[[page]]
show = \"temperature\"

[[page]]
show = \"date\"
";
const MEDIA_HEADING: &str =
    "# While this file exists, the panel shows what is playing. See `man frontpanel.toml`.\n";
/// Each player's setting, and the programs that show it to be installed.
const PLAYERS: [(&str, &[&str]); 2] = [
    ("kodi", &["/usr/bin/kodi", "/usr/local/bin/kodi", "/usr/lib/kodi/kodi.bin"]),
    ("mpd", &["/usr/bin/mpd", "/usr/local/bin/mpd", "/storage/.kodi/addons/service.mpd"]),
];

pub struct Extras {
    pub remember: bool,
    /// Each service to start, with its new file.
    services: Vec<(&'static str, PathBuf, String)>,
    new_member: Option<String>,
}

impl Extras {
    pub async fn ask() -> Result<Extras, Failure> {
        let remember =
            ask::confirm("Remember the brightness and the mode across restarts?", true).await?;
        let offers = [
            (
                "Show the temperature and the date in turn with the clock, and light the icons?",
                "frontpanel-dashboard.service",
                paths().dashboard(),
                DASHBOARD.into(),
            ),
            (
                "Show what is playing in Kodi, MPD and other players?",
                "frontpanel-media.service",
                paths().media(),
                media_file(),
            ),
        ];
        let mut services: Vec<(&'static str, PathBuf, String)> = Vec::new();
        for (question, unit, path, text) in offers {
            if !path.exists() && ask::confirm(question, true).await? {
                services.push((unit, path, text));
            }
        }
        Ok(Extras { remember, services, new_member: ask_for_group().await? })
    }

    pub fn apply(self) -> Result<(), Failure> {
        for (unit, path, text) in self.services {
            // Someone may have written it while the questions waited.
            if !path.exists() {
                files::write_file(&path, text.as_bytes())?;
            }
            if machine::has_systemd() {
                machine::run("systemctl", &["enable", "--now", unit])?;
            }
        }
        if let Some(user) = self.new_member {
            machine::run("usermod", &["-a", "-G", "frontpanel", "--", &user])?;
            tell(&format!("{user} may control the panel from the next login on."));
        }
        Ok(())
    }
}

fn media_file() -> String {
    let mut file = DocumentMut::new();
    for (setting, programs) in PLAYERS {
        if programs.iter().any(|program| Path::new(program).exists()) {
            file[setting] = value("localhost");
        }
    }
    format!("{MEDIA_HEADING}{file}")
}

/// Returns the user who ran sudo, if they are to join the group.
async fn ask_for_group() -> Result<Option<String>, Failure> {
    let user = std::env::var("SUDO_USER").unwrap_or_default();
    let groups = machine::run("id", &["-nG", "--", &user]).unwrap_or_default();
    let has_no_need = user == "root"
        || groups.is_empty()
        || groups.split_whitespace().any(|group| group == "frontpanel");
    if has_no_need
        || !ask::confirm(&format!("Let {user} control the panel without sudo?"), true).await?
    {
        return Ok(None);
    }
    Ok(Some(user))
}
