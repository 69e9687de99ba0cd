//! Connecting, and finding panels.

use std::collections::HashMap;
use std::sync::Arc;

use zbus::{Message, OwnedObjectPath, OwnedVariant};

use crate::holdings::{Holdings, Route};
use crate::proxy::{Arguments, Call, PANELS, Proxy, body};
use crate::{BoardChanges, Error, KeyEvents, Panel, Restarts};

type Objects = HashMap<OwnedObjectPath, HashMap<String, HashMap<String, OwnedVariant>>>;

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
#[derive(Clone, Debug)]
pub struct Client {
    pub(crate) bus: Bus,
    pub(crate) route: Route,
    pub(crate) holdings: Arc<Holdings>,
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
        let route = Route { proxy: Proxy::open(&bus).await?, may_start_daemon: true };
        Ok(Client { bus, route, holdings: Holdings::new()? })
    }

    /// Connects to the bus, for a program that runs in the background. Its calls fail with
    /// [`Error::NoDaemon`] while the daemon is stopped, where others would have the bus start it.
    pub async fn connect_without_starting(bus: Bus) -> Result<Client, Error> {
        Ok(Client::connect(bus).await?.without_starting())
    }

    /// Tells each time that the daemon starts, or gains a panel. This opens a connection.
    pub async fn restarts(&self) -> Result<Restarts, Error> {
        Restarts::listen(&self.bus).await
    }

    /// Tells each time that any panel comes, goes, or may have other digits, indicators or keys.
    /// This opens a connection.
    pub async fn board_changes(&self) -> Result<BoardChanges, Error> {
        BoardChanges::listen(&self.bus, None).await
    }

    /// Has the daemon read its config again, which only root may do. It never starts the daemon.
    pub async fn reload(&self) -> Result<(), Error> {
        self.route.proxy.reload().await
    }

    /// The names of the daemon's panels, sorted.
    pub async fn panel_names(&self) -> Result<Vec<String>, Error> {
        let manager = "org.freedesktop.DBus.ObjectManager";
        let objects: Objects =
            body(&self.call(Call::to_root(manager, "GetManagedObjects", ())).await?)?;
        let names = objects.keys().filter_map(|path| path.as_str().strip_prefix(PANELS));
        let mut names: Vec<String> = names.map(str::to_owned).collect();
        names.sort();
        Ok(names)
    }

    /// The panel of that name. Whether it exists shows when it is used.
    pub fn panel(&self, name: &str) -> Panel {
        Panel { client: self.clone(), name: name.to_owned() }
    }

    /// The panel named `main`, or else the only one.
    pub async fn default_panel(&self) -> Result<Panel, Error> {
        match self.panel_names().await?.as_slice() {
            [only] => Ok(self.panel(only)),
            names if names.iter().any(|name| name == "main") => Ok(self.panel("main")),
            [] => Err(Error::NoSuchPanel("the daemon has no panel".into())),
            names => Err(Error::NoSuchPanel(format!(
                "no panel is named main; choose one of {}",
                names.join(", ")
            ))),
        }
    }

    /// The keys of every panel, except those that someone has grabbed. This opens a connection.
    pub async fn keys(&self) -> Result<KeyEvents, Error> {
        KeyEvents::listen(&self.bus, None).await
    }

    pub(crate) fn without_starting(mut self) -> Client {
        self.route.may_start_daemon = false;
        self
    }

    pub(crate) async fn call(&self, call: Call<impl Arguments>) -> Result<Message, Error> {
        self.holdings.call(&self.route, &call).await
    }
}
