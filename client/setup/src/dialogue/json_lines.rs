//! The dialogue as lines of JSON on standard output and input. It is internal, and may change with
//! any release, since the Kodi add-on brings its own copy of this program.
//!
//! Each line that is sent has a `kind` and a `text`. `confirm`, `line` and `choose` wait for one line
//! that holds a boolean, a string or an index. Anything else, and the end of the input, cancels.

use frontpanel_support::failure::Failure;
use frontpanel_support::input::Answers;
use frontpanel_support::stdio::say_json;
use serde_json::{Value, json};

use super::question::{Entry, Topic};

/// The text belongs before the next question.
pub fn tell(text: &str) {
    send(&json!({ "kind": "tell", "text": text }));
}

/// The text is to be shown at once.
pub fn notify(text: &str) {
    send(&json!({ "kind": "notify", "text": text }));
}

pub fn finish(outcome: &Result<(), Failure>) {
    send(&match outcome {
        Ok(()) => json!({ "kind": "done", "text": "" }),
        Err(failure @ Failure::Cancelled) => {
            json!({ "kind": "cancelled", "text": failure.to_string() })
        }
        Err(failure) => json!({ "kind": "failed", "text": failure.to_string() }),
    });
}

pub async fn confirm(topic: Topic, question: &str, default: bool) -> Result<bool, Failure> {
    let is_extra = topic == Topic::Extra;
    let question =
        json!({ "kind": "confirm", "text": question, "default": default, "extra": is_extra });
    ask(&question).await.as_bool().ok_or(Failure::Cancelled)
}

pub async fn line(prompt: &str) -> Result<String, Failure> {
    let answer = ask(&json!({ "kind": "line", "text": prompt })).await;
    answer.as_str().map(|text| text.trim().to_owned()).ok_or(Failure::Cancelled)
}

pub async fn choose<T>(question: &str, entries: Vec<Entry<T>>) -> Result<T, Failure> {
    let labels: Vec<&String> = entries.iter().map(|entry| &entry.label).collect();
    let question = json!({ "kind": "choose", "text": question, "choices": labels });
    let index = ask(&question).await.as_u64().and_then(|index| usize::try_from(index).ok());
    let chosen = index.and_then(|index| entries.into_iter().nth(index));
    chosen.map(|entry| entry.value).ok_or(Failure::Cancelled)
}

async fn ask(question: &Value) -> Value {
    send(question);
    let line = Answers::default().next().await.and_then(Result::ok).unwrap_or_default();
    serde_json::from_str(&line).unwrap_or_default()
}

fn send(message: &Value) {
    // A front end that has gone away cancels the next question.
    _ = say_json(message);
}
