//! The settings that say what a panel shows.

use frontpanel_model::board::Board;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::limits::{check_brightness, check_text};
use frontpanel_model::names::{self, quote};
use frontpanel_model::panel::{
    Base, ClockFormat, DEFAULT_STEP, IndicatorState, Mode, Night, Settings,
};
use frontpanel_model::text::{Align, Layout, Style};
use frontpanel_model::time::millis;

use super::table::{NightTable, Number, Reader};
use crate::board;
use crate::source::{FileError, Source, Text};

/// Checks the settings that say what a panel with this board shows, and fills in their defaults.
pub fn read(reader: &mut Reader<'_>, mut board: Board) -> Result<Settings, FileError> {
    let (source, table) = (reader.source, reader.table);
    // The first glyph for a character counts, so the panel's own go before the board's.
    board.glyphs.splice(..0, board::glyphs(source, &table.glyphs, board.face)?);
    let scan_mode = source.check_optional(&table.scan_mode, |mode| board.chip.scan_mode(mode))?;
    let clock_format =
        table.clock_format.clone().unwrap_or_else(|| Text::new(0..0, "%H:%M".into()));
    let colon_blinks =
        |name: &String| names::choose("clock_colon", name, [("blink", true), ("steady", false)]);
    let settings = Settings {
        scan_mode: scan_mode.unwrap_or_else(|| board.default_scan_mode()),
        upside_down: source
            .check_optional(&table.rotate, |&angle| is_upside_down(angle))?
            .unwrap_or(false),
        base: base(reader, &board)?,
        align: source.check_optional(&table.align, |name| Align::named(name))?.unwrap_or_default(),
        rounds: source
            .check_optional(&table.overflow, |name| Style::overflow_rounds(name))?
            .unwrap_or(false),
        scroll: reader
            .number("scroll_ms", &table.scroll_ms, 20..=5000)?
            .map_or(DEFAULT_STEP, |ms| millis(ms.into())),
        clock_needs_sync: table.clock_needs_sync,
        stop_text: text(source, &table.stop_text)?,
        clock_format: source.check(&clock_format, |pattern| ClockFormat::new(pattern))?,
        colon_blinks: source.check_optional(&table.clock_colon, colon_blinks)?.unwrap_or(true),
        night: table.night.as_ref().map(|table| night(source, table)).transpose()?,
        board,
    };
    if let Some(advice) = clock_format_advice(settings.clock_format.pattern()) {
        reader.warn(&clock_format, advice);
    }
    if let Some(stop_text) = &table.stop_text {
        let board = settings.visible_board(settings.scan_mode);
        if !Layout::new(stop_text.get_ref(), &board, settings.stop_text_style()).fits() {
            let (text, digits) = (quote(stop_text.get_ref()), board.digits.len());
            let message =
                format!("stop_text cannot scroll, so {text} is cut to {digits} digits; shorten it");
            reader.warn(stop_text, &message);
        }
    }
    Ok(settings)
}

fn base(&Reader { source, table, .. }: &Reader<'_>, board: &Board) -> Result<Base, FileError> {
    let mut lit: Vec<String> = Vec::new();
    for name in &table.indicators {
        lit.extend(source.check(name, |name| board.indicator_leds(&[name]))?);
    }
    Ok(Base {
        text: text(source, &table.text)?.unwrap_or_default(),
        segments: None,
        brightness: brightness(source, &table.brightness)?.unwrap_or(4),
        mode: source.check_optional(&table.mode, |mode| Mode::named(mode))?.unwrap_or(Mode::Text),
        indicators: lit.into_iter().map(|name| (name, IndicatorState::On)).collect(),
    })
}

fn night(source: &Source, table: &NightTable) -> Result<Night, FileError> {
    let time = |text: &Text| source.check(text, |text| Night::parse_time(text));
    let (from, to) = (time(&table.from)?, time(&table.to)?);
    if from == to {
        return Err(source.error(table.to.span(), "the night starts and ends at the same time"));
    }
    Ok(Night { from, to, brightness: brightness(source, &table.brightness)?.unwrap_or(1) })
}

fn text(source: &Source, value: &Option<Text>) -> Result<Option<String>, FileError> {
    source.check_optional(value, |text| check_text(text).map(|()| text.clone()))
}

fn brightness(source: &Source, value: &Number) -> Result<Option<u8>, FileError> {
    source.check_optional(value, |&level| check_brightness(level.into()))
}

fn is_upside_down(angle: i64) -> Result<bool, ValueError> {
    match angle {
        0 | 180 => Ok(angle == 180),
        _ => Err(invalid!("rotate is {angle}; allowed: 0 or 180")),
    }
}

fn clock_format_advice(pattern: &str) -> Option<&'static str> {
    let has = |codes: &[&str]| codes.iter().any(|code| pattern.contains(code));
    let has_hour = has(&["%H", "%I", "%k", "%l", "%-H", "%-I"]);
    if !pattern.contains('%') {
        Some(
            "this clock_format shows as it is, and never the time; write \"%H:%M\", or \"%l:%M\" for 12 hours",
        )
    } else if has_hour && has(&["%m"]) && !has(&["%M", "%d", "%e"]) {
        Some("%m is the month; for the minute write %M, as in \"%H:%M\"")
    } else if has(&["%h"]) && has(&["%M", "%m"]) && !has_hour {
        Some("%h is the month's name; for the hour write %H, as in \"%H:%M\"")
    } else {
        None
    }
}
