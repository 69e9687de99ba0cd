//! Recognises a known box in an import, so that its lines come out right on any kernel.

use frontpanel_files::boxes::TvBox;
use frontpanel_files::config::{Connection, LineSpec, Lines};
use frontpanel_files::soc::{G12, PERIPHERALS};
use frontpanel_files::source::Source;
use frontpanel_model::board::Board;

use crate::hardware::{Hardware, known_boxes};
use crate::import::found_lines::is_on_peripherals;

/// Which kernel's offsets a file has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Numbering {
    /// Amlogic's own kernels count one higher on some SoCs.
    Vendor,
    Mainline,
}

/// Names the box in place of lines that suit only a vendor's kernel, and notes what the user should know.
pub fn recognise_in(source: &Source, hardware: &mut Hardware) {
    let Hardware { tv_box, board, wiring, notes, .. } = hardware;
    let Connection::Gpio(lines) = &mut wiring.connection else { return };
    let may_shift = lines.iter().any(|(_, line)| is_on_peripherals(line));

    match recognise(source, board, lines) {
        Some((known, Numbering::Vendor)) => {
            let name = known.name;
            notes.push(format!(
                "This is the known box {name}. The file's offsets depend on the kernel: they are \
                 the vendor's, and wrong on mainline. So the config names the box, which works on \
                 both."
            ));
            let stb = lines
                .stb
                .take()
                .filter(|line| !is_on_peripherals(line))
                .or(known.lines.stb.clone());
            *lines = Lines { stb, ..known.lines.clone() };
            *tv_box = Some(known);
        }
        Some((TvBox { name, soc, note, .. }, Numbering::Mainline)) => {
            notes.push(format!(
                "This is the known box {name}, so box = \"{name}\" would be a whole config."
            ));
            if **soc == G12 && may_shift {
                notes.push(
                    "These offsets depend on the kernel: they are mainline's. On a vendor kernel, \
                     such as CoreELEC's, name the box in place of the lines."
                        .into(),
                );
            }
            notes.extend(note.clone());
        }
        None if may_shift => notes.push(
            "On an S905X2, S905X3 or S922X these offsets depend on the kernel. If the file is \
             from CoreELEC and this kernel is mainline, lower each one on periphs-banks by 1."
                .into(),
        ),
        None => {}
    }
}

/// Drops a board's mirror if an owner has confirmed this box, since the wired pin is then known.
pub fn drop_needless_mirror(board: &mut Board, lines: &Lines<LineSpec>) {
    let is_this_box = |known: &TvBox| {
        known.confirmed && known.board.digits == board.digits && numbering(known, lines).is_some()
    };
    if !board.mirrors.is_empty() && known_boxes().iter().any(is_this_box) {
        board.mirrors.clear();
    }
}

/// Finds the known box that a file describes. Many boxes are wired alike, so the file's name and
/// its comments decide. Failing that, the vendor's numbering wins: naming a wrong box drives
/// nothing, while a wrong offset does harm.
fn recognise(
    source: &Source,
    board: &Board,
    lines: &Lines<LineSpec>,
) -> Option<(&'static TvBox, Numbering)> {
    let file_name = source.path.file_name().unwrap_or_default().to_string_lossy();
    let file_name =
        file_name.trim_end_matches(".conf").trim_end_matches("vfd").trim_end_matches(['-', '.']);
    let alike = known_boxes()
        .iter()
        .filter(|known| (known.board.chip, &known.board.digits) == (board.chip, &board.digits));
    let matching =
        alike.filter_map(|known| numbering(known, lines).map(|numbering| (known, numbering)));
    matching.min_by_key(|(known, numbering)| {
        let is_named =
            known.name == file_name || known.aliases.iter().any(|alias| alias == file_name);
        let is_mentioned = known.sold_as.iter().any(|name| source.text.contains(name));
        (
            !is_named,
            !is_mentioned,
            *numbering,
            known.board.indicators != board.indicators,
            !known.confirmed,
        )
    })
}

fn numbering(known: &TvBox, lines: &Lines<LineSpec>) -> Option<Numbering> {
    let matches_with = |shift: u32| {
        known.lines.iter().all(|(role, line)| match line {
            LineSpec::OnSoc { label, offset, .. } => {
                let offset = if label == PERIPHERALS { offset + shift } else { *offset };
                lines.get(role) == Some(&LineSpec::Offset(label.clone(), offset))
            }
            _ => false,
        })
    };
    if matches_with(0) {
        Some(Numbering::Mainline)
    } else if *known.soc == G12 && matches_with(1) {
        Some(Numbering::Vendor)
    } else {
        None
    }
}
