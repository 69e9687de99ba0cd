//! The `run` setting of the files that start commands.

use frontpanel_support::source::{FileError, Source, Spanned, StringOr, toml_string};

/// Returns the program and its arguments. A string is a script for `sh -c`.
pub fn read(
    source: &Source,
    run: &Spanned<StringOr<Vec<String>>>,
    warnings: &mut Vec<FileError>,
) -> Result<(String, Vec<String>), FileError> {
    let words = match run.get_ref() {
        StringOr::String(script) if script.trim().is_empty() => Vec::new(),
        StringOr::String(script) => vec!["sh".into(), "-c".into(), script.clone()],
        StringOr::Other(words) => words.clone(),
    };
    match words.split_first() {
        Some((program, arguments)) if !program.trim().is_empty() => {
            warnings.extend(advice(program).map(|advice| source.error(run.span(), advice)));
            Ok((program.clone(), arguments.to_vec()))
        }
        _ => Err(source.error(
            run.span(),
            "run is empty; allowed: a list such as [\"playerctl\", \"next\"], or a string for sh -c",
        )),
    }
}

/// Warns of a list whose program relies on a shell, which would split words and expand `~`. No
/// shell reads a list.
fn advice(program: &str) -> Option<String> {
    let as_string = toml_string(program);
    if std::path::Path::new(program).exists() {
        None
    } else if program.starts_with(['~', '$']) {
        Some(format!(
            "~ and $ are not expanded in a list; write the full path, or a string: run = {as_string}"
        ))
    } else if program.trim().contains(char::is_whitespace) {
        let words: Vec<String> = program.split_whitespace().map(toml_string).collect();
        Some(format!(
            "this names one program with a space in its name; write run = [{}], or a string: run = {as_string}",
            words.join(", ")
        ))
    } else {
        None
    }
}
