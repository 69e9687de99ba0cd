//! What a daemon tells systemd.

use std::path::Path;
use std::sync::mpsc::{self, Receiver};

use tokio::net::UnixDatagram;

use crate::until;

pub struct Notifications(Receiver<String>);

impl Notifications {
    /// Reads all the time, as systemd does: ten unread datagrams would block the daemon.
    pub fn listen(path: &Path) -> Notifications {
        let (socket, (sender, heard)) = (UnixDatagram::bind(path).unwrap(), mpsc::channel());
        tokio::spawn(async move {
            let mut bytes = [0; 1024];
            while let Ok(count) = socket.recv(&mut bytes).await {
                _ = sender.send(String::from_utf8_lossy(&bytes[..count]).into_owned());
            }
        });
        Notifications(heard)
    }

    pub fn drain(&self) -> String {
        self.0.try_iter().collect()
    }

    pub async fn hears(&self, text: &str) {
        until(text, async || self.drain(), |heard| heard.contains(text)).await;
    }
}
