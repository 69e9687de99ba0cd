//! Questions in the terminal. Each waits on a thread, so that a signal is still noticed meanwhile.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use frontpanel_model::names::{escape, fold};
use frontpanel_support::failure::Failure;
use frontpanel_support::input::Answers;
use frontpanel_support::stdio::tell;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::termios::{OptionalActions, Termios, tcgetattr, tcsetattr};

const LOOK_FOR_ENTER_EVERY: Duration = Duration::from_millis(50);

/// The terminal's modes at some moment.
pub struct TerminalModes(Option<Termios>);

impl TerminalModes {
    pub fn save() -> TerminalModes {
        TerminalModes(tcgetattr(io::stdin()).ok())
    }

    /// A list that was cut short has left the terminal raw.
    pub fn restore(&self) {
        if let Some(modes) = &self.0 {
            // A terminal that has hung up needs no repair.
            _ = tcsetattr(io::stdin(), OptionalActions::Now, modes);
            _ = writeln!(io::stderr());
        }
    }
}

pub fn is_terminal() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// A closed terminal cancels.
pub async fn line(prompt: &str) -> Result<String, Failure> {
    _ = write!(io::stderr(), "{} ", escape(prompt));
    let answer = Answers::default().next().await.ok_or(Failure::Cancelled)?;
    let answer = answer.unwrap_or_default().trim().to_owned();
    if !io::stdin().is_terminal() {
        // Nothing else echoes an answer that is piped in.
        _ = writeln!(io::stderr(), "{}", escape(&answer));
    }
    Ok(answer)
}

/// Waits for a line and drops it. It starts to read only once there is one, so that it can be
/// cancelled without taking the next question's answer.
pub async fn next_enter() -> Result<(), Failure> {
    let has_input = || {
        let input = io::stdin();
        poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&Timespec::default())) != Ok(0)
    };
    while !has_input() {
        tokio::time::sleep(LOOK_FOR_ENTER_EVERY).await;
    }
    match io::stdin().read_line(&mut String::new()) {
        Ok(1..) => Ok(()),
        _ => Err(Failure::Cancelled),
    }
}

pub fn yes_or_no(answer: &str, default: bool) -> Option<bool> {
    match fold(answer).as_str() {
        "" => Some(default),
        "y" | "yes" => Some(true),
        "n" | "no" => Some(false),
        _ => None,
    }
}

pub async fn confirm(question: &str, default: bool) -> Result<bool, Failure> {
    loop {
        let answer =
            line(&format!("{question} {}", if default { "[Y/n]" } else { "[y/N]" })).await?;
        match yes_or_no(&answer, default) {
            Some(agrees) => return Ok(agrees),
            None => tell("  Answer yes or no."),
        }
    }
}
