//! The settings that say how a panel's chip is connected.

use frontpanel_model::chip::Chip;
use frontpanel_model::invalid;

use super::lines::{LineSpec, Lines, Role};
use super::table::{PanelTable, Reader};
use crate::source::{FileError, Text};

pub fn lines(reader: &mut Reader<'_>, chip: &Chip) -> Result<Lines<LineSpec>, FileError> {
    Ok(Lines {
        stb: Some(required_line(reader, Role::Stb, chip)?),
        clk: required_line(reader, Role::Clk, chip)?,
        dio: required_line(reader, Role::Dio, chip)?,
        dout: line(reader, Role::Dout, chip)?,
    })
}

pub fn line_setting(table: &PanelTable, role: Role) -> Option<&Text> {
    match role {
        Role::Stb => table.stb.as_ref(),
        Role::Clk => table.clk.as_ref(),
        Role::Dio => table.dio.as_ref(),
        Role::Dout => table.dout.as_ref(),
    }
}

fn line(reader: &mut Reader<'_>, role: Role, chip: &Chip) -> Result<Option<LineSpec>, FileError> {
    let Some(text) = line_setting(reader.table, role) else { return Ok(None) };
    let spec = reader.source.check(text, |text| match role {
        Role::Dout if !chip.has_dout => {
            Err(invalid!("{} has one data pin, dio; leave dout out", chip.name))
        }
        _ => LineSpec::parse(text),
    })?;
    if let Some(name) = spec.raspberry_pi_name() {
        reader.warn(
            text,
            &format!(
                "lines are rarely named like this; on a Raspberry Pi write {role} = \"{name}\""
            ),
        );
    }
    Ok(Some(spec))
}

fn required_line(reader: &mut Reader<'_>, role: Role, chip: &Chip) -> Result<LineSpec, FileError> {
    line(reader, role, chip)?.ok_or_else(|| {
        let message = format!(
            "this panel needs {role}: a line's name (\"GPIO17\"), label:offset or device:offset \
             (\"gpiochip0:17\")"
        );
        reader.source.error(reader.name.span(), message)
    })
}
