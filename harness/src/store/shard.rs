//! Which part of a grid a file holds.

use std::fmt;
use std::str::FromStr;

/// Dealing out a grid takes memory for each shard, so their number has a limit.
const MAX_SHARDS: u64 = 1_000_000;

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { index: 1, count: 1 };

    pub(super) fn new(index: u64, count: u64) -> Result<Self, String> {
        if (1..=count).contains(&index) && count <= MAX_SHARDS {
            Ok(Self { index, count })
        } else {
            Err(how_to_write())
        }
    }
}

fn how_to_write() -> String {
    format!("write it as I/N, with I from 1 to N, and N at most {MAX_SHARDS}")
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (index, count) = text.split_once('/').ok_or_else(how_to_write)?;
        match (index.parse(), count.parse()) {
            (Ok(index), Ok(count)) => Self::new(index, count),
            _ => Err(how_to_write()),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
