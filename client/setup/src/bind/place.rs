//! The files that hold bindings, who may change them, and how a change takes effect.

use std::path::{Path, PathBuf};

use frontpanel::Bus;
use frontpanel_files::paths::paths;
use frontpanel_files::source::{FileError, Source};
use frontpanel_services::Service;
use frontpanel_services::actions::{Actions, Trigger};
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;
use frontpanel_support::users::{own_uid, user_name};

use super::binding::{Binding, Effect, Key};
use super::{actions, keymap};
use crate::document::{Document, find};
use crate::machine::service::{self, ACTIONS};
use crate::machine::user_file::UserFile;
use crate::machine::{self, files};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Config,
    Actions,
}

/// The program that reads a file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reader {
    Daemon,
    SystemService,
    UserService,
    /// The user starts the reader by hand, if at all.
    Unknown,
}

pub struct Place {
    pub path: PathBuf,
    pub kind: Kind,
    reader: Reader,
}

impl Kind {
    pub fn of(binding: &Binding) -> Kind {
        match binding.effect {
            Effect::Send { .. } => Kind::Config,
            Effect::Run { .. } => Kind::Actions,
        }
    }

    /// Guesses a file's kind. One without a `panel` table is an action file.
    pub fn of_file(path: &Path) -> Result<Kind, FileError> {
        let mut document = Document::parse(&files::read_config(path)?)?;
        Ok(if find(document.root(), "panel").is_some() { Kind::Config } else { Kind::Actions })
    }
}

impl Place {
    /// A file that the command line names. Nothing is started for it.
    pub fn named(path: &Path, kind: Kind) -> Place {
        Place { path: path.into(), kind, reader: Reader::Unknown }
    }

    /// The files that hold the caller's bindings. The system's files do not apply to a simulator.
    pub fn usual(is_simulator: bool) -> Vec<Place> {
        let users_own =
            |reader: Reader| Place { path: Actions::default_path(), kind: Kind::Actions, reader };
        if is_simulator {
            return vec![users_own(Reader::Unknown)];
        }
        let mut places = vec![
            Place { path: paths().config(), kind: Kind::Config, reader: Reader::Daemon },
            Place { path: paths().actions(), kind: Kind::Actions, reader: Reader::SystemService },
        ];
        places.extend((!machine::is_root()).then(|| users_own(Reader::UserService)));
        places
    }

    pub fn may_be_changed(&self) -> bool {
        machine::is_root() || matches!(self.reader, Reader::UserService | Reader::Unknown)
    }

    /// Whether the file's commands run from boot, outside any desktop.
    pub fn is_for_system_service(&self) -> bool {
        self.reader == Reader::SystemService
    }

    /// Says as whom and where the file's commands run. A config has none.
    pub fn describe_commands(&self) -> Option<String> {
        Some(match self.reader {
            _ if self.kind == Kind::Config => return None,
            Reader::SystemService => format!(
                "It runs as the system user {}, from boot. That user has no desktop, so no window \
                 can open.",
                paths().actions_user
            ),
            Reader::UserService => format!(
                "It runs as {}, on your desktop if you have one, while you are logged in.",
                user_name(own_uid()).unwrap_or("you".into())
            ),
            Reader::Daemon | Reader::Unknown => format!(
                "It runs as the user who starts `frontpanelctl actions {}`, in that user's session.",
                self.path.display()
            ),
        })
    }

    pub fn bindings(&self) -> Result<Vec<(Key, Binding)>, FileError> {
        let source = files::read_config(&self.path)?;
        match self.kind {
            // An empty config is not parsed, because the simulator would substitute its default panel.
            _ if source.text.trim().is_empty() => Ok(Vec::new()),
            Kind::Config => keymap::bindings(&source),
            Kind::Actions => actions::bindings(&source),
        }
    }

    pub async fn bind(&self, key: &Key, binding: &Binding) -> Result<(), Failure> {
        let hold_ms = binding.hold_ms();
        self.rewrite(|source| match &binding.effect {
            Effect::Send { keys, on } => keymap::bind(source, key, &keys.to_string(), *on, hold_ms),
            Effect::Run { command, on } => actions::bind(source, key, command, on, hold_ms),
        })?;
        self.start_reader().await
    }

    pub async fn unbind(&self, key: &Key, events: Option<&[Trigger]>) -> Result<(), Failure> {
        self.rewrite(|source| match self.kind {
            Kind::Config => keymap::unbind(source, key, events),
            Kind::Actions => actions::unbind(source, key, events),
        })?;
        // Only the daemon needs a reload. A running actions service watches its file.
        if self.reader == Reader::Daemon { self.start_reader().await } else { Ok(()) }
    }

    fn rewrite(
        &self,
        edit: impl FnOnce(&Source) -> Result<String, FileError>,
    ) -> Result<(), Failure> {
        let file = UserFile::lock(&self.path)?;
        file.replace(&edit(&file.read("")?)?)
    }

    async fn start_reader(&self) -> Result<(), Failure> {
        let by_hand = format!("`frontpanelctl actions {}`", self.path.display());
        match self.reader {
            Reader::Daemon if !service::reload(Bus::System).await? => {
                tell("It takes effect when the daemon starts.");
            }
            Reader::SystemService if service::can_start(ACTIONS) => {
                service::enable_and_start(ACTIONS)?;
            }
            Reader::UserService if machine::has_systemd() => {
                let started = machine::run("systemctl", &["--user", "enable", "--now", ACTIONS]);
                if let Err(failure) = started {
                    tell(&format!(
                        "It is saved, but {failure}. It takes effect while {by_hand} runs."
                    ));
                }
            }
            Reader::SystemService | Reader::UserService => {
                tell(&format!(
                    "This machine has no service for it. It takes effect while {by_hand} runs."
                ));
            }
            Reader::Daemon | Reader::Unknown => {}
        }
        Ok(())
    }
}
