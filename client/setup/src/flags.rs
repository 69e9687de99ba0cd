//! Turns `setup`'s flags into the hardware that they name, and blames the flag that is wrong.

use std::path::Path;

use frontpanel::{DEFAULT_PANEL, default_panel_name};
use frontpanel_files::config::{self, Connection, PanelConfig, Role, SettingList};
use frontpanel_files::paths::paths;
use frontpanel_files::source::Source;
use frontpanel_linux::lookup::Controllers;
use frontpanel_model::names::list;
use frontpanel_support::failure::Failure;
use toml_edit::Item;

use crate::dialogue::{FrontEnd, Notice};
use crate::document::Document;
use crate::edit::Change;
use crate::hardware::{Hardware, known_boxes};
use crate::machine::files;
use crate::machine::user_file::UserFile;
use crate::search::boxes_called;

/// The panel that the flags are about: the named one, or else the default one of the config that
/// they change.
pub fn panel_name(named: Option<&str>, config: &Path) -> Result<String, Failure> {
    if let Some(name) = named {
        return Ok(name.into());
    }
    // The config is not checked, since the flags may replace the very setting that is wrong.
    let names = Document::parse(&files::read_config(config)?)?.panel_names();
    Ok(if names.is_empty() { DEFAULT_PANEL } else { default_panel_name(&names)? }.into())
}

/// Writes a config that may be for another machine, so this one's lines are not checked.
pub fn write_to(path: &Path, given: SettingList, panel: &str) -> Result<(), Failure> {
    let (change, _) = check(given, panel)?;
    let file = UserFile::lock(path)?;
    let edited = change.apply(&file.read("")?)?;
    FrontEnd::Terminal.tell(&Notice::Warnings(&edited));
    file.replace_with_backup(&edited.text)?;
    FrontEnd::Terminal.tell(&Notice::Written(path, &edited));
    Ok(())
}

/// The hardware that the flags name. With `is_simulated`, the lines need not exist.
pub fn hardware(given: SettingList, panel: &str, is_simulated: bool) -> Result<Hardware, Failure> {
    let (change, alone) = check(given, panel)?;
    if !is_simulated {
        check_lines(&alone)?;
    }
    let flags =
        change.settings.into_iter().filter_map(|(key, item)| Some((key, item.into_value().ok()?)));
    Ok(Hardware {
        tv_box: known_boxes().iter().find(|tv_box| Some(tv_box.name) == alone.tv_box),
        flags: flags.collect(),
        ..Hardware::new(alone.display.board, alone.wiring)
    })
}

/// Checks the flags as a config of their own, and blames the flag whose setting is at fault.
fn check(mut given: SettingList, panel: &str) -> Result<(Change, PanelConfig), Failure> {
    for (_, name) in given.iter_mut().filter(|(key, _)| *key == "box") {
        match &boxes_called(name.as_str().unwrap_or_default())[..] {
            [] => {}
            [only] => *name = (*only).into(),
            several => {
                let names = list(several.iter().copied());
                return Err(Failure::Flag(format!(
                    "--box: several boxes are sold under that name; choose one of {names}"
                )));
            }
        }
    }
    let settings = given.into_iter().map(|(key, value)| (key, Item::Value(value))).collect();
    let change =
        Change { panel: panel.into(), settings, decided: Vec::new(), first_brightness: None };
    let source = Source::new(paths().config(), &change.to_toml());
    let error = match config::parse(&source, false) {
        Ok(mut config) => return Ok((change, config.panels.remove(0))),
        Err(error) => error,
    };
    let keys = source.keys_at_fault(&error).unwrap_or_default();
    let blamed = if let [_, _, flag, ..] = &keys[..] { Some(flag) } else { None };
    Err(match (blamed, config::parse(&source, true)) {
        _ if error.path != source.path => error.into(),
        (Some(key), _) => Failure::Flag(format!("--{}: {}", key.replace('_', "-"), error.reason)),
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
