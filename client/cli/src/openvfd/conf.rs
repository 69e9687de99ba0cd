//! Reading the shell assignments of a `vfd.conf`, without running them.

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
        for (text, line) in source.text.lines().map(str::trim).zip(1..) {
            if !text.is_empty() && !text.starts_with('#') {
                let (name, value) =
                    assignment(text).map_err(|message| source.error_on_line(line, message))?;
                settings.push(Setting { name, value, line });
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
    pub fn numbers<const N: usize>(&self, name: &str) -> Result<[u8; N], FileError> {
        let value =
            self.text(name)?.ok_or_else(|| self.error(name, &format!("{name} is missing")))?;
        let parse = |item: &str| {
            let message =
                || format!("{name} holds {}; allowed: numbers from 0 to 255", quote(item));
            number(&fold(item)).ok_or_else(|| self.error(name, &message()))
        };
        let numbers: Vec<u8> = value.split(',').map(parse).collect::<Result<_, _>>()?;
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

fn assignment(line: &str) -> Result<(String, &str), &'static str> {
    let (name, rest) = line.split_once('=').ok_or("this is no setting; expected name='value'")?;
    let rest = rest.trim_start();
    let value = match rest.chars().next() {
        Some('‘' | '’' | '“' | '”') => {
            return Err("use straight quotes, not typographic ones");
        }
        Some(mark @ ('\'' | '"')) => {
            let (value, tail) = rest[1..].split_once(mark).ok_or("the quote is not closed")?;
            let only_a_comment = tail.trim().chars().next().is_none_or(|c| c == '#');
            only_a_comment.then_some(value).ok_or("only a comment may follow the closing quote")?
        }
        _ => rest.split('#').next().unwrap_or_default(),
    };
    Ok((fold(name.trim_start_matches("export ")), value.trim()))
}

/// As the kernel reads a module's parameters: a leading 0 means octal.
fn number(text: &str) -> Option<u8> {
    match text.strip_prefix("0x") {
        Some(hex) => u8::from_str_radix(hex, 16).ok(),
        None => u8::from_str_radix(text, if text.starts_with('0') { 8 } else { 10 }).ok(),
    }
}
