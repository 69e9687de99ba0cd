//! A reference model of what `docs/sharing.md` promises, which shares no code with the daemon or the crate.

use std::cmp::Reverse;
use std::iter::repeat;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Lifetime {
    Connection,
    Timeout,
    Persist,
}

/// The keys that end a layer.
#[derive(Clone, Debug, PartialEq)]
pub enum Takes {
    NoKey,
    /// The layer has `dismiss`.
    AnyKey,
    /// The layer is a question. No keys means all of them.
    Answers(Vec<String>),
}

pub enum Recipient<'a> {
    Layer(&'a Layer),
    Grab(&'a Grab),
    Everyone,
}

#[derive(Clone, Debug)]
pub struct Layer {
    /// The process that showed the layer, or 0 once that has ended.
    pub pid: u32,
    pub uid: u32,
    pub id: String,
    pub text: String,
    pub priority: i32,
    pub lifetime: Lifetime,
    /// A later layer or grab has a higher number.
    pub born: u32,
    pub takes: Takes,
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

    pub fn clear(&mut self, uid: u32) {
        self.layers.retain(|layer| uid != 0 && layer.uid != uid);
    }

    /// Only a question may have no text here, and then it covers nothing.
    pub fn visible(&self) -> Option<&Layer> {
        self.top_first().into_iter().find(|layer| !layer.text.is_empty())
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
    fn ranked_grabs(&self) -> Vec<((i32, u32), &Grab)> {
        let mut places: Vec<((i32, u32), Vec<&Grab>)> = Vec::new();
        let mut waiting: Vec<&Grab> = self.grabs.iter().rev().collect();
        for layer in self.top_first() {
            let own = waiting.extract_if(.., |grab| grab.pid == layer.pid).collect();
            places.push(((layer.priority, layer.born), own));
        }
        places.extend(waiting.into_iter().map(|grab| ((0, grab.born), vec![grab])));
        places.sort_by_key(|(place, _)| Reverse(*place));
        places.into_iter().flat_map(|(place, grabs)| repeat(place).zip(grabs)).collect()
    }

    pub fn recipient(&self, key: &str) -> Recipient<'_> {
        let names_it = |keys: &[String]| keys.is_empty() || keys.iter().any(|own| own == key);
        let takes_it = |layer: &&Layer| match &layer.takes {
            Takes::NoKey => false,
            Takes::AnyKey => true,
            Takes::Answers(keys) => names_it(keys),
        };
        if let Some(layer) = self.visible().filter(takes_it) {
            return Recipient::Layer(layer);
        }
        let unseen_question =
            self.layers.iter().filter(takes_it).find(|layer| layer.text.is_empty());
        let grab = self.ranked_grabs().into_iter().find(|(_, grab)| names_it(&grab.keys));
        match (unseen_question, grab) {
            (Some(layer), Some((place, _))) if (60, layer.born) > place => Recipient::Layer(layer),
            (_, Some((_, grab))) => Recipient::Grab(grab),
            (Some(layer), None) => Recipient::Layer(layer),
            (None, None) => Recipient::Everyone,
        }
    }

    pub fn listing(&self) -> Listing {
        let listed = |Layer { id, uid, text, priority, pid, .. }: &Layer| {
            ((id.clone(), *uid, text.clone(), *priority), *pid)
        };
        Listing {
            layers: self.top_first().into_iter().map(listed).collect(),
            grabs: self
                .ranked_grabs()
                .iter()
                .map(|(_, grab)| (grab.keys.clone(), grab.pid))
                .collect(),
        }
    }
}
