//! `progress`. A signal ends it as it ends any program, which also ends its layer.

use frontpanel::{Align, Client, Error, Options};
use frontpanel_model::names::quote;
use frontpanel_support::bar::Bar;
use frontpanel_support::failure::Failure;
use frontpanel_support::slot::Slot;
use frontpanel_support::stdio::warn;
use frontpanel_support::target::Target;

use super::follow::{Line, follow_input};
use super::visibility::{Change, warn_if_hidden};

pub async fn run(target: &Target, priority: i32) -> Result<(), Failure> {
    let name = target.panel().await?.name().to_owned();
    let client = Client::connect_without_starting(target.bus()).await?;
    let (panel, id) = (client.panel(&name), format!("progress~{}", std::process::id()));
    let (mut slot, mut last, mut has_warned) = (Slot::new(&panel, &id), None, false);
    let show = async |Line { text: line, .. }: &Line| -> Result<(), Error> {
        let Some(percent) = percentage(line) else {
            if !line.trim().is_empty() && !std::mem::replace(&mut has_warned, true) {
                warn(&format!(
                    "lines such as {} hold no percentage, and are passed over",
                    quote(line)
                ));
            }
            return Ok(());
        };
        if last == Some(percent) {
            return Ok(());
        }
        let status = panel.status().await?;
        let mut options = Options::new().priority(priority).align(Align::Right);
        if let Some(bar) = Bar::of(&status) {
            let (lit, dark) = bar.split(percent);
            options = options.indicators(lit).dark_indicators(dark);
        }
        // Seven segments have no good percent sign.
        let sign = if status.digit_segments > 7 { "%" } else { "" };
        slot.show(&format!("{percent}{sign}"), options).await?;
        if last.replace(percent).is_none() {
            warn_if_hidden(&panel, Change::Layer { id: &id, priority }).await;
        }
        Ok(())
    };
    follow_input(client.restarts().await?, show).await
}

/// Takes a word that ends in `%`, or a lone number, or the second of the two that `pv -n -t` prints.
fn percentage(line: &str) -> Option<u8> {
    let number = |word: &str| {
        word.trim_end_matches('%')
            .replace(',', ".")
            .parse::<f32>()
            .ok()
            .filter(|number| number.is_finite() && *number >= 0.0)
    };
    let words: Vec<&str> = line.split_whitespace().collect();
    let percent = match words[..] {
        [word] | [word, "%"] => number(word),
        [time, word] if !time.ends_with('%') && number(time).is_some() => number(word),
        _ => words.iter().filter(|word| word.ends_with('%')).find_map(|word| number(word)),
    }?;
    // It rounds down, so that 100 means done.
    (0..=100).rev().find(|&whole| f32::from(whole) <= percent)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentages_are_found_as_tools_print_them() {
        for (line, expected) in [
            ("42", Some(42)),
            (" 99.9 %", Some(99)),
            ("1.5023 7", Some(7)),
            ("32,768  12%  1.2MB/s", Some(12)),
            ("130", Some(100)),
            ("-1", None),
            ("nan", None),
            ("3 files copied", None),
        ] {
            assert_eq!(percentage(line), expected, "{line}");
        }
    }
}
