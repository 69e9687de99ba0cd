//! `frontpanelctl boxes`, which lists the known TV boxes.

use frontpanel_files::boxes::TvBox;
use frontpanel_setup::search;

use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::say;

pub fn run(words: &[String]) -> Result<(), Failure> {
    let found: Vec<TvBox> = TvBox::all()
        .filter(|tv_box| search::matches(&search::terms(tv_box), &words.join(" ")))
        .collect();
    if found.is_empty() {
        return Err(Failure::Refused(
            "no known box matches; try a shorter word, or `frontpanelctl import`, which reads the \
             device tree or a vfd.conf"
                .into(),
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
