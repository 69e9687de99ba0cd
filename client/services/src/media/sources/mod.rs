//! The protocols of players. Each has a file here, and a line in [`Sources::start`].

pub mod kodi;
pub mod mpd;
mod mpris;
mod reporter;
mod socket;

use std::convert::Infallible;
use std::mem::{Discriminant, discriminant};
use std::sync::Arc;
use std::time::Duration;

use frontpanel_support::log::log_fault;
use frontpanel_support::timer::{self, Alarm};
use reporter::Shared;
pub use reporter::{Reporter, SourceError};
use tokio::task::JoinSet;

use super::file::MediaSettings;
use super::model::{Gui, NowPlaying, Time, TimeStyle, VolumeChange};

/// Absent sources are all retried at the same moments, so that together they cost one wake-up.
const RETRY_SECONDS: u64 = 6;
/// A source that has just been lost is often restarting, so it is first retried each second, this many times.
const QUICK_RETRIES: u32 = 5;

/// A protocol by which players are followed.
pub trait PlayerSource: Send + Sync + 'static {
    /// The source's name in the log.
    fn description(&self) -> String;

    /// Connects, and reports until the connection fails.
    fn follow(
        &self,
        reporter: &mut Reporter,
    ) -> impl Future<Output = Result<Infallible, SourceError>> + Send;
}

/// The running sources. Dropping this stops them.
#[derive(Default)]
pub struct Sources {
    shared: Arc<Shared>,
    tasks: JoinSet<std::io::Result<()>>,
}

impl Sources {
    pub(super) fn start(settings: &MediaSettings) -> Sources {
        let mut sources = Sources::default();
        let mpris = |session: bool| mpris::Mpris { session, ignore: settings.ignore.clone() };
        let has_session = ["DBUS_SESSION_BUS_ADDRESS", "XDG_RUNTIME_DIR"]
            .iter()
            .any(|name| std::env::var_os(name).is_some());
        sources.add("session", has_session.then(|| mpris(true)), settings.time);
        sources.add("system", Some(mpris(false)), settings.time);
        sources.add("mpd", settings.mpd.clone().map(mpd::Mpd), settings.time);
        sources.add("kodi", settings.kodi.clone().map(kodi::Kodi), settings.time);
        sources
    }

    pub(super) fn now_playing(&self, style: TimeStyle, now: Time) -> Option<NowPlaying> {
        self.shared.model().now_playing(style, now)
    }

    pub(super) fn last_volume_change(&self) -> Option<VolumeChange> {
        self.shared.model().last_volume_change
    }

    pub(super) fn gui(&self) -> Gui {
        self.shared.model().gui()
    }

    pub(super) fn is_video_playing(&self) -> bool {
        self.shared.model().is_video_playing()
    }

    pub(super) fn follow_window(&self, is_wanted: bool) {
        self.shared.wants_window.send_replace(is_wanted);
    }

    /// Waits until any source has reported a change. Cancel safe.
    pub(super) async fn changed(&self) {
        self.shared.changed.notified().await;
    }

    fn add(&mut self, name: &'static str, source: Option<impl PlayerSource>, style: TimeStyle) {
        if let Some(source) = source {
            let reporter = Reporter::new(name, Arc::clone(&self.shared), style != TimeStyle::None);
            self.tasks.spawn(keep_following(source, reporter));
        }
    }
}

async fn keep_following(source: impl PlayerSource, mut reporter: Reporter) -> std::io::Result<()> {
    let mut alarm = Alarm::new()?;
    let mut logged: Option<Discriminant<SourceError>> = None;
    let mut quick_retries: u32 = 0;
    loop {
        let started = timer::now();
        let Err(error) = source.follow(&mut reporter).await;
        // A peer that drops each connection at once must not fill the log.
        let has_worked = reporter.disconnect() && timer::now() > started + Duration::from_secs(1);
        if has_worked && matches!(error, SourceError::Absent(_)) {
            (logged, quick_retries) = (None, QUICK_RETRIES);
        }
        if logged.replace(discriminant(&error)) != Some(discriminant(&error)) {
            log_fault(&format!("{}: {error}", source.description()));
        }
        let step = if quick_retries > 0 { 1 } else { RETRY_SECONDS };
        quick_retries = quick_retries.saturating_sub(1);
        alarm
            .wait_until(Some(Duration::from_secs((timer::now().as_secs() / step + 1) * step)))
            .await?;
    }
}
