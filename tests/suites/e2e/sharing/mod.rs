//! Apps, scripts and users share a panel at random while the daemon reloads, stops and is killed,
//! and the bus restarts. A reference model says what must show and who must get each key.
//!
//! `FRONTPANEL_SHARING_SEEDS=500` runs it for longer, and `100..200` those seeds. The second user takes root.

mod app;
mod model;

use std::iter::zip;

use app::{App, Kind, Order};
use fastrand::Rng;
use frontpanel_tests::*;
use model::{Grab, Layer, Lifetime, Listing, Model, Recipient, Takes};
use rustix::process::{Signal, getuid};

const STEPS: u32 = 60;
const APPS: [Kind; 3] = [Kind::Crate, Kind::Crate, Kind::Plain];
const SCRIPT_ID: &str = "frontpanelctl";

struct World {
    rig: Rig,
    daemon: Process,
    rng: Rng,
    model: Model,
    /// The states since the last one that is known to be saved. A kill may go back to any of them.
    unsaved: Vec<Model>,
    apps: Vec<App>,
    follower: Option<Process>,
    /// A `frontpanelctl ask` that waits.
    asker: Option<Process>,
    /// A peer that hears broadcast keys.
    public: Peer,
    remembers: bool,
    /// How many keys the board has, from `s1` on.
    keys: u8,
    /// A counter of what is shown and grabbed, which gives each a unique text and its age.
    count: u32,
}

#[tokio::test]
async fn the_panel_agrees_with_the_manual() {
    let seeds = std::env::var("FRONTPANEL_SHARING_SEEDS").unwrap_or("6".into());
    let (first, end) = seeds.split_once("..").unwrap_or(("0", &seeds));
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let mut world = World::new(seed).await;
        for number in 0..STEPS {
            eprint!("seed {seed}, step {number}: ");
            world.step().await;
            world.check().await;
        }
    }
}

fn settings(keys: u8, remembers: bool) -> String {
    let pins: Vec<String> = (1..=keys).map(|key| format!("s{key} = 'KS{key}/K3'")).collect();
    let segments: Vec<String> = (1..=7).map(|segment| format!("SEG{segment}")).collect();
    let board =
        format!("chip = 'tm1638'\ndigits = ['GRID1', 'GRID2', 'GRID3']\nsegments = {segments:?}");
    format!(
        "hold_ms = 60000\nremember = {remembers}\n[panel.main.board]\n{board}\nkeys = {{ {} }}",
        pins.join(", ")
    )
}

fn own_uid() -> u32 {
    getuid().as_raw()
}

impl World {
    async fn new(seed: u64) -> World {
        let remembers = seed % 2 == 1;
        let rig = Rig::simulated(&settings(5, remembers)).await;
        let (daemon, public) = (rig.daemon().await, rig.listener().await);
        let mut apps = Vec::new();
        for kind in APPS {
            apps.push(App::start(&rig, kind).await);
        }
        World {
            rig,
            daemon,
            rng: Rng::with_seed(seed),
            model: Model::default(),
            unsaved: vec![Model::default()],
            apps,
            follower: None,
            asker: None,
            public,
            remembers,
            keys: 5,
            count: 0,
        }
    }

    async fn step(&mut self) {
        let app = self.rng.usize(..APPS.len());
        match self.rng.u8(..48) {
            0..9 => self.show(app),
            9 => self.time_out(app),
            10..12 => self.drop_layer(app),
            12..18 => self.grab(app),
            18 => self.release(app),
            19 => self.leave(app).await,
            20..23 => self.run_script().await,
            23..25 => self.follow().await,
            25..32 => self.tap().await,
            32..34 => self.reload().await,
            34..38 => self.restart(app).await,
            38 => self.kill_at_once().await,
            39 => self.restart_bus().await,
            40..44 => self.ask().await,
            44..46 => self.pop_up().await,
            _ => self.clear().await,
        }
        // The crate confirms the hiding of a dropped layer before its next call.
        self.apps[app].post(&Order::Call);
        self.apps[app].finishes_orders().await;
    }

    fn next_count(&mut self) -> u32 {
        self.count += 1;
        self.count
    }

    fn own_id(&mut self, app: usize) -> String {
        format!("app{app}-{}", self.rng.u8(..3))
    }

    /// A layer with a text of its own, which the caller is about to show.
    fn new_layer(&mut self, pid: u32, id: &str, lifetime: Lifetime) -> Layer {
        let born = self.next_count();
        Layer {
            pid,
            uid: own_uid(),
            id: id.into(),
            text: born.to_string(),
            priority: 0,
            lifetime,
            born,
            takes: Takes::NoKey,
        }
    }

    fn show(&mut self, app: usize) {
        let (id, priority) = (self.own_id(app), self.rng.choice([-1, 0, 0, 1, 70]).unwrap());
        let dismiss = self.rng.u8(..5) == 0;
        let lifetimes = [Lifetime::Connection, Lifetime::Timeout, Lifetime::Persist];
        let lifetime = self.rng.choice(lifetimes).unwrap();
        let layer = self.new_layer(self.apps[app].process.id(), &id, lifetime);
        self.apps[app].post(&Order::Show {
            id,
            text: layer.text.clone(),
            priority,
            lifetime,
            dismiss,
        });
        let takes = if dismiss { Takes::AnyKey } else { Takes::NoKey };
        self.model.show(Layer { priority, takes, ..layer });
    }

    fn time_out(&mut self, app: usize) {
        let id = self.own_id(app);
        self.model.hide(own_uid(), &id);
        self.apps[app].post(&Order::Flash(id));
    }

    fn drop_layer(&mut self, app: usize) {
        let (id, pid) = (self.own_id(app), self.apps[app].process.id());
        if self.model.layers.iter().any(|layer| (layer.pid, &layer.id) == (pid, &id)) {
            self.model.hide(own_uid(), &id);
            self.apps[app].post(&Order::Drop(id));
        }
    }

    /// Some of the keys that all boards have, so that a question can be asked again after any restart.
    fn some_keys(&mut self) -> Vec<String> {
        let mut keys: Vec<String> = (1..=4).map(|key| format!("s{key}")).collect();
        self.rng.shuffle(&mut keys);
        keys.truncate(self.rng.usize(..4));
        keys
    }

    fn grab(&mut self, app: usize) {
        let mut keys = self.some_keys();
        keys.extend((self.keys == 5 && self.rng.bool()).then(|| "s5".to_owned()));
        let (pid, born) = (self.apps[app].process.id(), self.next_count());
        if self.apps[app].kind == Kind::Plain {
            self.model.grabs.retain(|grab| grab.pid != pid);
        }
        self.apps[app].post(&Order::Grab(keys.clone()));
        self.model.grabs.push(Grab { pid, keys, born });
    }

    fn release(&mut self, app: usize) {
        let pid = self.apps[app].process.id();
        let Some(oldest) = self.model.grabs.iter().position(|grab| grab.pid == pid) else { return };
        let born = self.model.grabs.remove(oldest).born;
        self.apps[app].post(&Order::ReleaseOldest);
        if self.apps[app].kind == Kind::Crate {
            // The grab's connection is closed, so no older state can bring it back.
            self.unsaved.iter_mut().for_each(|state| state.grabs.retain(|grab| grab.born != born));
        }
    }

    fn process_ended(&mut self, pid: u32) {
        eprintln!("process {pid} ends");
        self.unsaved.iter_mut().chain([&mut self.model]).for_each(|state| state.process_ended(pid));
    }

    /// The app is killed, and another takes its place.
    async fn leave(&mut self, app: usize) {
        self.apps[app].process.stop(Signal::KILL).await;
        self.process_ended(self.apps[app].process.id());
        self.apps[app] = App::start(&self.rig, APPS[app]).await;
    }

    async fn everybody_leaves(&mut self) {
        for app in 0..APPS.len() {
            self.leave(app).await;
        }
        if let Some(follower) = self.follower.take() {
            self.process_ended(follower.id());
        }
        self.kill_asker().await;
    }

    async fn kill_asker(&mut self) {
        if let Some(mut asker) = self.asker.take() {
            asker.stop(Signal::KILL).await;
            self.process_ended(asker.id());
        }
    }

    async fn ask(&mut self) {
        self.kill_asker().await;
        self.check().await;
        let (keys, mut layer) =
            (self.some_keys(), self.new_layer(0, "(question)", Lifetime::Connection));
        if self.rng.u8(..3) == 0 {
            layer.text.clear();
        }
        let mut words = vec!["ask", &layer.text];
        words.extend(keys.iter().flat_map(|key| ["--keys", key]));
        eprintln!("{words:?}");
        let pid = self.asker.insert(self.rig.start_ctl(&words)).id();
        self.model.show(Layer { pid, priority: 60, takes: Takes::Answers(keys), ..layer });
    }

    /// The asker must have ended, with this output.
    async fn question_has_ended(&mut self, output: &str) {
        let mut asker = self.asker.take().unwrap();
        assert_eq!(asker.finish().await.output, output);
        self.process_ended(asker.id());
    }

    async fn pop_up(&mut self) {
        let (layer, lasts) = (self.new_layer(0, "(popup)", Lifetime::Timeout), self.rng.bool());
        eprintln!("pop-up {}, which lasts: {lasts}", layer.text);
        let timeout_ms = if lasts { "3600000" } else { "1" };
        self.rig.busctl("call", &["Popup", "su", &layer.text, timeout_ms]).await.ok();
        self.model.hide(layer.uid, &layer.id);
        self.model.layers.extend(lasts.then_some(Layer { priority: 30, ..layer }));
    }

    async fn clear(&mut self) {
        let uid = self.some_user();
        self.run_as(uid, &["hide", "--all"]).await;
        self.model.clear(uid);
        if uid == own_uid() && self.asker.is_some() {
            self.question_has_ended("").await;
        }
    }

    fn some_user(&mut self) -> u32 {
        if self.rng.bool() && getuid().is_root() { NOBODY } else { own_uid() }
    }

    async fn run_as(&self, uid: u32, words: &[&str]) {
        eprintln!("user {uid} runs {words:?}");
        let mut command = if uid == own_uid() {
            self.rig.ctl_command(words)
        } else {
            self.rig.ctl_as_nobody(words)
        };
        Process::start(&mut command).finish().await.ok();
    }

    async fn run_script(&mut self) {
        let uid = self.some_user();
        let layer = Layer { uid, ..self.new_layer(0, SCRIPT_ID, Lifetime::Persist) };
        let hides = self.rng.u8(..3) == 0;
        let words: &[&str] = if hides { &["hide"] } else { &["show", &layer.text] };
        self.run_as(uid, words).await;
        if hides {
            self.model.hide(uid, SCRIPT_ID);
        } else {
            self.model.show(layer);
        }
    }

    async fn follow(&mut self) {
        let mut follower =
            self.follower.take().unwrap_or_else(|| self.rig.start_ctl(&["show", "--follow"]));
        let id = format!("{SCRIPT_ID}~follow{}", follower.id());
        let layer = self.new_layer(follower.id(), &id, Lifetime::Connection);
        eprintln!("the follower reads {}", layer.text);
        follower.type_in(format!("{}\n", layer.text));
        self.model.show(layer);
        self.follower = Some(follower);
        self.check().await;
    }

    async fn tap(&mut self) {
        let key = format!("s{}", self.rng.u8(1..=self.keys));
        eprintln!("tap {key}");
        self.public.tap(&key).await;
        match self.model.recipient(&key) {
            Recipient::Everyone => self.public.hears_tap(&key).await,
            Recipient::Grab(Grab { pid, .. }) => {
                let app = self.apps.iter_mut().find(|app| app.process.id() == *pid).unwrap();
                let events = ["press", "release", "click"].map(|action| format!("{key} {action}"));
                app.due_events.extend(events);
            }
            Recipient::Layer(Layer { takes: Takes::Answers(_), .. }) => {
                self.question_has_ended(&format!("{key}\n")).await;
            }
            Recipient::Layer(Layer { uid, id, .. }) => self.model.hide(*uid, &id.clone()),
        }
    }

    async fn reload(&mut self) {
        self.keys = if self.keys == 5 { 4 } else { 5 };
        eprintln!("reload with {} keys", self.keys);
        self.rig.configure(&settings(self.keys, self.remembers));
        self.rig.ctl(&["reload"]).await.ok();
    }

    /// Shows a layer under all others, and waits until the daemon has saved it and all before it.
    async fn wait_for_save(&mut self) {
        let layer = Layer { priority: -9, ..self.new_layer(0, "mark", Lifetime::Persist) };
        let text = format!("mark{}", layer.text);
        self.rig.ctl(&["show", "--id", "mark", "--priority", "-9", &text]).await.ok();
        self.rig.saves(&format!("\"{text}\"")).await;
        self.model.show(Layer { text, ..layer });
    }

    /// Restarts the daemon after a save. Nothing may be lost, whatever the app does meanwhile.
    async fn restart(&mut self, app: usize) {
        let signal = if self.rng.bool() { Signal::TERM } else { Signal::KILL };
        eprintln!("restart by {signal:?}");
        // The crate waits only for a daemon that it has met.
        self.apps[app].post(&Order::Call);
        self.apps[app].finishes_orders().await;
        if signal == Signal::KILL {
            self.wait_for_save().await;
        }
        self.daemon.stop(signal).await;
        match self.rng.u8(..if self.apps[app].kind == Kind::Crate { 6 } else { 2 }) {
            0 => {}
            1 => self.leave(app).await,
            2 => self.grab(app),
            3 => self.release(app),
            4 => self.drop_layer(app),
            _ => self.show(app),
        }
        self.unsaved.clear();
        self.daemon = self.rig.daemon().await;
        self.apps[app].finishes_orders().await;
        self.wait_for_save().await;
    }

    /// Kills the daemon without waiting for a save. It must come back in one of the earlier states,
    /// and the apps exit because they cannot know which.
    async fn kill_at_once(&mut self) {
        eprintln!("kill");
        self.kill_asker().await;
        self.daemon.stop(Signal::KILL).await;
        self.daemon = self.rig.daemon().await;
        let listing = self.listing().await;
        let state = self.unsaved.iter().rfind(|state| state.listing() == listing);
        self.model = state.unwrap_or_else(|| panic!("{listing:?} never was")).clone();
        self.everybody_leaves().await;
        self.unsaved.clear();
        self.wait_for_save().await;
    }

    /// The new apps come before the daemon, so that the bus has given the old ones' names out again.
    async fn restart_bus(&mut self) {
        eprintln!("the bus restarts");
        self.rig.restart_bus().await;
        self.daemon.finish().await.fails(69, &["lost the bus"]);
        self.public = self.rig.listener().await;
        self.everybody_leaves().await;
        self.daemon = self.rig.daemon().await;
        self.unsaved.clear();
    }

    async fn listing(&self) -> Listing {
        let mut all = self.public.get_all().await;
        let mut take = |name: &str| all.remove(name).unwrap();
        let (layers, grabs): (Vec<_>, Vec<(u32, Vec<String>)>) =
            (take("Layers").try_into().unwrap(), take("Grabs").try_into().unwrap());
        let [layer_pids, grab_pids] =
            ["LayerPids", "GrabPids"].map(|name| Vec::<u32>::try_from(take(name)).unwrap());
        Listing {
            layers: zip(layers, layer_pids).collect(),
            grabs: zip(grabs.into_iter().map(|(_, keys)| keys), grab_pids).collect(),
        }
    }

    async fn check(&mut self) {
        until_equal(self.model.listing(), async || self.listing().await).await;
        let top = self.model.visible().map(|layer| layer.text.clone());
        self.public.sees_text(&top.unwrap_or_default()).await;
        for app in &self.apps {
            until_equal(app.due_events.clone(), async || app.heard()).await;
        }
        assert!(self.public.take("KeyEvent").is_none(), "a grabbed key was broadcast");
        self.unsaved.push(self.model.clone());
    }
}
