//! Writes the state files. The runtime file is written many times a second, so no document is
//! built for it, and defaults are left out.

use std::collections::BTreeMap;
use std::time::Duration;

use frontpanel_model::panel::{Base, Kind, Layer, Mode, Owner, Panel, RememberedState};
use frontpanel_model::text::Align;
use toml_writer::WriteTomlValue;

use super::{DEFAULT_FLAG, FLAGS, Origin, PERSISTENT_VERSION, RUNTIME_VERSION};

#[derive(Default)]
struct Toml(String);

/// The text of the persistent file, which survives a reboot.
pub fn persistent_toml(memory: &RememberedState) -> String {
    let mut file = Toml::default();
    file.set("version", PERSISTENT_VERSION);
    file.set_optional("shown_mode", memory.shown_mode.map(Mode::name));
    file.settings("[base]", memory.base.brightness, memory.mode_after_reboot);
    file.settings("[configured]", memory.configured.brightness, memory.configured.mode);
    file.0
}

/// The text of the runtime file, or `None` if there is nothing to keep in it.
pub fn runtime_toml(origin: &Origin, panel: &Panel, keeps_base: bool) -> Option<String> {
    let layers: Vec<&Layer> = panel.layers().iter().filter(|layer| !layer.is_question()).collect();
    let grabs = panel.grabs();
    if !keeps_base && layers.is_empty() && grabs.is_empty() {
        return None;
    }
    let mut file = Toml(String::with_capacity(256 * (1 + layers.len())));
    file.set("version", RUNTIME_VERSION);
    file.set("boot_id", &origin.boot_id);
    file.set("bus_id", &origin.bus_id);
    if keeps_base {
        let memory = panel.memory();
        file.set("mode_after_reboot", memory.mode_after_reboot.name());
        file.set_optional("shown_mode", memory.shown_mode.map(Mode::name));
        file.base("[base]", &memory.base);
        file.base("[configured]", &memory.configured);
    }
    for layer in layers {
        file.layer(layer);
    }
    for grab in grabs {
        file.owned_table("[[grab]]", grab.serial, grab.uid, Some(&grab.owner));
        file.set("keys", &grab.keys);
    }
    Some(file.0)
}

impl Toml {
    fn settings(&mut self, header: &str, brightness: u8, mode: Mode) {
        self.table(header);
        self.set("brightness", brightness);
        self.set("mode", mode.name());
    }

    fn base(&mut self, header: &str, base: &Base) {
        self.settings(header, base.brightness, base.mode);
        self.set("text", &base.text);
        self.set_optional("segments", base.segments.as_ref());
        let states = base.indicators.iter().map(|(name, state)| (name, state.name()));
        self.set("indicators", states.collect::<BTreeMap<_, _>>());
    }

    fn layer(&mut self, layer: &Layer) {
        let options = &layer.options;
        self.owned_table("[[layer]]", layer.serial, layer.uid, layer.owner.as_ref());
        self.set_optional("popup", (layer.kind == Kind::Popup).then_some(true));
        self.set("id", &layer.id);
        self.set("text", &layer.text);
        self.set_optional("priority", Some(options.priority).filter(|&priority| priority != 0));
        let flags = FLAGS.iter().filter(|(_, get, _)| get(options)).map(|(name, ..)| *name);
        if flags.clone().ne([DEFAULT_FLAG]) {
            self.set("flags", flags.collect::<Vec<&str>>());
        }
        self.set_optional("align", (options.align != Align::Left).then(|| options.align.name()));
        for (key, names) in [
            ("indicators", &options.indicators),
            ("blink_indicators", &options.blink_indicators),
            ("dark_indicators", &options.dark_indicators),
        ] {
            self.set_optional(key, Some(names).filter(|names| !names.is_empty()));
        }
        self.set_millis("scroll_ms", options.scroll);
        self.set_optional("brightness", options.brightness);
        self.set_optional("max_brightness", options.max_brightness);
        self.set_optional("segments", options.segments.as_ref());
        self.set_optional("grids", options.grids.as_ref());
        self.set_millis("deadline_ms", layer.deadline);
        // Only a `once` layer can start over and need a new deadline, so only it needs these fields.
        if options.once {
            self.set_millis("timeout_ms", options.timeout);
            self.set_millis("shown_at_ms", Some(layer.shown_at));
            self.set("appearances", layer.appearances);
        }
    }

    fn owned_table(&mut self, header: &str, serial: u64, uid: u32, owner: Option<&Owner>) {
        self.table(header);
        self.set("serial", serial);
        self.set("uid", uid);
        if let Some(Owner { connection, pid }) = owner {
            self.set("connection", connection);
            self.set_optional("pid", *pid);
        }
    }

    fn table(&mut self, header: &str) {
        self.0.extend(["\n", header, "\n"]);
    }

    fn set(&mut self, key: &str, value: impl WriteTomlValue) {
        self.0.push_str(key);
        self.0.push_str(" = ");
        // Writing to a string cannot fail.
        _ = value.write_toml_value(&mut self.0);
        self.0.push('\n');
    }

    fn set_optional(&mut self, key: &str, value: Option<impl WriteTomlValue>) {
        if let Some(value) = value {
            self.set(key, value);
        }
    }

    fn set_millis(&mut self, key: &str, time: Option<Duration>) {
        self.set_optional(key, time.map(|time| time.as_millis()));
    }
}
