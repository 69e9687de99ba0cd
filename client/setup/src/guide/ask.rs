//! Questions in the terminal. Each waits on a thread, so that a signal is still noticed meanwhile.

use std::fmt::Display;
use std::io::{self, Write};

use frontpanel_model::names::{escape, fold};
use frontpanel_support::failure::Failure;
use frontpanel_support::input::Answers;
use frontpanel_support::stdio::tell;

/// A closed terminal cancels.
pub async fn line(prompt: &str) -> Result<String, Failure> {
    _ = write!(io::stderr(), "{} ", escape(prompt));
    let answer = Answers::default().next().await.ok_or(Failure::Cancelled)?;
    Ok(answer.unwrap_or_default().trim().to_owned())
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

/// Asks until `check` accepts the answer.
pub async fn checked<T, E: Display>(
    question: &str,
    default: Option<&str>,
    check: impl Fn(&str) -> Result<T, E>,
) -> Result<T, Failure> {
    let prompt =
        default.map_or(format!("{question}:"), |default| format!("{question} [{default}]:"));
    loop {
        let answer = line(&prompt).await?;
        match check(default.filter(|_| answer.is_empty()).unwrap_or(&answer)) {
            Ok(value) => return Ok(value),
            Err(reason) => tell(&format!("  {reason}")),
        }
    }
}
