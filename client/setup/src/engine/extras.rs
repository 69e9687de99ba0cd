//! What `setup` offers once the panel works: remembering, the dashboard, media, and the group.

use std::path::PathBuf;

use frontpanel_files::config::PanelConfig;
use frontpanel_files::paths::paths;
use frontpanel_support::failure::Failure;
use frontpanel_support::users::is_in_group;

use super::choice::lacks_board;
use crate::dialogue::{Dialogue, Extra, Notice, Question, Stop};
use crate::machine::user_file::UserFile;
use crate::machine::{self, service};
use crate::starter_files;

pub struct Extras {
    pub remember: bool,
    /// Each service that is to change, and whether it is to run.
    switched: Vec<(Offer, bool)>,
    new_member: Option<String>,
}

/// A service that runs for as long as its file exists.
struct Offer {
    extra: Extra<'static>,
    service: &'static str,
    path: PathBuf,
    first_text: String,
}

impl Extras {
    /// Asks about each extra. After the first run, each default keeps what is there. With
    /// `only_extras`, what is on can be switched off too.
    pub async fn ask(
        dialogue: &mut Dialogue,
        old: Option<&PanelConfig>,
        only_extras: bool,
    ) -> Result<Extras, Stop> {
        let old = old.filter(|old| only_extras || !lacks_board(old));
        let question = Question::Extra(Extra::Remember);
        let remember = dialogue.confirm(question, old.is_none_or(|old| old.remember)).await?;
        let mut switched: Vec<(Offer, bool)> = Vec::new();
        for offer in Offer::all() {
            let is_on = offer.path.exists();
            if is_on && !only_extras {
                continue;
            }
            let wanted =
                dialogue.confirm(Question::Extra(offer.extra), is_on || old.is_none()).await?;
            switched.extend((wanted != is_on).then_some((offer, wanted)));
        }
        Ok(Extras { remember, switched, new_member: ask_for_group(dialogue, old.is_none()).await? })
    }

    pub fn apply(self, dialogue: &Dialogue) -> Result<(), Failure> {
        for (offer, wanted) in self.switched {
            if wanted { offer.switch_on()? } else { offer.switch_off(dialogue)? }
        }
        if let Some(user) = self.new_member {
            // BusyBox has no usermod.
            machine::run("usermod", &["-a", "-G", "frontpanel", "--", &user]).or_else(
                |failure| machine::run("addgroup", &["--", &user, "frontpanel"]).or(Err(failure)),
            )?;
            dialogue.tell(&Notice::Joined(&user));
        }
        Ok(())
    }
}

impl Offer {
    fn all() -> [Offer; 2] {
        [
            Offer {
                extra: Extra::Dashboard,
                service: service::DASHBOARD,
                path: paths().dashboard(),
                first_text: starter_files::DASHBOARD.into(),
            },
            Offer {
                extra: Extra::Media,
                service: service::MEDIA,
                path: paths().media(),
                first_text: starter_files::media(),
            },
        ]
    }

    fn switch_on(&self) -> Result<(), Failure> {
        UserFile::lock(&self.path)?.restore_or_create(&self.first_text)?;
        service::enable_and_start(self.service)
    }

    fn switch_off(&self, dialogue: &Dialogue) -> Result<(), Failure> {
        let aside = UserFile::lock(&self.path)?.set_aside()?;
        dialogue.tell(&Notice::SettingsSetAside(&aside));
        service::stop(self.service)
    }
}

/// Returns the user who ran sudo, if they are to join the group.
async fn ask_for_group(dialogue: &mut Dialogue, default: bool) -> Result<Option<String>, Stop> {
    let user = std::env::var("SUDO_USER").unwrap_or_default();
    if user == "root" || machine::run("id", &["--", &user]).is_err() || is_in_group(&user) {
        return Ok(None);
    }
    let joins = dialogue.confirm(Question::Extra(Extra::Group(&user)), default).await?;
    Ok(joins.then_some(user))
}
