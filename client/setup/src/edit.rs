//! Puts a panel's hardware into a config, and keeps the rest of the file as it is.

use frontpanel_files::config::{self, Config, PanelConfig, Wiring};
use frontpanel_files::source::{FileError, Source};
use frontpanel_model::names::fold;
use toml_edit::{Decor, DocumentMut, Item, RawString, Table, TableLike, value};

/// With `Wiring::SETTINGS`, these describe the hardware.
const BOARD_SETTINGS: [&str; 5] = ["box", "board", "chip", "modules", "scan_mode"];
/// These are tuned to one board, so they stay for as long as the board does.
const TUNING: [&str; 8] = [
    "modules",
    "address",
    "spi_miso",
    "clock_khz",
    "acknowledge",
    "take_over",
    "scan_mode",
    "dout",
];
/// These name a board's keys, icons or segments, so they stay if they suit the new one.
const OF_ONE_BOARD: [&str; 3] = ["keymap", "indicators", "glyphs"];

#[derive(Clone)]
pub struct Change {
    pub panel: String,
    /// They are written in this order.
    pub settings: Vec<(&'static str, Item)>,
    /// The user has been asked about these, so an old value goes even if there is no new one.
    pub decided: Vec<&'static str>,
}

/// A valid config.
pub struct Edited {
    pub text: String,
    pub config: Config,
    pub panel: PanelConfig,
    /// The settings that had to go, because they do not suit the new hardware.
    pub dropped: Vec<&'static str>,
}

impl Change {
    pub fn apply(&self, old: &Source) -> Result<Edited, FileError> {
        let attempt = |removed: &[&'static str]| -> Result<(Edited, Vec<String>), FileError> {
            let (text, old_keys) = edit(old, self, removed)?;
            let config = config::parse(&Source::new(&old.path, &text), false)?;
            let panel = self.panel_in(&config).ok_or_else(|| {
                FileError::new(&old.path, "the panel cannot be added to this file")
            })?;
            Ok((Edited { text, config, panel, dropped: Vec::new() }, old_keys))
        };
        let mut removed: Vec<&'static str> =
            [&BOARD_SETTINGS[..], &Wiring::SETTINGS, &OF_ONE_BOARD].concat();
        let (mut edited, old_keys) = attempt(&removed)?;
        let identity = |panel: &PanelConfig| {
            (panel.tv_box, panel.display.board.name.clone(), panel.chip().name)
        };
        let old_panel = config::parse(old, true).ok().and_then(|config| self.panel_in(&config));
        let is_same_board = old_panel.is_some_and(|old| identity(&old) == identity(&edited.panel));

        // Each old setting is put back if the config is still valid with it.
        let mut dropped: Vec<&'static str> = Vec::new();
        for key in TUNING.into_iter().chain(OF_ONE_BOARD) {
            if !old_keys.iter().any(|old| old == key)
                || self.sets(key)
                || self.decided.contains(&key)
            {
                continue;
            }
            let with_key: Vec<&'static str> =
                removed.iter().copied().filter(|other| *other != key).collect();
            match attempt(&with_key) {
                Ok((better, _)) if is_same_board || OF_ONE_BOARD.contains(&key) => {
                    (edited, removed) = (better, with_key);
                }
                _ => dropped.push(key),
            }
        }
        Ok(Edited { dropped, ..edited })
    }

    /// A config that has this panel alone, showing the clock.
    pub fn to_toml(&self) -> String {
        let implicit = |key: &str, table: Table| {
            let mut outer = Table::from_iter([(key, Item::Table(table))]);
            outer.set_implicit(true);
            outer
        };
        let mut table = Table::from_iter(self.settings.clone());
        table.entry("mode").or_insert(value("clock"));
        DocumentMut::from(implicit("panel", implicit(&self.panel, table))).to_string()
    }

    fn sets(&self, key: &str) -> bool {
        self.settings.iter().any(|(own, _)| *own == key)
    }

    fn panel_in(&self, config: &Config) -> Option<PanelConfig> {
        config.panels.iter().find(|panel| panel.name == self.panel).cloned()
    }
}

/// Returns the new text, and the keys that the panel had.
fn edit(
    old: &Source,
    change: &Change,
    removed: &[&str],
) -> Result<(String, Vec<String>), FileError> {
    let mut document: DocumentMut = old.text.parse().map_err(|error: toml_edit::TomlError| {
        old.error(
            error.span().unwrap_or_default(),
            format!("{}; mend that line, or move the file away", error.message()),
        )
    })?;
    let existing = find(document.as_table_mut(), "panel").and_then(|panels| {
        panels.as_table_like_mut()?.iter_mut().find(|(name, _)| name.trim() == change.panel)
    });
    let Some((_, item)) = existing else {
        let gap = if old.text.trim().is_empty() { "" } else { "\n\n" };
        return Ok((format!("{}{gap}{}", old.text.trim_end(), change.to_toml()), Vec::new()));
    };
    let Some(table) = item.as_table_like_mut() else { return Ok((old.text.clone(), Vec::new())) };

    let mut comments = String::new();
    let keys: Vec<String> = table.iter().map(|(key, _)| key.to_owned()).collect();
    for key in &keys {
        let name = fold(key);
        let new = change.settings.iter().find(|(new, _)| *new == name);
        let stays_in_place = new.is_some_and(|(_, new)| new.is_value())
            && table.get(key).is_some_and(Item::is_value);
        if !stays_in_place && (new.is_some() || removed.contains(&name.as_str())) {
            comments += &remove(table, key);
        }
    }
    for (key, item) in &change.settings {
        set(table, key, item.clone());
    }
    if find(table, "mode").is_none() && find(table, "text").is_none() {
        set(table, "mode", value("clock"));
    }
    // The comments of removed lines move above the table's heading, or failing that to the end.
    if let Some(table) = item.as_table_mut()
        && !table.is_dotted()
        && !comments.is_empty()
    {
        let above = format!("{}{}", text_of(table.decor().prefix()), std::mem::take(&mut comments));
        table.decor_mut().set_prefix(above);
    }
    Ok((document.to_string() + &comments, keys.iter().map(|key| fold(key)).collect()))
}

/// Keys ignore letter case.
fn find<'a>(table: &'a mut dyn TableLike, key: &str) -> Option<&'a mut Item> {
    table.iter_mut().find(|(name, _)| fold(name) == key).map(|(_, item)| item)
}

/// A value that is there keeps its place and its comment.
fn set(table: &mut dyn TableLike, key: &str, item: Item) {
    match (find(table, key).and_then(Item::as_value_mut), item) {
        (Some(old), Item::Value(mut new)) => {
            *new.decor_mut() = old.decor().clone();
            *old = new;
        }
        (_, item) => _ = table.insert(key, item),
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

    fn apply(old: &str, settings: &[(&'static str, &str)]) -> Edited {
        let settings = settings.iter().map(|&(key, text)| (key, value(text))).collect();
        Change { panel: "main".into(), settings, decided: Vec::new() }
            .apply(&Source::new("c", old))
            .unwrap()
    }

    #[test]
    fn tuning_stays_with_its_board_and_is_named_when_it_goes() {
        let old = "[panel.main]\nboard = 'led-and-key'\nspi = 'spidev0.0'\nspi_miso = true\nclock_khz = 50\n";
        let wiring =
            |edited: Edited| (edited.panel.wiring.spi_miso, edited.panel.clock_khz, edited.dropped);
        assert_eq!(
            wiring(apply(old, &[("board", "led-and-key"), ("spi", "spidev0.1")])),
            (true, 50, vec![])
        );
        let on_lines =
            apply(old, &[("board", "led-and-key"), ("stb", "A"), ("clk", "B"), ("dio", "C")]);
        assert_eq!(wiring(on_lines), (false, 50, vec!["spi_miso"]));
        let other = apply(old, &[("board", "jy-lkm1638"), ("spi", "spidev0.0")]);
        assert_eq!(wiring(other), (false, 1000, vec!["spi_miso", "clock_khz"]));
    }

    #[test]
    fn other_panels_settings_and_comments_stay() {
        let old = "# Mine\n[panel.main]\n# Cheap\nBoard = 'led-and-key' # red\nstb = 'A'\nclk = 'B'\ndio = 'C'\n\
                   brightness = 2 # dim\nkeymap.s1 = 'a'\n\n# Rear\n[panel.rear]\nchip = 'tm1637'\nclk = 'X'\ndio = 'Y'\n";
        let edited = apply(old, &[("box", "hk1-box")]);
        assert_eq!(
            edited.text,
            "# Mine\n# Cheap\n# red\n[panel.main]\nbrightness = 2 # dim\nbox = \"hk1-box\"\nmode = \"clock\"\n\n\
             # Rear\n[panel.rear]\nchip = 'tm1637'\nclk = 'X'\ndio = 'Y'\n"
        );
        assert_eq!(edited.dropped, ["keymap"]);
    }
}
