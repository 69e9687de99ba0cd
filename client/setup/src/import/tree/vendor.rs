//! The nodes that name their own lines: OpenVFD's, and those of the boxes' makers.

use frontpanel_files::config::{Connection, Lines, Wiring};
use frontpanel_files::soc::{G12, Soc};
use frontpanel_linux::lookup::bitbang::compatible_chip;
use frontpanel_model::chip::Chip;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;

use super::lines::line;
use super::node::Node;
use crate::hardware::Hardware;
use crate::import::error::ImportError;
use crate::import::found_lines::{lower_to_mainline, resolve};
use crate::import::openvfd::Display;
use crate::import::{bare_lines, check_board};

const STB: [&str; 9] = [
    "openvfd_gpio_stb",
    "vfd_gpio_stb",
    "fd628_gpio_stb",
    "stb-pin",
    "stb_pin",
    "leds_stb",
    "vfd_stb_gpio",
    "spi_cs",
    "stb-gpios",
];
const CLK: [&str; 9] = [
    "openvfd_gpio_clk",
    "vfd_gpio_clk",
    "fd628_gpio_clk",
    "clk-pin",
    "clk_pin",
    "leds_clk",
    "vfd_clock_gpio",
    "spi_clk",
    "clk-gpios",
];
const DIO: [&str; 9] = [
    "openvfd_gpio_dat",
    "vfd_gpio_dat",
    "fd628_gpio_dat",
    "dat-pin",
    "dat_pin",
    "leds_dat",
    "vfd_data_gpio",
    "spi_data",
    "dat-gpios",
];

/// One kind of node.
pub struct Form {
    /// It is part of the node's `compatible`, or of its name.
    mark: &'static str,
    chip: Option<&'static str>,
    /// Only Android has a driver for it, so in any other system's tree it is a leftover.
    pub is_android: bool,
}

const FORMS: [Form; 7] = [
    Form { mark: "open,vfd", chip: None, is_android: false },
    Form { mark: "devmfc,", chip: None, is_android: false },
    Form { mark: "fd628_dev", chip: Some("fd628"), is_android: true },
    Form { mark: "fd655_dev", chip: Some("fd655"), is_android: true },
    Form { mark: "aml_vfd", chip: None, is_android: true },
    Form { mark: "yxt_vfd", chip: None, is_android: true },
    Form { mark: "skykirin-ht1628", chip: Some("ht1628"), is_android: true },
];

impl Form {
    pub fn of(node: Node<'_>) -> Option<&'static Form> {
        FORMS.iter().find(|form| node.is_compatible(form.mark) || node.name().contains(form.mark))
    }

    /// It is `None` if the node names no lines. Most of OpenVFD's leave everything to `vfd.conf`.
    pub fn panel(
        &self,
        node: Node<'_>,
        soc: Option<&Soc>,
    ) -> Result<Option<Hardware>, ImportError> {
        let (Some(clk), Some(dio)) = (line(node, &CLK, 0)?, line(node, &DIO, 0)?) else {
            return Ok(None);
        };
        let mut lines = resolve(&Lines { stb: line(node, &STB, 0)?, clk, dio, dout: None }, soc)?;
        let mut notes: Vec<String> = Vec::new();
        let is_vendors = self.is_android || node.tree.root().bytes("amlogic-dt-id").is_some();
        // A running tree already suits its kernel.
        if is_vendors && soc == Some(&G12) && node.tree.folder.is_none() {
            lines = lower_to_mainline(&lines, &mut notes);
        }
        let Some(mut display) = openvfd_display(node)? else {
            let chip = self
                .chip
                .map(Chip::named)
                .transpose()?
                .or(compatible_chip(&node.strings("compatible")));
            return Ok(Some(bare_lines::hardware(lines, chip, notes)?));
        };
        let board = display.board(&[])?;
        check_board(&board).map_err(|reason| {
            invalid!("openvfd_chars and openvfd_dot_bits describe no usable board: {reason}")
        })?;
        lines.stb = lines.stb.filter(|_| board.chip.two_wire().is_none());
        let wiring =
            Wiring { clock_khz: Some(display.clock_khz()), ..Wiring::on(Connection::Gpio(lines)) };
        notes.splice(..0, display.doubts);
        Ok(Some(Hardware { notes, ..Hardware::new(board, wiring) }))
    }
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
