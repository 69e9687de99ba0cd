//! Questions in the terminal. Each runs on a thread, so that a signal is still noticed meanwhile.

use std::io::{self, Write};

use dialoguer::{Confirm, FuzzySelect, Input, Select};
use frontpanel_model::names::escape;

use crate::failure::Failure;

const VISIBLE_ITEMS: usize = 12;

pub fn tell(text: &str) {
    for line in text.lines() {
        _ = writeln!(io::stderr(), "{}", escape(line));
    }
}

pub async fn confirm(question: &str, default: bool) -> Result<bool, Failure> {
    let question = escape(question);
    on_thread(move || {
        Confirm::new().with_prompt(question).default(default).wait_for_newline(true).interact_opt()
    })
    .await
}

pub async fn text(question: &str, default: Option<&'static str>) -> Result<String, Failure> {
    let question = question.to_owned();
    on_thread(move || {
        let input = Input::<String>::new().with_prompt(question);
        let input = if let Some(default) = default { input.default(default.into()) } else { input };
        input.interact_text().map(Some)
    })
    .await
}

pub async fn choose<T>(question: &str, items: Vec<(String, T)>) -> Result<T, Failure> {
    let (question, (labels, values)): (String, (Vec<String>, Vec<T>)) =
        (question.into(), items.into_iter().unzip());
    let index = on_thread(move || {
        if labels.len() <= VISIBLE_ITEMS {
            return Select::new().with_prompt(question).items(&labels).default(0).interact_opt();
        }
        let list = FuzzySelect::new().with_prompt(format!("{question} (type to search)"));
        list.items(&labels).default(0).max_length(VISIBLE_ITEMS).interact_opt()
    })
    .await?;
    values.into_iter().nth(index).ok_or(Failure::Cancelled)
}

/// Escape, Ctrl-C and a closed terminal all cancel.
async fn on_thread<T: Send + 'static>(
    prompt: impl FnOnce() -> dialoguer::Result<Option<T>> + Send + 'static,
) -> Result<T, Failure> {
    let (sender, answer) = tokio::sync::oneshot::channel();
    std::thread::spawn(move || _ = sender.send(prompt()));
    match answer.await {
        Ok(Ok(Some(answer))) => Ok(answer),
        _ => Err(Failure::Cancelled),
    }
}
