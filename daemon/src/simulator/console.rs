//! The simulator in a terminal: it draws the software chips, and typing presses their keys.

use std::io::{self, Write};

use frontpanel_terminal::{Screen, View};

use crate::dbus::{self, Address};
use crate::panels::RunningPanel;

/// The keyboard's key for each panel key. `q` quits.
const SHORTCUTS: &[u8] = b"1234567890abcdefghijklmnoprstuvwxyzABCDEFGHIJKLMNOP";

pub struct Console {
    screen: Screen,
    /// The panel whose keys the keyboard presses.
    focus: usize,
    /// Space was typed, so the next key toggles between held and released.
    latching: bool,
}

/// Prints what to try first.
pub fn introduce(address: &Address, panels: &[RunningPanel]) {
    let mut text = String::from("Try this in another terminal:\n");
    if let Address::Private(address) = address {
        text += &format!("export DBUS_SESSION_BUS_ADDRESS='{address}'\n");
    }
    let path = dbus::panel_path(panels.first().map_or("main", RunningPanel::name));
    text += &format!(
        "busctl --user call {} {path} org.frontpanel1.Panel SetText s 12.5°C\n",
        dbus::NAME
    );
    _ = io::stdout().write_all(text.as_bytes());
}

impl Console {
    /// Returns `None` without a terminal.
    pub fn open(typed: impl Fn(u8) + Send + 'static) -> Option<Console> {
        Some(Console { screen: Screen::open(typed)?, focus: 0, latching: false })
    }

    pub fn handle_resize(&self, panels: &[RunningPanel]) {
        self.screen.clear();
        self.draw(panels);
    }

    pub fn handle_key(&mut self, typed: u8, panels: &[RunningPanel]) {
        let latching = std::mem::replace(&mut self.latching, typed == b' ');
        self.focus = (self.focus + usize::from(typed == b'\t')) % panels.len().max(1);
        let pressed = panels.get(self.focus).and_then(|panel| {
            let place = SHORTCUTS.iter().position(|&shortcut| shortcut == typed)?;
            Some((panel.software_chip.as_ref()?, panel.board().keys.get(place)?.1))
        });
        match pressed {
            Some((chip, key)) if latching => chip.toggle_key(key),
            Some((chip, key)) => chip.tap_key(key),
            None => {}
        }
    }

    pub fn draw(&self, panels: &[RunningPanel]) {
        let columns = self.screen.columns();
        let views =
            panels.iter().enumerate().filter_map(|(index, panel)| view(panel, index == self.focus));
        let mut lines: Vec<String> =
            views.flat_map(|view| view.draw(self.screen.coloured(), columns)).collect();
        let mut hints =
            vec!["Type a key to tap it", "Space, then a key: hold or let go", "q: quit"];
        if panels.len() > 1 {
            hints.insert(2, "Tab: next panel");
        }
        let one_line = hints.join(" · ");
        if one_line.chars().count() <= columns {
            lines.push(one_line);
        } else {
            lines.extend(hints.into_iter().map(str::to_owned));
        }
        self.screen.show(lines);
    }
}

/// The view of a panel, drawn from the software chip's RAM and not from what the daemon meant to send.
fn view(panel: &RunningPanel, has_focus: bool) -> Option<View> {
    let frame = panel.software_chip.as_ref()?.frame();
    let board = panel.board();
    let picture =
        board.decode(&if frame.brightness > 0 { frame.grids } else { Default::default() });
    let title = format!("{} · {} · {}", panel.name(), board.chip.name, frame.scan_mode);
    let keys = board.keys.iter().zip(SHORTCUTS).map(|((name, _), &shortcut)| {
        let label =
            if has_focus { format!("{} {name}", char::from(shortcut)) } else { name.clone() };
        (label, panel.gestures.pressed().any(|pressed| pressed == name))
    });
    Some(View {
        keys: keys.collect(),
        ..View::new(title, board, &picture, frame.brightness.into())
    })
}
