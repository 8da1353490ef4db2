//! Putting a new results file in the place of the old one, so that it is whole at every moment.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::draft::Draft;
use super::hdf5;
use crate::Result;
use crate::files::{directory_of, rename_over, unfinished_beside, writing};

/// Writes beside `path` and then renames. When it returns, the file is on the disk under its name,
/// so its journal may go.
pub(super) fn replace_file(
    draft: &Draft,
    path: &Path,
    check_is_ours: &dyn Fn() -> Result<()>,
) -> Result<()> {
    let unfinished = unfinished_beside(path);
    check_is_ours()?;
    // A kill may have left one. It is removed and not reopened, so that a process that still writes
    // to it cannot mix its bytes with ours.
    let _ = fs::remove_file(&unfinished);
    let saved = hdf5::save(draft, &unfinished);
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
    match File::open(directory).and_then(|directory| directory.sync_all()) {
        // Windows, and some network file systems, cannot do it.
        Err(cause) if matches!(cause.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        synced => synced,
    }
}
