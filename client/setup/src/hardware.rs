//! A panel's hardware as `setup` tries it and `import` finds it, and the settings that describe it.

use std::sync::LazyLock;

use frontpanel_files::board::{self, built_in_boards};
use frontpanel_files::boxes::TvBox;
use frontpanel_files::config::{Connection, LineSpec, Lines, SettingList, Wiring};
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::chip::Chip;
use frontpanel_model::names::list;
use toml_edit::{Item, value};

use crate::edit::Change;

/// The name of a board that is written into the config.
pub const INLINE: &str = "inline";

#[derive(Clone)]
pub struct Hardware {
    pub tv_box: Option<&'static TvBox>,
    /// The board of one module, even in a chain.
    pub board: Board,
    pub modules: u8,
    pub wiring: Wiring,
    /// What an imported file says beyond the hardware, such as its keymap.
    pub other_settings: SettingList,
    /// The brightness that the panel's earlier driver used. It applies only to a panel that is new
    /// to the config.
    pub first_brightness: Option<u8>,
    /// The hardware comes from a device tree that serves many boxes, so it may not be this box's.
    pub is_from_shared_tree: bool,
    /// What the owner should know before the hardware is driven.
    pub notes: Vec<String>,
    /// The flags that named the hardware. They are written as they were given, so a board file stays a file.
    pub flags: SettingList,
}

impl Hardware {
    pub fn new(board: Board, wiring: Wiring) -> Hardware {
        Hardware {
            tv_box: None,
            board,
            modules: 1,
            wiring,
            other_settings: Vec::new(),
            first_brightness: None,
            is_from_shared_tree: false,
            notes: Vec::new(),
            flags: Vec::new(),
        }
    }

    pub fn of_box(tv_box: &'static TvBox) -> Hardware {
        let wiring = Wiring::on(Connection::Gpio(tv_box.lines.clone()));
        let notes = Vec::from_iter(tv_box.note.clone());
        Hardware { notes, tv_box: Some(tv_box), ..Hardware::new(tv_box.board.clone(), wiring) }
    }

    /// The same wiring with another board. If a known box has that wiring and board, the result is that box.
    pub fn with_board(&self, board: Board) -> Hardware {
        if board == self.board {
            return self.clone();
        }
        let tv_box = self.tv_box.map(|own| {
            let alike =
                known_boxes().iter().filter(|it| it.lines == own.lines && it.board == board);
            alike
                .min_by_key(|it| (it.name != own.name, !share_a_name(it, own), !it.confirmed))
                .unwrap_or(own)
        });
        Hardware {
            tv_box,
            board,
            other_settings: Vec::new(),
            notes: Vec::new(),
            flags: Vec::new(),
            ..self.clone()
        }
    }

    pub fn lines(&self) -> Option<&Lines<LineSpec>> {
        if let Connection::Gpio(lines) = &self.wiring.connection { Some(lines) } else { None }
    }

    pub fn has_lines_of(&self, other: &Hardware) -> bool {
        self.lines().map(places) == other.lines().map(places)
    }

    /// The known box, unless its board has been replaced.
    pub fn as_box(&self) -> Option<&TvBox> {
        self.tv_box.filter(|tv_box| tv_box.board == self.board)
    }

    pub fn label(&self) -> String {
        match self.as_box() {
            Some(tv_box) => box_label(tv_box),
            None => board_label(&self.board),
        }
    }

    /// The label and the lines, since two panels of one tree may differ in nothing else.
    pub fn label_with_lines(&self) -> String {
        match &self.wiring.connection {
            Connection::Gpio(lines) if self.tv_box.is_none() => {
                let named = lines
                    .iter()
                    .map(|(role, line)| format!("{} {line}", role.setting().to_uppercase()));
                format!("{}, on {}", self.label(), list(named))
            }
            Connection::Device(_, device) => format!("{}, on {device}", self.label()),
            _ => self.label(),
        }
    }

    /// Whether this is more likely a TV box's own panel than a module.
    pub fn is_built_in(&self) -> bool {
        self.tv_box.is_some()
            || self.wiring.take_over
            || self.board.name == INLINE
            || known_boxes()
                .iter()
                .any(|tv_box| tv_box.board.name == self.board.name && self.board.name != GENERIC)
    }

    /// Whether this could be a TV box's own panel, which any board could that is not known as a module's.
    pub fn may_be_built_in(&self) -> bool {
        self.is_built_in() || self.board.name == GENERIC
    }

    pub fn change(&self, panel: &str) -> Change {
        let mut settings = self.board_settings();
        let mut decided = vec!["take_over"];
        if !self.flags.is_empty() {
            let of_board = self.flags.iter().filter(|(key, _)| !Wiring::SETTINGS.contains(key));
            settings = of_board.map(|(key, given)| (*key, value(given.clone()))).collect();
            decided.extend(self.flags.iter().map(|(key, _)| *key));
        }
        let others = self.wiring.settings().into_iter().chain(self.other_settings.clone());
        settings.extend(others.map(|(key, own)| (key, Item::Value(own))));
        Change { panel: panel.into(), settings, decided, first_brightness: self.first_brightness }
    }

    fn board_settings(&self) -> Vec<(&'static str, Item)> {
        let Board { name, chip, .. } = &self.board;
        let mut settings: Vec<(&'static str, Item)> = Vec::new();
        settings.extend(self.tv_box.map(|tv_box| ("box", value(tv_box.name))));
        if self.as_box().is_none() {
            let is_inline = name == INLINE;
            settings.push((
                "board",
                if is_inline { Item::Table(board::to_table(&self.board)) } else { value(name) },
            ));
            // `chip` is written unless it is implied. A box's chip would override the board's own.
            let is_implied = match self.tv_box {
                Some(tv_box) => tv_box.board.chip == *chip && tv_box.former_board.is_none(),
                None => is_inline || known_boards().contains(&self.board),
            };
            if !is_implied || name == GENERIC {
                settings.push(("chip", value(chip.name)));
            }
        }
        if self.modules > 1 {
            settings.push(("modules", value(i64::from(self.modules))));
        }
        settings
    }
}

/// Every known box, read once.
pub fn known_boxes() -> &'static [TvBox] {
    static BOXES: LazyLock<Vec<TvBox>> = LazyLock::new(|| TvBox::all().collect());
    &BOXES
}

/// Every built-in board, read once.
pub fn known_boards() -> &'static [Board] {
    static BOARDS: LazyLock<Vec<Board>> = LazyLock::new(|| built_in_boards().collect());
    &BOARDS
}

/// The names that are printed on a box, without what tells its variants apart, such as "with an FD650".
pub fn case_names(tv_box: &TvBox) -> impl Iterator<Item = &str> {
    tv_box.sold_as.iter().filter_map(|name| name.split(" with a").next())
}

/// Whether both boxes are sold under one name.
pub fn share_a_name(a: &TvBox, b: &TvBox) -> bool {
    case_names(a).any(|name| case_names(b).any(|other| other == name))
}

/// The lines in the order of their roles, spelt alike for a box and for an imported file.
pub fn places(lines: &Lines<LineSpec>) -> Vec<String> {
    lines.iter().map(|(_, line)| line.spelling()).collect()
}

pub fn box_label(tv_box: &TvBox) -> String {
    format!("{} ({}) [{}]", tv_box.sold_as.join(", "), tv_box.soc_model, tv_box.name)
}

pub fn board_label(board: &Board) -> String {
    match board.name.as_str() {
        GENERIC => format!("{}, wired as in its datasheet", board.chip.name.to_uppercase()),
        INLINE => board.description.clone(),
        name => format!("{} [{name} on {}]", board.description, board.chip.name),
    }
}

/// The boards that known boxes have with this chip, the commonest first, and then with its relatives.
pub fn boards_of_boxes(chip: &Chip) -> Vec<Board> {
    let is_related = |board: &&Board| board.name != GENERIC && board.chip.is_related_to(chip);
    let all: Vec<Board> =
        known_boxes().iter().map(|tv_box| &tv_box.board).filter(is_related).cloned().collect();
    let mut boards = all.clone();
    boards.sort_by_cached_key(|board| {
        let users = all.iter().filter(|other| *other == board).count();
        (board.chip != chip, std::cmp::Reverse(users), board.name.clone(), board.chip.name)
    });
    boards.dedup();
    boards
}

/// This project's name for an icon, which is the one that the dashboard and `media` light.
pub fn canonical_icon_name(icon: &str) -> &str {
    match icon {
        "eth" | "ethernet" => "lan",
        "wifi" | "wi-fi" => "wlan",
        "wifi-hi" => "wlan-hi",
        "wifi-lo" => "wlan-lo",
        "cvbs" => "video",
        "hd" => "hdmi",
        "card" | "sdcard" => "sd",
        "b-t" | "bluetooth" => "bt",
        "col" => "colon",
        same => same,
    }
}

/// The built-in boards that no known box uses, which are those of modules.
pub fn module_boards() -> Vec<Board> {
    known_boards()
        .iter()
        .filter(|board| known_boxes().iter().all(|tv_box| tv_box.board.name != board.name))
        .cloned()
        .collect()
}

#[cfg(test)]
mod tests {
    use frontpanel_model::chip::I2C;

    use super::*;

    #[test]
    fn a_panel_on_a_bus_is_labelled_with_its_device() {
        let board = known_boards().iter().find(|board| board.name == "tm1650-4").unwrap();
        let connection = Connection::Device(&I2C, "/dev/i2c-3".into());
        let hardware = Hardware::new(board.clone(), Wiring { connection, ..Wiring::default() });
        let label = hardware.label_with_lines();
        assert!(label.ends_with(", on /dev/i2c-3"), "{label}");
    }
}
