//! A page's command: when to run it, how, and for how long its line may show.

use std::io;
use std::process::Stdio;
use std::time::Duration;

use frontpanel_support::input::first_line;
use frontpanel_support::names::quote;
use frontpanel_support::timer::since_boot;
use rustix::process::{Pid, Signal, kill_process_group};
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::process::Command;
use tokio::task::JoinSet;
use tokio::time::timeout;

use super::readings::LONGEST_OUTPUT;

/// A command that runs for longer is killed. It is started up to this long before its page is due.
pub const LONGEST_COMMAND: Duration = Duration::from_secs(10);
const LONGEST_RETRY: Duration = Duration::from_secs(60);
/// A line that has not shown yet may wait this long for its turn.
const LONGEST_WAIT_FOR_TURN: Duration = Duration::from_secs(120);
/// What a command has left running may keep its output open, so the end is not waited for.
const TIME_TO_DRAIN: Duration = Duration::from_millis(50);

#[derive(Clone, PartialEq)]
pub struct PageCommand {
    pub program: String,
    pub arguments: Vec<String>,
    pub every: Option<Duration>,
}

/// Times count from boot, so that a line also ages during a suspend.
#[derive(Default)]
pub struct CommandState {
    /// Dropping it kills the command.
    running: JoinSet<(io::Result<String>, Duration)>,
    cache: Cache,
}

#[derive(Default)]
struct Cache {
    line: Option<(String, Duration)>,
    is_unseen: bool,
    last_run: Duration,
    next_run: Duration,
    /// Why the last run failed, until that is reported.
    failure: Option<io::Error>,
}

/// Kills a command, and all that it has started, when dropped.
struct ProcessGroup(Option<Pid>);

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
        let at_its_turn = since_boot() + LONGEST_COMMAND;
        if self.cache.is_unseen && self.cache.fresh_line(command.every, at_its_turn).is_none() {
            self.start_if_due(command);
        }
    }

    /// The line to show now, if there is one.
    pub fn line(&mut self, command: &PageCommand) -> Option<String> {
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
    fn note(&mut self, outcome: io::Result<String>, every: Option<Duration>, at: Duration) {
        let every = every.unwrap_or_default();
        self.last_run = at;
        self.next_run = at + if outcome.is_ok() { every } else { LONGEST_RETRY.min(every / 4) };
        match outcome {
            Ok(line) => (self.line, self.is_unseen) = (Some((line, at)), true),
            Err(error) => self.failure = Some(error),
        }
    }

    fn line_to_show(&mut self, every: Option<Duration>, now: Duration) -> Option<String> {
        let line = self.fresh_line(every, now).map(str::to_owned);
        if std::mem::take(&mut self.is_unseen) && line.is_none() {
            let reason = "its line was too old by its turn; give its command time with a longer clock_seconds";
            self.failure.get_or_insert(io::Error::other(reason));
        }
        line
    }

    /// A line outlasts one failed interval, and no more.
    fn fresh_line(&self, every: Option<Duration>, now: Duration) -> Option<&str> {
        let (line, at) = self.line.as_ref()?;
        let wait = if self.is_unseen { LONGEST_WAIT_FOR_TURN } else { Duration::ZERO };
        (now.saturating_sub(*at) < wait.max(2 * every.unwrap_or_default())).then_some(line)
    }
}

async fn run(command: &PageCommand) -> io::Result<String> {
    let outcome = timeout(LONGEST_COMMAND, first_line_of(command)).await;
    let hang = || io::Error::other(format!("it hangs, and was killed after {LONGEST_COMMAND:?}"));
    let outcome = outcome.unwrap_or_else(|_| Err(hang()));
    outcome
        .map_err(|error| io::Error::other(format!("{} failed: {error}", quote(&command.program))))
}

async fn first_line_of(PageCommand { program, arguments, .. }: &PageCommand) -> io::Result<String> {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.process_group(0).spawn()?;
    let mut group = ProcessGroup(child.id().and_then(|id| Pid::from_raw(id.cast_signed())));
    let (mut output, mut errors): (Vec<u8>, Vec<u8>) = (Vec::new(), Vec::new());
    let pipes = (child.stdout.take(), child.stderr.take());
    let status = {
        let mut reading = std::pin::pin!(async {
            tokio::join!(keep_start(pipes.0, &mut output), keep_start(pipes.1, &mut errors))
        });
        tokio::select! {
            status = child.wait() => {
                _ = timeout(TIME_TO_DRAIN, reading).await;
                status?
            }
            _ = &mut reading => child.wait().await?,
        }
    };
    // Its number is now free for others to get.
    group.0 = None;
    let (line, complaint) = (first_line(&output), first_line(errors.trim_ascii_start()));
    let reason = match status.success() {
        true if !line.trim().is_empty() => return Ok(line),
        true => "it printed nothing".into(),
        false => format!("it ended with {status}"),
    };
    Err(io::Error::other(if complaint.is_empty() {
        reason
    } else {
        format!("{reason}, and said: {complaint}")
    }))
}

/// Reads to the end, so that the command never blocks, and keeps the start.
async fn keep_start(pipe: Option<impl AsyncRead + Unpin>, kept: &mut Vec<u8>) -> io::Result<()> {
    if let Some(mut pipe) = pipe {
        (&mut pipe).take(LONGEST_OUTPUT).read_to_end(kept).await?;
        tokio::io::copy(&mut pipe, &mut tokio::io::sink()).await?;
    }
    Ok(())
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        if let Some(leader) = self.0 {
            _ = kill_process_group(leader, Signal::KILL);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_kept_retried_sooner_and_dropped_when_old() {
        let minutes = |count: u64| Duration::from_secs(60 * count);
        let (mut cache, every) = (Cache::default(), Some(minutes(15)));
        cache.note(Ok("12°".into()), every, minutes(100));
        assert_eq!(cache.next_run, minutes(115));
        cache.note(Err(io::ErrorKind::Other.into()), every, minutes(115));
        assert_eq!(cache.next_run, minutes(116));
        assert_eq!(
            [129, 130].map(|now| cache.line_to_show(every, minutes(now)).is_some()),
            [true, false]
        );

        cache.note(Ok("once".into()), None, minutes(200));
        assert_eq!(
            [201, 201].map(|now| cache.line_to_show(None, minutes(now)).is_some()),
            [true, false]
        );
        cache.failure = None;
        cache.note(Ok("missed".into()), None, minutes(300));
        assert_eq!(cache.line_to_show(None, minutes(400)), None);
        assert!(cache.failure.take().is_some_and(|reason| reason.to_string().contains("too old")));
    }
}
