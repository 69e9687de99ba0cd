//! What the words of a node's, a property's or a line's name say about a panel.

use frontpanel_files::config::Role;
use frontpanel_model::chip::{CHIPS, Chip};

/// Beside the name of a chip, these words show that something is a panel's.
const PANEL_WORDS: [&str; 3] = ["vfd", "openvfd", "skykirin"];
const ROLE_WORDS: [(Role, &[&str]); 4] = [
    (Role::Stb, &["stb", "strobe", "cs", "load"]),
    (Role::Clk, &["clk", "clock", "scl", "sck", "sclk"]),
    (Role::Dio, &["dat", "data", "dio", "sda", "din", "mosi"]),
    (Role::Dout, &["dout", "miso"]),
];
/// Makers join these to a role with or without a separator, as in `clk-gpios` and `gpioclk`.
pub const AFFIXES: [&str; 3] = ["gpios", "gpio", "pin"];
/// The limit on words in a name. Real names have only a few.
const MAX_WORDS: usize = 16;

/// The words of a name, in lower case.
pub struct Words(Vec<String>);

impl Words {
    pub fn of(name: &str) -> Words {
        let words = name.split(|c: char| !c.is_ascii_alphanumeric()).take(MAX_WORDS);
        Words(words.map(str::to_ascii_lowercase).collect())
    }

    pub fn has_any(&self, wanted: &[&str]) -> bool {
        self.0.iter().any(|word| wanted.contains(&word.as_str()))
    }

    pub fn chip(&self) -> Option<&'static Chip> {
        CHIPS.iter().find(|chip| self.has_any(&[chip.name]) || self.has_any(chip.aliases))
    }

    pub fn name_a_panel(&self) -> bool {
        self.chip().is_some() || self.has_any(&PANEL_WORDS)
    }

    /// Every role of a line that the name mentions.
    pub fn roles(&self) -> Vec<Role> {
        let stems = Words(self.0.iter().map(|word| without_affix(word).to_owned()).collect());
        ROLE_WORDS.iter().filter(|(_, words)| stems.has_any(words)).map(|(role, _)| *role).collect()
    }
}

fn without_affix(word: &str) -> &str {
    let strip = |affix: &&str| word.strip_prefix(affix).or_else(|| word.strip_suffix(affix));
    AFFIXES.iter().find_map(strip).unwrap_or(word)
}
