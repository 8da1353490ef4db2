//! Finds datasets by their paths.
//!
//! The library reads all the links of a group to find one, which would be quadratic in the columns of
//! a table. So each group is listed once, when it is first entered.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use hdf5_pure::{Dataset, Error, File, FormatError, Group, Source};

use crate::store::image::Image;

pub(super) struct IndexedFile {
    pub file: File,
    root: IndexedGroup,
}

struct IndexedGroup {
    group: Group,
    groups: OnceLock<HashMap<String, IndexedGroup>>,
    datasets: OnceLock<HashMap<String, Dataset>>,
}

/// The library's own reader seeks and then reads, which goes wrong in forked processes.
struct SharedImage(Arc<Image>);

impl Source for SharedImage {
    fn len(&self) -> u64 {
        self.0.size()
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> Result<(), FormatError> {
        let read = self.0.read_at(offset, bytes);
        read.map_err(|cause| FormatError::Source(cause.to_string()))
    }
}

impl IndexedFile {
    pub(super) fn open(image: Arc<Image>) -> Result<Self, Error> {
        let file = File::from_source(SharedImage(image))?;
        let root = IndexedGroup::new(file.root());
        Ok(Self { file, root })
    }

    pub(super) fn dataset(&self, path: &str) -> Result<Dataset, Error> {
        match self.root.find(path) {
            Some(dataset) => Ok(dataset.clone()),
            // This says what is wrong, or finds a sound dataset beside a damaged one.
            None => self.file.dataset(path),
        }
    }
}

impl IndexedGroup {
    fn new(group: Group) -> Self {
        Self {
            group,
            groups: OnceLock::new(),
            datasets: OnceLock::new(),
        }
    }

    fn find(&self, path: &str) -> Option<&Dataset> {
        let Some((name, rest)) = path.split_once('/') else {
            let list = || self.group.iter_datasets().into_iter().flatten().collect();
            return self.datasets.get_or_init(list).get(path);
        };
        let groups = self.groups.get_or_init(|| {
            let listed = self.group.iter_groups().into_iter().flatten();
            listed
                .map(|(name, group)| (name, Self::new(group)))
                .collect()
        });
        groups.get(name)?.find(rest)
    }
}
