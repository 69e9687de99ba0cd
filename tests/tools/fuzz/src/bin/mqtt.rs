//! All that a broker sends on one connection. How TCP splits the bytes must not change the packets.
#![no_main]

use frontpanel_services::mqtt::command::Command;
use frontpanel_services::mqtt::connection::Connection;
use rumqttc::Packet;
use tokio::io::{AsyncRead, AsyncReadExt};

/// A packet of 40,000 bytes, which is over the limit and longer than the fuzzer's own inputs.
const OVERSIZED_HEADER: [u8; 4] = [0x30, 0xc0, 0xb8, 0x02];
static OVERSIZED_BODY: [u8; 40_000] = [0x30; 40_000];

async fn packets_in(input: impl AsyncRead + Unpin) -> Vec<Packet> {
    let mut connection = Connection::over(tokio::io::join(input, tokio::io::sink()));
    let mut packets = Vec::new();
    while let Ok(packet) = connection.receive().await {
        packets.push(packet);
    }
    packets
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let packets = runtime.block_on(packets_in(bytes));
    let (start, end) = bytes.split_at(bytes.last().map_or(0, |&at| usize::from(at) % bytes.len()));
    let split = OVERSIZED_HEADER.chain(&OVERSIZED_BODY[..]).chain(start).chain(end);
    assert_eq!(runtime.block_on(packets_in(split)), packets);
    for packet in packets {
        if let Packet::Publish(message) = packet {
            _ = Command::parse(&message.topic, &message.payload);
        }
    }
});
