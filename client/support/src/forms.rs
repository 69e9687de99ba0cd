//! Choosing, among several ways to write something, the one that suits a panel.

use std::collections::HashMap;
use std::time::Duration;

use frontpanel::{Error, Panel};

/// Caches which texts fit a panel. Make a new one when the board changes.
pub struct Fitter<'a> {
    panel: &'a Panel,
    /// Texts that differ only in their digits share an entry.
    known: HashMap<String, bool>,
}

impl<'a> Fitter<'a> {
    pub fn new(panel: &'a Panel) -> Self {
        Fitter { panel, known: HashMap::new() }
    }

    /// The first form that fits the panel. If none does, the last one is returned, and scrolls.
    pub async fn first_that_fits<'f>(&mut self, forms: &'f [String]) -> Result<&'f str, Error> {
        let Some((last, earlier)) = forms.split_last() else { return Ok("") };
        for form in earlier {
            let shape = form.replace(|c: char| c.is_ascii_digit(), "0");
            let fits = match self.known.get(&shape) {
                Some(&fits) => fits,
                None => self.panel.fits(form).await?,
            };
            self.known.insert(shape, fits);
            if fits {
                return Ok(form);
            }
        }
        Ok(last)
    }
}

/// The ways to write a span of time, from the longest to the shortest.
pub fn time_forms(time: Duration) -> Vec<String> {
    let seconds = time.as_secs();
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, minutes, seconds) => vec![format!("{minutes}:{seconds:02}"), format!("{minutes}'")],
        (hours, minutes, seconds) => {
            vec![
                format!("{hours}:{minutes:02}:{seconds:02}"),
                format!("{hours}h{minutes:02}"),
                format!("{hours}h"),
            ]
        }
    }
}
