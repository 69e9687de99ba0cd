//! Connecting, and finding panels.

use std::sync::Arc;

use tokio::runtime::Handle;
use zbus::Connection;
use zbus::fdo::ObjectManagerProxy;

use crate::call::{IfAbsent, KnownDaemon};
use crate::connection::{builder, current_runtime, explain_timeout, find_daemon};
use crate::error::{explain_with, no_bus};
use crate::handles::Handles;
use crate::proxy::{self, ManagerProxy, PANELS, ROOT};
use crate::{BoardChanges, Error, KeyEvents, Panel, Restarts};

/// The panel that is meant when there are several and none is named.
pub const DEFAULT_PANEL: &str = "main";

/// The message bus on which to look for the daemon.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bus {
    /// The system bus, where the installed service is.
    #[default]
    System,
    /// The session bus, where `frontpaneld --session` and `--simulate` are.
    Session,
    /// The bus at this address, such as `unix:path=/tmp/bus`.
    Address(String),
}

/// A connection to the daemon, which need not be running yet. Clones share it.
///
/// Once a client has reached the daemon, a call that finds it gone waits up to 25 s for its
/// restart. If that times out, later calls fail at once until the daemon is back.
#[derive(Clone, Debug)]
pub struct Client {
    pub(crate) bus: Bus,
    pub(crate) connection: Connection,
    pub(crate) if_absent: IfAbsent,
    pub(crate) shared: Arc<Shared>,
}

/// What the clones of a client have in common.
#[derive(Debug)]
pub(crate) struct Shared {
    pub runtime: Handle,
    pub daemon: KnownDaemon,
    pub handles: Handles,
}

impl Client {
    /// Connects to the bus. Any call may then have the bus start the daemon.
    ///
    /// ```no_run
    /// # use frontpanel::{Bus, Client};
    /// # async fn example() -> Result<(), frontpanel::Error> {
    /// let client = Client::connect(Bus::System).await?;
    /// println!("{:?}", client.panel_names().await?);
    /// # Ok(()) }
    /// ```
    pub async fn connect(bus: Bus) -> Result<Client, Error> {
        // This connection has no stream of messages, so nothing unread can stall it.
        let connection = builder(&bus)?.build().await.map_err(no_bus)?;
        let runtime = current_runtime()?;
        let shared =
            Shared { runtime, daemon: KnownDaemon::default(), handles: Handles::default() };
        Ok(Client { bus, connection, if_absent: IfAbsent::Start, shared: Arc::new(shared) })
    }

    /// Connects to the bus, for a program that runs in the background. Its calls fail with
    /// [`Error::NoDaemon`] while the daemon is stopped, where others would have the bus start it.
    pub async fn connect_without_starting(bus: Bus) -> Result<Client, Error> {
        Ok(Client::connect(bus).await?.with(IfAbsent::Wait))
    }

    /// Reports each time that the daemon starts, or gains a panel. Opens a connection of its own.
    pub async fn restarts(&self) -> Result<Restarts, Error> {
        Restarts::listen(&self.bus).await
    }

    /// Reports each time that any panel comes, goes, or may have other digits, indicators or keys.
    /// Opens a connection of its own.
    pub async fn board_changes(&self) -> Result<BoardChanges, Error> {
        BoardChanges::listen(&self.bus, None).await
    }

    /// Makes the daemon read its config again, which only root may do. This never starts the daemon.
    pub async fn reload(&self) -> Result<(), Error> {
        let connection = &self.connection;
        let daemon = match find_daemon(connection).await {
            Err(Error::NoDaemon(_)) => Err(Error::NoDaemon("there is nothing to reload".into())),
            found => found,
        }?;
        let reload = async {
            proxy::at::<ManagerProxy<'_>>(connection, &daemon, ROOT).await?.reload().await
        };
        let Err(error) = reload.await else { return Ok(()) };
        Err(explain_timeout(connection, explain_with(error, Error::ConfigRefused)).await)
    }

    /// The names of the daemon's panels, sorted.
    pub async fn panel_names(&self) -> Result<Vec<String>, Error> {
        let list = |root: ObjectManagerProxy<'static>| async move {
            Ok(root.get_managed_objects().await?)
        };
        let objects = self.call(ROOT, list).await?;
        let names = objects.keys().filter_map(|path| path.as_str().strip_prefix(PANELS));
        let mut names: Vec<String> = names.map(str::to_owned).collect();
        names.sort();
        Ok(names)
    }

    /// A handle for the panel of that name. Whether the panel exists is checked when it is used.
    pub fn panel(&self, name: &str) -> Panel {
        Panel { client: self.clone(), name: name.to_owned() }
    }

    /// The panel named `main`, or else the only one.
    pub async fn default_panel(&self) -> Result<Panel, Error> {
        Ok(self.panel(default_panel_name(&self.panel_names().await?)?))
    }

    /// The keys of every panel, except those that someone has grabbed. This opens a connection.
    pub async fn keys(&self) -> Result<KeyEvents, Error> {
        KeyEvents::listen(&self.bus, None).await
    }

    pub(crate) fn with(self, if_absent: IfAbsent) -> Client {
        Client { if_absent, ..self }
    }
}

/// Which of these panels is meant when none is named: [`DEFAULT_PANEL`], or else the only one.
pub fn default_panel_name(names: &[String]) -> Result<&str, Error> {
    match names {
        [] => Err(Error::NoSuchPanel("the daemon has no panel".into())),
        [only] => Ok(only),
        _ if names.iter().any(|name| name == DEFAULT_PANEL) => Ok(DEFAULT_PANEL),
        _ => Err(Error::NoSuchPanel(format!(
            "no panel is named {DEFAULT_PANEL}; choose one of {}",
            names.join(", ")
        ))),
    }
}
