//! The encoding of messages between ranks: words, and byte strings after their lengths.

#[derive(Default)]
pub(super) struct Packet(pub Vec<u8>);

impl Packet {
    pub(super) fn word(&mut self, word: u64) -> &mut Self {
        self.0.extend_from_slice(&word.to_le_bytes());
        self
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.word(bytes.len() as u64).0.extend_from_slice(bytes);
        self
    }
}

pub(super) struct Unpacker<'a>(pub &'a [u8]);

impl<'a> Unpacker<'a> {
    pub(super) fn word(&mut self) -> Option<u64> {
        self.0
            .split_off(..8)?
            .try_into()
            .ok()
            .map(u64::from_le_bytes)
    }

    pub(super) fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.word()?;
        self.0.split_off(..length as usize)
    }
}
