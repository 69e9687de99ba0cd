//! The user who has run `bind` with `sudo` from a desktop, where root's commands cannot open windows.

use std::env;
use std::process::Command;

use frontpanel_linux::sysfs::{entries, name};
use frontpanel_support::failure::Failure;

use super::binding::{Binding, CLICK, Effect, Key};

pub struct DesktopUser {
    pub name: String,
    runtime_folder: String,
}

impl DesktopUser {
    pub fn behind_sudo() -> Option<DesktopUser> {
        let user = env::var("SUDO_USER").ok().filter(|user| user != "root")?;
        let runtime_folder = format!("/run/user/{}", env::var("SUDO_UID").unwrap_or_default());
        // By default sudo passes on DISPLAY but not WAYLAND_DISPLAY, so the Wayland socket is looked for.
        let has_desktop =
            ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|key| env::var_os(key).is_some())
                || entries(runtime_folder.as_ref())
                    .iter()
                    .any(|path| name(path).starts_with("wayland-"));
        has_desktop.then_some(DesktopUser { name: user, runtime_folder })
    }

    /// Advice on how to move the system's binding into this user's file.
    pub fn advice(&self, key: &Key, binding: &Binding) -> Option<String> {
        let line = |words: Vec<String>| shlex::try_join(words.iter().map(String::as_str)).ok();
        let remove = [arguments_for(key, binding), vec!["--remove".into()]].concat();
        Some(format!(
            "You ran this with sudo. To have it run as {} on your desktop instead:\n  \
             sudo frontpanelctl {}\n  frontpanelctl {}",
            self.name,
            line(remove)?,
            line(bind_arguments(key, binding))?
        ))
    }

    /// Runs `bind` as this user, since root must not write in a user's folders.
    pub fn bind(&self, key: &Key, binding: &Binding) -> Result<(), Failure> {
        let mut sudo = Command::new("sudo");
        sudo.args(["--set-home", "--user", &self.name, "--", "env"]);
        sudo.arg(format!("XDG_RUNTIME_DIR={}", self.runtime_folder)).arg(env::current_exe()?);
        if sudo.args(bind_arguments(key, binding)).status()?.success() {
            return Ok(());
        }
        Err(Failure::Refused(format!("the key could not be bound as {}", self.name)))
    }
}

/// The arguments of `frontpanelctl` that make this binding.
fn bind_arguments(key: &Key, binding: &Binding) -> Vec<String> {
    let mut words = arguments_for(key, binding);
    if let Some(time) = binding.hold_time {
        words.extend(["--hold".into(), format!("{}ms", time.as_millis())]);
    }
    words.extend(match &binding.effect {
        Effect::Send { keys, .. } => ["--send".into(), keys.to_string()],
        Effect::Run { command, .. } => ["--run".into(), command.clone()],
    });
    words
}

/// The arguments that name the key and the binding's event.
fn arguments_for(key: &Key, binding: &Binding) -> Vec<String> {
    let mut words = vec!["bind", &key.name];
    words.extend(key.panel.iter().flat_map(|panel| ["--panel", panel]));
    words.extend(["--on", binding.events().first().unwrap_or(&CLICK).name()]);
    words.into_iter().map(str::to_owned).collect()
}
