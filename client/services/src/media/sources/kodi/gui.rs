//! What Kodi's interface is doing: its screensaver, and the kind of window that is open.

use std::ops::Range;
use std::time::Duration;

use crate::media::model::{Time, Window};

/// A video screensaver first ends Kodi's own screensaver, and then starts its player within this long.
const SCREENSAVER_HANDOVER: Duration = Duration::from_secs(8);
/// The ids that Kodi gives the windows that add-ons draw themselves.
const ADDON_WINDOWS: Range<u64> = 13_000..15_000;

/// Tells a screensaver's video from a film.
#[derive(Default)]
pub struct Screensaver {
    is_on: bool,
    /// When the screensaver, or a video of its own, last ended.
    ended_at: Option<Time>,
    has_started_player: bool,
    plays_video: bool,
}

impl Screensaver {
    /// The state at the moment of connecting. Kodi's screensaver does not start during a film that plays.
    pub fn found(is_on: bool, is_playing: bool) -> Screensaver {
        Screensaver { is_on, has_started_player: is_on && is_playing, ..Screensaver::default() }
    }

    pub fn note(&mut self, notification: &str, now: Time) {
        match notification {
            "GUI.OnScreensaverActivated" => self.is_on = true,
            "GUI.OnScreensaverDeactivated" => (self.is_on, self.ended_at) = (false, Some(now)),
            "Player.OnPlay" => {
                let has_just_ended =
                    self.ended_at.is_some_and(|at| now < at + SCREENSAVER_HANDOVER);
                self.has_started_player = self.is_idle() || has_just_ended;
            }
            _ => {}
        }
    }

    /// Whether the screensaver has a video playing, given the id of the window on top.
    pub fn owns_player(&mut self, has_video: bool, window: u64, now: Time) -> bool {
        let is_in_view = self.is_on || ADDON_WINDOWS.contains(&window);
        let plays_video = has_video && self.has_started_player && is_in_view;
        if std::mem::replace(&mut self.plays_video, plays_video) && !plays_video {
            self.ended_at = Some(now);
        }
        plays_video
    }

    pub fn is_idle(&self) -> bool {
        self.is_on || self.plays_video
    }
}

/// The kind of a window, by its id in Kodi's `WindowIDs.h`.
pub fn window(id: u64) -> Option<Window> {
    match id {
        // The settings' menu, its sections, and an add-on's settings.
        10_004 | 10_016..=10_021 | 10_030..=10_036 | 10_140 => Some(Window::Settings),
        // The programs, the add-on browser, and an add-on's page.
        10_001 | 10_040 | 10_146 => Some(Window::Addon),
        _ => ADDON_WINDOWS.contains(&id).then_some(Window::Addon),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ON: &str = "GUI.OnScreensaverActivated";
    const OFF: &str = "GUI.OnScreensaverDeactivated";
    const PLAY: &str = "Player.OnPlay";
    const FULL_SCREEN: u64 = 12_005;

    #[test]
    fn only_a_video_that_the_screensaver_starts_and_shows_is_its_own() {
        for (events, window, is_its_own) in [
            (&[(ON, 0), (PLAY, 1)][..], 12_900, true),
            (&[(ON, 0), (OFF, 1), (PLAY, 3)], 13_001, true),
            (&[(ON, 0), (OFF, 1), (PLAY, 3)], FULL_SCREEN, false),
            (&[(ON, 0), (OFF, 1), (PLAY, 60)], 13_001, false),
            (&[(PLAY, 0), (ON, 300)], FULL_SCREEN, false),
        ] {
            let mut screensaver = Screensaver::default();
            for &(event, second) in events {
                screensaver.note(event, Duration::from_secs(second));
            }
            let now = Duration::from_secs(400);
            assert_eq!(screensaver.owns_player(true, window, now), is_its_own, "{events:?}");
            // The next video of the screensaver's playlist belongs to it too.
            screensaver.owns_player(false, window, now);
            screensaver.note(PLAY, now);
            assert!(!is_its_own || screensaver.owns_player(true, window, now));
        }
    }
}
