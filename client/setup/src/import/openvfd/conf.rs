//! Reading the shell assignments of a `vfd.conf`, without running them, or the module
//! options of a `modprobe.d` file.

use frontpanel_files::source::{FileError, Source};
use frontpanel_model::names::{fold, quote};

pub struct Conf<'a> {
    source: &'a Source,
    settings: Vec<Setting<'a>>,
}

struct Setting<'a> {
    name: String,
    value: &'a str,
    line: usize,
}

impl<'a> Conf<'a> {
    pub fn parse(source: &'a Source) -> Result<Conf<'a>, FileError> {
        let mut settings: Vec<Setting<'a>> = Vec::new();
        let mut continues = false;
        for (text, line) in source.text.lines().map(str::trim).zip(1..) {
            let fail = |error: SyntaxError| source.error_on_line(line, &error.to_string());
            if text.is_empty() || text.starts_with(['#', ';']) {
                continue;
            }
            let options = match text.split_whitespace().collect::<Vec<&str>>()[..] {
                ["options", "openvfd", ..] => text.split_once("openvfd").map(|(_, rest)| rest),
                ref words if loads_the_module(words) => {
                    Some(text.find(" vfd_").map_or("\\", |start| &text[start..]))
                }
                _ if continues => Some(text),
                // These are about other modules, or about loading this one.
                ["options" | "blacklist" | "softdep" | "alias" | "rmmod", ..] => continue,
                _ => None,
            };
            continues = options.is_some() && text.ends_with('\\');
            let mut rest = options.map_or(text, |options| options.trim_end_matches('\\').trim());
            while !rest.is_empty() && !rest.starts_with('#') {
                let (name, value, tail) = assignment(rest, options.is_some()).map_err(fail)?;
                source.check_utf8(&rest[..rest.len() - tail.len()], line)?;
                settings.push(Setting { name, value, line });
                rest = tail.trim_start();
                // A semicolon starts a comment, unless another setting follows as in a shell.
                if let Some(after) = rest.strip_prefix(';').map(str::trim_start) {
                    let is_setting = after.starts_with("vfd_") && assignment(after, false).is_ok();
                    rest = if is_setting { after } else { "" };
                }
            }
        }
        Ok(Conf { source, settings })
    }

    pub fn text(&self, name: &str) -> Result<Option<&'a str>, FileError> {
        let mut all = self.settings.iter().filter(|setting| setting.name == name);
        let Some(first) = all.next() else { return Ok(None) };
        match all.find(|other| other.value != first.value) {
            Some(other) => {
                let message = format!(
                    "{name} is set twice, differently, here and on line {}; keep one",
                    first.line
                );
                Err(self.source.error_on_line(other.line, &message))
            }
            None => Ok(Some(first.value)),
        }
    }

    /// The first `N` of a setting's numbers. OpenVFD ignores any more.
    pub fn numbers<const N: usize>(&self, name: &str) -> Result<[u16; N], FileError> {
        let value =
            self.text(name)?.ok_or_else(|| self.error(name, &format!("{name} is missing")))?;
        let parse = |item: &str| {
            let message =
                || format!("{name} holds {}; allowed: numbers from 0 to 65535", quote(item));
            number(&fold(item)).ok_or_else(|| self.error(name, &message()))
        };
        let numbers: Vec<u16> = value.split(',').map(parse).collect::<Result<_, _>>()?;
        let too_few =
            || self.error(name, &format!("{name} has {} numbers; it needs {N}", numbers.len()));
        numbers.first_chunk().copied().ok_or_else(too_few)
    }

    /// An error that shows the setting's line, if it has one.
    pub fn error(&self, name: &str, message: &str) -> FileError {
        match self.settings.iter().find(|setting| setting.name == name) {
            Some(setting) => self.source.error_on_line(setting.line, message),
            None => FileError::new(&self.source.path, message),
        }
    }
}

#[derive(Debug, thiserror::Error)]
enum SyntaxError {
    #[error("this is no setting; expected name='value'")]
    NoSetting,
    #[error("use straight quotes, not typographic ones")]
    TypographicQuote,
    #[error("the quote is not closed")]
    OpenQuote,
    #[error("only a comment may follow the closing quote")]
    AfterQuote,
}

/// Whether a command is like `sudo insmod /lib/openvfd.ko …` or `modprobe openvfd …`.
fn loads_the_module(words: &[&str]) -> bool {
    let mut names = words
        .iter()
        .map(|word| word.rsplit('/').next().unwrap_or_default())
        .filter(|name| *name != "sudo" && !name.starts_with('-'));
    matches!((names.next(), names.next()), (Some("insmod" | "modprobe"), Some(module)) if module.contains("vfd"))
}

/// Parses one assignment, and returns its name, its value and the rest of the line. Only module
/// options may have several on a line.
fn assignment(text: &str, is_option: bool) -> Result<(String, &str, &str), SyntaxError> {
    let (name, rest) = text.split_once('=').ok_or(SyntaxError::NoSetting)?;
    let rest = rest.trim_start();
    let (value, tail) = match rest.chars().next() {
        Some('‘' | '’' | '“' | '”') => return Err(SyntaxError::TypographicQuote),
        Some(mark @ ('\'' | '"')) => rest[1..].split_once(mark).ok_or(SyntaxError::OpenQuote)?,
        _ => rest.split_at(
            rest.find(|c: char| matches!(c, '#' | ';') || (is_option && c.is_whitespace()))
                .unwrap_or(rest.len()),
        ),
    };
    if !is_option && tail.trim().chars().next().is_some_and(|c| !matches!(c, '#' | ';')) {
        return Err(SyntaxError::AfterQuote);
    }
    Ok((fold(name.trim_start_matches("export ")), value.trim(), tail))
}

/// Reads a number as the kernel reads a module's parameters, where a leading 0 means octal.
fn number(text: &str) -> Option<u16> {
    match text.strip_prefix("0x") {
        Some(hex) => u16::from_str_radix(hex, 16).ok(),
        None => u16::from_str_radix(text, if text.starts_with('0') { 8 } else { 10 }).ok(),
    }
}
