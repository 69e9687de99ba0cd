//! What `docs/sharing.md` promises, written plainly. It shares no code with the daemon or the crate.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Lifetime {
    Connection,
    Timeout,
    Persist,
}

#[derive(Clone, Debug)]
pub struct Layer {
    /// The process that showed it, or 0 once that has ended.
    pub pid: u32,
    pub uid: u32,
    pub id: String,
    pub text: String,
    pub priority: i32,
    pub lifetime: Lifetime,
    /// The number of the step that made it.
    pub born: u32,
}

#[derive(Clone, Debug)]
pub struct Grab {
    pub pid: u32,
    pub keys: Vec<String>,
    pub born: u32,
}

/// What the properties `Layers` and `Grabs` say, each entry with its process.
#[derive(Debug, PartialEq)]
pub struct Listing {
    pub layers: Vec<((String, u32, String, i32), u32)>,
    pub grabs: Vec<(Vec<String>, u32)>,
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub layers: Vec<Layer>,
    pub grabs: Vec<Grab>,
}

impl Model {
    /// An update keeps its place, and anything else is the newest.
    pub fn show(&mut self, new: Layer) {
        match self.layers.iter_mut().find(|old| (old.uid, &old.id) == (new.uid, &new.id)) {
            Some(old) => *old = Layer { born: old.born, ..new },
            None => self.layers.push(new),
        }
    }

    pub fn hide(&mut self, uid: u32, id: &str) {
        self.layers.retain(|layer| (layer.uid, layer.id.as_str()) != (uid, id));
    }

    pub fn process_ended(&mut self, pid: u32) {
        self.grabs.retain(|grab| grab.pid != pid);
        self.layers.retain(|layer| layer.pid != pid || layer.lifetime != Lifetime::Connection);
        self.layers.iter_mut().filter(|layer| layer.pid == pid).for_each(|layer| layer.pid = 0);
    }

    /// The highest priority comes first, and among equals the newest.
    pub fn top_first(&self) -> Vec<&Layer> {
        let mut layers: Vec<&Layer> = self.layers.iter().collect();
        layers.sort_by_key(|layer| Reverse((layer.priority, layer.born)));
        layers
    }

    /// Going down the layers, each process's first one brings in its grabs, newest first. A grab
    /// whose process has no layer stands among them as a layer of priority 0.
    pub fn ranked_grabs(&self) -> Vec<&Grab> {
        let mut places: Vec<((i32, u32), Vec<&Grab>)> = Vec::new();
        let mut waiting: Vec<&Grab> = self.grabs.iter().rev().collect();
        for layer in self.top_first() {
            let own = waiting.extract_if(.., |grab| grab.pid == layer.pid).collect();
            places.push(((layer.priority, layer.born), own));
        }
        places.extend(waiting.into_iter().map(|grab| ((0, grab.born), vec![grab])));
        places.sort_by_key(|(place, _)| Reverse(*place));
        places.into_iter().flat_map(|(_, grabs)| grabs).collect()
    }

    /// The grab that gets a key. Without one, everybody does.
    pub fn recipient(&self, key: &str) -> Option<&Grab> {
        let names_it =
            |grab: &&Grab| grab.keys.is_empty() || grab.keys.iter().any(|own| own == key);
        self.ranked_grabs().into_iter().find(names_it)
    }

    pub fn listing(&self) -> Listing {
        let listed = |Layer { id, uid, text, priority, pid, .. }: &Layer| {
            ((id.clone(), *uid, text.clone(), *priority), *pid)
        };
        Listing {
            layers: self.top_first().into_iter().map(listed).collect(),
            grabs: self.ranked_grabs().iter().map(|grab| (grab.keys.clone(), grab.pid)).collect(),
        }
    }
}
