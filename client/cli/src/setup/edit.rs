//! Puts a panel's hardware into a config, and keeps the rest of the file as it is.

use frontpanel_files::config;
use frontpanel_files::source::{FileError, Source};
use frontpanel_model::names::fold;
use toml_edit::{Decor, DocumentMut, Item, RawString, TableLike, Value};

/// These describe the old hardware, so they never outlast a change of it.
const HARDWARE: [&str; 13] = [
    "box",
    "board",
    "chip",
    "stb",
    "clk",
    "dio",
    "dout",
    "i2c",
    "address",
    "spi",
    "spi_miso",
    "scan_mode",
    "clock_khz",
];
/// These name a board's keys, icons or segments, so they stay only if they suit the new one.
const OF_ONE_BOARD: [&str; 3] = ["keymap", "indicators", "glyphs"];

/// Settings in the order in which they are written.
pub type Settings = Vec<(&'static str, Value)>;

pub struct Edited {
    pub text: String,
    /// The settings that had to go, because they do not suit the new board.
    pub dropped: Vec<&'static str>,
}

/// The result is a valid config.
pub fn with_panel(old: &Source, panel: &str, settings: &Settings) -> Result<Edited, FileError> {
    let attempt = |dropped: Vec<&'static str>| {
        let text = edit(old, panel, settings, &dropped)?;
        config::parse(&Source::new(&old.path, &text), false).map(|_| Edited { text, dropped })
    };
    let keeping_all = attempt(Vec::new());
    if keeping_all.is_ok() {
        return keeping_all;
    }
    // As few as possible are dropped.
    let [a, b, c] = OF_ONE_BOARD;
    let choices = [vec![a], vec![b], vec![c], vec![a, b], vec![a, c], vec![b, c], vec![a, b, c]];
    choices.into_iter().find_map(|dropped| attempt(dropped).ok()).map_or(keeping_all, Ok)
}

fn edit(
    old: &Source,
    panel: &str,
    settings: &Settings,
    also_dropped: &[&str],
) -> Result<String, FileError> {
    let mut document: DocumentMut = old.text.parse().map_err(|error: toml_edit::TomlError| {
        old.error(
            error.span().unwrap_or_default(),
            format!("{}; mend that line, or move the file away", error.message()),
        )
    })?;
    let existing = find(document.as_table_mut(), "panel")
        .and_then(|panels| panels.as_table_like_mut()?.get_mut(panel));
    let Some(item) = existing else {
        let lines: Vec<String> =
            settings.iter().map(|(key, value)| format!("{key} = {value}\n")).collect();
        let gap = if old.text.trim().is_empty() { "" } else { "\n\n" };
        return Ok(format!(
            "{}{gap}[panel.{panel}]\n{}mode = \"clock\"\n",
            old.text.trim_end(),
            lines.concat()
        ));
    };
    let Some(table) = item.as_table_like_mut() else { return Ok(old.text.clone()) };

    let mut comments = String::new();
    let keys: Vec<String> = table.iter().map(|(key, _)| key.to_owned()).collect();
    for key in keys {
        let name = fold(&key);
        let is_set_again = settings.iter().any(|(new, _)| *new == name)
            && table.get(&key).is_some_and(Item::is_value);
        if !is_set_again
            && (HARDWARE.contains(&name.as_str()) || also_dropped.contains(&name.as_str()))
        {
            comments += &remove(table, &key);
        }
    }
    for (key, value) in settings {
        set(table, key, value.clone());
    }
    if find(table, "mode").is_none() && find(table, "text").is_none() {
        set(table, "mode", "clock".into());
    }
    // The comments of removed lines move above the table's heading, or failing that to the end.
    if let Some(table) = item.as_table_mut()
        && !table.is_dotted()
        && !comments.is_empty()
    {
        let above = format!("{}{}", text_of(table.decor().prefix()), std::mem::take(&mut comments));
        table.decor_mut().set_prefix(above);
    }
    Ok(document.to_string() + &comments)
}

/// Keys ignore letter case.
fn find<'a>(table: &'a mut dyn TableLike, key: &str) -> Option<&'a mut Item> {
    table.iter_mut().find(|(name, _)| fold(name) == key).map(|(_, item)| item)
}

/// A value that is there keeps its place and its comment.
fn set(table: &mut dyn TableLike, key: &str, mut value: Value) {
    match find(table, key).and_then(Item::as_value_mut) {
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => _ = table.insert(key, Item::Value(value)),
    }
}

/// Returns the comments that stood above the line and at its end.
fn remove(table: &mut dyn TableLike, key: &str) -> String {
    let of_key = table.key(key).map(|key| key.leaf_decor().clone());
    let of_item = match table.remove(key) {
        Some(Item::Value(value)) => Some(value.decor().clone()),
        Some(Item::Table(table)) => Some(table.decor().clone()),
        _ => None,
    };
    let both_sides =
        |decor: Decor| format!("{}\n{}\n", text_of(decor.prefix()), text_of(decor.suffix()));
    let all: String = of_key.into_iter().chain(of_item).map(both_sides).collect();
    all.split_inclusive('\n').map(str::trim_start).filter(|line| line.starts_with('#')).collect()
}

fn text_of(raw: Option<&RawString>) -> &str {
    raw.and_then(RawString::as_str).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_panels_settings_and_comments_stay() {
        let old = "# Mine\n[panel.main]\n# Cheap\nBoard = 'led-and-key' # red\nstb = 'A'\nclk = 'B'\ndio = 'C'\n\
                   brightness = 2 # dim\nkeymap.s1 = 'a'\n\n# Rear\n[panel.rear]\nchip = 'tm1637'\nclk = 'X'\ndio = 'Y'\n";
        let edited =
            with_panel(&Source::new("c", old), "main", &vec![("box", "hk1-box".into())]).unwrap();
        assert_eq!(
            edited.text,
            "# Mine\n# Cheap\n# red\n[panel.main]\nbrightness = 2 # dim\nbox = \"hk1-box\"\nmode = \"clock\"\n\n\
             # Rear\n[panel.rear]\nchip = 'tm1637'\nclk = 'X'\ndio = 'Y'\n"
        );
        assert_eq!(edited.dropped, ["keymap"]);
    }
}
