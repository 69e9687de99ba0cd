//! `boxes`

use frontpanel_files::boxes::TvBox;

use crate::failure::Failure;
use crate::stdio::say;

pub fn run(words: &[String]) -> Result<(), Failure> {
    let found: Vec<TvBox> =
        TvBox::all().filter(|tv_box| words.iter().all(|word| mentions(tv_box, word))).collect();
    if found.is_empty() {
        return Err(Failure::Refused(
            "no known box matches; try a shorter word, or `frontpanelctl import-openvfd` if you have a vfd.conf".into(),
        ));
    }
    for tv_box in &found {
        let confirmed = if tv_box.confirmed { " (confirmed by an owner)" } else { "" };
        let (name, soc, chip) = (tv_box.name, &tv_box.soc_model, tv_box.board.chip.name);
        let note = match &tv_box.note {
            Some(note) if !words.is_empty() => format!(". {note}"),
            _ => String::new(),
        };
        say(&format!(
            "{name:<25} {soc:<10} {chip:<6} {}{confirmed}{note}",
            tv_box.sold_as.join(", ")
        ))?;
    }
    Ok(())
}

/// Letter case, spaces and hyphens are ignored, since sellers vary them.
fn mentions(tv_box: &TvBox, word: &str) -> bool {
    let squeeze = |text: &str| text.replace([' ', '-', '_'], "").to_lowercase();
    let names = tv_box.sold_as.iter().chain(&tv_box.aliases).map(String::as_str);
    let mut texts = names.chain([tv_box.name, &tv_box.soc_model, tv_box.board.chip.name]);
    texts.any(|text| squeeze(text).contains(&squeeze(word)))
}
