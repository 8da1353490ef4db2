//! Putting a new results file in the place of the old one, so that it is whole at every moment.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use super::disk::{self, PacedWriter};
use super::draft::{Draft, PIECE};
use super::hdf5;
use super::image::Image;
use crate::files::{directory_of, rename_over, unfinished_beside, writing};
use crate::{Result, leftovers};

/// What a results file can be written from.
#[derive(Clone)]
pub(super) enum Contents {
    Draft(Arc<Draft>),
    Image(Arc<Image>),
}

impl Contents {
    /// Fills a new `file`, which must be open for reading too.
    pub(super) fn write(&self, file: &File) -> io::Result<()> {
        match self {
            Self::Draft(draft) => hdf5::save(draft, file),
            Self::Image(image) => {
                let mut copy = PacedWriter::new(file);
                let size = image.size();
                let mut piece = vec![0; PIECE];
                for start in (0..size).step_by(PIECE) {
                    piece.truncate((size - start).min(PIECE as u64) as usize);
                    image.read_at(start, &mut piece)?;
                    copy.write_all(&piece)?;
                }
                Ok(())
            }
        }
    }
}

/// Writes beside `path` and then renames. When it returns, the file is on the disk under its name,
/// so its journal may go.
pub(super) fn replace_file(
    contents: &Contents,
    path: &Path,
    check_is_ours: &dyn Fn() -> Result<()>,
) -> Result<()> {
    let unfinished = unfinished_beside(path);
    check_is_ours()?;
    // A kill may have left one. It is removed and not reopened, so that a process that still writes
    // to it cannot mix its bytes with ours.
    let _ = fs::remove_file(&unfinished);
    let (file, _leftover) = leftovers::create(&unfinished).map_err(writing(path))?;
    let saved = contents.write(&file).and_then(|()| disk::sync(&file));
    drop(file);
    check_is_ours()?;
    if let Err(cause) = saved.and_then(|()| rename_over(&unfinished, path)) {
        let _ = fs::remove_file(&unfinished);
        return Err(writing(path)(cause));
    }
    sync_directory(directory_of(path)).map_err(writing(path))
}

/// Without this, a power cut could undo the renaming and yet keep the removal of the journal.
fn sync_directory(directory: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(directory).and_then(|directory| disk::sync(&directory)) {
        // Windows, and some network file systems, do not open a directory as a file.
        Err(cause) if matches!(cause.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        synced => synced,
    }
}
