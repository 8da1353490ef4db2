//! Which build computed some runs. Two builds with the same numerics give the same bits.

use std::fmt;

use xxhash_rust::xxh3::xxh3_64;

use crate::VERSION;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Numerics {
    /// The version of dagt.
    pub version: String,
    /// The hash of its numerical sources, from build.rs. The first release stored none.
    pub sources: Option<String>,
    /// A hash of the whole program, if the runs use a plug-in. Its sources are out of our sight.
    pub plug_ins: Option<String>,
}

impl Numerics {
    /// The numerics of this program.
    pub(crate) fn current(uses_plug_ins: bool) -> Self {
        Self {
            version: VERSION.to_owned(),
            sources: Some(env!("DAGT_SOURCES_HASH").to_owned()),
            plug_ins: uses_plug_ins.then(hash_of_program),
        }
    }

    /// Whether all that is built in is the same in both, whatever their plug-ins.
    pub(crate) fn is_same_dagt(&self, other: &Self) -> bool {
        self.version == other.version && self.sources == other.sources
    }
}

impl fmt::Display for Numerics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "dagt {}", self.version)?;
        match &self.sources {
            Some(hash) => write!(f, " with numerics {hash}")?,
            None => write!(f, " with unrecorded numerics")?,
        }
        match &self.plug_ins {
            Some(hash) => write!(f, " and plug-ins {hash}"),
            None => Ok(()),
        }
    }
}

fn hash_of_program() -> String {
    // Linux gives the program that is running, even if its file has been built again since.
    let program = std::fs::read("/proc/self/exe")
        .or_else(|_| std::env::current_exe().and_then(std::fs::read));
    let hash = match program {
        Ok(bytes) => xxh3_64(&bytes),
        // A program that cannot read itself must equal no other.
        Err(_) => std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ()),
    };
    format!("{hash:016x}")
}
