//! A panel's hardware as `setup` tries it and `import` finds it, and the settings that describe it.

use std::mem::discriminant;

use frontpanel_files::board::{self, built_in_boards};
use frontpanel_files::boxes::TvBox;
use frontpanel_files::config::{Connection, SettingList, Wiring};
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::chip::Chip;
use toml_edit::{Item, value};

use crate::edit::Change;

/// The name of a board that is written into the config.
pub const INLINE: &str = "inline";

#[derive(Clone)]
pub struct Hardware {
    pub tv_box: Option<TvBox>,
    /// It is one module's, if there is a chain.
    pub board: Board,
    pub modules: u8,
    pub wiring: Wiring,
    /// What an imported file says beyond the hardware, such as its brightness.
    pub other_settings: SettingList,
    /// What the owner should know before it is driven.
    pub notes: Vec<String>,
}

impl Hardware {
    pub fn new(board: Board, wiring: Wiring) -> Hardware {
        Hardware {
            tv_box: None,
            board,
            modules: 1,
            wiring,
            other_settings: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn of_box(tv_box: TvBox) -> Hardware {
        let wiring = Wiring::on(Connection::Gpio(tv_box.lines.clone()));
        let mut notes = Vec::from_iter(tv_box.note.clone());
        if !tv_box.confirmed {
            notes.insert(0, "No owner has yet confirmed this entry on a mainline kernel.".into());
        }
        Hardware { notes, tv_box: Some(tv_box.clone()), ..Hardware::new(tv_box.board, wiring) }
    }

    /// The same wiring with another board.
    pub fn with_board(&self, board: Board) -> Hardware {
        Hardware { board, other_settings: Vec::new(), notes: Vec::new(), ..self.clone() }
    }

    /// The known box, if this is that and nothing else.
    pub fn as_box(&self) -> Option<&TvBox> {
        self.tv_box.as_ref().filter(|tv_box| tv_box.board == self.board)
    }

    pub fn label(&self) -> String {
        match self.as_box() {
            Some(tv_box) => box_label(tv_box),
            None => board_label(&self.board),
        }
    }

    pub fn change(&self, panel: &str) -> Change {
        let Board { name, chip, .. } = &self.board;
        let mut settings: Vec<(&'static str, Item)> = Vec::new();
        settings.extend(self.tv_box.as_ref().map(|tv_box| ("box", value(tv_box.name))));
        if self.as_box().is_none() {
            let is_inline = name == INLINE;
            settings.push((
                "board",
                if is_inline { Item::Table(board::to_table(&self.board)) } else { value(name) },
            ));
            // A box's chip would override the board's own.
            let is_implied = match &self.tv_box {
                Some(tv_box) => tv_box.board.chip == *chip,
                None => is_inline || built_in_boards().any(|board| board == self.board),
            };
            if !is_implied || name == GENERIC {
                settings.push(("chip", value(chip.name)));
            }
        }
        if self.modules > 1 {
            settings.push(("modules", value(i64::from(self.modules))));
        }
        let others = self.wiring.settings().into_iter().chain(self.other_settings.clone());
        settings.extend(others.map(|(key, own)| (key, Item::Value(own))));
        Change { panel: panel.into(), settings, decided: vec!["take_over"] }
    }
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
    let is_related = |board: &Board| discriminant(&board.chip.family) == discriminant(&chip.family);
    let all: Vec<Board> = TvBox::all().map(|tv_box| tv_box.board).filter(is_related).collect();
    let mut boards = all.clone();
    boards.sort_by_cached_key(|board| {
        let users = all.iter().filter(|other| *other == board).count();
        (board.chip != chip, std::cmp::Reverse(users), board.name.clone(), board.chip.name)
    });
    boards.dedup();
    boards
}

/// The built-in boards that are no box's.
pub fn module_boards(boxes: &[TvBox]) -> Vec<Board> {
    built_in_boards()
        .filter(|board| boxes.iter().all(|tv_box| tv_box.board.name != board.name))
        .collect()
}
