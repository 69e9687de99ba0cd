//! Mistyped flags. A text may start with a hyphen, so the parser takes such a flag for the text.

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use frontpanel_model::names::{quote, suggestion};

use crate::args::{Args, Command};
use frontpanel_support::stdio::warn;

/// Parses the command line. It exits on an error, and warns of a text that looks like a flag.
pub fn parse_arguments() -> Args {
    let words: Vec<String> =
        std::env::args_os().map(|word| word.to_string_lossy().into()).collect();
    match (Args::try_parse(), mistyped_flag(&words)) {
        (Ok(args), Some((flag, hint))) => {
            let text = match &args.command {
                Command::Text { text } => Some(text),
                Command::Show(show) => show.text.as_ref(),
                _ => None,
            };
            if text == Some(flag) {
                warn(&format!(
                    "there is no flag {}{hint}, so it shows as text; put -- before a text to say that it is meant",
                    quote(flag)
                ));
            }
            args
        }
        (Ok(args), None) => args,
        (Err(error), Some((flag, hint))) if error.kind() == ErrorKind::UnknownArgument => {
            let message = format!("there is no flag {}{hint}; see --help\n", quote(flag));
            clap::Error::raw(ErrorKind::UnknownArgument, message).exit()
        }
        (Err(error), None)
            if error.kind() == ErrorKind::UnknownArgument && text_command(&words).is_some() =>
        {
            _ = error.print();
            warn("a text with spaces goes in quotes, as in: show \"Hello World\"");
            std::process::exit(error.exit_code())
        }
        (Err(error), _) => error.exit(),
    }
}

/// The command, if it is one of the two that take a text.
fn text_command(words: &[String]) -> Option<clap::Command> {
    let mut program = Args::command();
    program.build();
    let command = words.iter().skip(1).find_map(|word| program.find_subcommand(word))?;
    ["text", "show"].contains(&command.get_name()).then(|| command.clone())
}

/// Finds the first word of `text` or `show` that looks like a flag and is none, with a hint.
fn mistyped_flag(words: &[String]) -> Option<(&String, String)> {
    // Building every command takes a good part of a short run.
    if !words.iter().any(|word| word.starts_with("--") && word != "--session") {
        return None;
    }
    let command = text_command(words)?;
    let known: Vec<String> = command
        .get_arguments()
        .filter_map(|flag| Some(format!("--{}", flag.get_long()?)))
        .collect();
    let is_unknown_flag = |word: &&String| {
        let name = word.split('=').next().unwrap_or_default();
        let is_flag =
            name.strip_prefix("--").is_some_and(|rest| rest.starts_with(char::is_alphabetic));
        is_flag && known.iter().all(|flag| flag != name)
    };
    let flag = words.iter().take_while(|word| *word != "--").find(is_unknown_flag)?;
    let hint = match flag.as_str() {
        "--clear" if command.get_name() == "text" => {
            " (an empty text clears the panel: text '')".into()
        }
        _ => suggestion(flag, &known),
    };
    Some((flag, hint))
}
