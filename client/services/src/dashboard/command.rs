//! A page's command: when to run it, and for how long its line may show.

use std::io;
use std::path::Path;
use std::time::Duration;

use frontpanel_support::input::first_line;
use frontpanel_support::names::quote;
use frontpanel_support::timer::since_boot;
use tokio::task::JoinSet;
use tokio::time::timeout;

use super::process;
use super::temperature::Thermometer;

/// A command is killed after this long. It is also started up to this long before its page is due.
pub const COMMAND_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_RETRY_INTERVAL: Duration = Duration::from_secs(60);
/// A line that has not shown yet stays valid for at least this long, while it waits for its turn.
const MAX_WAIT_FOR_TURN: Duration = Duration::from_secs(120);

/// The ways to write a command's line, from the longest to the shortest.
type Forms = Vec<String>;

#[derive(Clone, PartialEq)]
pub struct PageCommand {
    pub program: String,
    pub arguments: Vec<String>,
    pub every: Option<Duration>,
    /// If this is set, the output is read as a temperature.
    pub thermometer: Option<Thermometer>,
}

/// A command's current run and last result. Times count from boot, so that a line also ages during a suspend.
#[derive(Default)]
pub struct CommandState {
    /// The current run. Dropping the set kills the command.
    running: JoinSet<(io::Result<Forms>, Duration)>,
    cache: Cache,
}

#[derive(Default)]
struct Cache {
    line: Option<(Forms, Duration)>,
    is_unseen: bool,
    last_run: Duration,
    next_run: Duration,
    /// Why the last run failed, until that is reported.
    failure: Option<io::Error>,
}

impl CommandState {
    pub fn start_if_due(&mut self, command: &PageCommand) {
        self.collect(command);
        if self.running.is_empty() && since_boot() >= self.cache.next_run {
            let command = command.clone();
            self.running.spawn(async move { (run(&command).await, since_boot()) });
        }
    }

    /// Runs the command again if the pages before its own have taken so long that its line is old.
    pub fn refresh_if_stale(&mut self, command: &PageCommand) {
        self.collect(command);
        let at_its_turn = since_boot() + COMMAND_TIMEOUT;
        if self.cache.is_unseen && self.cache.fresh_line(command.every, at_its_turn).is_none() {
            self.start_if_due(command);
        }
    }

    /// The line to show now, if there is one.
    pub fn line(&mut self, command: &PageCommand) -> Option<Forms> {
        self.collect(command);
        self.cache.line_to_show(command.every, since_boot())
    }

    pub fn take_failure(&mut self) -> Option<io::Error> {
        self.cache.failure.take()
    }

    /// Whether the last run gave a line.
    pub fn has_succeeded(&self) -> bool {
        self.cache.line.as_ref().is_some_and(|(_, at)| *at >= self.cache.last_run)
    }

    fn collect(&mut self, command: &PageCommand) {
        if let Some(Ok((outcome, at))) = self.running.try_join_next() {
            self.cache.note(outcome, command.every, at);
        }
    }
}

impl Cache {
    fn note(&mut self, outcome: io::Result<Forms>, every: Option<Duration>, at: Duration) {
        let every = every.unwrap_or_default();
        self.last_run = at;
        self.next_run =
            at + if outcome.is_ok() { every } else { MAX_RETRY_INTERVAL.min(every / 4) };
        match outcome {
            Ok(line) => (self.line, self.is_unseen) = (Some((line, at)), true),
            Err(error) => self.failure = Some(error),
        }
    }

    fn line_to_show(&mut self, every: Option<Duration>, now: Duration) -> Option<Forms> {
        let line = self.fresh_line(every, now).cloned();
        if std::mem::take(&mut self.is_unseen) && line.is_none() {
            let reason = "its line was too old by its turn; give its command time with a longer clock_seconds";
            self.failure.get_or_insert(io::Error::other(reason));
        }
        line
    }

    /// The cached line, unless it is too old. It survives one failed interval, but not two.
    fn fresh_line(&self, every: Option<Duration>, now: Duration) -> Option<&Forms> {
        let (line, at) = self.line.as_ref()?;
        let wait = if self.is_unseen { MAX_WAIT_FOR_TURN } else { Duration::ZERO };
        (now.saturating_sub(*at) < wait.max(2 * every.unwrap_or_default())).then_some(line)
    }
}

async fn run(command: &PageCommand) -> io::Result<Forms> {
    let forms = async {
        let output =
            timeout(COMMAND_TIMEOUT, process::output_of(&command.program, &command.arguments));
        let hang =
            |_| io::Error::other(format!("it hangs, and was killed after {COMMAND_TIMEOUT:?}"));
        let output = output.await.map_err(hang)??;
        match command.thermometer {
            Some(thermometer) => thermometer.forms(&output, Path::new(&command.program)),
            None => Ok(vec![first_line(&output)]),
        }
    };
    forms
        .await
        .map_err(|error| io::Error::other(format!("{} failed: {error}", quote(&command.program))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_kept_retried_sooner_and_dropped_when_old() {
        let minutes = |count: u64| Duration::from_secs(60 * count);
        let (mut cache, every) = (Cache::default(), Some(minutes(15)));
        cache.note(Ok(vec!["12°".into()]), every, minutes(100));
        assert_eq!(cache.next_run, minutes(115));
        cache.note(Err(io::ErrorKind::Other.into()), every, minutes(115));
        assert_eq!(cache.next_run, minutes(116));
        assert_eq!(
            [129, 130].map(|now| cache.line_to_show(every, minutes(now)).is_some()),
            [true, false]
        );

        cache.note(Ok(vec!["once".into()]), None, minutes(200));
        assert_eq!(
            [201, 201].map(|now| cache.line_to_show(None, minutes(now)).is_some()),
            [true, false]
        );
        cache.failure = None;
        cache.note(Ok(vec!["missed".into()]), None, minutes(300));
        assert_eq!(cache.line_to_show(None, minutes(400)), None);
        assert!(cache.failure.take().is_some_and(|reason| reason.to_string().contains("too old")));
    }
}
