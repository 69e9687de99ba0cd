//! `setup` from flags, with no questions.

use std::path::Path;

use frontpanel::ProblemKind;
use frontpanel_files::config::{self, Connection, PanelConfig, Role, SettingList};
use frontpanel_files::paths::paths;
use frontpanel_files::source::Source;
use frontpanel_linux::lookup::{AccessError, Controllers, Holder};
use frontpanel_model::names::list;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;
use toml_edit::Item;

use crate::edit::Change;
use crate::machine::files;
use crate::search::boxes_called;
use crate::session::{self, Session};

pub fn write_to(path: &Path, given: SettingList, panel: Option<&str>) -> Result<(), Failure> {
    let (change, _) = check(given, panel.unwrap_or("main"))?;
    let edited = change.apply(&files::read_config(path)?)?;
    session::tell_warnings(&edited);
    session::store(path, &edited)
}

pub async fn apply(
    session: &mut Session,
    given: SettingList,
    panel: Option<&str>,
) -> Result<(), Failure> {
    let (change, alone) = check(given, panel.unwrap_or("main"))?;
    check_lines(&alone)?;
    let stored = files::read_config(&paths().config())?;
    let edited = change.apply(&stored)?;
    let place = session::locate(&edited).map_err(|error| match &error {
        AccessError::Held { holder: Holder::Bitbang(_), .. } => {
            Failure::Refused(format!("{error}. The flag for take_over is --take-over"))
        }
        _ => Failure::Refused(error.to_string()),
    })?;
    session::tell_place(&edited, &place);
    match session.try_out(&edited).await? {
        None => tell("The daemon is not running, so the panel has not been tried."),
        Some((_, status)) => match status.problem {
            // Many boxes have a chip that works without ever answering.
            Some(problem)
                if status.online
                    || (problem.kind == ProblemKind::Unacknowledged && alone.tv_box.is_some()) =>
            {
                tell(&format!("Note: {}.", problem.message));
            }
            Some(problem) => return Err(offline(&problem.message, &alone)),
            None => {}
        },
    }
    session.keep(&change).await
}

fn offline(reason: &str, panel: &PanelConfig) -> Failure {
    let has_own_lines =
        panel.tv_box.is_none() && matches!(panel.wiring.connection, Connection::Gpio(_));
    let swap = if has_own_lines { " Try swapping --clk and --dio." } else { "" };
    let ignore = if panel.chip().may_stay_silent() {
        " The flag for that setting is --acknowledge ignore."
    } else {
        ""
    };
    Failure::Offline(format!(
        "the panel is offline, so nothing was changed: {reason}.{swap}{ignore} To write the \
         config all the same, add --output {}",
        paths().config().display()
    ))
}

/// Checks the flags as a config of their own, in which each has a line, and blames the flag of that line.
fn check(mut given: SettingList, panel: &str) -> Result<(Change, PanelConfig), Failure> {
    for (_, name) in given.iter_mut().filter(|(key, _)| *key == "box") {
        match &boxes_called(name.as_str().unwrap_or_default())[..] {
            [] => {}
            [only] => *name = only.name.into(),
            several => {
                let names = list(several.iter().map(|tv_box| tv_box.name));
                return Err(Failure::Flag(format!(
                    "--box: several boxes are sold under that name; choose one of {names}"
                )));
            }
        }
    }
    let settings = given.into_iter().map(|(key, value)| (key, Item::Value(value))).collect();
    let change = Change { panel: panel.into(), settings, decided: Vec::new() };
    let source = Source::new(paths().config(), &change.to_toml());
    let error = match config::parse(&source, false) {
        Ok(mut config) => return Ok((change, config.panels.remove(0))),
        Err(error) => error,
    };
    let line =
        error.line.and_then(|number| source.text.lines().nth(number - 1)).unwrap_or_default();
    let blamed = change.settings.iter().find(|(key, _)| line.starts_with(&format!("{key} =")));
    Err(match (blamed, config::parse(&source, true)) {
        _ if error.path != source.path => error.into(),
        (Some((key, _)), _) => {
            Failure::Flag(format!("--{}: {}", key.replace('_', "-"), error.reason))
        }
        (None, Ok(config)) => missing_flags(&config.panels[0]),
        (None, Err(_)) => Failure::Flag(format!("--board or --panel: {}", error.reason)),
    })
}

fn missing_flags(panel: &PanelConfig) -> Failure {
    let chip = panel.chip();
    let lines =
        if chip.two_wire().is_some() { "--clk and --dio" } else { "--stb, --clk and --dio" };
    let buses =
        Vec::from_iter(chip.buses.iter().map(|bus| format!(", or --{}", bus.setting))).concat();
    Failure::Flag(format!("a flag is missing: {} needs {lines}{buses}", chip.name))
}

fn check_lines(panel: &PanelConfig) -> Result<(), Failure> {
    let Connection::Gpio(lines) = &panel.wiring.connection else { return Ok(()) };
    let controllers = Controllers::scan();
    let flag =
        |role: Role| if panel.tv_box.is_some() { "--box".into() } else { format!("--{role}") };
    let found = lines.try_map(|role, line| {
        controllers.find(line).map_err(|error| error.about(&format!("{} ({line})", flag(role))))
    });
    found.map(drop).map_err(|error| Failure::Refused(error.to_string()))
}
