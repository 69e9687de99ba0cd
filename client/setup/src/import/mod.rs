//! `import`: a config from OpenVFD's file, a device tree, an overlay, or a list of the GPIOs in use.

mod bare_lines;
mod error;
mod found_lines;
mod gpio_dump;
pub mod openvfd;
mod tree;
mod words;

use std::path::Path;

use error::ImportError;
use frontpanel_files::board;
use frontpanel_files::config;
use frontpanel_files::soc::Soc;
use frontpanel_files::source::{self, FileError, MAX_FILE_BYTES, Source};
use frontpanel_linux::sysfs::{DEVICE_TREE, device_tree_words};
use frontpanel_model::board::Board;
use frontpanel_model::names::escape;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::{say, warn};
pub use tree::running_tree;

use crate::hardware::Hardware;
use crate::machine::user_file::UserFile;
use crate::prompt::{self, is_terminal};

/// Real trees have a few hundred kilobytes, and Android's bundles a few of those.
const MAX_TREE_BYTES: u64 = 16 << 20;

/// What a file turns out to hold.
enum Contents {
    /// The panels that the file may describe, all equally likely.
    Panels(Vec<Hardware>),
    /// The file can be read once the SoC is known, which is one of these.
    NeedsSoc(FileError, Vec<&'static Soc>),
}

/// Imports a file, or without one the running machine's tree. On a terminal, what it leaves open is asked.
pub async fn run(
    file: Option<&Path>,
    soc: Option<&str>,
    output: Option<&Path>,
) -> Result<(), Failure> {
    let soc = soc.map(Soc::of_model).transpose()?;
    let path = file.unwrap_or(Path::new(DEVICE_TREE));
    let panels = match file {
        Some(path) => panels_in_file(path, soc).await?,
        None => running_tree()?,
    };
    write(path, &choose_panel(path, panels).await?, output)
}

/// The config for each panel that a file's contents may mean, of whichever kind they are.
pub fn configs_from_bytes(
    path: &Path,
    bytes: &[u8],
    soc: Option<&Soc>,
) -> Result<Vec<String>, FileError> {
    match read(path, bytes, soc)? {
        Contents::Panels(panels) => {
            panels.iter().map(|hardware| to_config(path, hardware)).collect()
        }
        Contents::NeedsSoc(error, _) => Err(error),
    }
}

async fn panels_in_file(path: &Path, soc: Option<&Soc>) -> Result<Vec<Hardware>, Failure> {
    let bytes = source::read_bytes(path, MAX_TREE_BYTES)?;
    let (error, candidates) = match read(path, &bytes, soc)? {
        Contents::Panels(panels) => return Ok(panels),
        Contents::NeedsSoc(error, candidates) => (error, candidates),
    };
    let own = Soc::in_device_tree(&device_tree_words()).filter(|own| candidates.contains(own));
    let chosen = match own {
        _ if soc.is_some() => return Err(error.into()),
        Some(own) => {
            warn(&format!(
                "The file does not tell its SoC, so this machine's is taken: {}.",
                own.family
            ));
            own
        }
        None if is_terminal() => {
            let choices = candidates
                .into_iter()
                .map(|soc| (format!("{} ({})", soc.family, soc.models.join(", ")), soc));
            prompt::choose("The file does not tell its SoC. Which has the box?", choices.collect())
                .await?
        }
        None => return Err(error.into()),
    };
    match read(path, &bytes, Some(chosen))? {
        Contents::Panels(panels) => Ok(panels),
        Contents::NeedsSoc(error, _) => Err(error.into()),
    }
}

fn read(path: &Path, bytes: &[u8], soc: Option<&Soc>) -> Result<Contents, FileError> {
    let outcome = if let Some(outcome) = tree::from_file(path, bytes, soc) {
        outcome
    } else if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(FileError::new(path, "this is no device tree, and too large for a vfd.conf"));
    } else {
        let source = Source::decode(path, bytes)?;
        if gpio_dump::is_dump(&source.text) {
            gpio_dump::panels(&source.text, soc)
        } else {
            Ok(vec![openvfd::convert(&source)?])
        }
    };
    outcome.map(Contents::Panels).or_else(|cause| {
        let error = FileError::new(path, &cause.to_string());
        match cause {
            ImportError::NeedsSoc { candidates, .. } => Ok(Contents::NeedsSoc(error, candidates)),
            ImportError::Invalid(_) => Err(error),
            ImportError::OnLine(error) => Err(error),
        }
    })
}

async fn choose_panel(path: &Path, mut panels: Vec<Hardware>) -> Result<Hardware, Failure> {
    if panels.len() < 2 {
        return Ok(panels.pop().ok_or_else(|| tree::no_panel(path))?);
    }
    let doubt = "it leaves open which lines are the panel's, or which line is which";
    if is_terminal() {
        let choices = panels.into_iter().map(|hardware| (hardware.label_with_lines(), hardware));
        let question = format!("{}: {doubt}. Which do you want to try?", path.display());
        return prompt::choose(&question, choices.collect()).await;
    }
    let choices: Vec<String> = panels.iter().map(Hardware::label_with_lines).collect();
    let reason =
        format!("{doubt}; run this on a terminal to choose between: {}", choices.join("; or "));
    Err(FileError::new(path, &reason).into())
}

fn write(path: &Path, hardware: &Hardware, output: Option<&Path>) -> Result<(), Failure> {
    let config = to_config(path, hardware)?;
    for note in &hardware.notes {
        warn(&escape(note));
    }
    match output {
        Some(output) => UserFile::lock(output)?.replace_with_backup(&config),
        None => Ok(say(config.trim_end())?),
    }
}

/// The config's text, with each note as a comment.
fn to_config(path: &Path, hardware: &Hardware) -> Result<String, FileError> {
    let comments =
        Vec::from_iter(hardware.notes.iter().map(|note| format!("# {}\n", escape(note)))).concat();
    let text = comments + &hardware.change(frontpanel::DEFAULT_PANEL).to_toml();
    match config::parse(&Source::new(path, &text), false) {
        Ok(_) => Ok(text),
        Err(error) => {
            Err(FileError::new(path, &format!("it describes no usable panel: {}", error.reason)))
        }
    }
}

/// Puts a board through the checks that a board file gets.
fn check_board(board: &Board) -> Result<(), String> {
    board::read(&Source::new("the board", &board::to_toml(board)), None)
        .map(drop)
        .map_err(|error| error.reason)
}
