//! Finding a box by what it is sold as. Sellers vary the letter case, the spaces and the plus sign.

use frontpanel_files::boxes::TvBox;

/// The form in which names are compared: `X96 Max+` becomes `x96maxplus`.
pub fn normalised(text: &str) -> String {
    text.to_lowercase().replace('+', "plus").replace(|c: char| !c.is_alphanumeric(), "")
}

/// What a box can be found by. Its own name comes first.
pub fn terms(tv_box: &TvBox) -> Vec<String> {
    let others = [&tv_box.soc_model, tv_box.board.chip.name];
    names(tv_box).chain(others).map(normalised).collect()
}

/// Whether each word of the query is part of one of the terms.
pub fn matches(terms: &[String], query: &str) -> bool {
    query
        .split_whitespace()
        .map(normalised)
        .all(|word| terms.iter().any(|term| term.contains(&word)))
}

/// The boxes that have exactly this name, or else that are sold under it.
pub fn boxes_called(query: &str) -> Vec<TvBox> {
    if let Ok(tv_box) = TvBox::named(query) {
        return vec![tv_box];
    }
    let wanted = normalised(query);
    let mut found: Vec<TvBox> = TvBox::all()
        .filter(|tv_box| names(tv_box).any(|name| normalised(name) == wanted))
        .collect();
    let is_own_name = |tv_box: &TvBox| {
        tv_box
            .aliases
            .iter()
            .map(String::as_str)
            .chain([tv_box.name])
            .any(|name| normalised(name) == wanted)
    };
    if found.iter().any(is_own_name) {
        found.retain(is_own_name);
    }
    found
}

fn names(tv_box: &TvBox) -> impl Iterator<Item = &str> {
    [tv_box.name]
        .into_iter()
        .chain(tv_box.aliases.iter().chain(&tv_box.sold_as).map(String::as_str))
}
