//! Connecting, and finding panels.

use std::collections::HashMap;
use std::sync::Arc;

use zbus::{OwnedObjectPath, OwnedVariant};

use crate::layer::Layers;
use crate::proxy::{PANELS, Proxy, ROOT};
use crate::{BoardChanges, Error, KeyEvents, Panel, Restarts};

type Objects = HashMap<OwnedObjectPath, HashMap<String, HashMap<String, OwnedVariant>>>;

/// Where the daemon is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bus {
    /// Where the installed service is.
    #[default]
    System,
    /// Where `frontpaneld --session` and `--simulate` are.
    Session,
    /// Any other, such as `unix:path=/tmp/bus`.
    Address(String),
}

/// A connection to the daemon, which need not be running yet. Clones share it.
#[derive(Clone, Debug)]
pub struct Client {
    pub(crate) bus: Bus,
    pub(crate) layers: Arc<Layers>,
}

impl Client {
    /// Connects to the bus.
    pub async fn connect(bus: Bus) -> Result<Client, Error> {
        let layers = Layers::new(Proxy::open(&bus).await?);
        Ok(Client { bus, layers })
    }

    /// Connects to the bus, for a program that runs in the background. Its calls fail with
    /// [`Error::NoDaemon`] while the daemon is stopped, where others would have the bus start it.
    pub async fn connect_without_starting(bus: Bus) -> Result<Client, Error> {
        let mut proxy = Proxy::open(&bus).await?;
        proxy.may_start_daemon = false;
        Ok(Client { bus, layers: Layers::new(proxy) })
    }

    /// Tells each time that the daemon starts, or gains a panel.
    pub async fn restarts(&self) -> Result<Restarts, Error> {
        Restarts::listen(&self.bus).await
    }

    /// Tells each time that any panel comes, goes, or may have other digits, indicators or keys.
    pub async fn board_changes(&self) -> Result<BoardChanges, Error> {
        BoardChanges::listen(&self.bus, None).await
    }

    /// Has the daemon read its config again, which only root may do. It never starts the daemon.
    pub async fn reload(&self) -> Result<(), Error> {
        self.proxy().await.reload().await
    }

    /// The names of the daemon's panels, sorted.
    pub async fn panel_names(&self) -> Result<Vec<String>, Error> {
        let manager = "org.freedesktop.DBus.ObjectManager";
        let objects: Objects =
            self.proxy().await.call(ROOT, manager, "GetManagedObjects", &()).await?;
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

    /// The keys of every panel, except those that someone has grabbed.
    pub async fn keys(&self) -> Result<KeyEvents, Error> {
        KeyEvents::listen(&self.bus, None).await
    }

    /// The proxy for a call, which must not overtake the hiding of layers dropped before it.
    pub(crate) async fn proxy(&self) -> &Proxy {
        self.layers.hide_dropped().await
    }
}
