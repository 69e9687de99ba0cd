//! `bind`: gives a key something to do, in a keymap or in an action file.

mod actions;
mod binding;
mod desktop_user;
mod keymap;
mod place;
mod questions;

use std::path::Path;
use std::time::Duration;

use binding::{Binding, CLICK, HOLD, Key};
use desktop_user::DesktopUser;
use frontpanel_files::source::FileError;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::limits::check_hold_ms;
use frontpanel_model::names::{self, escape, quote};
use frontpanel_services::actions::Trigger;
use frontpanel_support::failure::Failure;
use frontpanel_support::readers;
use frontpanel_support::stdio::{say, tell, warn};
use frontpanel_support::target::{PanelParts, Target};
use place::{Kind, Place};
pub use questions::by_questions;

use crate::machine::files;

/// What the command line asks for one key.
pub enum Request<'a> {
    Send(&'a str),
    Run(&'a str),
    Remove,
}

/// The files that one run of `bind` works on.
struct Binder<'a> {
    target: &'a Target,
    places: Vec<Place>,
    is_for_named_file: bool,
}

/// Binds or unbinds a key as the flags say. `output` is the one file to edit, in place of the usual ones.
pub async fn by_flags(
    target: &Target,
    key: &str,
    request: Request<'_>,
    on: Option<&str>,
    hold: Option<&str>,
    output: Option<&Path>,
) -> Result<(), Failure> {
    let hold_time = hold.map(read_hold_time).transpose()?;
    let on = on.map(Trigger::named).transpose()?.or(hold_time.map(|_| HOLD));
    if hold_time.is_some() && on != Some(HOLD) {
        return Err(invalid!("--hold goes with --on hold").into());
    }
    let binding = match request {
        Request::Send(keys) => Some(Binding::send(keys, on)?),
        Request::Run(command) if command.trim().is_empty() => {
            return Err(invalid!("--run needs a command").into());
        }
        Request::Run(command) => Some(Binding::run(command, &[on.unwrap_or(CLICK)])),
        Request::Remove => None,
    };
    let binder = Binder::new(target, output, binding.as_ref().map(Kind::of))?;
    let found = binder.find_key(key).await;
    let Some(binding) = binding else {
        // An action for a key that the panel lacks can be removed too.
        let key = found.or_else(|failure| binder.key_of_action(key).ok_or(failure))?;
        return binder.remove(&key, on).await;
    };
    let key = found?;
    binding.warning().inspect(|warning| warn(&format!("warning: {warning}")));
    let binding = with_safe_hold_time(Binding { hold_time, ..binding });
    binder.bind(&key, &binding).await?;
    if let Some(advice) = binder.desktop_user(&binding).and_then(|user| user.advice(&key, &binding))
    {
        tell(&advice);
    }
    Ok(())
}

fn read_hold_time(text: &str) -> Result<Duration, ValueError> {
    let count = readers::duration(text)?.as_millis().try_into().unwrap_or(i128::MAX);
    check_hold_ms(count).map_err(|_| {
        invalid!("--hold is {}; allowed: 50ms to 60s, and a bare number is seconds", quote(text))
    })
}

/// Lengthens a hold that would stop the machine, and says so.
fn with_safe_hold_time(binding: Binding) -> Binding {
    let Some(time) = binding.safe_hold_time() else { return binding };
    tell(&format!(
        "The key must be held for {} s, so that this cannot happen by accident. --hold sets another time.",
        time.as_secs()
    ));
    Binding { hold_time: Some(time), ..binding }
}

/// Prints the keymaps and the actions together, by key.
pub fn list(target: &Target, output: Option<&Path>) -> Result<(), Failure> {
    let mut rows: Vec<(Key, String)> = Vec::new();
    for place in Binder::new(target, output, None)?.places {
        let file = escape(&place.path.to_string_lossy());
        let is_wanted = |key: &Key| match (&target.panel, &key.panel) {
            (Some(wanted), Some(own)) => wanted.eq_ignore_ascii_case(own),
            _ => true,
        };
        match place.bindings() {
            Ok(found) => rows.extend(
                found
                    .into_iter()
                    .filter(|(key, _)| is_wanted(key))
                    .map(|(key, binding)| (key, format!("{binding}  ({file})"))),
            ),
            Err(error) if output.is_some() => return Err(error.into()),
            Err(error) => warn(&format!("warning: {error}")),
        }
    }
    if rows.is_empty() {
        tell("No key is bound.");
    }
    // The shorter name is first, so that s2 comes before s10.
    rows.sort_by_key(|(key, _)| (key.panel.clone(), key.name.len(), key.name.clone()));
    Ok(rows.iter().try_for_each(|(key, rest)| say(&format!("{key} {rest}")))?)
}

impl<'a> Binder<'a> {
    /// Chooses the files. `kind` is the kind of the `output` file, which is otherwise guessed from
    /// its contents.
    fn new(
        target: &'a Target,
        output: Option<&Path>,
        kind: Option<Kind>,
    ) -> Result<Binder<'a>, Failure> {
        let places = match output {
            Some(path) => vec![Place::named(path, kind.map_or_else(|| Kind::of_file(path), Ok)?)],
            None => Place::usual(target.session),
        };
        Ok(Binder { target, places, is_for_named_file: output.is_some() })
    }

    /// The file to which the caller's bindings of that kind go.
    fn place_for(&self, kind: Kind) -> Option<&Place> {
        self.places.iter().find(|place| place.kind == kind && place.may_be_changed())
    }

    /// The desktop user behind `sudo`, if this binding would run as the system's user and so could
    /// open no window.
    fn desktop_user(&self, binding: &Binding) -> Option<DesktopUser> {
        let is_for_system = self.place_for(Kind::of(binding))?.is_for_system_service();
        if is_for_system { DesktopUser::behind_sudo() } else { None }
    }

    /// Each panel's keys and indicators, if the daemon or a config can give them.
    async fn panels(&self) -> Result<Option<Vec<PanelParts>>, Failure> {
        match &self.places[..] {
            [Place { path, kind: Kind::Config, .. }] if !path.exists() => {
                Err(FileError::new(path, "no such file; a keymap needs a config with a panel")
                    .into())
            }
            [Place { path, kind: Kind::Config, .. }] => {
                Ok(Some(PanelParts::of_config(&keymap::parse(&files::read_config(path)?)?)))
            }
            _ => Ok(self.target.inventory().await.filter(|panels| !panels.is_empty())),
        }
    }

    async fn find_key(&self, name: &str) -> Result<Key, Failure> {
        let Some(panels) = self.panels().await? else {
            if !self.is_for_named_file {
                // This call is made only for its error, which says why there is no panel.
                self.target.panel().await?;
            }
            return Ok(Key::written(self.target.panel.clone(), names::identifier("key", name)?));
        };
        let panel = self.target.choose(&panels, |parts| &parts.name)?;
        if panel.keys.is_empty() {
            return Err(invalid!("the panel {} has no keys", panel.name).into());
        }
        let name = names::choose("key", name, panel.keys.iter().map(|key| (key, key.clone())))?;
        Ok(Key {
            panel: (panels.len() > 1).then(|| panel.name.clone()),
            is_on_other_panels: panels.iter().filter(|parts| parts.keys.contains(&name)).count()
                > 1,
            name,
        })
    }

    fn key_of_action(&self, name: &str) -> Option<Key> {
        let wanted = Key::written(self.target.panel.clone(), names::fold(name));
        (!self.bindings_of(&wanted).is_empty()).then_some(wanted)
    }

    /// The key's bindings, in the files that can be read.
    fn bindings_of(&self, key: &Key) -> Vec<(Key, Binding)> {
        let all = self.places.iter().filter_map(|place| place.bindings().ok()).flatten();
        all.filter(|(written, _)| key.owns(written)).collect()
    }

    async fn bind(&self, key: &Key, binding: &Binding) -> Result<(), Failure> {
        let place = self.place_for(Kind::of(binding)).ok_or_else(|| {
            if self.target.session {
                invalid!("the simulator's config is not known; name it with --output").into()
            } else {
                Failure::NeedsRoot("bind")
            }
        })?;
        let before = place.bindings()?;
        place.bind(key, binding).await?;
        let after = place.bindings()?;
        for (written, old) in before.iter().filter(|(written, _)| key.owns(written)) {
            if !after.iter().any(|(other, kept)| key.owns(other) && kept == old) {
                tell(&format!("Before: {written} {old}"));
            }
        }
        tell(&format!("Now: {key} {binding}"));
        place.describe_commands().inspect(|description| tell(description));
        let others = self.places.iter().filter(|other| other.path != place.path);
        self.clear(others, key, Some(&binding.events())).await.map(drop)
    }

    async fn remove(&self, key: &Key, on: Option<Trigger>) -> Result<(), Failure> {
        let events = on.map(|event| [event]);
        match self.clear(self.places.iter(), key, events.as_ref().map(|events| &events[..])).await?
        {
            Cleared::Nothing => tell(&format!("{key} has no such binding.")),
            Cleared::Something => {}
            Cleared::NeedsRoot => return Err(Failure::NeedsRoot("bind")),
        }
        Ok(())
    }

    /// Removes the key's bindings on these events from the files, and reports those that cannot be removed.
    async fn clear(
        &self,
        places: impl Iterator<Item = &Place>,
        key: &Key,
        events: Option<&[Trigger]>,
    ) -> Result<Cleared, Failure> {
        let mut cleared = Cleared::Nothing;
        for place in places {
            let mut found = match place.bindings() {
                Ok(found) => found,
                Err(error) if self.is_for_named_file => return Err(error.into()),
                Err(error) => {
                    warn(&format!("warning: {error}"));
                    continue;
                }
            };
            found.retain(|(_, binding)| binding.is_on_any(events));
            let (own, others): (Vec<_>, Vec<_>) =
                found.into_iter().partition(|(written, _)| key.owns(written));
            let for_every_panel = others
                .iter()
                .filter(|(written, _)| written.panel.is_none() && written.name == key.name);
            for (written, binding) in for_every_panel {
                tell(&format!(
                    "Still, on every panel: {written} {binding}  ({})",
                    place.path.display()
                ));
            }
            if own.is_empty() {
                continue;
            }
            let verb = if place.may_be_changed() {
                place.unbind(key, events).await?;
                cleared = cleared.max(Cleared::Something);
                "Removed"
            } else {
                cleared = Cleared::NeedsRoot;
                "Still, until root removes it"
            };
            for (written, binding) in own {
                tell(&format!("{verb}: {written} {binding}"));
            }
        }
        Ok(cleared)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cleared {
    Nothing,
    Something,
    NeedsRoot,
}
