//! `map`: lights LEDs, asks what shows, and writes the board file.

mod findings;
pub mod interview;
#[cfg(test)]
mod tests;

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use frontpanel::{Action, KeyEvents, Layer, Mode, Options, Panel};
use frontpanel_files::board;
use frontpanel_files::paths::paths;
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::chip::Chip;
use frontpanel_model::names::{escape, quote};
use futures_lite::future::poll_once;

use frontpanel_support::failure::Failure;
use frontpanel_support::signals::interruption;
use frontpanel_support::stdio::{say, tell};

use crate::dialogue::Dialogue;
use crate::machine::files;
use interview::{Halt, Kind, Question};

const KEY_WAIT: Duration = Duration::from_secs(30);
/// The largest chip needs under 300. A program that answers for ever is stopped here.
const MOST_ANSWERS: usize = 600;
/// A daemon that hangs must not keep a signal from ending this.
const TIME_TO_RESTORE: Duration = Duration::from_secs(5);
const UNDO: &str = "undo";

struct Session<'a> {
    panel: &'a Panel,
    layer: Layer,
    keys: KeyEvents,
    dialogue: Dialogue,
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
        board = find_board(Dialogue::Terminal, panel) => match board {
            Err(Failure::Cancelled) => Err(Failure::Refused("the input ended early; nothing was written".into())),
            board => board,
        },
    };
    let restored =
        tokio::time::timeout(TIME_TO_RESTORE, panel.set_scan_mode(&status.scan_mode)).await;
    write(&board::to_toml(&board?), output)?;
    Ok(restored.map_err(io::Error::from)??)
}

/// Holds the interview. It leaves the panel in whichever scan mode it used last.
pub(crate) async fn find_board(dialogue: Dialogue, panel: &Panel) -> Result<Board, Failure> {
    let status = panel.status().await?;
    let refuse = |message: &str| Err(Failure::Refused(message.into()));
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
        layer: panel.show("map", "", lighting(&[])).await?,
        keys: panel.grab_keys(&[]).await?,
        dialogue,
    };
    session.interview(Chip::named(&status.chip)?).await
}

impl Session<'_> {
    async fn interview(&mut self, chip: &'static Chip) -> Result<Board, Failure> {
        self.dialogue.tell("Type undo at any time to take back an answer, or quit to stop.");
        let mut answers: Vec<String> = Vec::new();
        let mut asked: usize = 0;
        loop {
            let question = match interview::replay(chip, &answers) {
                Ok(board) => return Ok(board),
                Err(Halt::Ask(question)) => question,
                Err(Halt::Reject(reason)) => {
                    self.dialogue.tell(&format!("  {reason}"));
                    answers.pop();
                    continue;
                }
            };
            asked += 1;
            if asked > MOST_ANSWERS {
                return Err(Failure::Refused(format!(
                    "{MOST_ANSWERS} answers have not added up; nothing was written"
                )));
            }
            let answer = self.ask(&question, answers.len() + 1).await?;
            match answer.to_lowercase().split_whitespace().collect::<Vec<&str>>()[..] {
                ["quit" | "q" | "exit"] => {
                    return Err(Failure::Refused("stopped; nothing was written".into()));
                }
                [UNDO] => _ = answers.pop(),
                [UNDO, number] => match number.parse::<usize>() {
                    Ok(number @ 1..) => answers.truncate(number - 1),
                    _ => self.dialogue.tell("  undo takes a question's number"),
                },
                _ => answers.push(answer),
            }
        }
    }

    async fn ask(&mut self, question: &Question, number: usize) -> Result<String, Failure> {
        if let Some((mode, _)) = question.lights {
            self.panel.set_scan_mode(&mode.to_string()).await?;
        }
        let grids =
            question.lights.as_ref().map_or(&[][..], |(mode, grids)| &grids[..mode.grids.into()]);
        self.layer.update("", lighting(grids)).await?;
        if question.kind == Kind::KeyName {
            // Presses from before are not answers.
            while let Some(Some(_)) = poll_once(self.keys.next()).await {}
        }
        if let Some(help) = &question.help {
            self.dialogue.tell(&format!("{help}\n\n"));
        }
        let prompt = format!("{number}. {}", question.prompt);
        match question.kind {
            Kind::KeyPress => self.await_press(&prompt).await,
            Kind::KeyName => match self.dialogue.line(&prompt).await {
                // A script need not say that there are no more keys.
                Err(Failure::Cancelled) if self.dialogue == Dialogue::Terminal => Ok(String::new()),
                answer => answer,
            },
            Kind::Sight => self.dialogue.line(&prompt).await,
        }
    }

    /// Enter, or no press in time, takes back the key's name.
    async fn await_press(&mut self, prompt: &str) -> Result<String, Failure> {
        tokio::select! {
            biased;
            skipped = self.dialogue.prompt_until_skipped(prompt) => skipped?,
            key = next_press(&mut self.keys) => return key,
            () = tokio::time::sleep(KEY_WAIT) => self.dialogue.tell("  no key was pressed"),
        }
        Ok(UNDO.into())
    }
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

fn lighting(grids: &[u16]) -> Options {
    Options::new().priority(i32::MAX).brightness(4).grids(grids)
}

fn write(board: &str, output: Option<PathBuf>) -> Result<(), Failure> {
    let Some(path) = output else { return Ok(say(board.trim_end())?) };
    if let Err(failure) = files::write_file(&path, board.as_bytes()) {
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
