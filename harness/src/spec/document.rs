//! A spec that has been parsed, but not yet checked.

use std::path::{Path, PathBuf};

use super::tree::Node;
use super::whole::Spec;
use crate::Result;

/// What errors call a spec that has no file.
pub(crate) const NAMELESS: &str = "spec";

pub(crate) struct Document {
    /// What errors call it.
    pub name: String,
    pub root: Node,
    pub path: Option<PathBuf>,
}

impl Document {
    pub(crate) fn of_file(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let root = Node::from_text(&Spec::text_of(path)?);
        Ok(Self {
            root: root.map_err(|error| error.in_file(&name))?,
            name,
            path: Some(path.to_owned()),
        })
    }

    pub(crate) fn nameless(root: Result<Node>) -> Result<Self> {
        Ok(Self {
            name: NAMELESS.to_owned(),
            root: root.map_err(|error| error.in_file(NAMELESS))?,
            path: None,
        })
    }
}
