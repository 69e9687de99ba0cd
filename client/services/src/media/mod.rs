//! `media`: what is playing.
//!
//! Each source follows one protocol, and reports to the model. The display shows what the model says.

mod display;
mod file;
pub mod model;
pub mod sources;
mod title_format;

use std::convert::Infallible;
use std::path::{Path, PathBuf};

use display::Seen;
use file::MediaSettings;
use frontpanel::Client;
use frontpanel_support::failure::Failure;
use frontpanel_support::names::list;
use frontpanel_support::paths::paths;
use frontpanel_support::source::{FileError, Source};
use frontpanel_support::stdio::warn;
use frontpanel_support::target::Target;
use sources::Sources;

use crate::supervisor::Service;

#[derive(Default)]
pub struct Media {
    sources: Sources,
    seen: Seen,
}

impl Service for Media {
    type Settings = MediaSettings;

    fn default_path() -> PathBuf {
        paths().media()
    }

    fn advice_on_missing_file() -> Option<String> {
        None
    }

    fn parse(source: &Source, warnings: &mut Vec<FileError>) -> Result<MediaSettings, FileError> {
        file::parse(source, warnings)
    }

    async fn summarise(settings: &MediaSettings, _: &Target) -> String {
        let named =
            [("MPD", settings.mpd.is_some()), ("Kodi", settings.kodi.is_some()), ("MPRIS", true)];
        format!(
            "Sources: {}",
            list(named.into_iter().filter(|(_, is_used)| *is_used).map(|(name, _)| name))
        )
    }

    fn adopt(&mut self, settings: &MediaSettings, _: &Path) {
        self.sources = Sources::start(settings);
        warn("following media players");
    }

    async fn run(
        &mut self,
        settings: &MediaSettings,
        client: &Client,
        target: &Target,
    ) -> Result<Infallible, Failure> {
        let panel = target.or_panel(&settings.panel).panel_of(client).await?;
        display::run(&panel, &self.sources, settings, &mut self.seen).await
    }
}
