//! `frontpanelctl timer`. It has no signal handler, so a signal ends its layer and keeps `timer 3m
//! && …` from going on.

use std::convert::Infallible;
use std::pin::pin;
use std::time::Duration;

use frontpanel::{Align, Client, Error, Options, Panel, Status};
use frontpanel_model::names::quote;
use frontpanel_support::failure::Failure;
use frontpanel_support::forms::{Fitter, time_forms};
use frontpanel_support::slot::Slot;
use frontpanel_support::target::Target;
use frontpanel_support::timer::since_boot;
use frontpanel_support::users::own_uid;
use tokio::time::sleep;

use super::visibility::{Change, warn_if_hidden};
use crate::args::LayerArgs;

const SECOND: Duration = Duration::from_secs(1);

/// A countdown or a stopwatch. Every reading is computed from the clock, so it cannot drift.
#[derive(Clone, Copy)]
struct Timer {
    start: Duration,
    length: Option<Duration>,
}

pub async fn run(
    target: &Target,
    length: Option<Duration>,
    layer: &LayerArgs,
) -> Result<(), Failure> {
    let timer = Timer { start: since_boot(), length };
    let name = target.panel().await?.name().to_owned();
    // From here on no call starts the daemon, so one that someone stops stays stopped.
    let panel = Client::connect_without_starting(target.bus()).await?.panel(&name);
    let id = layer.id.clone().unwrap_or(format!("timer~{}", std::process::id()));
    let mut face = Face {
        panel: &panel,
        id: &id,
        priority: layer.priority,
        slot: Slot::new(&panel, &id),
        shown: None,
    };
    tokio::select! {
        Err(failure) = face.keep_showing(timer) => Err(failure),
        () = timer.end() => Ok(()),
    }
}

/// The timer's layer.
struct Face<'a> {
    panel: &'a Panel,
    id: &'a str,
    priority: i32,
    slot: Slot<'a>,
    /// The unique name of the daemon that accepted the last text, and that text.
    shown: Option<(String, String)>,
}

impl Face<'_> {
    async fn keep_showing(&mut self, timer: Timer) -> Result<Infallible, Failure> {
        let (mut boards, mut statuses) =
            (self.panel.board_changes().await?, self.panel.watch().await?);
        let (mut fitter, mut is_first) = (Fitter::new(self.panel), true);
        loop {
            match self.show(&time_forms(timer.reading(since_boot()).0), &mut fitter).await {
                Ok(()) if std::mem::take(&mut is_first) => {
                    warn_if_hidden(
                        self.panel,
                        Change::Layer { id: self.id, priority: self.priority },
                    )
                    .await;
                }
                Ok(()) => {}
                Err(Failure::Panel(
                    Error::NoDaemon(_) | Error::NoSuchPanel(_) | Error::TimedOut(_),
                )) => self.shown = None,
                Err(failure) => return Err(failure),
            }
            let mut next_second = pin!(sleep(timer.reading(since_boot()).1));
            loop {
                tokio::select! {
                    () = &mut next_second => break,
                    changed = boards.next() => break fitter = changed.map(|()| Fitter::new(self.panel))?,
                    Ok(status) = statuses.next() => self.check_is_wanted(&status)?,
                }
            }
        }
    }

    async fn show(&mut self, forms: &[String], fitter: &mut Fitter<'_>) -> Result<(), Failure> {
        let text = fitter.first_that_fits(forms).await?;
        // The status is read first, because the signal of a `hide` may arrive late, and this update
        // would undo it.
        let status = self.panel.status().await?;
        self.check_is_wanted(&status)?;
        self.slot.show(text, Options::new().priority(self.priority).align(Align::Right)).await?;
        self.shown = Some((status.daemon, text.to_owned()));
        Ok(())
    }

    /// Fails if someone has hidden or replaced the layer. After a restart of the daemon it does
    /// not, since a kill may have lost the last text.
    fn check_is_wanted(&mut self, status: &Status) -> Result<(), Failure> {
        let Some((_, shown)) = self.shown.as_ref().filter(|(daemon, _)| *daemon == status.daemon)
        else {
            return Ok(());
        };
        let own = status
            .layers
            .iter()
            .find(|layer| (layer.uid, layer.id.as_str()) == (own_uid(), self.id));
        let fate = match own {
            Some(layer) if layer.text == *shown => return Ok(()),
            Some(_) => "replaced",
            None => "hidden",
        };
        self.slot.detach();
        Err(Failure::Refused(format!(
            "the timer has stopped, because its layer {} was {fate}",
            quote(self.id)
        )))
    }
}

impl Timer {
    /// The whole seconds to show, and how long until they change. A countdown shows zero only at its end.
    fn reading(self, now: Duration) -> (Duration, Duration) {
        let elapsed = now.saturating_sub(self.start);
        let fraction = |time: Duration| Duration::from_nanos(time.subsec_nanos().into());
        let Some(left) = self.length.map(|length| length.saturating_sub(elapsed)) else {
            return (elapsed, SECOND.saturating_sub(fraction(elapsed)));
        };
        if fraction(left).is_zero() {
            (left, SECOND)
        } else {
            (left.saturating_add(SECOND), fraction(left))
        }
    }

    /// Waits for the end, whatever the daemon does. The clock is read each second, in case the
    /// machine has slept.
    async fn end(self) {
        while self.length.is_none_or(|length| since_boot().saturating_sub(self.start) < length) {
            sleep(self.reading(since_boot()).1).await;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn late_wake_ups_never_add_up() {
        let ms = Duration::from_millis;
        for (length, now, seconds, holds) in [
            (Some(180_000), 0, 180, 1000),
            (Some(180_000), 1300, 179, 700),
            (Some(180_000), 179_999, 1, 1),
            (Some(180_000), 200_000, 0, 1000),
            (None, 3_600_250, 3600, 750),
        ] {
            let (shown, holds_for) =
                Timer { start: ms(5), length: length.map(ms) }.reading(ms(5 + now));
            assert_eq!((shown.as_secs(), holds_for), (seconds, ms(holds)));
        }
    }
}
