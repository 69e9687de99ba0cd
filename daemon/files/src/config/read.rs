//! Reads a whole config file.

use std::cell::Cell;
use std::ops::RangeInclusive;

use frontpanel_model::chip::Family;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::keys::GestureTimes;
use frontpanel_model::limits::{check_hold_ms, check_range};
use frontpanel_model::names::quote;
use frontpanel_model::time::millis;

use super::sharing::{Clash, device_clash, line_clash};
use super::table::{ConfigFile, FORMAT, Number, PanelTable, Reader};
use super::wiring::{Connection, Wiring};
use super::{Config, PanelConfig, display, hardware, keymap};
use crate::boxes::TvBox;
use crate::source::{Entries, FileError, Source};

const MAX_PANELS: usize = 1000;

/// Parses and checks a config. With `simulate`, the settings that connect a chip are ignored.
pub fn parse(source: &Source, simulate: bool) -> Result<Config, FileError> {
    let Entries(tables) = source.parse::<ConfigFile>(&FORMAT)?.panel;
    if let Some((name, _)) = tables.get(MAX_PANELS) {
        return Err(
            source.error(name.span(), format!("too many panels; the limit is {MAX_PANELS}"))
        );
    }
    let board_bytes = Cell::new(0);
    let mut config = Config { panels: Vec::new(), warnings: Vec::new() };
    for (name, table) in &tables {
        let tv_box = source.check_optional(&table.r#box, |name| TvBox::named(name))?;
        let read_as = |tv_box: Option<TvBox>| {
            let mut warnings: Vec<FileError> = Vec::new();
            let mut reader = Reader {
                source,
                name,
                table,
                tv_box,
                warnings: &mut warnings,
                board_bytes: &board_bytes,
            };
            panel(&mut reader, simulate).map(|panel| (panel, warnings))
        };
        let (likeliest, other) = definitions_to_try(tv_box, table);
        let (panel, warnings) = read_as(likeliest)
            .or_else(|error| other.and_then(|other| read_as(Some(other)).ok()).ok_or(error))?;
        config.panels.push(panel);
        config.warnings.extend(warnings);
    }
    if let Some(clash) = first_clash(&config.panels)
        && let Some((name, table)) = tables.iter().find(|(name, _)| *name.get_ref() == clash.panel)
    {
        let line = clash.role.and_then(|role| table.line(role));
        return Err(source.error(line.unwrap_or(name).span(), clash.message));
    }
    if tables.is_empty()
        && let Some(start) = source.text.find("[panel.")
    {
        let advice = "no panel is configured, because this table is commented out; remove the # \
                      before it and before its settings";
        config.warnings.push(source.error(start..start, advice));
    }
    Ok(config)
}

/// The definitions of a box to try, the likelier one first.
///
/// A box whose chip has changed since a release also has its former definition, so that stored
/// configs keep working. A table with its own board was probably written for the former chip.
fn definitions_to_try(tv_box: Option<TvBox>, table: &PanelTable) -> (Option<TvBox>, Option<TvBox>) {
    let former = tv_box.as_ref().and_then(|current| {
        Some(TvBox { board: current.former_board.clone()?, ..current.clone() })
    });
    if former.is_some() && table.board.is_some() { (former, tv_box) } else { (tv_box, former) }
}

fn first_clash(panels: &[PanelConfig]) -> Option<Clash> {
    let (mut on_lines, mut on_devices) = (Vec::new(), Vec::new());
    for panel in panels {
        match &panel.wiring.connection {
            Connection::Software => {}
            Connection::Gpio(lines) => on_lines.push((panel, lines.clone())),
            Connection::Device(_, device) => on_devices.push((panel, device.clone())),
        }
    }
    line_clash(&on_lines).or_else(|| device_clash(&on_devices))
}

fn panel(reader: &mut Reader<'_>, simulate: bool) -> Result<PanelConfig, FileError> {
    let (source, table) = (reader.source, reader.table);
    let name = source.check(reader.name, |name| object_name(name))?;
    let module = hardware::board(reader)?;
    let chain = source.check_optional(&table.modules, |&count| {
        module.chained(check_range("modules", count.into(), 1..=4)?)
    })?;
    let board = chain.unwrap_or(module);
    let chip = board.chip;
    let display = display::read(reader, board)?;
    let keymap = keymap::build(source, &table.keymap, &display.board)?;
    if let Some((first_key, _)) = table.keymap.0.first()
        && keymap::has_only_buttons(&keymap)
    {
        let advice = "desktops ignore a device that has only BTN_ codes; map at least one key to a KEY_ code";
        reader.warn(first_key, advice);
    }
    let wiring = Wiring::read(reader, chip, simulate)?;
    let default_khz = reader.tv_box.as_ref().map_or(chip.advised_khz, |tv_box| tv_box.clock_khz);
    // The vendors' drivers never check this family's ACK, and some boxes send none.
    let is_quiet_box = reader.tv_box.is_some() && matches!(chip.family, Family::Tm1650 { .. });
    let time = |what: &str, value: &Number, allowed: RangeInclusive<u32>, default: u32| {
        reader.number(what, value, allowed).map(|count| millis(count.unwrap_or(default).into()))
    };
    Ok(PanelConfig {
        name,
        clock_khz: wiring.clock_khz.unwrap_or(default_khz),
        ignores_acknowledge: wiring.ignores_acknowledge.unwrap_or(is_quiet_box),
        // The chip scans every 8 ms, so two reads closer than that are one sample.
        poll: time("poll_ms", &table.poll_ms, 8..=500, 20)?,
        debounce: time(
            "debounce_ms",
            &table.debounce_ms,
            8..=200,
            if chip.two_wire().is_some() { 8 } else { 10 },
        )?,
        gestures: GestureTimes {
            hold: source
                .check_optional(&table.hold_ms, |&count| check_hold_ms(count.into()))?
                .unwrap_or(millis(600)),
            hold_by_key: keymap::hold_times(&keymap),
            repeat: time("repeat_ms", &table.repeat_ms, 20..=60_000, 100)?,
        },
        tv_box: reader.tv_box.as_ref().map(|tv_box| tv_box.name),
        wiring,
        remember: table.remember,
        display,
        keymap,
    })
}

fn object_name(name: &str) -> Result<String, ValueError> {
    let allowed = |c: char| c.is_ascii_alphanumeric() || c == '_';
    if (1..=64).contains(&name.len()) && name.chars().all(allowed) {
        return Ok(name.to_owned());
    }
    Err(invalid!(
        "the panel name {} cannot end a D-Bus path; use 1 to 64 of A-Z, a-z, 0-9 and _",
        quote(name)
    ))
}
