//! Standard input, line by line.

use std::io::{self, BufRead};

use tokio::sync::{mpsc, oneshot};

/// Longer lines are cut to this length. It is well over what any command accepts, so a cut line is
/// still refused.
const MAX_LINE_BYTES: usize = 16 << 10;

/// Standard input's lines, without their ends and without terminal codes.
pub fn input_lines() -> mpsc::Receiver<io::Result<String>> {
    let (sender, receiver) = mpsc::channel(1);
    std::thread::spawn(move || {
        for line in lines(io::stdin().lock()) {
            if sender.blocking_send(line).is_err() {
                break;
            }
        }
    });
    receiver
}

/// Reads answers from standard input. It never reads ahead, so another prompt may take over afterwards.
#[derive(Default)]
pub struct Answers {
    pending: Option<oneshot::Receiver<io::Result<String>>>,
}

impl Answers {
    /// The next line, or `None` at the end of the input. Cancel safe.
    pub async fn next(&mut self) -> Option<io::Result<String>> {
        let pending = self.pending.get_or_insert_with(|| {
            let (sender, receiver) = oneshot::channel();
            std::thread::spawn(move || {
                io::stdin().lines().next().map(|line| sender.send(line).is_ok())
            });
            receiver
        });
        let line = pending.await.ok();
        self.pending = None;
        line
    }
}

/// The first line of a file or of a command's output, read as standard input would be.
pub fn first_line(bytes: &[u8]) -> String {
    lines(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes))
        .next()
        .and_then(Result::ok)
        .unwrap_or_default()
}

/// Splits the input into lines. A carriage return ends a line too, as progress meters use it, but
/// never makes an empty line.
fn lines(input: impl BufRead) -> impl Iterator<Item = io::Result<String>> {
    let mut bytes = input.bytes();
    let mut ended_by_return = false;
    std::iter::from_fn(move || {
        let mut line: Vec<u8> = Vec::new();
        loop {
            match bytes.next() {
                Some(Ok(b'\n')) if ended_by_return && line.is_empty() => ended_by_return = false,
                Some(Ok(b'\r')) if plain_text(&line).is_empty() => line.clear(),
                Some(Ok(end @ (b'\n' | b'\r'))) => {
                    ended_by_return = end == b'\r';
                    return Some(Ok(plain_text(&line)));
                }
                Some(Ok(byte)) if line.len() < MAX_LINE_BYTES => line.push(byte),
                Some(Ok(_)) => {}
                Some(Err(error)) => return Some(Err(error)),
                None if plain_text(&line).is_empty() => return None,
                None => return Some(Ok(plain_text(&line))),
            }
        }
    })
}

/// Drops colour codes and the other sequences that steer a terminal.
fn plain_text(line: &[u8]) -> String {
    let text = String::from_utf8_lossy(line);
    anstream::adapter::strip_str(&text.replace('\0', " ")).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn returns_end_lines_and_colours_are_dropped() {
        for (input, expected) in [
            ("1\r\n\r\n2", &["1", "", "2"][..]),
            ("\r10%\r20%\r\x1b[K\r30%\n", &["10%", "20%", "30%"]),
            ("\x1b[1;31m42°\x1b(B\x1b[m\n\x1b]0;title\x077\n\x1b[0m", &["42°", "7"]),
        ] {
            assert_eq!(lines(input.as_bytes()).map(Result::unwrap).collect::<Vec<_>>(), expected);
        }
    }
}
