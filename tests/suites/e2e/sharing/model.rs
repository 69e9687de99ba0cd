//! What `docs/sharing.md` promises, written plainly. It shares no code with the daemon or the crate.

/// The program that keeps a layer or a grab. Only the things of one holder keep their order in a restart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    App(usize),
    Follower,
    /// A command that has ended. Its layer persists, and nobody restores it.
    Script,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifetime {
    Connection,
    Timeout,
    Persist,
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub holder: Holder,
    pub uid: u32,
    pub id: String,
    pub text: String,
    pub priority: i32,
    pub lifetime: Lifetime,
}

#[derive(Clone, Debug)]
pub struct Grab {
    pub app: usize,
    /// The first two tell it from every other grab, and are on both boards.
    pub keys: Vec<String>,
}

/// An entry of the property `Layers`.
pub type Listed = (String, u32, String, i32);

/// Both lists have the oldest first.
#[derive(Debug, Default)]
pub struct Model {
    pub layers: Vec<Layer>,
    pub grabs: Vec<Grab>,
}

impl Model {
    /// An update keeps its place, and anything else is the newest.
    pub fn show(&mut self, new: Layer) {
        match self.layers.iter_mut().find(|old| (old.uid, &old.id) == (new.uid, &new.id)) {
            Some(old) => *old = new,
            None => self.layers.push(new),
        }
    }

    pub fn hide(&mut self, uid: u32, id: &str) {
        self.layers.retain(|layer| (layer.uid, layer.id.as_str()) != (uid, id));
    }

    /// The app has detached its layers, and closed its connections.
    pub fn leave(&mut self, app: usize) {
        self.grabs.retain(|grab| grab.app != app);
        self.layers.retain(|layer| {
            layer.holder != Holder::App(app) || layer.lifetime != Lifetime::Connection
        });
        for layer in self.layers.iter_mut().filter(|layer| layer.holder == Holder::App(app)) {
            layer.holder = Holder::Script;
        }
    }

    pub fn stop_daemon(&mut self, remembers: bool) {
        self.layers.retain(|layer| {
            layer.holder != Holder::Script || (remembers && layer.lifetime == Lifetime::Persist)
        });
    }

    /// The highest priority comes first, and among equals the newest.
    pub fn top_first(&self) -> Vec<Listed> {
        let mut layers: Vec<Listed> = self.layers.iter().rev().map(Layer::listed).collect();
        layers.sort_by_key(|layer| -layer.3);
        layers
    }

    /// The grab that gets a key. Without one, everybody does.
    pub fn owner(&self, key: &str) -> Option<&Grab> {
        self.grabs.iter().rfind(|grab| grab.keys.iter().any(|own| own == key))
    }

    /// Holders race to restore, so any order among them is right. It is taken from the daemon, and
    /// each holder's own things then fill that holder's places in their first order.
    pub fn follow_race(&mut self, layers: &[Listed], grabs: &[Vec<String>]) {
        let mut waiting = self.layers.clone();
        let mut settled: Vec<Layer> = Vec::new();
        for seen in layers.iter().rev() {
            let found = self.layers.iter().find(|layer| layer.listed() == *seen).unwrap();
            let is_its_place =
                |layer: &Layer| (layer.holder, layer.priority) == (found.holder, found.priority);
            settled.push(waiting.remove(waiting.iter().position(is_its_place).unwrap()));
        }
        self.layers = settled;

        let mut waiting = self.grabs.clone();
        let mut settled: Vec<Grab> = Vec::new();
        for seen in grabs.iter().rev() {
            let app = self.grabs.iter().find(|grab| grab.keys[..2] == seen[..]).unwrap().app;
            settled.push(waiting.remove(waiting.iter().position(|grab| grab.app == app).unwrap()));
        }
        self.grabs = settled;
    }
}

impl Layer {
    fn listed(&self) -> Listed {
        (self.id.clone(), self.uid, self.text.clone(), self.priority)
    }
}
