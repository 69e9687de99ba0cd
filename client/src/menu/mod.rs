//! A menu, which is a layer and a grab. The daemon knows no menus.

mod roles;

use std::time::Duration;

use tokio::time::timeout;

use crate::call::IfAbsent;
use crate::changes::Changes;
use crate::{Error, KeyEvents, Layer, Options, Panel, Status};
use roles::{Role, Roles};

/// A menu has the same priority as a question, so that the newer of the two is visible.
const PRIORITY: i32 = 60;

/// The keys and the timeout of a [menu](Panel::menu).
///
/// By default it has no timeout, and takes the board's keys with such names as `up`, `down`, `ok`
/// and `back`. Otherwise the first key steps on, and the second selects. If one key has to do
/// both, a click steps and a hold selects.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MenuOptions {
    keys: Vec<(Role, String)>,
    timeout: Option<Duration>,
}

impl MenuOptions {
    /// The defaults.
    pub fn new() -> MenuOptions {
        MenuOptions::default()
    }

    /// Cancels the menu after this long with no key.
    pub fn timeout(self, timeout: Duration) -> MenuOptions {
        MenuOptions { timeout: Some(timeout), ..self }
    }

    /// The key that steps on. After the last item comes the first.
    pub fn next(self, key: &str) -> MenuOptions {
        self.with(Role::Next, key)
    }

    /// The key that steps back.
    pub fn previous(self, key: &str) -> MenuOptions {
        self.with(Role::Previous, key)
    }

    /// The key that chooses the item that shows.
    pub fn select(self, key: &str) -> MenuOptions {
        self.with(Role::Select, key)
    }

    /// The key that leaves the menu without a choice.
    pub fn cancel(self, key: &str) -> MenuOptions {
        self.with(Role::Cancel, key)
    }

    fn with(mut self, role: Role, key: &str) -> MenuOptions {
        self.keys.retain(|(earlier, _)| *earlier != role);
        self.keys.push((role, key.to_owned()));
        self
    }
}

struct Menu<'a> {
    panel: Panel,
    items: &'a [&'a str],
    current: usize,
    roles: Roles,
    id: String,
    layer: Layer,
    events: KeyEvents,
    changes: Changes,
    /// The daemon that the layer was last shown on.
    daemon: String,
}

pub(crate) async fn run(
    panel: &Panel,
    items: &[&str],
    options: MenuOptions,
) -> Result<Option<usize>, Error> {
    let mut menu = Menu::open(panel, items, &options).await?;
    loop {
        let role = match options.timeout {
            Some(limit) => timeout(limit, menu.next_role()).await.unwrap_or(Ok(Role::Cancel)),
            None => menu.next_role().await,
        };
        let step = match role? {
            Role::Select => return Ok(Some(menu.current)),
            Role::Cancel => return Ok(None),
            Role::Next => 1,
            Role::Previous => items.len() - 1,
        };
        menu.current = (menu.current + step) % items.len();
        menu.layer.set_text(items[menu.current]).await?;
    }
}

impl<'a> Menu<'a> {
    async fn open(
        panel: &Panel,
        items: &'a [&'a str],
        options: &MenuOptions,
    ) -> Result<Menu<'a>, Error> {
        let first = items.first().ok_or(Error::InvalidArgs("the menu has no items".into()))?;
        let Status { keys, daemon, .. } = panel.status().await?;
        let roles = Roles::choose(&keys, options)?;
        // From here on no call starts the daemon, so one that someone stops stays stopped.
        let panel = panel.client.clone().with(IfAbsent::Wait).panel(&panel.name);
        let changes = Changes::of_properties(&panel, &[]).await?;
        // The grab comes first, so that a menu that shows always has its keys.
        let events = panel.grab_keys(&roles.keys()).await?;
        let number = panel.client.shared.handles.new_handle();
        let id = format!("menu~{}-{number}", std::process::id());
        let layer = panel.show(&id, first, Options::new().priority(PRIORITY)).await?;
        Ok(Menu { panel, items, current: 0, roles, id, layer, events, changes, daemon })
    }

    /// Waits for a key that is pressed while the menu is visible. A menu whose layer somebody has
    /// removed is cancelled, since it would otherwise keep its keys while invisible.
    async fn next_role(&mut self) -> Result<Role, Error> {
        loop {
            let role = tokio::select! {
                event = self.events.next() => match self.roles.of(&event.ok_or_else(Error::bus_closed)?) {
                    None => continue,
                    role => role,
                },
                changed = self.changes.next() => changed.map(|()| None)?,
            };
            let status = self.panel.status().await?;
            let is_listed = status.layers.iter().any(|layer| layer.id == self.id);
            if status.daemon != self.daemon {
                // A daemon that was killed may have lost the last step, or even the grab.
                if !is_listed {
                    self.events = self.panel.grab_keys(&self.roles.keys()).await?;
                }
                self.layer.set_text(self.items[self.current]).await?;
                self.daemon = status.daemon;
            } else if !is_listed {
                return Ok(Role::Cancel);
            }
            if let Some(role) = role.filter(|_| status.visible_layer == self.id) {
                return Ok(role);
            }
        }
    }
}
