//! Titles as a panel can show them.

use unicode_normalization::char::is_combining_mark;

const LONGEST_TITLE: usize = 200;

/// Bullets become hyphens. Emoji and other symbols, which would show as three bars, are dropped.
pub fn plain(title: &str) -> String {
    let spell = |c: char| match c {
        '•' | '·' | '∙' | '●' | '▪' | '‣' | '・' | '｜' | '‐'..='―' => Some('-'),
        // These only choose how an emoji is drawn.
        '\u{fe00}'..='\u{fe0f}' | '\u{20e3}' => None,
        '°' | '…' | '‘'..='„' | '×' => Some(c),
        _ if c.is_ascii_graphic() || c.is_alphanumeric() || is_combining_mark(c) => Some(c),
        _ => Some(' '),
    };
    let spelled: String = title.chars().take(LONGEST_TITLE).filter_map(spell).collect();
    spelled.split_whitespace().collect::<Vec<&str>>().join(" ")
}

/// The title of a track that has no tag: its file's name, or its stream's.
pub fn title_of_file(location: &str) -> String {
    let is_url = location.contains("://");
    // A query, and what precedes a host, may hold a secret.
    let path =
        if is_url { location.split(['?', '#']).next().unwrap_or_default() } else { location };
    let mut parts = path.trim_end_matches('/').rsplit('/');
    let name = parts.next().unwrap_or_default();
    if is_url && parts.next() == Some("") && !path.starts_with("file:") {
        return name.rsplit('@').next().unwrap_or_default().into();
    }
    let stem = name
        .rsplit_once('.')
        .filter(|(_, extension)| extension.len() <= 4)
        .map_or(name, |(stem, _)| stem);
    if is_url {
        percent_encoding::percent_decode_str(stem).decode_utf8_lossy().into()
    } else {
        stem.into()
    }
}
