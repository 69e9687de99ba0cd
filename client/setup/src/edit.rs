//! Puts a panel's hardware into a config, and keeps the rest of the file as it is.

use frontpanel_files::config::{self, Config, PanelConfig, Wiring};
use frontpanel_files::source::{FileError, Source};
use frontpanel_model::names::fold;
use toml_edit::{DocumentMut, Item, Table, TableLike, value};

use crate::document::{Document, find, key_of, remove, set, text_of};

/// The settings that say which board a panel has.
const BOARD_SETTINGS: [&str; 5] = ["box", "board", "chip", "modules", "scan_mode"];
/// The settings that are tuned to one board, and so are kept only while the board stays the same.
const TUNING_SETTINGS: [&str; 8] = [
    "modules",
    "address",
    "spi_miso",
    "clock_khz",
    "acknowledge",
    "take_over",
    "scan_mode",
    "dout",
];
/// The settings that name a board's keys, icons or segments, and so are kept if they suit the new board.
const BOARD_SPECIFIC_SETTINGS: [&str; 3] = ["keymap", "indicators", "glyphs"];

/// New hardware for one panel of a config.
#[derive(Clone)]
pub struct Change {
    pub panel: String,
    /// The new settings, in the order in which they are written.
    pub settings: Vec<(&'static str, Item)>,
    /// The settings that the user has been asked about. Their old values go even if there are no new ones.
    pub decided: Vec<&'static str>,
    /// The brightness for a new panel. An existing one keeps its own.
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

    /// Replaces the panel's hardware settings, and then puts back each old one that still suits it.
    /// With `simulate`, the result is read as a simulator would, which ignores the wiring.
    pub fn apply_for(&self, old: &Source, simulate: bool) -> Result<Edited, FileError> {
        old.check_editable()?;
        let mut kept: Vec<&str> = Vec::new();
        let mut edited = self.apply_keeping(old, &kept, simulate)?;
        let old_panel = config::parse(old, true).ok().and_then(|config| self.panel_in(&config));
        let is_same_board = old_panel.is_some_and(|old| have_same_board(&old, &edited.panel));

        let mut dropped: Vec<&'static str> = Vec::new();
        for key in self.settings_to_carry_over(old)? {
            let may_stay = is_same_board || BOARD_SPECIFIC_SETTINGS.contains(&key);
            match self.apply_keeping(old, &[&kept[..], &[key]].concat(), simulate) {
                Ok(with_key) if may_stay => {
                    edited = with_key;
                    kept.push(key);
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

    /// The old panel's settings that this change neither sets nor decides, and that might still suit.
    fn settings_to_carry_over(&self, old: &Source) -> Result<Vec<&'static str>, FileError> {
        let mut document = Document::parse(old)?;
        let table = document.panel(&self.panel).and_then(|item| item.as_table_like());
        let was_set = |key: &&str| table.is_some_and(|table| key_of(table, key).is_some());
        let is_open = |key: &&str| self.new_value(key).is_none() && !self.decided.contains(key);
        let candidates = TUNING_SETTINGS.into_iter().chain(BOARD_SPECIFIC_SETTINGS);
        Ok(candidates.filter(was_set).filter(is_open).collect())
    }

    /// Applies the change, and removes every old hardware setting except those in `kept`. Fails if
    /// the result is not a valid config.
    fn apply_keeping(
        &self,
        old: &Source,
        kept: &[&str],
        simulate: bool,
    ) -> Result<Edited, FileError> {
        let mut document = Document::parse(old)?;
        let text = match document.panel(&self.panel).map(Item::as_table_like_mut) {
            Some(Some(table)) => {
                self.replace_settings(table, kept);
                move_lost_comments_above(&mut document, &self.panel);
                document.text()
            }
            // The panel is not a table, which parsing reports below.
            Some(None) => old.text.clone(),
            None if old.text.trim().is_empty() => self.to_toml(),
            None => format!("{}\n\n{}", old.text.trim_end(), self.to_toml()),
        };
        let config = config::parse(&Source::new(&old.path, &text), simulate)?;
        let panel = self
            .panel_in(&config)
            .ok_or_else(|| FileError::new(&old.path, "the panel cannot be added to this file"))?;
        Ok(Edited { text, config, panel, dropped: Vec::new() })
    }

    fn replace_settings(&self, table: &mut dyn TableLike, kept: &[&str]) {
        let old_keys: Vec<(String, bool)> =
            table.iter().map(|(key, item)| (fold(key), item.is_value())).collect();
        for (key, is_value) in old_keys {
            let is_removed = match self.new_value(&key) {
                // A plain value is overwritten in place, so that it keeps its position and its comment.
                Some(new) => !(is_value && new.is_value()),
                None => is_hardware_setting(&key) && !kept.contains(&key.as_str()),
            };
            if is_removed {
                remove(table, &key);
            }
        }
        for (key, item) in &self.settings {
            set(table, key, item.clone());
        }
        if find(table, "mode").is_none() && find(table, "text").is_none() {
            set(table, "mode", value("clock"));
        }
    }

    fn new_value(&self, key: &str) -> Option<&Item> {
        self.settings.iter().find(|(own, _)| *own == key).map(|(_, item)| item)
    }

    fn panel_in(&self, config: &Config) -> Option<PanelConfig> {
        config.panels.iter().find(|panel| panel.name == self.panel).cloned()
    }
}

fn is_hardware_setting(key: &str) -> bool {
    BOARD_SETTINGS.contains(&key)
        || Wiring::SETTINGS.contains(&key)
        || BOARD_SPECIFIC_SETTINGS.contains(&key)
}

fn have_same_board(a: &PanelConfig, b: &PanelConfig) -> bool {
    a.tv_box == b.tv_box
        && a.display.board.name == b.display.board.name
        && a.chip().name == b.chip().name
}

/// Moves the comments of removed lines above the panel's heading. Without a heading, they stay lost
/// until [`Document::text`] appends them.
fn move_lost_comments_above(document: &mut Document, panel: &str) {
    let comments = document.lost_comments();
    if let Some(table) = document.panel(panel).and_then(Item::as_table_mut)
        && !table.is_dotted()
        && !comments.is_empty()
    {
        let above = format!("{}{comments}", text_of(table.decor().prefix()));
        table.decor_mut().set_prefix(above);
    }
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
