//! How a config names lines.

use std::fmt;

use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::{escape, pin_spelling, quote};

use crate::soc::Soc;

/// A GPIO line as a config names it, before it is looked up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LineSpec {
    Name(String),
    /// A controller's label or device, and an offset on it.
    Offset(String, u32),
    /// A known box's line. The offset is mainline's, and the controller must look like this SoC's.
    OnSoc {
        soc: &'static Soc,
        label: String,
        offset: u32,
    },
}

/// The chip's pin that a line goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Stb,
    Clk,
    Dio,
    Dout,
}

/// Something for each of a chip's lines, such as its name or its handle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lines<T> {
    /// Two-wire chips have no STB.
    pub stb: Option<T>,
    pub clk: T,
    pub dio: T,
    pub dout: Option<T>,
}

impl LineSpec {
    /// Reads a line's name, `label:offset` or `device:offset`.
    pub fn parse(text: &str) -> Result<LineSpec, ValueError> {
        let text = text.trim();
        let split = text.rsplit_once(':').and_then(|(controller, offset)| {
            Some((
                controller.trim().trim_start_matches("/dev/"),
                offset.trim().parse::<i64>().ok()?,
            ))
        });
        match split.map(|(controller, offset)| (controller, u32::try_from(offset))) {
            Some((controller, Ok(offset))) if !controller.is_empty() => {
                Ok(LineSpec::Offset(controller.to_owned(), offset))
            }
            None if !text.is_empty() && !text.ends_with(':') => Ok(LineSpec::Name(text.to_owned())),
            _ => Err(invalid!(
                "{} is not a line; allowed: its name, label:offset or device:offset",
                quote(text)
            )),
        }
    }

    /// The line as a config has it.
    pub fn spelling(&self) -> String {
        match self {
            LineSpec::Name(name) => name.clone(),
            LineSpec::Offset(label, offset) | LineSpec::OnSoc { label, offset, .. } => {
                format!("{label}:{offset}")
            }
        }
    }

    /// The name that is meant by a spelling from a Raspberry Pi guide, such as `BCM27` or `GPIO 27`.
    pub fn raspberry_pi_name(&self) -> Option<String> {
        let LineSpec::Name(name) = self else { return None };
        let squeezed = pin_spelling(name);
        let number: u8 =
            squeezed.trim_start_matches("BCM").trim_start_matches("GPIO").parse().ok()?;
        let meant = format!("GPIO{number}");
        if name.eq_ignore_ascii_case(&meant) { None } else { Some(meant) }
    }
}

impl<T> Lines<T> {
    /// Each line that is there with its role, starting with STB.
    pub fn iter(&self) -> impl Iterator<Item = (Role, &T)> {
        let all = [
            (Role::Stb, self.stb.as_ref()),
            (Role::Clk, Some(&self.clk)),
            (Role::Dio, Some(&self.dio)),
            (Role::Dout, self.dout.as_ref()),
        ];
        all.into_iter().filter_map(|(role, line)| Some((role, line?)))
    }

    pub fn get(&self, wanted: Role) -> Option<&T> {
        self.iter().find(|(role, _)| *role == wanted).map(|(_, line)| line)
    }

    pub fn map<U>(&self, mut map: impl FnMut(&T) -> U) -> Lines<U> {
        let Ok(lines) = self.try_map(|_, line| Ok::<U, std::convert::Infallible>(map(line)));
        lines
    }

    /// Maps each line, STB first, so that the chip is deselected before its other lines move.
    pub fn try_map<U, E>(
        &self,
        mut map: impl FnMut(Role, &T) -> Result<U, E>,
    ) -> Result<Lines<U>, E> {
        Ok(Lines {
            stb: self.stb.as_ref().map(|line| map(Role::Stb, line)).transpose()?,
            clk: map(Role::Clk, &self.clk)?,
            dio: map(Role::Dio, &self.dio)?,
            dout: self.dout.as_ref().map(|line| map(Role::Dout, line)).transpose()?,
        })
    }
}

impl Role {
    pub const ALL: [Role; 4] = [Role::Stb, Role::Clk, Role::Dio, Role::Dout];

    /// The config's setting for this role, such as `clk`.
    pub fn setting(self) -> &'static str {
        match self {
            Role::Stb => "stb",
            Role::Clk => "clk",
            Role::Dio => "dio",
            Role::Dout => "dout",
        }
    }

    /// Whether two panels may have one line in these roles. Each needs an STB of its own.
    pub fn can_share_with(self, other: Role) -> bool {
        self == other && self != Role::Stb
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.setting())
    }
}

impl fmt::Display for LineSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&escape(&self.spelling()))
    }
}
