//! Shows the pages in turn with the clock.

use std::convert::Infallible;
use std::io;
use std::process::Stdio;
use std::time::Duration;

use frontpanel::{Error, Mode, Options, Panel};
use frontpanel_files::zone::SystemZone;
use frontpanel_model::board::Board;
use frontpanel_model::names::{escape, quote};
use frontpanel_model::panel::{LayerOptions, time_for_one_pass};
use frontpanel_model::text::{Layout, Style};
use rustix::process::{Pid, Signal, kill_process_group};
use tokio::io::AsyncReadExt;
use tokio::process::Command;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::file::{Content, Dashboard, Page};
use super::readings::LONGEST_OUTPUT;
use crate::background::{Slot, first_that_fits, outline};
use crate::input::first_line;
use crate::stdio::warn;

/// A command that runs for longer is killed. It is started up to this long before its page is due.
const LONGEST_COMMAND: Duration = Duration::from_secs(10);

struct Turn<'a> {
    number: usize,
    page: &'a Page,
    /// The page's command, if it has been started. Dropping it kills the command.
    running: JoinSet<io::Result<String>>,
    /// The log says why the page is skipped.
    is_reported: bool,
}

/// Kills a command, and all that it has started, when dropped.
struct ProcessGroup(Option<Pid>);

pub async fn run(dashboard: &Dashboard, panel: &Panel) -> Result<Infallible, Error> {
    if dashboard.pages.is_empty() {
        return std::future::pending().await;
    }
    let turn = |(number, page)| Turn { number, page, running: JoinSet::new(), is_reported: false };
    let mut turns: Vec<Turn<'_>> = (1..).zip(&dashboard.pages).map(turn).collect();
    let has_commands =
        dashboard.pages.iter().any(|page| matches!(page.content, Content::Command { .. }));
    let head_start =
        if has_commands { LONGEST_COMMAND.min(dashboard.clock_time) } else { Duration::ZERO };
    let (mut slot, mut zone) = (Slot::new(panel, "dashboard"), SystemZone::from_environment());
    loop {
        sleep(dashboard.clock_time.saturating_sub(head_start)).await;
        let status = panel.status().await?;
        if status.mode == Mode::Clock {
            turns.iter_mut().for_each(Turn::start_command);
        }
        if has_commands {
            sleep(head_start).await;
        }
        if status.mode != Mode::Clock {
            continue;
        }
        let board = outline(&status);
        for turn in &mut turns {
            let forms = turn.forms(&mut zone);
            let text = first_that_fits(&forms, &board);
            if !text.trim().is_empty() {
                slot.show(text, Options::new().priority(i32::MIN).over_clock(true)).await?;
                sleep(turn.page.time.max(time_to_scroll(text, &board))).await;
            }
        }
        slot.hide().await?;
    }
}

fn time_to_scroll(text: &str, board: &Board) -> Duration {
    let fits = Layout::new(text, board, Style::default()).fits();
    if fits { Duration::ZERO } else { time_for_one_pass(text, &LayerOptions::default(), board) }
}

impl Turn<'_> {
    fn start_command(&mut self) {
        if let Content::Command { program, arguments } = &self.page.content
            && self.running.is_empty()
        {
            let (program, arguments) = (program.clone(), arguments.clone());
            self.running.spawn(async move {
                let outcome = timeout(LONGEST_COMMAND, output_of(&program, &arguments)).await;
                let outcome = outcome.unwrap_or(Err(io::Error::other(format!(
                    "it hangs, and was killed after {LONGEST_COMMAND:?}"
                ))));
                outcome.map_err(|error| {
                    io::Error::other(format!("{} failed: {error}", quote(&program)))
                })
            });
        }
    }

    /// There are none if the page is to be skipped. A command that is still running waits its next turn.
    fn forms(&mut self, zone: &mut SystemZone) -> Vec<String> {
        let outcome = match &self.page.content {
            Content::Reading(reading) => reading.forms(zone),
            Content::Command { .. } => match self.running.try_join_next() {
                Some(finished) => {
                    finished.map_err(io::Error::other).and_then(|line| Ok(vec![line?]))
                }
                None => return Vec::new(),
            },
        };
        if let Err(error) = &outcome
            && !self.is_reported
        {
            warn(&escape(&format!("page {} is skipped: {error}", self.number)));
        }
        self.is_reported = outcome.is_err();
        outcome.unwrap_or_default()
    }
}

/// Returns the first line. What the command writes to standard error would fill the log each turn.
async fn output_of(program: &str, arguments: &[String]) -> io::Result<String> {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.process_group(0).spawn()?;
    let mut group = ProcessGroup(child.id().and_then(|id| Pid::from_raw(id.cast_signed())));
    let mut bytes: Vec<u8> = Vec::new();
    if let Some(mut output) = child.stdout.take() {
        (&mut output).take(LONGEST_OUTPUT).read_to_end(&mut bytes).await?;
        tokio::io::copy(&mut output, &mut tokio::io::sink()).await?;
    }
    let status = child.wait().await?;
    // Its number is now free for others to get.
    group.0 = None;
    if status.success() {
        Ok(first_line(&bytes))
    } else {
        Err(io::Error::other(format!("it ended with {status}")))
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        if let Some(leader) = self.0 {
            _ = kill_process_group(leader, Signal::KILL);
        }
    }
}
