//! The terminal's front end: it puts each kind of question in the form that suits it.

mod map;
mod notices;
mod words;

use frontpanel_model::names::fold;
use frontpanel_support::stdio;
use frontpanel_terminal::View;
pub use notices::{reject, tell};
pub use words::background;

use super::question::{Ask, Choice, Question, Reply, Stop};
use crate::diagnosis::{Look, Sight};
use crate::prompt;
use crate::sketch::Sketch;

const SIGHTS: &str = "  right  it shows just that
  wrong  it is lit, but shows something else
  dark   nothing lights, or nothing has changed (it may still say boot)";
const GAP: &str = "    ";

pub async fn ask(ask: &Ask<'_>) -> Result<Reply, Stop> {
    background(ask.question).iter().for_each(|line| stdio::tell(line));
    let text = words::question(ask.question);
    match ask.question {
        Question::Map(question) => map::ask(question).await,
        Question::Sight { .. } => ask_for_sight(ask, &text).await,
        Question::WhichPicture => ask_for_picture(ask, &text).await,
        Question::Line { .. } | Question::Device(_) | Question::Modules => {
            let default = ask.default.map(|index| words::entry(&ask.choices[index]).label);
            let answer = line(&prompt::with_default(&text, default.as_deref())).await?;
            Ok(Reply::Text(default.filter(|_| answer.is_empty()).unwrap_or(answer)))
        }
        Question::Drive(_) => {
            stdio::tell("A wrong line can belong to the Wi-Fi or the storage, and can upset it.");
            confirm(ask, &text).await
        }
        _ if matches!(ask.choices[..], [Choice::Yes, Choice::No]) => confirm(ask, &text).await,
        question => {
            let query = if let Question::Hardware { query, .. } = question { query } else { "" };
            let entries = ask.choices.iter().map(words::entry).collect();
            prompt::pick(&text, entries, query).await?.map(Reply::Pick).ok_or(Stop::Back)
        }
    }
}

async fn line(prompt: &str) -> Result<String, Stop> {
    let answer = prompt::line(prompt).await?;
    if ["back", "b", "\x1b"].contains(&fold(&answer).as_str()) {
        Err(Stop::Back)
    } else {
        Ok(answer)
    }
}

async fn confirm(ask: &Ask<'_>, text: &str) -> Result<Reply, Stop> {
    let (default, takes_name) =
        (ask.default == Some(0), matches!(ask.question, Question::Suggestion(..)));
    let hint = if default { "Y/n" } else { "y/N" };
    loop {
        let answer =
            line(&format!("{text} [{hint}{}]", if takes_name { ", or a name" } else { "" }))
                .await?;
        match prompt::yes_or_no(&answer, default) {
            Some(agrees) => return Ok(Reply::Pick(usize::from(!agrees))),
            None if takes_name => return Ok(Reply::Text(answer)),
            None => stdio::tell("  Answer yes, no or back."),
        }
    }
}

/// Asks what the panel shows. There is no default, so that nobody confirms a panel without looking at it.
async fn ask_for_sight(ask: &Ask<'_>, text: &str) -> Result<Reply, Stop> {
    stdio::tell(SIGHTS);
    let mut prompt = format!("{text} [right/wrong/dark]");
    loop {
        let sight = match fold(&line(&prompt).await?).as_str() {
            "right" | "r" | "yes" | "y" => Sight::Right,
            "wrong" | "w" => Sight::Wrong,
            "dark" | "d" => Sight::Dark,
            "no" | "n" => {
                prompt = "Is it lit but wrong, or dark? [wrong/dark]".into();
                continue;
            }
            _ => {
                stdio::tell("  Look at the panel, and answer right, wrong or dark.");
                continue;
            }
        };
        let is_it = |choice: &Choice<'_>| matches!(choice, Choice::Sight(own) if *own == sight);
        if let Some(index) = ask.choices.iter().position(is_it) {
            return Ok(Reply::Pick(index));
        }
    }
}

/// Asks which picture the panel shows. The choices are the pictures, and then "none of these".
async fn ask_for_picture(ask: &Ask<'_>, text: &str) -> Result<Reply, Stop> {
    let sketches = Vec::from_iter(ask.choices.iter().filter_map(|choice| match choice {
        Choice::Look(Look::Digits(sketch)) => Some(sketch),
        _ => None,
    }));
    stdio::tell(&gallery(&sketches, prompt::columns()).join("\n"));
    loop {
        let answer = fold(&line(&format!("{text} [1-{}, or none]", sketches.len())).await?);
        match answer.parse::<usize>() {
            Ok(number) if (1..=sketches.len()).contains(&number) => {
                return Ok(Reply::Pick(number - 1));
            }
            _ if ["none", "no", "n"].contains(&answer.as_str()) => {
                return Ok(Reply::Pick(sketches.len()));
            }
            _ => stdio::tell("  Answer with a picture's number, none or back."),
        }
    }
}

/// The sketches with their numbers, side by side as far as they fit.
fn gallery(sketches: &[&Sketch], columns: usize) -> Vec<String> {
    let numbered = |(sketch, number): (&&Sketch, usize)| {
        let rows = draw(sketch, columns.saturating_sub(GAP.len())).into_iter().enumerate();
        let label = |row: usize| if row == 0 { format!("{number})") } else { "  ".into() };
        Vec::from_iter(rows.map(|(row, text)| format!("{} {text}", label(row))))
    };
    let pictures: Vec<Vec<String>> = sketches.iter().zip(1..).map(numbered).collect();
    let width = pictures.iter().flatten().map(|row| row.chars().count()).max().unwrap_or(0);
    let mut lines: Vec<String> = Vec::new();
    for shelf in pictures.chunks(((columns + GAP.len()) / (width + GAP.len())).max(1)) {
        for row in 0..=shelf.iter().map(Vec::len).max().unwrap_or(0) {
            let cells = shelf.iter().map(|rows| rows.get(row).map_or("", String::as_str));
            let cells = Vec::from_iter(cells.map(|cell| format!("{cell:width$}")));
            lines.push(cells.join(GAP).trim_end().into());
        }
    }
    lines.push(String::new());
    lines
}

/// Draws a sketch. Dots and colons appear only where they are lit, since the owner cannot see the others.
fn draw(sketch: &Sketch, columns: usize) -> Vec<String> {
    let view = View {
        title: String::new(),
        face: sketch.face,
        digits: sketch.digits.iter().map(|&mask| (mask, mask & sketch.face.dot() != 0)).collect(),
        colons: sketch.lit_colons().map(|after| (after, true)).collect(),
        indicators: Vec::new(),
        keys: Vec::new(),
        brightness: 1,
    };
    view.draw_digits(columns)
}

#[cfg(test)]
mod tests {
    use frontpanel_model::font::Face;

    use super::*;

    #[test]
    fn five_pictures_fit_a_usual_terminal_and_a_narrow_one() {
        let sketch = Sketch { face: Face::Seven, digits: vec![1, 2, 4, 8], colons: 1 << 2 };
        for (columns, most_rows) in [(80, 22), (40, 40)] {
            let lines = gallery(&[&sketch; 5], columns);
            assert!(lines.len() <= most_rows, "{}", lines.join("\n"));
            assert!(lines.iter().all(|line| line.chars().count() <= columns));
            assert!((1..=5).all(|number| lines.concat().contains(&format!("{number})"))));
        }
    }
}
