//! `map`: lights LEDs, asks what shows, and writes the board file.

mod findings;
pub mod interview;
#[cfg(test)]
mod tests;

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use frontpanel::{Action, KeyEvents, Layer, Mode, Panel};
use frontpanel_files::board;
use frontpanel_files::paths::paths;
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::chip::Chip;
use frontpanel_model::invalid;
use frontpanel_model::names::{escape, quote};
use futures_lite::future::poll_once;

use frontpanel_support::failure::Failure;
use frontpanel_support::signals::interruption;
use frontpanel_support::stdio::{say, tell};

use crate::dialogue::{
    Ask, Dialogue, FrontEnd, MapQuestion, MapTopic, Notice, Question, Rejection, Reply, Stop,
};
use crate::machine::user_file::UserFile;
use crate::sketch::{Lights, on_top};
use interview::Halt;
pub use interview::Known;

const KEY_PRESS_TIMEOUT: Duration = Duration::from_secs(30);
/// The limit stops a program that answers for ever. The largest chip needs under 300 answers.
const MAX_ANSWERS: usize = 600;
/// The timeout for restoring the scan mode, so that a hung daemon cannot keep a signal from ending `map`.
const RESTORE_TIMEOUT: Duration = Duration::from_secs(5);
const UNDO: &str = "undo";

struct Session<'a> {
    panel: &'a Panel,
    layer: Layer,
    keys: KeyEvents,
    dialogue: &'a mut Dialogue,
}

pub async fn run(panel: &Panel, output: Option<PathBuf>) -> Result<(), Failure> {
    if let Some(path) = &output
        && path.exists()
    {
        return Err(Failure::Refused(format!("{} exists; name a new file", path.display())));
    }
    let status = panel.status().await?;
    let board = tokio::select! {
        () = interruption()? => Err(Failure::Refused("interrupted; nothing was written".into())),
        board = find_board_alone(panel) => board,
    };
    let restored =
        tokio::time::timeout(RESTORE_TIMEOUT, panel.set_scan_mode(&status.scan_mode)).await;
    write(&board::to_toml(&board?), output)?;
    Ok(restored.map_err(io::Error::from)??)
}

async fn find_board_alone(panel: &Panel) -> Result<Board, Failure> {
    loop {
        match find_board(&mut Dialogue::new(FrontEnd::Terminal), panel, &Known::default()).await {
            Ok(board) => return Ok(board),
            // There is no question before the first.
            Err(Stop::Back) => {}
            Err(Stop::Failed(Failure::Cancelled)) => {
                return Err(Failure::Refused("the input ended early; nothing was written".into()));
            }
            Err(Stop::Failed(failure)) => return Err(failure),
        }
    }
}

/// Runs the interview, and leaves the panel in whichever scan mode it used last.
pub(crate) async fn find_board(
    dialogue: &mut Dialogue,
    panel: &Panel,
    known: &Known,
) -> Result<Board, Stop> {
    let status = panel.status().await?;
    let refuse = |message: &str| Err(Failure::Refused(message.into()).into());
    if status.board != GENERIC {
        return refuse(
            "map needs the generic board: set board = \"generic\" and the chip in the config, then reload the daemon",
        );
    }
    if matches!(status.mode, Mode::Off | Mode::Test) {
        return refuse(&format!(
            "this mode would hide the questions; run `frontpanelctl mode {}` first",
            status.shown_mode
        ));
    }
    let mut session = Session {
        panel,
        layer: panel.show("map", "", on_top()).await?,
        keys: panel.grab_keys(&[]).await?,
        dialogue,
    };
    session.interview(Chip::named(&status.chip)?, known).await
}

impl Session<'_> {
    async fn interview(&mut self, chip: &'static Chip, known: &Known) -> Result<Board, Stop> {
        self.dialogue.tell(&Notice::MapBegun);
        let mut answers: Vec<String> = Vec::new();
        for _ in 0..MAX_ANSWERS {
            self.dialogue.truncate_record(answers.len());
            let answer = match interview::replay(chip, known, &answers) {
                Ok(board) => return Ok(board),
                Err(Halt::Ask(question, lights)) => self.ask(&question, lights.as_deref()).await?,
                Err(Halt::Reject(reason)) => {
                    self.dialogue.reject(&Rejection::Invalid(reason));
                    answers.pop();
                    continue;
                }
            };
            match answer.to_lowercase().split_whitespace().collect::<Vec<&str>>()[..] {
                ["quit" | "q" | "exit"] => {
                    return Err(Failure::Refused("stopped; nothing was written".into()).into());
                }
                [UNDO] if answers.is_empty() => {
                    self.dialogue.forget_last_reply();
                    return Err(Stop::Back);
                }
                [UNDO] => _ = answers.pop(),
                [UNDO, number] => match number.parse::<usize>() {
                    Ok(number @ 1..) => answers.truncate(number - 1),
                    _ => self
                        .dialogue
                        .reject(&Rejection::Invalid(invalid!("undo takes a question's number"))),
                },
                _ => answers.push(answer),
            }
        }
        Err(Failure::Refused(format!(
            "{MAX_ANSWERS} answers have not added up; nothing was written"
        ))
        .into())
    }

    async fn ask(
        &mut self,
        question: &MapQuestion,
        lights: Option<&Lights>,
    ) -> Result<String, Stop> {
        if !self.dialogue.is_replaying() {
            if let Some(lights) = lights {
                self.panel.set_scan_mode(&lights.mode.to_string()).await?;
            }
            self.layer.update("", lights.map_or_else(on_top, Lights::options)).await?;
        }
        let ask = Ask { question: Question::Map(question), choices: Vec::new(), default: None };
        let reply = if let MapTopic::KeyPress(_) = question.topic {
            let front_end = self.dialogue.front_end;
            self.dialogue.ask_or(&ask, press_or_timeout(&mut self.keys, front_end)).await?
        } else {
            // Presses from before a key is named are discarded.
            while let Some(Some(_)) = poll_once(self.keys.next()).await {}
            self.dialogue.ask(&ask).await?
        };
        Ok(if let Reply::Text(text) = reply { text } else { String::new() })
    }
}

/// Waits for a key press. A timeout undoes the key's name.
async fn press_or_timeout(keys: &mut KeyEvents, front_end: FrontEnd) -> Result<Reply, Failure> {
    let key =
        tokio::time::timeout(KEY_PRESS_TIMEOUT, next_press(keys)).await.unwrap_or_else(|_| {
            front_end.tell(&Notice::NoKeyPressed);
            Ok(UNDO.into())
        });
    key.map(Reply::Text)
}

/// The name of the next key that goes down.
pub(crate) async fn next_press(keys: &mut KeyEvents) -> Result<String, Failure> {
    loop {
        let event = keys.next().await.ok_or_else(Failure::bus_closed)?;
        if event.action == Action::Press {
            return Ok(event.key);
        }
    }
}

fn write(board: &str, output: Option<PathBuf>) -> Result<(), Failure> {
    let Some(path) = output else { return Ok(say(board.trim_end())?) };
    if let Err(failure) = UserFile::lock(&path).and_then(|file| file.create(board)) {
        say(board.trim_end())?;
        return Err(Failure::Refused(format!("{failure}; the board is printed above instead")));
    }
    let (written, name) =
        (escape(&path.to_string_lossy()), path.file_name().unwrap_or_default().to_string_lossy());
    tell(&format!("Wrote {written}."));
    let folder = paths().config_folder;
    if path.canonicalize()?.parent() != Some(Path::new(folder)) {
        tell(&format!("The service cannot see home folders, so copy it to {folder}, as root."));
    }
    tell(&format!("Then set board = {} in the config, and reload the daemon.", quote(&name)));
    Ok(())
}
