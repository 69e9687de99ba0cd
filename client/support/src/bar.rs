//! A row of numbered indicators, such as `led1` to `led8`, as a bar graph.

use std::collections::BTreeMap;

use frontpanel::Status;

pub struct Bar(Vec<String>);

impl Bar {
    /// The longest row of names that differ only in a number.
    pub fn of(status: &Status) -> Option<Bar> {
        let mut rows: BTreeMap<(&str, &str), BTreeMap<u32, &String>> = BTreeMap::new();
        for name in status.indicators.keys() {
            let (before, rest) =
                name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()));
            let (number, after) =
                rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
            if let Ok(number) = number.parse() {
                rows.entry((before, after)).or_default().insert(number, name);
            }
        }
        let row = rows.into_values().rev().max_by_key(BTreeMap::len).filter(|row| row.len() > 1)?;
        Some(Bar(row.into_values().cloned().collect()))
    }

    /// The indicators to light, and those to keep dark.
    pub fn split(&self, percent: f64) -> (&[String], &[String]) {
        let count = f64::from(u32::try_from(self.0.len()).unwrap_or(u32::MAX));
        // An LED is lit once the bar reaches its middle.
        let is_lit =
            |(number, _): &(u32, &String)| 100.0 * (f64::from(*number) + 0.5) <= percent * count;
        self.0.split_at((0..).zip(&self.0).take_while(is_lit).count())
    }
}
