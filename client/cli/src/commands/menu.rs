//! `frontpanelctl menu`. It needs no signal handler, since its layer and its grab end with the connection.

use std::io::{self, IsTerminal};

use frontpanel::MenuOptions;
use frontpanel_model::limits::check_text;
use frontpanel_model::names::escape;
use frontpanel_support::failure::Failure;
use frontpanel_support::input::input_lines;
use frontpanel_support::stdio::say;
use frontpanel_support::target::Target;

use super::unless_zero;
use crate::args::MenuArgs;

/// The limit keeps endless input from filling the memory, and nobody would step through more items.
const MAX_ITEMS: usize = 10_000;

pub async fn run(target: &Target, args: MenuArgs) -> Result<(), Failure> {
    let options = options(&args);
    let is_piped = args.items.is_empty() && !io::stdin().is_terminal();
    let items = if is_piped { read_items().await? } else { args.items };
    if items.is_empty() {
        return Err(Failure::Refused(
            "the menu has no items; give them as arguments, or pipe in one on each line".into(),
        ));
    }
    items.iter().try_for_each(|item| check_text(item))?;
    let chosen = target.panel().await?.menu(&items, options).await?;
    let item = &items[chosen.ok_or(Failure::Unanswered)?];
    // A script gets the item exactly as it gave it.
    Ok(if io::stdout().is_terminal() { say(&escape(item)) } else { say(item) }?)
}

fn options(args: &MenuArgs) -> MenuOptions {
    type Setter = fn(MenuOptions, &str) -> MenuOptions;
    let keys: [(&Option<String>, Setter); 4] = [
        (&args.next, MenuOptions::next),
        (&args.previous, MenuOptions::previous),
        (&args.select, MenuOptions::select),
        (&args.cancel, MenuOptions::cancel),
    ];
    let mut options = MenuOptions::new();
    for (key, set) in keys {
        if let Some(key) = key {
            options = set(options, key);
        }
    }
    unless_zero(args.timeout).into_iter().fold(options, MenuOptions::timeout)
}

/// Reads the items from standard input. Blank lines are skipped, since they would show as a dark panel.
async fn read_items() -> Result<Vec<String>, Failure> {
    let (mut lines, mut items) = (input_lines(), Vec::new());
    while let Some(line) = lines.recv().await {
        items.extend(Some(line?).filter(|line| !line.trim().is_empty()));
        if items.len() > MAX_ITEMS {
            return Err(Failure::Refused(format!("the menu has over {MAX_ITEMS} items")));
        }
    }
    Ok(items)
}
