//! The nodes that name their own lines: OpenVFD's, and those of the boxes' makers.
//!
//! Each maker spells them differently, so they are known by the words in their names.

use frontpanel_files::config::{LineSpec, Lines, Role};
use frontpanel_files::soc::{G12, Soc};
use frontpanel_linux::lookup::bitbang;
use frontpanel_model::chip::Chip;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::quote;

use super::lines::{line, may_name_line};
use super::node::Node;
use crate::hardware::Hardware;
use crate::import::error::ImportError;
use crate::import::found_lines::{FoundLine, lower_to_mainline, note_mainline_offsets, resolve};
use crate::import::openvfd::{self, Display};
use crate::import::words::Words;
use crate::import::{bare_lines, check_board};

/// These words mark a node for which only Android has a driver, as in `fd628_dev` and `aml_vfd`.
const ANDROID_WORDS: [&str; 4] = ["dev", "aml", "yxt", "skykirin"];

/// A node whose `compatible` or name says that it is a panel.
pub struct VendorNode<'a> {
    node: Node<'a>,
    chip: Option<&'static Chip>,
    /// Only Android has a driver for the node, so in any other system's tree it is a leftover.
    pub is_android: bool,
}

impl<'a> VendorNode<'a> {
    pub fn of(node: Node<'a>) -> Option<VendorNode<'a>> {
        // A bus may be named after its display, which is read as the bus's child.
        if bitbang::KINDS.iter().any(|kind| node.is_compatible(kind)) {
            return None;
        }
        // The most specific name comes first.
        let names = node.strings("compatible").into_iter().chain([node.name().to_owned()]);
        let names: Vec<Words> =
            names.map(|name| Words::of(&name)).filter(Words::name_a_panel).collect();
        let is_android = names.first()?.has_any(&ANDROID_WORDS);
        Some(VendorNode { node, chip: names.iter().find_map(Words::chip), is_android })
    }

    /// The node's panel, or `None` if it names no lines, as most of OpenVFD's leave that to `vfd.conf`.
    pub fn panel(&self, soc: Option<&Soc>) -> Result<Option<Hardware>, ImportError> {
        let Some(found) = self.lines()? else { return Ok(None) };
        let (mut lines, mut notes) = (resolve(&found, soc)?, Vec::new());
        let tree = self.node.tree;
        // A running tree already suits its kernel.
        if soc == Some(&G12) && tree.folder.is_none() {
            let is_vendors = self.is_android || tree.root().bytes("amlogic-dt-id").is_some();
            if is_vendors && !tree.has_mainline_offsets {
                lines = lower_to_mainline(&lines, &mut notes);
            } else {
                note_mainline_offsets(&lines, &mut notes);
            }
        }
        if let Some(display) = openvfd_display(self.node)? {
            return Ok(Some(with_board(display, lines, notes)?));
        }
        self.check_line_count(&lines)?;
        Ok(Some(bare_lines::hardware(lines, self.chip, notes)?))
    }

    fn lines(&self) -> Result<Option<Lines<FoundLine>>, ValueError> {
        let dout = self.line(Role::Dout)?.filter(|_| self.chip.is_some_and(|chip| chip.has_dout));
        match (self.line(Role::Stb)?, self.line(Role::Clk)?, self.line(Role::Dio)?) {
            (stb, Some(clk), Some(dio)) => Ok(Some(Lines { stb, clk, dio, dout })),
            // A display on an SPI bus may name its own chip select.
            (_, None, None) => Ok(None),
            (_, clk, _) => {
                let missing = if clk.is_none() { "clock" } else { "data" };
                Err(invalid!("{} has no property that names its {missing} line", self.path()))
            }
        }
    }

    /// The line that the node's properties give this role. If several do, they must agree.
    fn line(&self, role: Role) -> Result<Option<FoundLine>, ValueError> {
        let mut found: Option<(&str, FoundLine)> = None;
        for property in self.node.property_names().filter(|name| may_name_line(self.node, name)) {
            let roles = Words::of(property).roles();
            if !roles.contains(&role) {
                continue;
            }
            let (name, path) = (quote(property), self.path());
            if roles.len() > 1 {
                return Err(invalid!("{name} of {path} leaves open which line is which"));
            }
            match (&found, line(self.node, &[property], 0)?) {
                (Some((other, earlier)), Some(new)) if *earlier != new => {
                    return Err(invalid!(
                        "{} and {name} of {path} name two lines for {}; remove the wrong one",
                        quote(other),
                        role.setting().to_uppercase()
                    ));
                }
                (_, new) => found = new.map(|new| (property, new)),
            }
        }
        Ok(found.map(|(_, line)| line))
    }

    /// Checks that the lines suit the named chip. Android's nodes are exempt, since they are named
    /// after a driver for several chips.
    fn check_line_count(&self, lines: &Lines<LineSpec>) -> Result<(), ValueError> {
        let Some(chip) = self.chip.filter(|_| !self.is_android) else { return Ok(()) };
        let problem = match (chip.two_wire(), &lines.stb) {
            (None, None) => "needs a strobe line, and the node names none",
            (Some(_), Some(_)) => "has no strobe pin, and the node names one",
            _ => return Ok(()),
        };
        Err(invalid!("{} is a {}, which {problem}", self.path(), chip.name))
    }

    fn path(&self) -> String {
        format!("the node {}", quote(&self.node.path()))
    }
}

fn with_board(
    mut display: Display,
    mut lines: Lines<LineSpec>,
    notes: Vec<String>,
) -> Result<Hardware, ValueError> {
    let mut board = display.board(&[])?;
    check_board(&board).map_err(|reason| {
        invalid!("openvfd_chars and openvfd_dot_bits describe no usable board: {reason}")
    })?;
    lines.stb = lines.stb.filter(|_| board.chip.two_wire().is_none());
    openvfd::drop_needless_mirror(&mut board, &lines);
    let hardware = Hardware::new(board, display.wiring(lines));
    let notes = [display.doubts, notes].concat();
    Ok(Hardware { notes, first_brightness: Some(openvfd::BRIGHTNESS), ..hardware })
}

fn openvfd_display(node: Node<'_>) -> Result<Option<Display>, ValueError> {
    fn numbers<const N: usize>(
        node: Node<'_>,
        property: &str,
        default: [u16; N],
    ) -> Result<[u16; N], ValueError> {
        let Some(bytes) = node.bytes(property) else { return Ok(default) };
        let step = if bytes.len() >= 4 * N { 4 } else { 1 };
        let numbers: Vec<u16> =
            bytes.iter().skip(step - 1).step_by(step).copied().map(u16::from).collect();
        numbers
            .first_chunk()
            .copied()
            .ok_or_else(|| invalid!("{property} has {} numbers; it needs {N}", numbers.len()))
    }
    let Some(kind) = node.cell("openvfd_display_type") else { return Ok(None) };
    let (chars, dot_bits) = (
        numbers(node, "openvfd_chars", [0, 1, 2, 3, 4])?,
        numbers(node, "openvfd_dot_bits", [0, 1, 2, 3, 4, 5, 6])?,
    );
    Display::new(kind.to_le_bytes().map(u16::from), chars, dot_bits).map(Some)
}
