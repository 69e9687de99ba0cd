//! Mistyped flags. A text such as -5°C may start with a hyphen, so the parser would take them for the text.

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};
use frontpanel_support::stdio::{tell, warn};
use frontpanel_terminal::arguments::make_printable;

use crate::args::{Args, AskArgs, Command, ShowArgs};

const COMMANDS_WITH_TEXT: [&str; 3] = ["show", "text", "ask"];

/// Parses the command line, and exits if it is wrong.
pub fn parse_arguments() -> Args {
    let parsed = Args::try_parse();
    let may_have_typo = match parsed.as_ref().map(|args| &args.command) {
        Ok(
            Command::Text { text }
            | Command::Show(ShowArgs { text: Some(text), .. })
            | Command::Ask(AskArgs { text: Some(text), .. }),
        ) => looks_like_flag(text),
        Ok(_) => false,
        Err(error) => error.kind() == ErrorKind::UnknownArgument,
    };
    let typo = if may_have_typo { mistyped_flag() } else { None };
    let mut error = match typo.map_or(parsed, Err) {
        Ok(args) => return args,
        Err(error) if !error.use_stderr() => error.exit(),
        Err(error) => error,
    };
    let word = unknown_word(&error);
    make_printable(&mut error);
    tell(&error.to_string());
    let takes_text =
        std::env::args_os().any(|word| COMMANDS_WITH_TEXT.iter().any(|name| word == *name));
    match word.filter(|_| takes_text).as_deref() {
        Some("--clear") => warn("an empty text clears the panel: text ''"),
        Some(word) if !word.starts_with('-') => {
            warn("a text with spaces goes in quotes, as in: show \"Hello World\"");
        }
        _ => {}
    }
    std::process::exit(error.exit_code())
}

/// The error that the parser finds once no text may start with a hyphen, if it is about a long flag.
fn mistyped_flag() -> Option<clap::Error> {
    let strict = |command: clap::Command| {
        command.mut_args(
            |arg| if arg.get_id() == "text" { arg.allow_hyphen_values(false) } else { arg },
        )
    };
    let mut program = Args::command();
    // The commands' arguments are deferred, so they exist only after this.
    program.build();
    let program = COMMANDS_WITH_TEXT
        .iter()
        .fold(program, |program, name| program.mut_subcommand(name, strict));
    let error = program.try_get_matches().err()?;
    looks_like_flag(&unknown_word(&error)?).then_some(error)
}

fn unknown_word(error: &clap::Error) -> Option<String> {
    let word = error.get(ContextKind::InvalidArg)?;
    (error.kind() == ErrorKind::UnknownArgument).then(|| word.to_string())
}

/// Whether a word looks like a long flag. Texts such as `--:--` and `----` do not.
fn looks_like_flag(word: &str) -> bool {
    word.strip_prefix("--").is_some_and(|rest| rest.starts_with(char::is_alphabetic))
}
