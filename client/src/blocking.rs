//! The same client for programs that have no runtime. Each call blocks until it is done.
//!
//! The crate runs its connections on one thread of its own, which starts with the first of them.
//! So these types also work inside a runtime, although they hold up the thread that calls them.
//!
//! ```no_run
//! use frontpanel::Bus;
//! use frontpanel::blocking::Client;
//!
//! let panel = Client::connect(Bus::System)?.default_panel()?;
//! if panel.ask("SURE?", &[], None)?.is_some() {
//!     panel.popup("DONE", None)?;
//! }
//! # Ok::<(), frontpanel::Error>(())
//! ```

use std::sync::Mutex;
use std::time::Duration;

use tokio::runtime::{Builder, Handle};

use crate::{Bus, Error, IndicatorState, KeyEvent, MenuOptions, Mode, Options, Status, lock};

/// The blocking form of [`crate::Client`].
#[derive(Clone, Debug)]
pub struct Client(Blocking<crate::Client>);

/// The blocking form of [`crate::Panel`].
#[derive(Clone, Debug)]
pub struct Panel(Blocking<crate::Panel>);

/// The blocking form of [`crate::Layer`].
#[derive(Debug)]
#[must_use = "the layer hides when its handle is dropped; call `detach` to leave it to its timeout"]
pub struct Layer(Blocking<crate::Layer>);

/// The blocking form of [`crate::KeyEvents`]: an [`Iterator`] that ends with the bus.
#[derive(Debug)]
#[must_use = "dropping it ends the subscription or the grab"]
pub struct KeyEvents(Blocking<crate::KeyEvents>);

/// The blocking form of [`crate::StatusWatch`].
#[derive(Debug)]
pub struct StatusWatch(Blocking<crate::StatusWatch>);

/// The blocking form of [`crate::Restarts`].
#[derive(Debug)]
pub struct Restarts(Blocking<crate::Restarts>);

/// The blocking form of [`crate::BoardChanges`].
#[derive(Debug)]
pub struct BoardChanges(Blocking<crate::BoardChanges>);

#[derive(Clone, Debug)]
struct Blocking<T> {
    inner: T,
    runtime: Handle,
}

/// Defines blocking methods that call the async methods of the same name. `as` wraps the result in
/// its blocking form.
macro_rules! forward {
    ($type:ident: $(fn $name:ident($($argument:ident: $kind:ty),*) $(-> $value:ty)? $(as $form:ident)?;)*) => {
        impl $type {$(
            #[doc = concat!("Does what [`crate::", stringify!($type), "::", stringify!($name), "`] does.")]
            pub fn $name(&self, $($argument: $kind),*) -> Result<$($value)? $($form)?, Error> {
                let outcome = block_on(&self.0.runtime, self.0.inner.$name($($argument),*));
                outcome$(.map(|inner| $form(self.0.beside(inner))))?
            }
        )*}
    };
}

forward! { Client:
    fn restarts() as Restarts;
    fn board_changes() as BoardChanges;
    fn reload() -> ();
    fn panel_names() -> Vec<String>;
    fn default_panel() as Panel;
    fn keys() as KeyEvents;
}

forward! { Panel:
    fn set_text(text: &str) -> ();
    fn set_segments(digits: &[u16]) -> ();
    fn set_brightness(level: u32) -> ();
    fn step_brightness(delta: i32) -> ();
    fn set_mode(mode: Mode) -> ();
    fn set_scan_mode(mode: &str) -> ();
    fn set_indicator(name: &str, state: IndicatorState) -> ();
    fn show(id: &str, text: &str, options: Options) as Layer;
    fn hide(id: &str) -> ();
    fn clear() -> ();
    fn popup(text: &str, timeout: Option<Duration>) -> ();
    fn ask(text: &str, keys: &[&str], timeout: Option<Duration>) -> Option<String>;
    fn menu(items: &[impl AsRef<str>], options: MenuOptions) -> Option<usize>;
    fn fits(text: &str) -> bool;
    fn scroll_time(text: &str) -> Option<Duration>;
    fn board_changes() as BoardChanges;
    fn keys() as KeyEvents;
    fn grab_keys(keys: &[&str]) as KeyEvents;
    fn status() -> Status;
    fn watch() as StatusWatch;
    fn watch_properties(names: &[&str]) as StatusWatch;
}

forward! { Layer:
    fn set_text(text: &str) -> ();
    fn update(text: &str, options: Options) -> ();
}

/// Defines `next` for the types that are not iterators, because they return errors and never end.
macro_rules! forward_next {
    ($($type:ident -> $value:ty),*) => {$(
        impl $type {
            #[doc = concat!("Does what [`crate::", stringify!($type), "::next`] does.")]
            #[expect(clippy::should_implement_trait, reason = "it has the async form's name")]
            pub fn next(&mut self) -> Result<$value, Error> {
                block_on(&self.0.runtime, self.0.inner.next())
            }
        }
    )*};
}

forward_next!(StatusWatch -> Status, Restarts -> (), BoardChanges -> ());

impl Client {
    /// Does what [`crate::Client::connect`] does.
    pub fn connect(bus: Bus) -> Result<Client, Error> {
        Client::made_by(crate::Client::connect(bus))
    }

    /// Does what [`crate::Client::connect_without_starting`] does.
    pub fn connect_without_starting(bus: Bus) -> Result<Client, Error> {
        Client::made_by(crate::Client::connect_without_starting(bus))
    }

    /// A handle for the panel of that name. Whether the panel exists is checked when it is used.
    pub fn panel(&self, name: &str) -> Panel {
        Panel(self.0.beside(self.0.inner.panel(name)))
    }

    fn made_by(
        connecting: impl Future<Output = Result<crate::Client, Error>>,
    ) -> Result<Client, Error> {
        let runtime = runtime()?;
        Ok(Client(Blocking { inner: block_on(&runtime, connecting)?, runtime }))
    }
}

impl Panel {
    /// The panel's name in the daemon's config.
    pub fn name(&self) -> &str {
        self.0.inner.name()
    }
}

impl Layer {
    /// Does what [`crate::Layer::hide`] does.
    pub fn hide(self) -> Result<(), Error> {
        block_on(&self.0.runtime, self.0.inner.hide())
    }

    /// Does what [`crate::Layer::detach`] does.
    pub fn detach(self) {
        self.0.inner.detach();
    }
}

impl KeyEvents {
    /// The next event, or `None` after that long. No event is lost. Fails once the bus is gone.
    pub fn next_timeout(&mut self, timeout: Duration) -> Result<Option<KeyEvent>, Error> {
        let waiting = async { tokio::time::timeout(timeout, self.0.inner.next()).await };
        match block_on(&self.0.runtime, waiting) {
            Ok(event) => event.map(Some).ok_or_else(Error::bus_closed),
            Err(_) => Ok(None),
        }
    }
}

impl Iterator for KeyEvents {
    type Item = KeyEvent;

    fn next(&mut self) -> Option<KeyEvent> {
        block_on(&self.0.runtime, self.0.inner.next())
    }
}

impl<T> Blocking<T> {
    fn beside<U>(&self, inner: U) -> Blocking<U> {
        Blocking { inner, runtime: self.runtime.clone() }
    }
}

/// Blocks on a future, also inside the caller's runtime, where tokio's own `block_on` panics.
///
/// `unconstrained` switches off that runtime's cooperative budget. Once it is spent, tokio's
/// futures would wait for ever for this thread to yield.
fn block_on<F: Future>(runtime: &Handle, future: F) -> F::Output {
    let _entered = runtime.enter();
    futures_lite::future::block_on(tokio::task::unconstrained(future))
}

fn runtime() -> Result<Handle, Error> {
    static STARTED: Mutex<Option<Handle>> = Mutex::new(None);
    let mut started = lock(&STARTED);
    if let Some(handle) = &*started {
        return Ok(handle.clone());
    }
    // The runtime is made on its own thread, since dropping one inside another would panic.
    let (sender, receiver) = std::sync::mpsc::channel();
    let serve = move || match Builder::new_current_thread().enable_all().build() {
        Ok(runtime) => {
            _ = sender.send(Ok(runtime.handle().clone()));
            runtime.block_on(std::future::pending::<()>());
        }
        Err(error) => _ = sender.send(Err(error)),
    };
    let handle = std::thread::Builder::new()
        .name("frontpanel".into())
        .spawn(serve)
        .and_then(|_| receiver.recv().map_err(std::io::Error::other)?)
        .map_err(|error| Error::Other(format!("cannot start the client's thread: {error}")))?;
    Ok(started.insert(handle).clone())
}
