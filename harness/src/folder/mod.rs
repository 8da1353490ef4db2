//! A directory that a command fills with files, and that may hold the user's files too.
//!
//! A command replaces only what it wrote itself and what has not been changed since, unless it is
//! forced. It never replaces one of its inputs.

mod manifest;
mod unlisted;

use std::fs;
use std::path::{Path, PathBuf};

use manifest::Manifest;
use unlisted::Unlisted;

use crate::files::{NamedBytes, check_is_no_input, read_regular_file, write_whole, writing};
use crate::{Error, Result, advice};

pub(crate) struct Folder {
    directory: PathBuf,
    /// The command that writes, such as `report`.
    command: &'static str,
    force: bool,
    inputs: Vec<PathBuf>,
    manifest: Manifest,
    /// What an earlier release left, if the manifest had no file of this command.
    unlisted: Unlisted,
}

impl Folder {
    /// Writes nothing yet, and does not make the directory.
    pub(crate) fn open(
        directory: &Path,
        command: &'static str,
        force: bool,
        inputs: &[PathBuf],
    ) -> Result<Self> {
        let path = directory.join(manifest::NAME);
        check_is_no_input(&path, inputs)?;
        let manifest = match Manifest::read(&path) {
            Some(manifest) => manifest,
            None if force => Manifest::default(),
            None => {
                return Err(refusal(
                    "this is not a list of files that dagt can read",
                    &path,
                ));
            }
        };
        let unlisted = if manifest.knows(command) {
            Unlisted::default()
        } else {
            Unlisted::find(command, directory)
        };
        let mut folder = Self {
            directory: directory.to_owned(),
            command,
            force,
            inputs: inputs.to_vec(),
            manifest,
            unlisted,
        };
        for name in folder.unlisted.names.clone() {
            folder.adopt(&name);
        }
        Ok(folder)
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.directory.join(name)
    }

    /// Fails if there is a file of this name that must not be replaced.
    pub(crate) fn check(&self, name: &str) -> Result<()> {
        let Self { command, .. } = self;
        let path = self.path(name);
        check_is_no_input(&path, &self.inputs)?;
        if self.force || fs::symlink_metadata(&path).is_err() {
            return Ok(());
        }
        let hashes = self.manifest.hashes(command, name);
        if read_regular_file(&path).is_some_and(|bytes| hashes.contains(&manifest::hash(&bytes))) {
            return Ok(());
        }
        let cause = if hashes.is_empty() && !self.unlisted.is_newer(&path) {
            format!("this file would be replaced, but `dagt {command}` did not write it")
        } else {
            format!("this file would be replaced, but has changed since `dagt {command}` wrote it")
        };
        Err(refusal(&cause, &path))
    }

    /// Whether nothing here speaks for or against a file's being the command's own.
    pub(crate) fn is_silent_on(&self, name: &str) -> bool {
        self.manifest.hashes(self.command, name).is_empty()
            && !self.unlisted.is_newer(&self.path(name))
    }

    /// Whether the first release of this command, which kept no list of its files, has been here.
    pub(crate) fn is_unlisted(&self) -> bool {
        !self.unlisted.names.is_empty()
    }

    /// Counts a file that the command has written by other means among its own.
    pub(crate) fn adopt(&mut self, name: &str) {
        if let Some(bytes) = read_regular_file(&self.path(name)) {
            self.manifest.replace(self.command, name, &bytes);
        }
    }

    /// Writes all of `files`, or none if one of them must not replace what is there.
    pub(crate) fn write(&mut self, files: &[NamedBytes]) -> Result<()> {
        for file in files {
            let path = self.path(&file.name);
            match read_regular_file(&path) {
                Some(old) if old == file.bytes => check_is_no_input(&path, &self.inputs)?,
                _ => self.check(&file.name)?,
            }
        }
        fs::create_dir_all(&self.directory).map_err(writing(&self.directory))?;

        // If this is cut short, each file has its old contents or its new, and both must be listed.
        for file in files {
            self.manifest.add(self.command, &file.name, &file.bytes);
        }
        self.save_manifest()?;
        for file in files {
            write_whole(&self.path(&file.name), &file.bytes)?;
            self.manifest.replace(self.command, &file.name, &file.bytes);
        }
        self.save_manifest()
    }

    pub(crate) fn save_manifest(&self) -> Result<()> {
        write_whole(&self.path(manifest::NAME), self.manifest.text().as_bytes())
    }
}

fn refusal(cause: &str, path: &Path) -> Error {
    Error::new(cause)
        .remedy(advice::MOVE_OR_REPLACE_IT)
        .in_file(path.display())
}
