//! A drawing that is redrawn in place at the foot of the terminal, which is restored on any exit.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::stdio::{stdin, stdout};
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

/// Global, because the panic hook and the log must reach it.
static SCREEN: Mutex<Option<State>> = Mutex::new(None);

struct State {
    original_modes: Option<Termios>,
    lines: Vec<String>,
}

/// Owns the terminal until dropped.
pub struct Screen(());

impl Screen {
    /// `None` unless standard output is a terminal with this process in its foreground.
    pub fn open() -> Option<Screen> {
        let in_background =
            termios::tcgetpgrp(stdout()).is_ok_and(|group| group != rustix::process::getpgrp());
        if !io::stdout().is_terminal() || in_background {
            return None;
        }
        let original_modes = termios::tcgetattr(stdin()).ok();
        *state() = Some(State { original_modes: original_modes.clone(), lines: Vec::new() });
        let previous_hook = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            previous_hook(panic);
        }));
        if let Some(mut modes) = original_modes {
            modes.local_modes -= LocalModes::ECHO | LocalModes::ICANON;
            modes.special_codes[SpecialCodeIndex::VMIN] = 1;
            // Ctrl-Z would leave the shell with these modes.
            modes.special_codes[SpecialCodeIndex::VSUSP] = 0;
            _ = termios::tcsetattr(stdin(), OptionalActions::Now, &modes);
        }
        Some(Screen(()))
    }

    pub fn coloured(&self) -> bool {
        std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
    }

    pub fn show(&self, lines: Vec<String>) {
        if let Some(state) = state().as_mut().filter(|state| state.lines != lines) {
            state.lines = lines;
            state.paint();
        }
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

/// Standard error, kept above the drawing if there is one.
pub struct LogWriter;

impl Write for LogWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let state = state();
        if state.is_some() {
            emit("\x1b[J");
        }
        // A closed log is no reason to stop.
        _ = io::stderr().write_all(bytes);
        state.iter().for_each(State::paint);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl State {
    /// Draws with line wrap off, and parks the hidden cursor on the drawing's first line.
    fn paint(&self) {
        let height = termios::tcgetwinsize(stdout()).map_or(0, |size| usize::from(size.ws_row));
        let room = if height > 1 { height - 1 } else { usize::MAX };
        let lines = &self.lines[..self.lines.len().min(room)];
        if !lines.is_empty() {
            let body = lines.join("\x1b[K\n");
            emit(&format!("\x1b[?25l\x1b[?7l{body}\x1b[K\n\x1b[J\x1b[?7h\x1b[{}A", lines.len()));
        }
    }
}

fn restore() {
    if let Some(state) = state().take() {
        emit("\x1b[0m\x1b[J\x1b[?25h");
        if let Some(modes) = state.original_modes {
            _ = termios::tcsetattr(stdin(), OptionalActions::Now, &modes);
        }
    }
}

fn state() -> MutexGuard<'static, Option<State>> {
    SCREEN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn emit(text: &str) {
    let mut out = io::stdout().lock();
    _ = out.write_all(text.as_bytes()).and_then(|()| out.flush());
}
