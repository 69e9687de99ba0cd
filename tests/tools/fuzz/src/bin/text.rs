//! Any text, after a byte that chooses the board and one that chooses the style.
#![no_main]

use std::sync::LazyLock;

use frontpanel_files::board::built_in_boards;
use frontpanel_model::board::Board;
use frontpanel_model::text::{Align, Layout, Style, differs_only_in_numbers};

static BOARDS: LazyLock<Vec<Board>> = LazyLock::new(|| built_in_boards().collect());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [board, style, text @ ..] = bytes else { return };
    let board = &BOARDS[usize::from(*board) % BOARDS.len()];
    let align = [Align::Left, Align::Center, Align::Right][usize::from(style >> 2) % 3];
    let style = Style {
        align,
        scrolls: style & 1 != 0,
        rounds: style & 2 != 0,
        drops_marks: style & 4 != 0,
    };
    let text = String::from_utf8_lossy(text);
    assert!(differs_only_in_numbers(&text, &text.replace('1', "23")));
    let layout = Layout::new(&text, board, style);
    for step in 0..layout.steps().min(40) {
        let picture = layout.picture(board, step, true);
        assert_eq!(board.decode(&board.encode(&picture)), picture);
    }
});
