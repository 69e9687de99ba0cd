//! A drawing that is redrawn in place at the foot of the terminal, which is restored on any exit.

use std::io::{self, IsTerminal, Read, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::stdio::{stdin, stdout};
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

const ESCAPE: u8 = 0x1b;

/// The screen's state is global because the panic hook and the log must reach it.
static SCREEN: Mutex<Option<State>> = Mutex::new(None);

struct State {
    original_modes: Option<Termios>,
    lines: Vec<String>,
}

/// Owns the terminal until dropped.
pub struct Screen(());

impl Screen {
    /// Takes over the terminal, or returns `None` unless standard output is a terminal with this
    /// process in its foreground. `typed` gets each key, and `q` when the terminal closes.
    pub fn open(typed: impl Fn(u8) + Send + 'static) -> Option<Screen> {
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
            // Ctrl-Z is disabled, because it would return to the shell with echo still off.
            modes.special_codes[SpecialCodeIndex::VSUSP] = 0;
            _ = termios::tcsetattr(stdin(), OptionalActions::Now, &modes);
        }
        if io::stdin().is_terminal() {
            std::thread::spawn(move || read_keys(&typed));
        }
        Some(Screen(()))
    }

    pub fn columns(&self) -> usize {
        match termios::tcgetwinsize(stdout()) {
            Ok(size) if size.ws_col > 0 => size.ws_col.into(),
            _ => usize::MAX,
        }
    }

    /// Clears the terminal after its size has changed. The caller must then show the drawing again.
    pub fn clear(&self) {
        if let Some(state) = state().as_mut() {
            state.lines.clear();
            // The terminal may have wrapped the old drawing and moved it, so no part can be kept.
            emit("\x1b[H\x1b[J");
        }
    }

    pub fn coloured(&self) -> bool {
        std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
    }

    pub fn show(&self, lines: Vec<String>) {
        if let Some(state) = state().as_mut()
            && state.lines != lines
        {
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
        if let Some(state) = &*state {
            state.paint();
        }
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

fn read_keys(typed: &dyn Fn(u8)) {
    let mut bytes = [0; 64];
    while let Ok(count @ 1..) = io::stdin().read(&mut bytes) {
        // The letters in an arrow key's sequence are not key presses.
        for &byte in bytes[..count].iter().take_while(|&&byte| byte != ESCAPE) {
            typed(byte);
        }
    }
    typed(b'q');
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
