//! Reading and writing whole files, with errors that name them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::{Error, ErrorKind, Result, advice};

/// The largest input file.
const MAX_FILE_BYTES: u64 = 1 << 31;

/// A pipe or a device may never end, so it is given up on much sooner.
const MAX_PIPE_BYTES: u64 = 1 << 26;

/// A file's name as a spec gives it, and its contents.
#[derive(PartialEq, Eq)]
pub(crate) struct NamedBytes {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Reads a whole file, unless it is endless or huge.
pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause: &str| Error::new(format!("cannot read `{}`: {cause}", path.display()));
    match read_within_limit(path) {
        Ok(Some(bytes)) => Ok(bytes),
        Ok(None) => {
            Err(unreadable("it is too large").remedy("a file may have 2 GB, and a pipe 64 MB"))
        }
        Err(cause) => Err(unreadable(&cause.to_string())
            .remedy("check the name; paths in a spec are relative to the spec")),
    }
}

fn read_within_limit(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let file = File::open(path)?;
    let limit = if file.metadata()?.is_file() {
        MAX_FILE_BYTES
    } else {
        MAX_PIPE_BYTES
    };
    let mut bytes = Vec::new();
    let length = file.take(limit).read_to_end(&mut bytes)? as u64;
    Ok((length < limit).then_some(bytes))
}

/// Writes the file `name` in `directory`.
pub(crate) fn write_file(directory: &Path, name: &str, bytes: &[u8]) -> Result<()> {
    let path = directory.join(name);
    std::fs::write(&path, bytes).map_err(writing(&path))
}

/// For `map_err`, when writing `path` fails.
pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Error + '_ {
    move |cause| {
        use io::ErrorKind::{AlreadyExists, IsADirectory, NotADirectory, NotFound};
        let error = Error::new(format!("cannot write: {cause}")).in_file(path.display());
        match cause.kind() {
            NotFound | NotADirectory | IsADirectory | AlreadyExists => {
                error.remedy(advice::CHOOSE_ANOTHER_PLACE)
            }
            _ => error.of_kind(ErrorKind::System).remedy(
                "make room or grant access, and repeat the command: finished runs are kept",
            ),
        }
    }
}

/// The directory that a file is in.
pub(crate) fn directory_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// Whether two paths lead to one file that exists, by whatever links.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}
