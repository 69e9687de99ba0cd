//! Percentages, alone and as programs print them.

use super::decimal;

/// Reads `75`, `75%` or `45,5`, from 0 to 100.
pub fn percent(text: &str) -> Option<f64> {
    let text = text.trim().trim_start_matches('+').trim_end_matches('%').trim_end();
    decimal(text).filter(|&number| number <= 100.0)
}

/// Finds the overall percentage in a line of a progress meter: the first number before a `%`, or a
/// lone number, or the second of the two that `pv -n -t` prints.
pub fn percent_in_line(line: &str) -> Option<f64> {
    if is_about_a_part(line.trim_start()) {
        return None;
    }
    match line.split_whitespace().collect::<Vec<&str>>()[..] {
        [number] if !number.contains('%') => percent(number),
        [time, number] if decimal(time).is_some() && decimal(number).is_some() => percent(number),
        _ => percent(line.match_indices('%').find_map(|(place, _)| number_before(line, place))?),
    }
}

/// Whether this is one of rclone's lines about a single file or a count of files, which have percentages too.
fn is_about_a_part(line: &str) -> bool {
    line.starts_with("* ")
        || line.starts_with("Checks:")
        || (line.starts_with("Transferred:") && !line.contains("/s"))
}

/// The number before the `%` at offset `sign`. A `%` inside a word, as in `My%20File` or
/// `top100%.iso`, has none.
fn number_before(line: &str, sign: usize) -> Option<&str> {
    let (head, tail) = (&line[..sign], &line[sign + 1..]);
    let head = head.strip_suffix(char::is_whitespace).unwrap_or(head);
    let before = head.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.' || c == ',');
    let number = head[before.len()..].trim_start_matches(',');
    // Dots may lead up to the number, as in `Copying...45%`.
    let (follows_dots, number) =
        number.rsplit_once("..").map_or((false, number), |(_, rest)| (true, rest));
    let starts_a_word =
        follows_dots || !before.ends_with(|c: char| c.is_alphanumeric() || "-_/".contains(c));
    let ends_a_word = !tail
        .strip_prefix('.')
        .unwrap_or(tail)
        .starts_with(|c: char| c.is_alphanumeric() || c == '_');
    (starts_a_word && ends_a_word && !number.is_empty()).then_some(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentages_are_found_as_tools_print_them() {
        for (line, expected) in [
            ("42", 42.0),
            ("42%", 42.0),
            (" 99.9 %", 99.9),
            ("45,5%", 45.5),
            ("1.5023 7", 7.0),
            ("32,768  12%  1.2MB/s", 12.0),
            ("[ 45%] Building C object a.o", 45.0),
            ("[100%] Built target a", 100.0),
            ("Epoch 3:  45%|████▌     | 45/100 [00:04<00:05, 9.9it/s]", 45.0),
            ("My%20top100%.iso     45%[=====>      ]   1.2M  2.1MB/s", 45.0),
            ("    50K .......... .......... 45% 1.2M 3s", 45.0),
            ("Transferred:   1.2 GiB / 2.7 GiB, 45%, 10 MiB/s, ETA 2m", 45.0),
            ("Receiving objects:  45% (45/100)", 45.0),
            ("Copying...45%", 45.0),
        ] {
            assert_eq!(percent_in_line(line), Some(expected), "{line}");
        }
    }

    #[test]
    fn other_numbers_are_no_percentages() {
        for line in [
            "1048576",
            "1,048",
            "130",
            "250%",
            "-1",
            "-5%",
            "nan",
            "1e2",
            "3 files copied",
            "%",
            "Transferred:   3 / 10, 30%",
            " *   a.iso: 12% /1Gi, 2Mi/s, 7m",
        ] {
            assert_eq!(percent_in_line(line), None, "{line}");
        }
    }
}
