//! Titles as a panel can show them.

use unicode_normalization::char::is_combining_mark;

const MAX_TITLE_CHARS: usize = 200;

/// Cleans a title for the panel. Bullets become hyphens. Emoji and other symbols, which would show
/// as three bars, are dropped.
pub fn plain(title: &str) -> String {
    let spell = |c: char| match c {
        '•' | '·' | '∙' | '●' | '▪' | '‣' | '・' | '｜' | '‐'..='―' => Some('-'),
        // Variation selectors and the keycap mark only choose how an emoji is drawn.
        '\u{fe00}'..='\u{fe0f}' | '\u{20e3}' => None,
        '°' | '…' | '‘'..='„' | '×' => Some(c),
        _ if c.is_ascii_graphic() || c.is_alphanumeric() || is_combining_mark(c) => Some(c),
        _ => Some(' '),
    };
    let is_url = title.contains("://") && !title.trim().contains(' ');
    let title = if is_url { &title_of_file(title.trim()) } else { title };
    let spelled: String = title.chars().take(MAX_TITLE_CHARS).filter_map(spell).collect();
    let mut words: Vec<&str> = spelled.split_whitespace().collect();
    // Between songs a station sends only the hyphen that separates the artist and the title.
    while words.pop_if(|word| *word == "-").is_some() {}
    let start = words.iter().take_while(|word| **word == "-").count();
    let title = words[start..].join(" ");
    if title.contains(char::is_alphanumeric) && !is_hash(&title) { title } else { String::new() }
}

/// Whether a name looks machine-generated, as the end of a proxied track's URL does.
fn is_hash(name: &str) -> bool {
    let stem = without_extension(name);
    let has_digit = stem.contains(|c: char| c.is_ascii_digit());
    let is_hexadecimal =
        stem.len() >= 16 && stem.chars().all(|c| c.is_ascii_hexdigit() || c == '-');
    // Words have few changes from a small letter to a capital or a digit, and random text has many.
    let changes = stem.as_bytes().windows(2).filter(|pair| {
        pair[0].is_ascii_lowercase() && (pair[1].is_ascii_uppercase() || pair[1].is_ascii_digit())
            || pair[0].is_ascii_digit() && pair[1].is_ascii_alphabetic()
    });
    let is_random = stem.len() >= 20
        && stem.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && changes.count() * 4 >= stem.len();
    has_digit && (is_hexadecimal || is_random)
}

/// Drops Kodi's markup, such as `[B]` and `[COLOR gold]`. Other brackets are a part of the title.
pub fn without_kodi_markup(text: &str) -> String {
    const STYLES: [&str; 8] =
        ["B", "I", "LIGHT", "COLOR", "UPPERCASE", "LOWERCASE", "CAPITALIZE", "TABS"];
    let mut pieces = text.split('[');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once(']') {
            Some(("CR", rest)) => plain += &format!(" {rest}"),
            Some((tag, rest))
                if STYLES.contains(&tag.trim_start_matches('/'))
                    || tag.starts_with("COLOR ")
                    || tag.starts_with("COLOR=") =>
            {
                plain += rest;
            }
            _ => plain += &format!("[{piece}"),
        }
    }
    plain
}

/// The title of a track that has no tag: its file's name, or its stream's.
pub fn title_of_file(location: &str) -> String {
    let is_url = location.contains("://");
    // The query, and any credentials before the host, are dropped because they may hold a secret.
    let path =
        if is_url { location.split(['?', '#']).next().unwrap_or_default() } else { location };
    let mut parts = path.trim_end_matches('/').rsplit('/');
    let name = parts.next().unwrap_or_default();
    if is_url && parts.next() == Some("") && !path.starts_with("file:") {
        return name.rsplit('@').next().unwrap_or_default().into();
    }
    let stem = without_extension(name);
    if is_url {
        percent_encoding::percent_decode_str(stem).decode_utf8_lossy().into()
    } else {
        stem.into()
    }
}

fn without_extension(name: &str) -> &str {
    name.rsplit_once('.')
        .filter(|(_, extension)| extension.len() <= 4)
        .map_or(name, |(stem, _)| stem)
}

/// Whether a title is only the name of the file at `location`, with or without its extension.
pub fn is_name_of(title: &str, location: &str) -> bool {
    let stem = title_of_file(location);
    !stem.is_empty() && (title == stem || title_of_file(title) == stem)
}
