//! Hashes the sources that can decide a run's numbers. Results record the hash, so that no build
//! takes another's runs for its own.
//!
//! Only the files' text and their paths within each crate count. So the hash is the same from a
//! clone, from a package, and with the line ends of Windows.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// The parts of this crate that only show or compare finished runs. A new part counts until it is
/// listed here, since a needless recomputation does less harm than a stale result.
const PRESENTATION: [&str; 11] = [
    "dagt/analyze",
    "dagt/benchmark",
    "dagt/bindings",
    "dagt/cli",
    "dagt/diagnosis",
    "dagt/folder",
    "dagt/paper",
    "dagt/postprocess",
    "dagt/prove",
    "dagt/render",
    "dagt/report",
];

/// Any other file, such as an editor's backup, is no source.
const ENDINGS: [&str; 2] = [".rs", ".toml"];

/// The text of each file, by its crate and path.
type Sources = BTreeMap<String, String>;

fn main() -> io::Result<()> {
    let directories = [
        ("dagt", PathBuf::from("src")),
        ("algos", announced("DEP_DAGT_ALGOS_SOURCES")),
        ("readers", announced("DEP_DAGT_READERS_SOURCES")),
        ("problems", announced("DEP_DAGT_PROBLEMS_SOURCES")),
        ("equations", announced("DEP_DAGT_EQUATIONS_SOURCES")),
    ];
    let mut sources = Sources::new();
    for (name, directory) in directories {
        println!("cargo::rerun-if-changed={}", directory.display());
        collect(&directory, name, &mut sources)?;
    }
    let mut all = String::new();
    for (name, text) in sources {
        all += &format!("{name}\0{text}\0");
    }
    let hash = xxhash_rust::xxh3::xxh3_64(all.as_bytes());
    println!("cargo::rustc-env=DAGT_SOURCES_HASH={hash:016x}");
    Ok(())
}

/// The directory that a lower crate's build script has named.
fn announced(variable: &str) -> PathBuf {
    env::var_os(variable).expect("its build.rs sets it").into()
}

fn collect(directory: &Path, prefix: &str, sources: &mut Sources) -> io::Result<()> {
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        let file_name = entry.file_name().to_string_lossy().into_owned();
        let name = format!("{prefix}/{file_name}");
        if file_name.starts_with('.') || PRESENTATION.contains(&name.as_str()) {
            continue;
        }
        if entry.path().is_dir() {
            collect(&entry.path(), &name, sources)?;
        } else if ENDINGS.iter().any(|ending| name.ends_with(ending)) {
            let text = fs::read_to_string(entry.path())?;
            sources.insert(name, text.replace("\r\n", "\n"));
        }
    }
    Ok(())
}
