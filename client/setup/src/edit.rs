//! Puts a panel's hardware into a config, and keeps the rest of the file as it is.

use frontpanel_files::config::{self, Config, PanelConfig, Wiring};
use frontpanel_files::source::{FileError, Source};
use frontpanel_model::names::fold;
use toml_edit::{DocumentMut, Item, Table, value};

use crate::document::{Document, find, remove, set, text_of};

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
    /// This is written only if the panel is new, so that an existing one keeps its brightness.
    pub first_brightness: Option<u8>,
}

/// The result of an edit, which is a valid config.
pub struct Edited {
    pub text: String,
    pub config: Config,
    pub panel: PanelConfig,
    /// The settings that had to go, because they do not suit the new hardware.
    pub dropped: Vec<&'static str>,
}

impl Edited {
    /// Changes these settings of a panel that exists, and nothing else.
    pub fn with_settings(
        old: &Source,
        panel: &str,
        settings: Vec<(&str, Item)>,
    ) -> Result<Edited, FileError> {
        let missing =
            || FileError::new(&old.path, &format!("the panel {panel} is not in this file"));
        old.check_editable()?;
        let mut document = Document::parse(old)?;
        let table = document.panel(panel).and_then(Item::as_table_like_mut).ok_or_else(missing)?;
        for (key, item) in settings {
            set(table, key, item);
        }
        let text = document.text();
        let config = config::parse(&Source::new(&old.path, &text), false)?;
        let panel =
            config.panels.iter().find(|own| own.name == panel).cloned().ok_or_else(missing)?;
        Ok(Edited { text, config, panel, dropped: Vec::new() })
    }
}

impl Change {
    pub fn apply(&self, old: &Source) -> Result<Edited, FileError> {
        self.apply_for(old, false)
    }

    /// With `simulate`, the result is read as a simulator would, which ignores the wiring.
    pub fn apply_for(&self, old: &Source, simulate: bool) -> Result<Edited, FileError> {
        old.check_editable()?;
        let attempt = |removed: &[&'static str]| -> Result<(Edited, Vec<String>), FileError> {
            let (text, old_keys) = edit(old, self, removed)?;
            let config = config::parse(&Source::new(&old.path, &text), simulate)?;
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

    /// The text of a config that has only this panel, showing the clock.
    pub fn to_toml(&self) -> String {
        let implicit = |key: &str, table: Table| {
            let mut outer = Table::from_iter([(key, Item::Table(table))]);
            outer.set_implicit(true);
            outer
        };
        let mut table = Table::from_iter(self.settings.clone());
        table.extend(self.first_brightness.map(|level| ("brightness", value(i64::from(level)))));
        table.entry("mode").or_insert(value("clock"));
        DocumentMut::from(implicit("panel", implicit(&self.panel, table))).to_string()
    }

    /// Marks these settings as decided, so that no old value of them is kept.
    pub fn deciding(mut self, settings: &[&'static str]) -> Change {
        self.decided.extend(settings);
        self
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
    let mut document = Document::parse(old)?;
    let Some(item) = document.panel(&change.panel) else {
        let gap = if old.text.trim().is_empty() { "" } else { "\n\n" };
        return Ok((format!("{}{gap}{}", old.text.trim_end(), change.to_toml()), Vec::new()));
    };
    let Some(table) = item.as_table_like_mut() else { return Ok((old.text.clone(), Vec::new())) };

    let keys: Vec<String> = table.iter().map(|(key, _)| key.to_owned()).collect();
    for key in &keys {
        let name = fold(key);
        let new = change.settings.iter().find(|(new, _)| *new == name);
        let stays_in_place = new.is_some_and(|(_, new)| new.is_value())
            && table.get(key).is_some_and(Item::is_value);
        if !stays_in_place && (new.is_some() || removed.contains(&name.as_str())) {
            remove(table, &name);
        }
    }
    for (key, item) in &change.settings {
        set(table, key, item.clone());
    }
    if find(table, "mode").is_none() && find(table, "text").is_none() {
        set(table, "mode", value("clock"));
    }
    // The comments of removed lines move above the table's heading, or failing that to the end.
    let comments = document.lost_comments();
    if let Some(table) = document.panel(&change.panel).and_then(Item::as_table_mut)
        && !table.is_dotted()
        && !comments.is_empty()
    {
        let above = format!("{}{comments}", text_of(table.decor().prefix()));
        table.decor_mut().set_prefix(above);
    }
    Ok((document.text(), keys.iter().map(|key| fold(key)).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn apply(old: &str, settings: &[(&'static str, &str)]) -> Edited {
        let settings = settings.iter().map(|&(key, text)| (key, value(text))).collect();
        Change { panel: "main".into(), settings, decided: Vec::new(), first_brightness: None }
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
