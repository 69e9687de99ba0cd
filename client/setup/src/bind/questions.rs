//! `bind` on a terminal: press a key, choose what it does, and go on to the next.

use std::path::Path;

use frontpanel::{Error, Panel};
use frontpanel_files::host;
use frontpanel_model::invalid;
use frontpanel_services::actions::Trigger;
use frontpanel_support::failure::Failure;
use frontpanel_support::signals::interruption;
use frontpanel_support::stdio::tell;
use frontpanel_support::target::Target;

use super::binding::{Binding, CLICK, HOLD, PRESS, REPEAT};
use super::desktop_user::DesktopUser;
use super::place::Kind;
use super::{Binder, with_safe_hold_time};
use crate::machine;
use crate::map::next_press;
use crate::prompt::{self, Entry, TerminalModes, is_terminal};
use crate::search::normalised;

/// What a desktop or Kodi does with each code.
const COMMON_CODES: [(&str, &str); 12] = [
    ("Volume up", "KEY_VOLUMEUP"),
    ("Volume down", "KEY_VOLUMEDOWN"),
    ("Mute", "KEY_MUTE"),
    ("Play and pause", "KEY_PLAYPAUSE"),
    ("Next track", "KEY_NEXTSONG"),
    ("Previous track", "KEY_PREVIOUSSONG"),
    ("Arrow up", "KEY_UP"),
    ("Arrow down", "KEY_DOWN"),
    ("Arrow left", "KEY_LEFT"),
    ("Arrow right", "KEY_RIGHT"),
    ("Enter", "KEY_ENTER"),
    ("Back", "KEY_BACKSPACE"),
];
/// The names that sound cards give their main volume, the commonest first.
const MIXER_CONTROLS: [&str; 6] = ["Master", "PCM", "Digital", "Speaker", "Headphone", "DAC"];

enum Choice {
    Send(&'static str, Option<Trigger>),
    Run(Binding),
    Command,
    Shortcut,
    Nothing,
    LeaveAlone,
}

/// Binds keys interactively. `output` is the one file to edit, in place of the usual ones.
pub async fn by_questions(target: &Target, output: Option<&Path>) -> Result<(), Failure> {
    if !is_terminal() {
        return Err(invalid!("bind asks questions, so it needs a terminal; without one, give a key and --send or --run").into());
    }
    let (binder, panel) = (Binder::new(target, output, None)?, target.panel().await?);
    if panel.status().await?.keys.is_empty() {
        return Err(invalid!("the panel {} has no keys", panel.name()).into());
    }
    if binder.place_for(Kind::Config).is_none() && !binder.is_for_named_file && !target.session {
        tell(&format!(
            "To make keys act as a keyboard for a desktop or Kodi, run {}.",
            host::as_root("frontpanelctl bind")
        ));
    }
    let terminal_modes = TerminalModes::save();
    let outcome = tokio::select! {
        () = interruption()? => Err(Failure::Cancelled),
        outcome = bind_each_key(&binder, &panel) => outcome,
    };
    if matches!(outcome, Err(Failure::Cancelled)) {
        terminal_modes.restore();
        return Err(Failure::Refused("stopped; the keys that were bound so far stay so".into()));
    }
    outcome
}

async fn bind_each_key(binder: &Binder<'_>, panel: &Panel) -> Result<(), Failure> {
    while let Some(name) = wait_for_key(panel).await? {
        let key = binder.find_key(&name).await?;
        for (written, binding) in binder.bindings_of(&key) {
            tell(&format!("So far: {written} {binding}"));
        }
        let mut runs_as: Option<DesktopUser> = None;
        let binding =
            match prompt::search(&format!("What should {key} do?"), choices(binder)).await? {
                Choice::Send(keys, on) => Binding::send(keys, on)?,
                Choice::Run(binding) => binding,
                Choice::Command => {
                    let binding = ask_for_command().await?;
                    runs_as = ask_as_whom(binder.desktop_user(&binding)).await?;
                    binding
                }
                Choice::Shortcut => {
                    let question = "The keys, such as ctrl+alt+t or F5";
                    prompt::checked(question, |keys| Binding::send(keys, None)).await?
                }
                Choice::Nothing => {
                    binder.remove(&key, None).await?;
                    continue;
                }
                Choice::LeaveAlone => continue,
            };
        if let Some(warning) = binding.warning()
            && !prompt::confirm(&format!("{warning}. Bind it?"), false).await?
        {
            continue;
        }
        let binding = with_safe_hold_time(binding);
        match runs_as {
            Some(user) => {
                user.bind(&key, &binding)?;
                binder.clear(binder.places.iter(), &key, Some(&binding.events())).await?;
            }
            None => binder.bind(&key, &binding).await?,
        }
    }
    Ok(())
}

/// Waits for a key on the panel, or returns `None` once the user has finished.
async fn wait_for_key(panel: &Panel) -> Result<Option<String>, Failure> {
    // A grab keeps the key from doing what it is bound to now. A user who may not grab listens instead.
    let mut keys = match panel.grab_keys(&[]).await {
        Err(Error::AccessDenied(_)) => panel.keys().await?,
        grabbed => grabbed?,
    };
    tokio::select! {
        finished = prompt::tell_until_enter("Press a key on the panel, or Enter here to finish.") => finished.map(|()| None),
        key = next_press(&mut keys) => key.map(Some),
    }
}

/// The things that a key can do, limited to those whose file the caller may write.
fn choices(binder: &Binder<'_>) -> Vec<(Entry, Choice)> {
    let mut choices: Vec<(String, Choice)> = Vec::new();
    let may_send = binder.place_for(Kind::Config).is_some();
    if may_send {
        choices.extend(COMMON_CODES.map(|(name, code)| {
            (format!("{name} (needs a desktop or Kodi)"), Choice::Send(code, None))
        }));
    }
    if binder.place_for(Kind::Actions).is_some() {
        let run = |(name, command, on): (&str, String, &[Trigger])| {
            (name.into(), Choice::Run(Binding::run(&command, on)))
        };
        choices.extend(common_commands().into_iter().map(run));
        choices.push(("A command".into(), Choice::Command));
    }
    if may_send {
        choices.push((
            "Power the machine off, when held".into(),
            Choice::Send("KEY_POWER", Some(HOLD)),
        ));
        choices.push(("Another key of a keyboard, or a shortcut".into(), Choice::Shortcut));
    }
    let searchable = |(label, value): (String, Choice)| {
        (Entry { terms: vec![normalised(&label)], label }, value)
    };
    let mut entries: Vec<(Entry, Choice)> = choices.into_iter().map(searchable).collect();
    entries.extend([
        (Entry::fixed("Nothing"), Choice::Nothing),
        (Entry::fixed("Leave it as it is"), Choice::LeaveAlone),
    ]);
    entries
}

fn common_commands() -> Vec<(&'static str, String, &'static [Trigger])> {
    const WHILE_HELD: &[Trigger] = &[PRESS, REPEAT];
    let mut commands: Vec<(&str, String, &[Trigger])> = Vec::new();
    // Without -M, a step up turns the volume down on a card whose range starts below 0.
    if let Some(control) = mixer_control() {
        commands.extend([
            (
                "Sound card louder (needs no desktop)",
                format!("amixer -qM set {control} 5%+"),
                WHILE_HELD,
            ),
            (
                "Sound card quieter (needs no desktop)",
                format!("amixer -qM set {control} 5%-"),
                WHILE_HELD,
            ),
            (
                "Sound card muted or not (needs no desktop)",
                format!("amixer -q set {control} toggle"),
                &[CLICK],
            ),
        ]);
    }
    commands.extend([
        ("Panel brighter", "frontpanelctl brightness +1".into(), WHILE_HELD),
        ("Panel dimmer", "frontpanelctl brightness -1".into(), WHILE_HELD),
        ("Panel on or off", "frontpanelctl mode toggle".into(), &[CLICK]),
    ]);
    commands
}

/// The sound card's main volume control, or `None` without amixer or without such a control.
fn mixer_control() -> Option<&'static str> {
    let controls = machine::run("amixer", &["scontrols"]).ok()?;
    MIXER_CONTROLS.into_iter().find(|name| controls.contains(&format!("'{name}',0")))
}

async fn ask_for_command() -> Result<Binding, Failure> {
    let check = |command: &str| {
        if command.is_empty() {
            Err("Type it as you would in a shell.")
        } else {
            Ok(command.to_owned())
        }
    };
    let command = prompt::checked("The command", check).await?;
    let events = [
        ("After a short press", CLICK),
        ("When it is held", HOLD),
        ("After a double click", Trigger::Double),
    ];
    let event =
        prompt::choose("When?", events.map(|(label, event)| (label.into(), event)).into()).await?;
    Ok(Binding::run(&command, &[event]))
}

/// Returns the desktop's user if the command is to run as that user, and not as the system's.
async fn ask_as_whom(user: Option<DesktopUser>) -> Result<Option<DesktopUser>, Failure> {
    let Some(user) = user else { return Ok(None) };
    let choices = vec![
        (format!("As {}, on the desktop, while logged in", user.name), Some(user)),
        ("As a system user, from boot; no window can open".into(), None),
    ];
    prompt::choose("As whom should it run?", choices).await
}
