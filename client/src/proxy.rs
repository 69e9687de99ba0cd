//! The daemon's D-Bus interfaces, as `dbus/*.xml` has them.

use std::collections::BTreeMap;

use zbus::proxy::{Builder, Defaults};
use zbus::{Connection, Proxy, Variant};

use crate::Error;

pub const NAME: &str = "org.frontpanel1";
pub const ROOT: &str = "/org/frontpanel1";
pub const PANELS: &str = "/org/frontpanel1/panels/";
pub const PANEL: &str = "org.frontpanel1.Panel";

#[zbus::proxy(interface = "org.frontpanel1.Panel")]
pub trait Panel {
    fn set_text(&self, text: &str) -> zbus::Result<()>;
    fn set_segments(&self, digits: &[u16]) -> zbus::Result<()>;
    fn set_brightness(&self, level: u32) -> zbus::Result<()>;
    fn step_brightness(&self, delta: i32) -> zbus::Result<()>;
    fn set_mode(&self, mode: &str) -> zbus::Result<()>;
    fn set_scan_mode(&self, mode: &str) -> zbus::Result<()>;
    fn set_indicator(&self, name: &str, state: &str) -> zbus::Result<()>;
    fn show(&self, id: &str, text: &str, options: &BTreeMap<&str, Variant<'_>>)
    -> zbus::Result<()>;
    fn hide(&self, id: &str) -> zbus::Result<()>;
    #[zbus(name = "Hide", no_reply, no_autostart)]
    fn hide_without_reply(&self, id: &str) -> zbus::Result<()>;
    fn clear(&self) -> zbus::Result<()>;
    fn popup(&self, text: &str, timeout_ms: u32) -> zbus::Result<()>;
    fn ask(&self, text: &str, keys: &[String], timeout_ms: u32) -> zbus::Result<String>;
    fn measure(&self, text: &str) -> zbus::Result<(bool, u32)>;
    fn grab_keys(&self, keys: &[String]) -> zbus::Result<()>;
}

#[zbus::proxy(interface = "org.frontpanel1.Manager")]
pub trait Manager {
    fn reload(&self) -> zbus::Result<()>;
}

/// Any of zbus's generated proxies.
pub trait AnyProxy: From<Proxy<'static>> + Defaults {}
impl<P: From<Proxy<'static>> + Defaults> AnyProxy for P {}

/// A proxy for the object at `path` in the daemon of that name. Nothing is sent.
pub async fn at<P: AnyProxy>(connection: &Connection, daemon: &str, path: &str) -> zbus::Result<P> {
    Builder::new(connection).destination(daemon.to_owned()).path(path.to_owned()).build().await
}

pub fn panel_path(name: &str) -> Result<String, Error> {
    if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        return Err(Error::NoSuchPanel(format!(
            "{} is no panel name; allowed: A-Z, a-z, 0-9 and _",
            crate::error::quote(name)
        )));
    }
    Ok(format!("{PANELS}{name}"))
}

/// Replaces NUL, which D-Bus cannot carry, with a space. The panel shows any control character as one anyway.
pub fn without_nul(text: &str) -> String {
    text.replace('\0', " ")
}

pub fn list_without_nul(texts: &[impl AsRef<str>]) -> Vec<String> {
    texts.iter().map(|text| without_nul(text.as_ref())).collect()
}
