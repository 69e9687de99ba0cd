//! The setting `title`, such as `{artist} - {title}`.

use frontpanel_support::{ValueError, invalid, names};

use super::model::Tags;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Field {
    Title,
    Artist,
    Album,
    Station,
}

/// A field, with the text around it that is left out when the field is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Part {
    /// The text before the field, which shows only if an earlier field does too.
    separator: String,
    opening: String,
    field: Field,
    closing: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TitleFormat(Vec<Part>);

impl Default for TitleFormat {
    fn default() -> TitleFormat {
        let [separator, opening, closing] = Default::default();
        TitleFormat(vec![Part { separator, opening, field: Field::Title, closing }])
    }
}

impl TitleFormat {
    pub fn parse(format: &str) -> Result<TitleFormat, ValueError> {
        let fields = [
            ("title", Field::Title),
            ("artist", Field::Artist),
            ("album", Field::Album),
            ("station", Field::Station),
        ];
        let (mut parts, mut rest): (Vec<Part>, &str) = (Vec::new(), format);
        while let Some((between, after)) = rest.split_once('{') {
            let (name, after) = after.split_once('}').ok_or(invalid!("a {{ in title has no }}"))?;
            let (separator, opening) = match parts.last_mut() {
                Some(previous) => split_between(between, &mut previous.closing),
                None => (String::new(), between.to_owned()),
            };
            parts.push(Part {
                separator,
                opening,
                field: names::choose("field", name, fields)?,
                closing: String::new(),
            });
            rest = after;
        }
        match parts.last_mut() {
            Some(last) => rest.clone_into(&mut last.closing),
            None if format.trim().is_empty() => {}
            None => {
                return Err(invalid!(
                    "title names no field; write it like \"{{artist}} - {{title}}\", or \"\" for none"
                ));
            }
        }
        Ok(TitleFormat(parts))
    }

    pub fn apply(&self, tags: &Tags) -> String {
        // A station that names no song serves as the title, unless the format shows the station anyway.
        let names_station = self.0.iter().any(|part| part.field == Field::Station);
        let station_stands_in = tags.title.is_empty() && !names_station;
        let mut text = String::new();
        for Part { separator, opening, field, closing } in &self.0 {
            let value = match field {
                Field::Title if station_stands_in => &tags.station,
                Field::Title => &tags.title,
                Field::Artist => &tags.artist,
                Field::Album => &tags.album,
                Field::Station => &tags.station,
            };
            if !value.is_empty() {
                let separator = if text.is_empty() { "" } else { separator };
                text += &format!("{separator}{opening}{value}{closing}");
            }
        }
        text
    }
}

/// Splits the text between two fields. Closing brackets go to the field before, and the separator
/// and the opening brackets are returned.
fn split_between(text: &str, closing: &mut String) -> (String, String) {
    let after_closing = text.trim_start_matches([')', ']', '"']);
    text[..text.len() - after_closing.len()].clone_into(closing);
    let separator = after_closing.trim_end_matches(['(', '[', '"']);
    (separator.to_owned(), after_closing[separator.len()..].to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_field_takes_its_separator_with_it() {
        for (format, [title, artist, album, station], expected) in [
            ("{artist} - {title}", ["T", "A", "", ""], "A - T"),
            ("{artist} - {title}", ["T", "", "", ""], "T"),
            ("{Artist} - {title}", ["", "A", "", ""], "A"),
            ("{artist} - {album} - {title}", ["T", "A", "", ""], "A - T"),
            ("{title} ({album}) by {artist}", ["T", "A", "", ""], "T by A"),
            ("{title} ({album})", ["", "", "L", ""], "(L)"),
            ("{station}: {title}", ["", "", "", "S"], "S"),
            ("{title}", ["", "", "", "S"], "S"),
            ("", ["T", "A", "L", "S"], ""),
        ] {
            let [title, artist, album, station] =
                [title, artist, album, station].map(str::to_owned);
            assert_eq!(
                TitleFormat::parse(format).unwrap().apply(&Tags { title, artist, album, station }),
                expected
            );
        }
        for format in ["{titel}", "{title", "title"] {
            assert!(TitleFormat::parse(format).is_err(), "{format}");
        }
    }
}
