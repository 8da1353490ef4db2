//! `dagt init`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::failure::CommandResult;
use crate::Error;
use crate::files::writing;
use crate::paper::{EmbeddedSpec, FIGURE_SPECS};

const STARTERS: [EmbeddedSpec; 2] = [
    EmbeddedSpec {
        name: "spec",
        text: include_str!("starters/spec.toml"),
    },
    EmbeddedSpec {
        name: "formula",
        text: include_str!("starters/formula.toml"),
    },
];

pub(super) fn init(name: &str, output: Option<PathBuf>, out: &mut impl Write) -> CommandResult {
    let all = || STARTERS.iter().chain(&FIGURE_SPECS);
    let Some(spec) = all().find(|spec| spec.name.eq_ignore_ascii_case(name)) else {
        return Err(Error::unknown("spec", name, all().map(|spec| spec.name)).into());
    };
    let path = output.unwrap_or_else(|| format!("{}.toml", spec.name).into());
    if path == Path::new("-") {
        return Ok(out.write_all(spec.text.as_bytes())?);
    }
    if path.exists() {
        let error = Error::new("this file exists already")
            .remedy("name another with `-o`, or print the spec with `-o -`")
            .in_file(path.display());
        return Err(error.into());
    }
    std::fs::write(&path, spec.text).map_err(writing(&path))?;
    writeln!(out, "Wrote {0}. Run it with: dagt run {0}", path.display())?;
    Ok(())
}
