//! The known TV boxes: every file of the folder `boxes`.

use frontpanel_model::board::Board;
use frontpanel_model::chip::Chip;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::{self, fold, quote};
use serde::Deserialize;

use crate::board;
use crate::lines::{LineSpec, Lines};
use crate::soc::Soc;
use crate::source::{FileError, Format, Source, Table, Text};

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/boxes.rs"));

/// A TV box whose panel and lines are known.
#[derive(Clone, Debug)]
pub struct TvBox {
    pub name: &'static str,
    pub aliases: Vec<String>,
    pub sold_as: Vec<String>,
    pub soc_model: String,
    pub soc: &'static Soc,
    pub board: Board,
    /// The chip and board that an earlier release gave this box, for which stored configs were written.
    pub former_board: Option<Board>,
    /// The box's lines, with the offsets of a mainline kernel.
    pub lines: Lines<LineSpec>,
    pub clock_khz: u32,
    pub source: String,
    /// An owner has reported that this wiring works on a mainline kernel.
    pub confirmed: bool,
    /// What is doubtful, or where sources conflict.
    pub note: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BoxFile {
    sold_as: Vec<String>,
    #[serde(default)]
    aliases: Vec<String>,
    soc: Text,
    chip: Text,
    board: Text,
    formerly: Option<Table<Former>>,
    stb: Option<Text>,
    clk: Text,
    dio: Text,
    clock_khz: u32,
    source: String,
    confirmed: bool,
    note: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Former {
    chip: Text,
    board: Text,
}

impl TvBox {
    /// The name of every known box, without the aliases.
    pub fn names() -> Vec<&'static str> {
        FILES.iter().map(|(name, _)| *name).collect()
    }

    /// Every known box. A test checks that every file is valid, so none is skipped here.
    pub fn all() -> impl Iterator<Item = TvBox> {
        FILES.iter().filter_map(|&(name, text)| TvBox::read(name, text).ok())
    }

    /// The box with this name or alias, in any letter case.
    pub fn named(wanted: &str) -> Result<TvBox, ValueError> {
        let folded = fold(wanted);
        if let Some(&(name, text)) = FILES.iter().find(|(name, _)| *name == folded) {
            return TvBox::read(name, text).map_err(|error| invalid!("{error}"));
        }
        TvBox::all().find(|tv_box| tv_box.aliases.contains(&folded)).ok_or_else(|| {
            invalid!(
                "unknown box {}{}; `frontpanelctl boxes` lists them",
                quote(wanted),
                names::suggestion(wanted, &TvBox::names())
            )
        })
    }

    fn read(name: &'static str, text: &str) -> Result<TvBox, FileError> {
        let source = Source::new(name, text);
        let file: BoxFile = source.parse(&Format::PLAIN)?;
        let soc = source.check(&file.soc, |model| Soc::of_model(model))?;
        let read_board = |chip: &Text, board: &Text| {
            let chip = source.check(chip, |name| Chip::named(name))?;
            match source.check(board, |name| board::built_in_source(name))? {
                Some(board) => board::read(&board, Some(chip)),
                None => Ok(Board::generic(chip)),
            }
        };
        let board = read_board(&file.chip, &file.board)?;
        let former_board =
            file.formerly.map(|former| read_board(&former.chip, &former.board)).transpose()?;
        let lines = Lines { stb: file.stb, clk: file.clk, dio: file.dio, dout: None }.try_map(
            |_, line| {
                source.check(line, |line| match LineSpec::parse(line)? {
                    LineSpec::Offset(label, offset) => Ok(LineSpec::OnSoc { soc, label, offset }),
                    _ => Err(invalid!("a box's line is written as label:offset")),
                })
            },
        )?;
        Ok(TvBox {
            name,
            aliases: file.aliases,
            sold_as: file.sold_as,
            soc_model: file.soc.into_inner(),
            soc,
            board,
            former_board,
            lines,
            clock_khz: file.clock_khz,
            source: file.source,
            confirmed: file.confirmed,
            note: file.note,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_is_a_valid_box_with_a_name_of_its_own_and_a_proven_speed() {
        let mut names: Vec<String> = Vec::new();
        for &(name, text) in FILES {
            let tv_box = TvBox::read(name, text).unwrap();
            assert!((1..=100).contains(&tv_box.clock_khz), "{name}");
            assert_eq!(
                tv_box.lines.stb.is_none(),
                tv_box.board.chip.two_wire().is_some(),
                "{name}"
            );
            assert!(!tv_box.sold_as.is_empty() && !tv_box.source.is_empty(), "{name}");
            for new in tv_box.aliases.into_iter().chain([name.to_owned()]) {
                assert!(!names.contains(&new), "{new}");
                names.push(new);
            }
        }
        assert!(FILES.len() >= 80);
    }

    #[test]
    fn a_device_tree_of_another_soc_is_noticed() {
        let words = |text: &str| Vec::from_iter(text.split(' ').map(str::to_owned));
        for (name, tree, suits) in [
            ("x96-max", "amediatech x96 max amlogic g12a", true),
            ("x96-max", "sm1 ac200 2g", true),
            ("x96-max", "oranth tx3 mini amlogic s905w amlogic meson gxl", false),
            ("mini-one-rk3229", "rockchip rk3229", true),
            ("mini-one-rk3229", "rockchip rk3328", false),
        ] {
            assert_eq!(
                TvBox::named(name).unwrap().soc.suits_device_tree(&words(tree)),
                suits,
                "{tree}"
            );
        }
    }
}
