//! What `setup` offers once the panel works: remembering, the dashboard, media, and the group.

use std::path::PathBuf;

use frontpanel_files::config::PanelConfig;
use frontpanel_files::paths::paths;
use frontpanel_support::failure::Failure;
use frontpanel_support::users::is_in_group;

use super::choice::lacks_board;
use crate::dialogue::{Dialogue, Topic};
use crate::machine::{self, files, service};
use crate::starter_files;

pub struct Extras {
    pub remember: bool,
    /// Each service that is to change, and whether it is to run.
    switched: Vec<(Offer, bool)>,
    new_member: Option<String>,
}

/// A service that runs for as long as its file exists.
struct Offer {
    question: &'static str,
    service: &'static str,
    path: PathBuf,
    first_text: String,
}

impl Extras {
    /// After the first run, each default answer keeps what is there. With `only_extras`, what is on
    /// can be switched off too.
    pub async fn ask(
        dialogue: Dialogue,
        old: Option<&PanelConfig>,
        only_extras: bool,
    ) -> Result<Extras, Failure> {
        let old = old.filter(|old| only_extras || !lacks_board(old));
        let question = "Remember the brightness and the mode across restarts?";
        let remember =
            dialogue.confirm(Topic::Extra, question, old.is_none_or(|old| old.remember)).await?;
        let mut switched: Vec<(Offer, bool)> = Vec::new();
        for offer in Offer::all() {
            let is_on = offer.path.exists();
            if is_on && !only_extras {
                continue;
            }
            let wanted =
                dialogue.confirm(Topic::Extra, offer.question, is_on || old.is_none()).await?;
            switched.extend((wanted != is_on).then_some((offer, wanted)));
        }
        Ok(Extras { remember, switched, new_member: ask_for_group(dialogue, old.is_none()).await? })
    }

    pub fn apply(self, dialogue: Dialogue) -> Result<(), Failure> {
        for (offer, wanted) in self.switched {
            if wanted { offer.switch_on()? } else { offer.switch_off(dialogue)? }
        }
        if let Some(user) = self.new_member {
            // BusyBox has no usermod.
            machine::run("usermod", &["-a", "-G", "frontpanel", "--", &user]).or_else(
                |failure| machine::run("addgroup", &["--", &user, "frontpanel"]).or(Err(failure)),
            )?;
            dialogue.tell(&format!("{user} may control the panel from the next login on."));
        }
        Ok(())
    }
}

impl Offer {
    fn all() -> [Offer; 2] {
        [
            Offer {
                question: "Show the temperature and the date in turn with the clock, and light the icons?",
                service: service::DASHBOARD,
                path: paths().dashboard(),
                first_text: starter_files::DASHBOARD.into(),
            },
            Offer {
                question: "Show what is playing in Kodi, MPD and other players?",
                service: service::MEDIA,
                path: paths().media(),
                first_text: starter_files::media(),
            },
        ]
    }

    fn switch_on(&self) -> Result<(), Failure> {
        // Someone may have written the file while the questions waited.
        if !self.path.exists() && std::fs::rename(self.set_aside(), &self.path).is_err() {
            files::write_file(&self.path, self.first_text.as_bytes())?;
        }
        service::enable_and_start(self.service)
    }

    fn switch_off(&self, dialogue: Dialogue) -> Result<(), Failure> {
        std::fs::rename(&self.path, self.set_aside())?;
        dialogue.tell(&format!("Your settings are kept as {}.", self.set_aside().display()));
        service::stop(self.service)
    }

    fn set_aside(&self) -> PathBuf {
        self.path.with_extension("toml.off")
    }
}

/// Returns the user who ran sudo, if they are to join the group.
async fn ask_for_group(dialogue: Dialogue, default: bool) -> Result<Option<String>, Failure> {
    let user = std::env::var("SUDO_USER").unwrap_or_default();
    if user == "root" || machine::run("id", &["--", &user]).is_err() || is_in_group(&user) {
        return Ok(None);
    }
    let question = format!("Let {user} control the panel without sudo?");
    Ok(dialogue.confirm(Topic::Extra, &question, default).await?.then_some(user))
}
