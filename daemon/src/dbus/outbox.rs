//! Messages on their way out, so that a stalled bus stalls neither the display nor the keys.

use std::task::{Context, Poll};

use futures_lite::future::BoxedLocal;
use zbus::{Connection, Message};

const MAX_QUEUED_BYTES: usize = 256 << 10;
const HEADER_BYTES: usize = 256;

pub struct Outbox {
    connection: Connection,
    waiting: Vec<Message>,
    waiting_bytes: usize,
    sending: Option<BoxedLocal<zbus::Result<()>>>,
}

impl Outbox {
    pub fn new(connection: Connection) -> Outbox {
        Outbox { connection, waiting: Vec::new(), waiting_bytes: 0, sending: None }
    }

    pub fn push(&mut self, message: Message) {
        self.waiting_bytes += HEADER_BYTES + message.body().len();
        self.waiting.push(message);
    }

    /// Whether the outbox is full. While it is, no calls are read, and signals that can wait are held back.
    pub fn is_full(&self) -> bool {
        self.waiting_bytes >= MAX_QUEUED_BYTES
    }

    /// Whether the socket has refused some of what was last sent.
    pub fn is_blocked(&self) -> bool {
        self.sending.is_some()
    }

    pub fn poll_flush(&mut self, context: &mut Context<'_>) -> Poll<zbus::Result<()>> {
        loop {
            if let Some(sending) = &mut self.sending {
                let sent = std::task::ready!(sending.as_mut().poll(context));
                self.sending = None;
                sent?;
            }
            if self.waiting.is_empty() {
                return Poll::Ready(Ok(()));
            }
            let (connection, batch) = (self.connection.clone(), std::mem::take(&mut self.waiting));
            self.waiting_bytes = 0;
            self.sending = Some(Box::pin(async move { connection.send_all(&batch).await }));
        }
    }
}
