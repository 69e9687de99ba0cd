//! Finding a box by what it is sold as. Sellers vary the letter case, the spaces and the plus sign.

use frontpanel_files::boxes::TvBox;

use crate::hardware::known_boxes;

/// The form in which names are compared: `X96 Max+` becomes `x96maxplus`.
pub fn normalised(text: &str) -> String {
    text.to_lowercase().replace('+', "plus").replace(|c: char| !c.is_alphanumeric(), "")
}

/// What a box can be found by. Its own name comes first.
pub fn terms(tv_box: &TvBox) -> Vec<String> {
    let others = [&tv_box.soc_model, tv_box.board.chip.name];
    own_names(tv_box)
        .chain(tv_box.sold_as.iter().map(String::as_str))
        .chain(others)
        .map(normalised)
        .collect()
}

/// Whether each word of the query is part of one of the terms.
pub fn matches(terms: &[String], query: &str) -> bool {
    query
        .split_whitespace()
        .map(normalised)
        .all(|word| terms.iter().any(|term| term.contains(&word)))
}

/// The names of the boxes that are called this, or else that are sold under it.
pub fn boxes_called(query: &str) -> Vec<&'static str> {
    if let Ok(tv_box) = TvBox::named(query) {
        return vec![tv_box.name];
    }
    let wanted = normalised(query);
    let is_wanted = |name: &str| normalised(name) == wanted;
    let named = boxes_where(|tv_box| own_names(tv_box).any(is_wanted));
    if !named.is_empty() {
        return named;
    }
    boxes_where(|tv_box| tv_box.sold_as.iter().any(|name| is_wanted(name)))
}

fn boxes_where(test: impl Fn(&TvBox) -> bool) -> Vec<&'static str> {
    known_boxes().iter().filter(|tv_box| test(tv_box)).map(|tv_box| tv_box.name).collect()
}

/// The box's name and its aliases.
fn own_names(tv_box: &TvBox) -> impl Iterator<Item = &str> {
    [tv_box.name].into_iter().chain(tv_box.aliases.iter().map(String::as_str))
}
