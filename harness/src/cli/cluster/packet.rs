//! Messages between ranks: 64-bit words, and byte strings after their lengths.

use mpi::topology::{Process, SimpleCommunicator};
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Root, Source};

/// MPI counts a message's items in 31 bits, so anything long goes in pieces of this many bytes. They
/// are far below that limit so that the cutting is in everyday use, and still cost nothing.
pub(super) const PIECE: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Packet {
    pub bytes: Vec<u8>,
}

impl Packet {
    pub(super) fn put_word(&mut self, word: u64) {
        self.bytes.extend_from_slice(&word.to_le_bytes());
    }

    pub(super) fn put_key(&mut self, key: u128) {
        self.bytes.extend_from_slice(&key.to_le_bytes());
    }

    pub(super) fn put_bytes(&mut self, bytes: &[u8]) {
        self.put_word(bytes.len() as u64);
        self.bytes.extend_from_slice(bytes);
    }
}

/// Reads a packet from its start. Each method gives `None` at its end.
pub(super) struct Unpacker<'a> {
    rest: &'a [u8],
}

impl<'a> Unpacker<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.rest.split_off(..N)?.try_into().ok()
    }

    pub(super) fn word(&mut self) -> Option<u64> {
        self.array().map(u64::from_le_bytes)
    }

    pub(super) fn key(&mut self) -> Option<u128> {
        self.array().map(u128::from_le_bytes)
    }

    pub(super) fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.word()?;
        self.rest.split_off(..length as usize)
    }

    pub(super) fn text(&mut self) -> Option<String> {
        Some(String::from_utf8_lossy(self.bytes()?).into_owned())
    }
}

/// Sends a packet of any length. Its last piece is the only one that is not full, and may be empty.
pub(super) fn send(receiver: &Process, packet: &Packet) {
    let (pieces, last) = packet.bytes.as_chunks::<PIECE>();
    for piece in pieces {
        receiver.send(&piece[..]);
    }
    receiver.send(last);
}

pub(super) struct Received {
    pub sender: mpi::Rank,
    pub bytes: Vec<u8>,
}

/// A packet that `source` has begun to send, if there is one.
pub(super) fn poll(world: &SimpleCommunicator, source: &impl Source) -> Option<Received> {
    let (mut bytes, status) = source
        .immediate_matched_probe()?
        .matched_receive_vec::<u8>();
    let sender = status.source_rank();
    let mut has_more = bytes.len() == PIECE;
    while has_more {
        let (piece, _) = world.process_at_rank(sender).receive_vec::<u8>();
        has_more = piece.len() == PIECE;
        bytes.extend(piece);
    }
    Some(Received { sender, bytes })
}

/// Rank 0's side of a broadcast.
pub(super) fn broadcast(world: &SimpleCommunicator, packet: Packet) {
    share(world, packet.bytes);
}

/// Every other rank's side.
pub(super) fn receive_broadcast(world: &SimpleCommunicator) -> Vec<u8> {
    share(world, Vec::new())
}

/// Rank 0's bytes, on every rank.
fn share(world: &SimpleCommunicator, mut bytes: Vec<u8>) -> Vec<u8> {
    let root = world.process_at_rank(0);
    let mut length = bytes.len() as u64;
    root.broadcast_into(&mut length);
    bytes.resize(length as usize, 0);
    for piece in bytes.chunks_mut(PIECE) {
        root.broadcast_into(piece);
    }
    bytes
}
