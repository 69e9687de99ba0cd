//! A list to choose from with the arrow keys, or by typing part of a name. It fits any terminal.

use std::io;

use console::{Key, Term, measure_text_width, truncate_str};
use frontpanel_model::names::escape;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;
use rustix::termios::{LocalModes, OptionalActions, tcgetattr, tcsetattr};

use crate::search::{matches, normalised};

const MAX_ROWS: usize = 12;

/// One line of a list.
pub struct Entry {
    pub label: String,
    /// The search terms, with the entry's own name first. An entry without any is always listed.
    pub terms: Vec<String>,
}

struct Picker {
    entries: Vec<Entry>,
    query: String,
    /// The cursor's index among the entries that are listed.
    cursor: usize,
}

/// Returns the index of the entry that is picked, or `None` for Escape. Ctrl-C and a closed terminal cancel.
pub async fn pick(
    question: &str,
    mut entries: Vec<Entry>,
    query: &str,
) -> Result<Option<usize>, Failure> {
    tell(question);
    for entry in &mut entries {
        entry.label = escape(&entry.label);
    }
    let picker = Picker { entries, query: query.into(), cursor: 0 };
    let (sender, answer) = tokio::sync::oneshot::channel();
    std::thread::spawn(move || _ = sender.send(picker.run_without_echo()));
    answer.await.ok().and_then(Result::ok).ok_or(Failure::Cancelled)
}

impl Entry {
    /// An entry that is listed whatever is searched for.
    pub fn fixed(label: impl Into<String>) -> Entry {
        Entry { label: label.into(), terms: Vec::new() }
    }
}

impl Picker {
    /// Runs the list with echo off, or the terminal would echo what is typed while the list is being drawn.
    fn run_without_echo(mut self) -> io::Result<Option<usize>> {
        let usual = tcgetattr(io::stdin())?;
        let mut quiet = usual.clone();
        quiet.local_modes -= LocalModes::ECHO | LocalModes::ICANON;
        tcsetattr(io::stdin(), OptionalActions::Now, &quiet)?;
        let outcome = self.run(&Term::stderr());
        tcsetattr(io::stdin(), OptionalActions::Now, &usual)?;
        outcome
    }

    fn run(&mut self, terminal: &Term) -> io::Result<Option<usize>> {
        loop {
            let (rows, columns) = terminal.size();
            let (listed, lines) = (self.listed(), self.draw(rows.into(), columns.into()));
            terminal.write_line(&lines.join("\n"))?;
            let key = terminal.read_key()?;
            terminal.clear_last_lines(lines.len())?;
            let count = listed.len().max(1);
            match key {
                Key::Escape => return Ok(None),
                Key::CtrlC => return Err(io::ErrorKind::Interrupted.into()),
                Key::Enter if !listed.is_empty() => {
                    terminal
                        .write_line(&format!("> {}", self.entries[listed[self.cursor]].label))?;
                    return Ok(Some(listed[self.cursor]));
                }
                Key::ArrowDown | Key::Tab => self.cursor = (self.cursor + 1) % count,
                Key::ArrowUp | Key::BackTab => self.cursor = (self.cursor + count - 1) % count,
                Key::Backspace => (_, self.cursor) = (self.query.pop(), 0),
                Key::Char(c) if self.is_searchable() && !c.is_control() => {
                    self.query.push(c);
                    self.cursor = 0;
                }
                _ => {}
            }
        }
    }

    fn is_searchable(&self) -> bool {
        self.entries.iter().any(|entry| !entry.terms.is_empty())
    }

    /// The entries that suit the query, with an exact name first.
    fn listed(&self) -> Vec<usize> {
        let wanted = normalised(&self.query);
        let rank =
            |Entry { label, terms }: &Entry| match terms.iter().position(|term| *term == wanted) {
                // An entry that is always listed can be searched for too.
                _ if terms.is_empty() => {
                    Some(3 + u8::from(!matches(&[normalised(label)], &self.query)))
                }
                Some(place) => Some(u8::from(place > 0)),
                None => matches(terms, &self.query).then_some(2),
            };
        let mut ranked: Vec<(u8, usize)> = self
            .entries
            .iter()
            .zip(0..)
            .filter_map(|(entry, index)| Some((rank(entry)?, index)))
            .collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, index)| index).collect()
    }

    /// Draws a scrolling window on the matching entries, and below it those that are always listed.
    fn draw(&self, rows: usize, columns: usize) -> Vec<String> {
        let listed = self.listed();
        let fixed = listed
            .iter()
            .filter(|&&index| self.is_searchable() && self.entries[index].terms.is_empty())
            .count();
        let scrolling = listed.len() - fixed;
        let height = rows.saturating_sub(4 + fixed).clamp(1, MAX_ROWS);
        let first = (self.cursor + 1).min(scrolling).saturating_sub(height);
        let places = (first..scrolling.min(first + height)).chain(scrolling..listed.len());
        let row = |place: usize| {
            let mark = if place == self.cursor { '>' } else { ' ' };
            format!(
                "{mark} {}",
                shortened(&self.entries[listed[place]].label, columns.saturating_sub(3))
            )
        };
        let heading = self.is_searchable().then(|| format!("Type to search: {}", self.query));
        let heading = heading
            .map(|heading| truncate_str(&heading, columns.saturating_sub(1), "…").into_owned());
        heading.into_iter().chain(places.map(row)).collect()
    }
}

/// Shortens a label, but keeps a name in brackets at its end, since that tells two entries apart.
fn shortened(label: &str, width: usize) -> String {
    let (text, name) = label.rfind(" [").map_or((label, ""), |start| label.split_at(start));
    match width.checked_sub(measure_text_width(name) + 1) {
        _ if measure_text_width(label) <= width => label.into(),
        Some(room) => format!("{}{name}", truncate_str(text, room + 1, "…")),
        None => truncate_str(name.trim_start(), width, "…").into(),
    }
}

#[cfg(test)]
mod tests {
    use frontpanel_files::boxes::TvBox;

    use super::*;
    use crate::hardware::box_label;
    use crate::search::terms;

    fn picker(query: &str) -> Picker {
        let boxes =
            TvBox::all().map(|tv_box| Entry { label: box_label(&tv_box), terms: terms(&tv_box) });
        let unlisted = Entry::fixed("Mine is not listed");
        Picker { entries: boxes.chain([unlisted]).collect(), query: query.into(), cursor: 0 }
    }

    #[test]
    fn names_are_found_as_sellers_write_them() {
        for (query, name) in [
            ("x96max+", "[x96-max]"),
            ("X96 Max+", "[x96-max]"),
            ("h96 x3", "[h96-max-x3]"),
            ("[hk1-box]", "[hk1-box]"),
        ] {
            assert!(picker(query).draw(40, 120)[1].ends_with(name), "{query}");
        }
        assert_eq!(picker("zzz").draw(40, 120)[1..], ["> Mine is not listed"]);
    }

    #[test]
    fn a_small_terminal_shows_each_entry_apart_and_the_way_out() {
        let (mut picker, mut seen) = (picker(""), std::collections::BTreeSet::new());
        for cursor in 0..picker.entries.len() {
            picker.cursor = cursor;
            let lines = picker.draw(20, 40);
            assert!(lines.len() < 19 && lines.iter().all(|line| line.chars().count() < 40));
            assert!(lines.last().unwrap().ends_with("Mine is not listed"));
            assert!(seen.insert(lines.into_iter().find(|line| line.starts_with('>')).unwrap()));
        }
    }
}
