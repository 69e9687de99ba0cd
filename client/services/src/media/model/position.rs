//! A track's playback position. Players do not signal it, and many report it wrongly. So it is
//! extrapolated from readings, and only from those that have been seen to advance.

use std::time::Duration;

use super::Time;

/// Some players count whole seconds, or lag by one.
const TOLERANCE_SECONDS: f64 = 1.1;
/// Two readings must be this far apart to tell whether the position moves.
const MIN_READING_INTERVAL: Duration = Duration::from_millis(1050);
const FAST_POLL_INTERVAL: Duration = Duration::from_millis(1200);
const SLOW_POLL_INTERVAL: Duration = Duration::from_secs(5);
/// After this many implausible readings in a row, the player is polled at the slow interval.
const MAX_FAST_POLLS: u8 = 3;

#[derive(Clone, Copy)]
struct Reading {
    seconds: f64,
    at: Time,
}

#[derive(Default)]
pub struct Position {
    /// The reading from which the position is extrapolated, or `None` while the position is unknown.
    trusted: Option<Reading>,
    /// The reading with which the next one is compared.
    previous: Option<Reading>,
    /// The playback rate, which is 0 unless the track plays.
    rate: f64,
    /// The last reading has moved as it should from the one before.
    is_confirmed: bool,
    doubtful_readings: u8,
    last_asked: Time,
    /// The time until which readings are ignored, because a lagging player may still give its
    /// position from before a seek.
    settled_at: Time,
}

impl Position {
    pub fn at(&self, now: Time) -> Option<Duration> {
        Duration::try_from_secs_f64(self.extrapolate(self.trusted?, now).max(0.0)).ok()
    }

    pub fn set_rate(&mut self, rate: f64, now: Time) {
        if rate.total_cmp(&self.rate).is_ne() {
            self.trusted = self
                .trusted
                .map(|trusted| Reading { seconds: self.extrapolate(trusted, now), at: now });
            (self.rate, self.previous, self.is_confirmed) = (rate, None, false);
        }
    }

    pub fn read(&mut self, position: Option<Duration>, is_exact: bool, now: Time) {
        self.last_asked = now;
        let Some(reading) =
            position.map(|position| Reading { seconds: position.as_secs_f64(), at: now })
        else {
            return self.doubt();
        };
        if self.rate == 0.0 {
            if is_exact {
                self.trusted = Some(reading);
            }
            return;
        }
        if now < self.settled_at {
            return;
        }
        self.correct_prediction(reading, is_exact);
        self.judge_movement(reading);
    }

    /// Compares a reading with the extrapolated position, and keeps the better of the two.
    fn correct_prediction(&mut self, reading: Reading, is_exact: bool) {
        let Some(trusted) = self.trusted else { return };
        if is_exact {
            self.trusted = Some(reading);
        } else if !self.follows(trusted, reading) {
            // The player has jumped without saying so.
            (self.trusted, self.previous, self.is_confirmed) = (None, None, false);
        } else if reading.seconds > self.extrapolate(trusted, reading.at) {
            // A reading may lag, but is never ahead.
            self.trusted = Some(reading);
        }
    }

    /// Compares a reading with the one before, to see whether the position moves as it should.
    fn judge_movement(&mut self, reading: Reading) {
        if self.previous.is_some_and(|previous| reading.at < previous.at + MIN_READING_INTERVAL) {
            return;
        }
        let Some(previous) = self.previous.replace(reading) else {
            self.is_confirmed = false;
            return;
        };
        let moved = reading.seconds - previous.seconds;
        let goes_the_right_way = moved * self.rate > 0.0;
        if goes_the_right_way && self.follows(previous, reading) {
            self.trusted.get_or_insert(reading);
            (self.is_confirmed, self.doubtful_readings) = (true, 0);
        } else if moved == 0.0 || self.trusted.is_none() {
            self.doubt();
        } else {
            self.is_confirmed = false;
        }
    }

    /// Records a seek. One to the very start is not trusted, since it may belong to the next track,
    /// whose title has yet to come.
    pub fn seek(&mut self, position: Duration, now: Time) {
        let reading = Reading { seconds: position.as_secs_f64(), at: now };
        self.trusted = self.trusted.and(Some(reading)).filter(|_| reading.seconds >= 1.0);
        (self.previous, self.is_confirmed) = (None, false);
        (self.last_asked, self.settled_at) = (now, now + MIN_READING_INTERVAL);
    }

    pub fn next_check(&self) -> Time {
        let is_settled = self.is_confirmed || self.doubtful_readings >= MAX_FAST_POLLS;
        self.last_asked + if is_settled { SLOW_POLL_INTERVAL } else { FAST_POLL_INTERVAL }
    }

    /// How long until `time` shows another second. At a high rate, some seconds are skipped.
    pub fn until_next_second(&self, time: Duration, counts_down: bool) -> Duration {
        let into_second = time.as_secs_f64().fract();
        let left = if (self.rate > 0.0) == counts_down { into_second } else { 1.0 - into_second };
        let min_seconds = if self.rate.abs() > 2.0 { 0.4 } else { 0.0 };
        // The extra millisecond makes the wake-up fall after the second's boundary.
        Duration::from_secs_f64((left / self.rate.abs()).max(min_seconds).min(60.0) + 0.001)
    }

    fn doubt(&mut self) {
        (self.trusted, self.is_confirmed) = (None, false);
        self.doubtful_readings = self.doubtful_readings.saturating_add(1);
    }

    fn extrapolate(&self, from: Reading, now: Time) -> f64 {
        from.seconds + now.saturating_sub(from.at).as_secs_f64() * self.rate
    }

    fn follows(&self, earlier: Reading, later: Reading) -> bool {
        (self.extrapolate(earlier, later.at) - later.seconds).abs()
            <= TOLERANCE_SECONDS * self.rate.abs().max(1.0)
    }
}
