//! Prompts in the terminal. Each waits on a thread, so that a signal is still noticed meanwhile.

mod picker;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use frontpanel_model::names::{escape, fold};
use frontpanel_support::failure::Failure;
use frontpanel_support::input::Answers;
use frontpanel_support::stdio::tell;
pub use picker::{Entry, pick};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::termios::{OptionalActions, Termios, tcgetattr, tcsetattr};

const INPUT_POLL_INTERVAL: Duration = Duration::from_millis(50);

/// A snapshot of the terminal's modes.
pub struct TerminalModes(Option<Termios>);

impl TerminalModes {
    pub fn save() -> TerminalModes {
        TerminalModes(tcgetattr(io::stdin()).ok())
    }

    /// Restores the modes, since an interrupted list leaves the terminal raw.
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

pub fn columns() -> usize {
    console::Term::stderr().size().1.into()
}

/// Asks for a line. A closed terminal cancels.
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

/// Asks for something to be done on the panel, and ends if the owner presses Enter instead.
///
/// Reading starts only once there is a line, so that cancelling this leaves the next answer unread.
pub async fn tell_until_enter(text: &str) -> Result<(), Failure> {
    tell(text);
    if !is_terminal() {
        return std::future::pending().await;
    }
    let has_input = || {
        let input = io::stdin();
        poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&Timespec::default())) != Ok(0)
    };
    while !has_input() {
        tokio::time::sleep(INPUT_POLL_INTERVAL).await;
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

pub fn with_default(question: &str, default: Option<&str>) -> String {
    default.map_or(format!("{question}:"), |default| format!("{question} [{default}]:"))
}

/// Asks until `check` accepts the answer.
pub async fn checked<T, E: Display>(
    question: &str,
    check: impl Fn(&str) -> Result<T, E>,
) -> Result<T, Failure> {
    loop {
        match check(&line(&with_default(question, None)).await?) {
            Ok(value) => return Ok(value),
            Err(reason) => tell(&format!("  {reason}")),
        }
    }
}

/// A short list, whose first choice is the default.
pub async fn choose<T>(question: &str, choices: Vec<(String, T)>) -> Result<T, Failure> {
    search(
        question,
        choices.into_iter().map(|(label, value)| (Entry::fixed(label), value)).collect(),
    )
    .await
}

/// A long list, which typing narrows down. Escape cancels.
pub async fn search<T>(question: &str, choices: Vec<(Entry, T)>) -> Result<T, Failure> {
    let (entries, values): (Vec<Entry>, Vec<T>) = choices.into_iter().unzip();
    let index = pick(question, entries, "").await?;
    index.and_then(|index| values.into_iter().nth(index)).ok_or(Failure::Cancelled)
}
