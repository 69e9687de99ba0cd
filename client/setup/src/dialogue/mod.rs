//! How the set-up tools talk to whoever runs them. The tools decide, and a front end only asks.

mod json_lines;
mod picker;
mod question;
mod terminal;

use std::fmt::Display;

use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;
pub use question::{Entry, Topic};
pub use terminal::{TerminalModes, is_terminal};

/// A front end. Any question fails with [`Failure::Cancelled`] if the owner backs out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialogue {
    Terminal,
    /// Another program puts the questions.
    JsonLines,
    /// Nobody is asked. Naming the hardware is the consent to drive it.
    Flags {
        take_over: bool,
    },
}

impl Dialogue {
    pub fn is_interactive(self) -> bool {
        !matches!(self, Dialogue::Flags { .. })
    }

    pub fn tell(self, text: &str) {
        if self == Dialogue::JsonLines { json_lines::tell(text) } else { tell(text) }
    }

    /// Someone who is asked hears of the setback, and can try something else. With flags it is final.
    pub fn report_setback(self, setback: Failure) -> Result<(), Failure> {
        if !self.is_interactive() {
            return Err(setback);
        }
        self.tell(&format!("This cannot be used yet: {setback}"));
        Ok(())
    }

    pub async fn confirm(
        self,
        topic: Topic,
        question: &str,
        default: bool,
    ) -> Result<bool, Failure> {
        match self {
            Dialogue::Terminal => terminal::confirm(question, default).await,
            Dialogue::JsonLines => json_lines::confirm(topic, question, default).await,
            Dialogue::Flags { take_over } => Ok(match topic {
                Topic::Drive => true,
                Topic::TakeOver => take_over,
                Topic::Extra => false,
                Topic::Other => default,
            }),
        }
    }

    /// A question of yes or no, which a terminal also lets the owner answer with a name to search for.
    pub async fn confirm_or_search(self, question: &str) -> Result<Result<bool, String>, Failure> {
        if self != Dialogue::Terminal {
            return self.confirm(Topic::Other, question, true).await.map(Ok);
        }
        let answer = terminal::line(&format!("{question} [Y/n, or a name]")).await?;
        Ok(terminal::yes_or_no(&answer, true).ok_or(answer))
    }

    pub async fn line(self, prompt: &str) -> Result<String, Failure> {
        match self {
            Dialogue::Terminal => terminal::line(prompt).await,
            Dialogue::JsonLines => json_lines::line(prompt).await,
            Dialogue::Flags { .. } => Err(no_flag_for(prompt)),
        }
    }

    /// Asks until `check` accepts the answer.
    pub async fn checked<T, E: Display>(
        self,
        question: &str,
        default: Option<&str>,
        check: impl Fn(&str) -> Result<T, E>,
    ) -> Result<T, Failure> {
        let prompt =
            default.map_or(format!("{question}:"), |default| format!("{question} [{default}]:"));
        loop {
            let answer = self.line(&prompt).await?;
            match check(default.filter(|_| answer.is_empty()).unwrap_or(&answer)) {
                Ok(value) => return Ok(value),
                Err(reason) => self.tell(&format!("  {reason}")),
            }
        }
    }

    /// A short list, whose first choice is the default.
    pub async fn choose<T>(self, question: &str, choices: Vec<(String, T)>) -> Result<T, Failure> {
        let entries = choices.into_iter().map(|(label, value)| Entry::fixed(label, value));
        self.search(question, entries.collect(), String::new()).await
    }

    /// A long list, which a terminal narrows down to the entries that suit `query`.
    pub async fn search<T>(
        self,
        question: &str,
        entries: Vec<Entry<T>>,
        query: String,
    ) -> Result<T, Failure> {
        match self {
            Dialogue::Terminal => picker::search(question, entries, query).await,
            Dialogue::JsonLines => json_lines::choose(question, entries).await,
            Dialogue::Flags { .. } => Err(no_flag_for(question)),
        }
    }

    /// Asks for something to be done on the panel. It ends if the owner presses Enter instead,
    /// which only a terminal can tell.
    pub async fn prompt_until_skipped(self, prompt: &str) -> Result<(), Failure> {
        if self == Dialogue::JsonLines {
            json_lines::notify(prompt);
        } else {
            tell(prompt);
            if is_terminal() {
                return terminal::next_enter().await;
            }
        }
        std::future::pending().await
    }

    /// Tells how the whole run has ended. A terminal learns that from the exit status and its message.
    pub fn finish(self, outcome: &Result<(), Failure>) {
        if self == Dialogue::JsonLines {
            json_lines::finish(outcome);
        }
    }
}

fn no_flag_for(question: &str) -> Failure {
    Failure::Refused(format!("no flag answers this, so run setup without flags: {question}"))
}
