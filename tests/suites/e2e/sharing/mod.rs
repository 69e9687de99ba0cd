//! Apps, scripts and users share a panel at random while the daemon reloads and restarts, and a
//! reference model says what must show and who must get each key.
//!
//! `FRONTPANEL_SHARING_SEEDS=500` runs it for longer. The second user takes root.

mod model;

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use frontpanel::{Action, Client, KeyEvents, Options};
use frontpanel_tests::*;
use model::{Grab, Holder, Layer, Lifetime, Listed, Model};
use rustix::process::{Pid, Signal, getuid, kill_process};

const STEPS: usize = 60;
const APPS: usize = 2;
const SCRIPT_ID: &str = "frontpanelctl";

struct App {
    client: Client,
    layers: BTreeMap<String, frontpanel::Layer>,
    grabs: Vec<(Vec<String>, KeyEvents)>,
}

struct World {
    rig: Rig,
    rng: Rng,
    model: Model,
    apps: Vec<App>,
    follower: Option<Process>,
    /// It hears broadcast keys.
    public: Peer,
    remembers: bool,
    /// How many keys the board has, from `s1` on.
    keys: u8,
    texts_shown: u32,
}

#[tokio::test]
async fn the_panel_agrees_with_the_manual() {
    let seeds: u64 =
        std::env::var("FRONTPANEL_SHARING_SEEDS").map_or(6, |count| count.parse().unwrap());
    for seed in 0..seeds {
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

impl App {
    async fn start(rig: &Rig) -> App {
        let client = crate::client(rig).await;
        App { client, layers: BTreeMap::new(), grabs: Vec::new() }
    }
}

impl World {
    async fn new(seed: u64) -> World {
        let remembers = seed % 2 == 1;
        let rig = Rig::activatable(&settings(5, remembers)).await;
        let (apps, public) =
            (vec![App::start(&rig).await, App::start(&rig).await], rig.listener().await);
        public.sees("Online", true).await;
        let (rng, model) = (Rng::with_seed(seed), Model::default());
        World { rig, rng, model, apps, follower: None, public, remembers, keys: 5, texts_shown: 0 }
    }

    async fn step(&mut self) {
        let app = self.rng.usize(..APPS);
        match self.rng.u8(..26) {
            0..7 => self.show(app).await,
            7 => self.time_out(app).await,
            8 => self.drop_layer(app),
            9..12 => self.grab(app).await,
            12 => self.release(app),
            13 => self.leave(app).await,
            14..17 => self.run_script().await,
            17..19 => self.follow(),
            19..21 => self.tap().await,
            21..23 => self.reload().await,
            _ => self.restart(app).await,
        }
    }

    fn new_text(&mut self) -> String {
        self.texts_shown += 1;
        self.texts_shown.to_string()
    }

    fn own_id(&mut self, app: usize) -> String {
        format!("app{app}-{}", self.rng.u8(..4))
    }

    async fn send(&mut self, app: usize, id: &str, text: &str, options: Options) {
        let App { client, layers, .. } = &mut self.apps[app];
        if let Some(layer) = layers.get(id) {
            layer.update(text, options).await.unwrap();
        } else {
            layers
                .insert(id.to_owned(), client.panel("main").show(id, text, options).await.unwrap());
        }
    }

    async fn show(&mut self, app: usize) {
        let (id, text) = (self.own_id(app), self.new_text());
        let priority = i32::from(id.ends_with('3'));
        let lifetimes = [Lifetime::Connection, Lifetime::Timeout, Lifetime::Persist];
        let lifetime = self.rng.choice(lifetimes).unwrap();
        eprintln!("show {id} {text}, priority {priority}, {lifetime:?}");
        let mut options = Options::new().priority(priority).persist(lifetime == Lifetime::Persist);
        if lifetime == Lifetime::Timeout {
            options = options.timeout(Duration::from_secs(3600));
        }
        // A layer that a departed app left has a place that the new handle cannot know.
        if !self.apps[app].layers.contains_key(&id) {
            self.apps[app].client.panel("main").hide(&id).await.unwrap();
            self.model.hide(getuid().as_raw(), &id);
        }
        self.send(app, &id, &text, options).await;
        let (holder, uid) = (Holder::App(app), getuid().as_raw());
        self.model.show(Layer { holder, uid, id, text, priority, lifetime });
    }

    async fn time_out(&mut self, app: usize) {
        let id = self.own_id(app);
        eprintln!("{id} times out");
        self.send(app, &id, "0", Options::new().timeout(Duration::from_millis(1))).await;
        self.model.hide(getuid().as_raw(), &id);
    }

    fn drop_layer(&mut self, app: usize) {
        let id = self.own_id(app);
        eprintln!("drop {id}");
        if self.apps[app].layers.remove(&id).is_some() {
            self.model.hide(getuid().as_raw(), &id);
        }
    }

    async fn grab(&mut self, app: usize) {
        let mut keys: Vec<String> = (1..=4).map(|key| format!("s{key}")).collect();
        self.rng.shuffle(&mut keys);
        keys.truncate(2);
        if self.model.grabs.iter().any(|grab| grab.keys[..2] == keys) {
            return eprintln!("nothing");
        }
        keys.extend((self.keys == 5 && self.rng.bool()).then(|| "s5".to_owned()));
        eprintln!("app{app} grabs {keys:?}");
        let names: Vec<&str> = keys.iter().map(String::as_str).collect();
        let events = self.apps[app].client.panel("main").grab_keys(&names).await.unwrap();
        self.apps[app].grabs.push((keys.clone(), events));
        self.model.grabs.push(Grab { app, keys });
    }

    fn release(&mut self, app: usize) {
        eprintln!("app{app} ends its oldest grab");
        if !self.apps[app].grabs.is_empty() {
            let (keys, _) = self.apps[app].grabs.remove(0);
            self.model.grabs.retain(|grab| grab.keys != keys);
        }
    }

    async fn leave(&mut self, app: usize) {
        eprintln!("app{app} leaves");
        let old = std::mem::replace(&mut self.apps[app], App::start(&self.rig).await);
        old.layers.into_values().for_each(frontpanel::Layer::detach);
        self.model.leave(app);
    }

    async fn run_script(&mut self) {
        let is_other_user = self.rng.bool() && getuid().is_root();
        let uid = if is_other_user { NOBODY } else { getuid().as_raw() };
        let (text, hides) = (self.new_text(), self.rng.u8(..3) == 0);
        let words: &[&str] = if hides { &["hide"] } else { &["show", &text] };
        eprintln!("user {uid} runs {words:?}");
        let mut command =
            if is_other_user { self.rig.ctl_as_nobody(words) } else { self.rig.ctl_command(words) };
        Process::start(&mut command).finish().await.ok();
        if hides {
            self.model.hide(uid, SCRIPT_ID);
        } else {
            let (holder, lifetime) = (Holder::Script, Lifetime::Persist);
            self.model.show(Layer {
                holder,
                uid,
                id: SCRIPT_ID.into(),
                text,
                priority: 0,
                lifetime,
            });
        }
    }

    fn follow(&mut self) {
        let text = self.new_text();
        eprintln!("the follower reads {text}");
        let follower =
            self.follower.get_or_insert_with(|| self.rig.start_ctl(&["show", "--follow"]));
        follower.type_in(format!("{text}\n"));
        let (holder, uid, lifetime) = (Holder::Follower, getuid().as_raw(), Lifetime::Connection);
        self.model.show(Layer { holder, uid, id: "follower".into(), text, priority: 0, lifetime });
    }

    async fn tap(&mut self) {
        let key = format!("s{}", self.rng.u8(1..=self.keys));
        eprintln!("tap {key}");
        self.public.sees("Online", true).await;
        self.public.tap(&key).await;
        let Some(Grab { app, keys }) = self.model.owner(&key) else {
            return self.public.hears_tap(&key).await;
        };
        let (_, events) = self.apps[*app].grabs.iter_mut().find(|(own, _)| own == keys).unwrap();
        for action in [Action::Press, Action::Release, Action::Click] {
            let event = patiently(events.next()).await.unwrap();
            assert_eq!((event.key, event.action), (key.clone(), action));
        }
    }

    async fn reload(&mut self) {
        self.keys = if self.keys == 5 { 4 } else { 5 };
        eprintln!("reload with {} keys", self.keys);
        self.rig.configure(&settings(self.keys, self.remembers));
        self.apps[0].client.reload().await.unwrap();
        self.settle_race().await;
    }

    /// The call that starts the daemon again is the app's own, or a stranger's.
    async fn restart(&mut self, app: usize) {
        eprintln!("restart");
        let daemon = async || -> Option<u32> {
            self.public
                .ask_bus("GetConnectionUnixProcessID", &NAME)
                .await
                .ok()?
                .body()
                .deserialize()
                .ok()
        };
        let pid = daemon().await.unwrap();
        kill_process(Pid::from_raw(pid.cast_signed()).unwrap(), Signal::TERM).unwrap();
        // A call that was on its way may start the next one at once.
        until("the daemon to end", daemon, |now| *now != Some(pid)).await;
        self.model.stop_daemon(self.remembers);
        match self.rng.u8(..4) {
            0 => self.grab(app).await,
            1 => self.drop_layer(app),
            2 => self.show(app).await,
            _ => {}
        }
        self.settle_race().await;
    }

    async fn layers(&self) -> Vec<Listed> {
        let mut layers: Vec<Listed> = self.public.get("Layers").await;
        for layer in layers.iter_mut().filter(|layer| layer.0.contains("follow")) {
            layer.0 = "follower".into();
        }
        layers
    }

    /// The keys of each grab that the board has, newest first.
    async fn grabs(&self) -> Vec<Vec<String>> {
        let grabs: Vec<(u32, Vec<String>)> = self.public.get("Grabs").await;
        grabs.into_iter().map(|(_, keys)| self.on_board(&keys)).collect()
    }

    fn on_board(&self, keys: &[String]) -> Vec<String> {
        keys.iter().filter(|key| self.keys == 5 || *key != "s5").cloned().collect()
    }

    fn expected(&self) -> (Vec<Listed>, Vec<Vec<String>>) {
        (
            self.model.top_first(),
            self.model.grabs.iter().rev().map(|grab| self.on_board(&grab.keys)).collect(),
        )
    }

    /// Waits until everything is back, in whatever order.
    async fn settle_race(&mut self) {
        let sorted = |(mut layers, mut grabs): (Vec<Listed>, Vec<Vec<String>>)| {
            layers.sort();
            grabs.sort();
            (layers, grabs)
        };
        until_equal(sorted(self.expected()), async || {
            sorted((self.layers().await, self.grabs().await))
        })
        .await;
        // A call of each app waits for the rest of its restoring.
        for app in &self.apps {
            app.client.panel_names().await.unwrap();
        }
        let grabs: Vec<Vec<String>> =
            self.grabs().await.into_iter().map(|keys| keys[..2].to_vec()).collect();
        self.model.follow_race(&self.layers().await, &grabs);
    }

    async fn check(&self) {
        until_equal(self.expected(), async || (self.layers().await, self.grabs().await)).await;
        let top = self.model.top_first().into_iter().next();
        self.public.sees_text(&top.map(|layer| layer.2).unwrap_or_default()).await;
    }
}
