//! `dashboard`: pages in turn with the clock, and icons that follow the machine.

mod activity;
mod command;
mod conditions;
mod file;
mod icons;
mod pages;
mod process;
mod readings;
mod temperature;

use std::convert::Infallible;
use std::path::{Path, PathBuf};

use file::DashboardSettings;
use frontpanel::Client;
use frontpanel_support::failure::Failure;
use frontpanel_support::host;
use frontpanel_support::names::escape;
use frontpanel_support::paths::paths;
use frontpanel_support::source::{FileError, Source};
use frontpanel_support::stdio::warn;
use frontpanel_support::target::Target;
use pages::Pages;

use crate::supervisor::Service;

#[derive(Default)]
pub struct Dashboard {
    pages: Pages,
}

impl Service for Dashboard {
    type Settings = DashboardSettings;

    fn default_path() -> PathBuf {
        paths().dashboard()
    }

    fn advice_on_missing_file() -> Option<String> {
        Some(format!("{} writes one, and frontpanel.toml(5) describes it", host::setup_command()))
    }

    fn parse(
        source: &Source,
        warnings: &mut Vec<FileError>,
    ) -> Result<DashboardSettings, FileError> {
        file::parse(source, warnings)
    }

    async fn summarise(settings: &DashboardSettings, target: &Target) -> String {
        if settings.names_icons
            && let Some(panels) = target.inventory().await
            && let Ok(parts) = target.or_panel(&settings.panel).choose(&panels, |parts| &parts.name)
        {
            icons::warn_of_missing(settings, &parts.indicators);
        }
        format!("Pages: {}", settings.pages.len())
    }

    fn adopt(&mut self, settings: &DashboardSettings, path: &Path) {
        self.pages.adopt(&settings.pages);
        if path.exists() {
            warn(&escape(&format!("showing the dashboard in {}", path.display())));
        }
    }

    async fn run(
        &mut self,
        settings: &DashboardSettings,
        client: &Client,
        target: &Target,
    ) -> Result<Infallible, Failure> {
        let panel = target.or_panel(&settings.panel).panel_of(client).await?;
        tokio::select! {
            Err(error) = self.pages.run(settings.clock_time, &panel) => Err(error.into()),
            Err(failure) = icons::run(settings, &panel) => Err(failure),
        }
    }
}
