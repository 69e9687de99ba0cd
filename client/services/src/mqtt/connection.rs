//! MQTT 3.1.1 packets over TCP, at QoS 0.
//!
//! Only the codec of `rumqttc` is used. Its event loop drops the connection at a payload that is too
//! large, so one retained payload would keep the bridge out for good.

use std::io;
use std::time::Duration;

use bytes::{Buf, BytesMut};
use frontpanel_support::log::log_fault;
use rumqttc::{
    Connect, ConnectReturnCode, Packet, Publish, QoS, Subscribe, SubscribeFilter, mqttbytes,
};
use rustix::net::sockopt;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

use crate::network::TcpAddress;

/// The limit leaves room for the longest text, even with each character escaped for JSON.
const MAX_PACKET_BYTES: usize = 32 << 10;
const REPLY_TIMEOUT: Duration = Duration::from_secs(10);
/// The TCP user timeout. Data that is not delivered in this time closes the connection, so that no
/// key event arrives late.
const DELIVERY_TIMEOUT_MS: u32 = 5000;

#[derive(Debug, thiserror::Error)]
pub enum BrokerError {
    #[error("cannot be reached ({0})")]
    Unreachable(#[from] io::Error),
    #[error("has closed the connection")]
    Closed,
    #[error("hangs up at once, as a port for TLS would; only plain MQTT is supported")]
    HangsUp,
    #[error("does not answer")]
    TimedOut,
    #[error("sends something other than plain MQTT 3.1.1; check the port")]
    NotMqtt,
    #[error("says that the username or the password is wrong")]
    WrongPassword,
    #[error("wants a username and a password")]
    NeedsLogin,
    #[error("turns this client away for now")]
    Refused,
}

pub struct Connection<S = TcpStream> {
    stream: S,
    unread: BytesMut,
    /// How many bytes of an oversized packet have yet to be discarded.
    bytes_to_skip: usize,
}

impl Connection {
    pub async fn open(broker: &TcpAddress, hello: Connect) -> Result<Connection, BrokerError> {
        let stream = broker.connect().await?;
        sockopt::set_tcp_user_timeout(&stream, DELIVERY_TIMEOUT_MS).map_err(io::Error::from)?;
        let mut connection = Connection::over(stream);
        let has_login = hello.login.is_some();
        connection.send(Packet::Connect(hello)).await?;
        let code = match connection.reply().await {
            Ok(Packet::ConnAck(reply)) => reply.code,
            Ok(_) => return Err(BrokerError::NotMqtt),
            Err(BrokerError::Closed) => return Err(BrokerError::HangsUp),
            Err(error) => return Err(error),
        };
        match code {
            ConnectReturnCode::Success => Ok(connection),
            ConnectReturnCode::RefusedProtocolVersion => Err(BrokerError::NotMqtt),
            ConnectReturnCode::BadClientId | ConnectReturnCode::ServiceUnavailable => {
                Err(BrokerError::Refused)
            }
            _ if has_login => Err(BrokerError::WrongPassword),
            _ => Err(BrokerError::NeedsLogin),
        }
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin> Connection<S> {
    pub fn over(stream: S) -> Self {
        Connection { stream, unread: BytesMut::new(), bytes_to_skip: 0 }
    }

    pub async fn publish(
        &mut self,
        topic: &str,
        payload: &str,
        retain: bool,
    ) -> Result<(), BrokerError> {
        self.send(Packet::Publish(Publish {
            retain,
            ..Publish::new(topic, QoS::AtMostOnce, payload)
        }))
        .await
    }

    pub async fn subscribe(
        &mut self,
        filters: impl IntoIterator<Item = String>,
    ) -> Result<(), BrokerError> {
        let filters = filters.into_iter().map(|path| SubscribeFilter::new(path, QoS::AtMostOnce));
        self.send(Packet::Subscribe(Subscribe { pkid: 1, filters: filters.collect() })).await
    }

    pub async fn send(&mut self, packet: Packet) -> Result<(), BrokerError> {
        let mut bytes = BytesMut::new();
        packet.write(&mut bytes, usize::MAX).map_err(io::Error::other)?;
        let written = timeout(REPLY_TIMEOUT, self.stream.write_all(&bytes)).await;
        Ok(written.map_err(|_| BrokerError::TimedOut)??)
    }

    /// The next packet, which must arrive within the reply timeout.
    pub async fn reply(&mut self) -> Result<Packet, BrokerError> {
        timeout(REPLY_TIMEOUT, self.receive()).await.unwrap_or(Err(BrokerError::TimedOut))
    }

    /// Waits for the next packet, and skips any that is oversized. Cancel safe.
    pub async fn receive(&mut self) -> Result<Packet, BrokerError> {
        loop {
            let skipped = self.bytes_to_skip.min(self.unread.len());
            self.unread.advance(skipped);
            self.bytes_to_skip -= skipped;
            match Packet::read(&mut self.unread, MAX_PACKET_BYTES) {
                Ok(packet) => return Ok(packet),
                Err(mqttbytes::Error::InsufficientBytes(_)) => {
                    self.unread.reserve(1024);
                    if self.stream.read_buf(&mut self.unread).await? == 0 {
                        return Err(BrokerError::Closed);
                    }
                }
                Err(mqttbytes::Error::PayloadSizeLimitExceeded(length)) => {
                    // The fixed header is the type byte and then the length, whose last byte has
                    // its top bit clear.
                    let header =
                        2 + self.unread.iter().skip(1).take_while(|&&byte| byte >= 0x80).count();
                    self.bytes_to_skip = header + length;
                    log_fault(&format!("ignoring a message that is too large, at {length} bytes"));
                }
                Err(_) => return Err(BrokerError::NotMqtt),
            }
        }
    }
}
