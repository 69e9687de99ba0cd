//! `timer`. A signal ends it as it ends any program, which also ends its layer, and keeps
//! `timer 3m && …` from going on.

use std::convert::Infallible;
use std::time::Duration;

use frontpanel::{Align, Client, Error, Options, Panel};
use frontpanel_support::failure::Failure;
use frontpanel_support::forms::{Fitter, time_forms};
use frontpanel_support::slot::Slot;
use frontpanel_support::target::Target;
use frontpanel_support::timer::since_boot;
use tokio::time::sleep;

use super::visibility::{Change, warn_if_hidden};

const SECOND: Duration = Duration::from_secs(1);

/// Every figure is taken from the clock, so that nothing adds up to a drift.
#[derive(Clone, Copy)]
struct Timer {
    start: Duration,
    length: Option<Duration>,
}

pub async fn run(target: &Target, length: Option<Duration>, priority: i32) -> Result<(), Failure> {
    let timer = Timer { start: since_boot(), length };
    let name = target.panel().await?.name().to_owned();
    // From here on, a daemon that someone stops is to stay stopped.
    let panel = Client::connect_without_starting(target.bus()).await?.panel(&name);
    tokio::select! {
        Err(error) = keep_showing(timer, &panel, priority) => Err(error.into()),
        () = timer.end() => Ok(()),
    }
}

async fn keep_showing(timer: Timer, panel: &Panel, priority: i32) -> Result<Infallible, Error> {
    let id = format!("timer~{}", std::process::id());
    let (mut slot, mut boards) = (Slot::new(panel, &id), panel.board_changes().await?);
    let (mut fitter, mut is_first) = (Fitter::new(panel), true);
    loop {
        let forms = time_forms(timer.reading(since_boot()).0);
        let options = Options::new().priority(priority).align(Align::Right);
        match async { slot.show(fitter.first_that_fits(&forms).await?, options).await }.await {
            Ok(()) if std::mem::take(&mut is_first) => {
                warn_if_hidden(panel, Change::Layer { id: &id, priority }).await;
            }
            Ok(()) | Err(Error::NoDaemon(_) | Error::NoSuchPanel(_) | Error::TimedOut(_)) => {}
            Err(error) => return Err(error),
        }
        tokio::select! {
            () = sleep(timer.reading(since_boot()).1) => {}
            changed = boards.next() => fitter = changed.map(|()| Fitter::new(panel))?,
        }
    }
}

impl Timer {
    /// The whole seconds to show, and how long they hold. A countdown shows zero only at its end.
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

    /// It does not wait for the daemon, and looks again each second in case the machine has slept.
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
