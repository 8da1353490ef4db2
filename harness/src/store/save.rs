//! Saving results that are already finished.

use std::path::Path;

use super::image::Image;
use super::journal::Journal;
use super::replace::{Contents, replace_file};
use super::results::Results;
use crate::files::{behind_link, check_is_file_or_absent, check_is_no_input};
use crate::{Error, ErrorKind, Result, advice};

impl Results {
    /// Stores them in an HDF5 file, with the bytes that an experiment with this
    /// [`output`](crate::Experiment::output) would have written.
    ///
    /// A file that holds anything else is replaced only with `force`. One that the experiment read
    /// is never replaced.
    pub fn save(&self, path: impl AsRef<Path>, force: bool) -> Result<()> {
        let path = &behind_link(path.as_ref());
        check_is_file_or_absent(path)?;
        self.check(0..self.len)?;
        self.check_problems_and_graphs()?;
        if path.exists() {
            let same = Self::open_unchecked(path)
                .ok()
                .filter(|stored| stored.is_same_as(self));
            let is_saved = same.is_some();
            // A damaged copy of these very results is mended.
            if !force && same.is_some_and(|stored| stored.is_intact()) {
                return Ok(());
            }
            if !is_saved {
                check_is_no_input(path, &self.sources)?;
            }
            if !is_saved && !force {
                let error = Error::new("this file holds something else, which would be lost");
                return Err(error
                    .remedy(advice::REPLACE_THE_FILE)
                    .in_file(path.display()));
            }
        }
        // The journal carries the lock. Whatever runs it holds stay in it.
        let (journal, _) = Journal::open(path, 0)?;
        replace_file(&self.contents, path, &|| journal.check_is_ours())
    }

    /// The bytes that `save` would write.
    pub(crate) fn to_bytes(&self) -> Result<Vec<u8>> {
        let bytes = match &self.contents {
            Contents::Image(image) => image.to_vec(),
            Contents::Draft(_) => tempfile::tempfile().and_then(|file| {
                self.contents.write(&file)?;
                Image::of(file)?.to_vec()
            }),
        };
        bytes.map_err(|cause| {
            let error = Error::new(format!("cannot copy the results: {cause}"));
            self.error(error.of_kind(ErrorKind::System))
        })
    }

    /// Results follow from their spec, its inputs and the build, so only those are compared.
    fn is_same_as(&self, other: &Self) -> bool {
        self.spec == other.spec
            && self.numerics == other.numerics
            && self.shard == other.shard
            && self.len == other.len
            && self.inputs() == other.inputs()
    }
}
