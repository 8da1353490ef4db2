//! A file of certificates.

use std::io::Read;
use std::path::Path;

use dagt_proofs::Certificate;
use dagt_readers::decode;
use serde::{Deserialize, Serialize};

use super::answer::Answer;
use super::theorem::Theorem;
use crate::files::{directory_of, read_file, write_whole, writing};
use crate::{Error, Result, VERSION, advice};

const FORMAT: &str = "dagt proofs";

/// A change to the layout, or to how a model follows from its claim, needs a new one.
const FORMAT_VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProofFile {
    format: String,
    format_version: u64,
    /// The version of the program that wrote it.
    dagt: String,
    proofs: Vec<Proof>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Proof {
    /// Only a label: what is proved is about the claim's equations.
    method: String,
    certificate: Certificate,
}

/// What every version of the file begins with.
#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    format_version: Option<u64>,
}

impl ProofFile {
    pub(crate) fn of(answers: &[Answer]) -> Self {
        let proof = |theorem: Theorem| Proof {
            method: theorem.method.to_owned(),
            certificate: theorem.certificate.clone(),
        };
        Self {
            format: FORMAT.to_owned(),
            format_version: FORMAT_VERSION,
            dagt: VERSION.to_owned(),
            proofs: answers
                .iter()
                .flat_map(Answer::theorems)
                .map(proof)
                .collect(),
        }
    }

    pub(crate) fn theorems(&self) -> impl ExactSizeIterator<Item = Theorem<'_>> {
        self.proofs.iter().map(|proof| Theorem {
            method: &proof.method,
            certificate: &proof.certificate,
        })
    }

    /// Whether a file begins as JSON does, in any encoding, and so holds no results.
    pub(crate) fn may_be_at(path: &Path) -> bool {
        const LOOKED_AT: u64 = 256;
        let mut start = Vec::new();
        let read = |file: std::fs::File| file.take(LOOKED_AT).read_to_end(&mut start);
        let is_read = path.is_file() && std::fs::File::open(path).and_then(read).is_ok();
        is_read && start.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'{')
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let text = decode(&read_file(path)?);
        let file = text.and_then(|text| Self::parse(&text));
        file.map_err(|error| error.in_file(path.display()))
    }

    fn parse(text: &str) -> Result<Self> {
        const WRITE_IT_AGAIN: &str = "write it again with `dagt prove SPEC -o FILE`";
        let damaged = |error: serde_json::Error| {
            let cause = format!("this is no whole file of proofs: {error}");
            Error::new(cause)
                .remedy(WRITE_IT_AGAIN)
                .at_line(error.line())
        };
        let header: Header = serde_json::from_str(text).map_err(damaged)?;
        if header.format.as_deref() != Some(FORMAT) {
            return Err(Error::new("this holds neither results nor proofs")
                .remedy("give a file that `dagt run` or `dagt prove -o` wrote"));
        }
        if let Some(version) = header
            .format_version
            .filter(|&version| version != FORMAT_VERSION)
        {
            let cause =
                format!("its format version is {version}, and this dagt reads {FORMAT_VERSION}");
            return Err(Error::new(cause).remedy("use the dagt that wrote it, or a later one"));
        }
        let file: Self = serde_json::from_str(text).map_err(damaged)?;
        match file.proofs.is_empty() {
            true => Err(Error::new("it holds no proof").remedy(WRITE_IT_AGAIN)),
            false => Ok(file),
        }
    }

    /// Fails if `path` is in no folder or holds something else, which is better known before the work than after.
    pub(crate) fn check_place(path: &Path, force: bool) -> Result<()> {
        directory_of(path).read_dir().map_err(writing(path))?;
        match path.exists() && !(force && path.is_file()) && Self::read(path).is_err() {
            true => Err(would_lose("something else is there", path)),
            false => Ok(()),
        }
    }

    /// Without `force`, it replaces only a file whose claims it has too.
    pub(crate) fn write(&self, path: &Path, force: bool) -> Result<()> {
        Self::check_place(path, force)?;
        let is_kept = |old: &Proof| {
            self.proofs
                .iter()
                .any(|new| new.certificate.claim == old.certificate.claim)
        };
        if !force && Self::read(path).is_ok_and(|old| !old.proofs.iter().all(is_kept)) {
            return Err(would_lose("it holds other proofs", path));
        }
        let json = serde_json::to_value(self).expect("it has only text and finite numbers");
        write_whole(path, (indented(&json, 0) + "\n").as_bytes())
    }
}

fn would_lose(cause: &str, path: &Path) -> Error {
    let error = Error::new(format!("{cause}, which would be lost"));
    error
        .remedy(advice::REPLACE_THE_FILE)
        .in_file(path.display())
}

/// JSON with a line for each key, and with each array of numbers on one line.
fn indented(value: &serde_json::Value, depth: usize) -> String {
    use serde_json::Value::{Array, Object};
    let inner = |value| indented(value, depth + 1);
    let (open, lines, close): (_, Vec<String>, _) = match value {
        Object(entries) if !entries.is_empty() => {
            let line = |(key, value): (&String, _)| {
                format!("{}: {}", serde_json::json!(key), inner(value))
            };
            ('{', entries.iter().map(line).collect(), '}')
        }
        Array(items) if items.iter().any(|item| item.is_object()) => {
            ('[', items.iter().map(inner).collect(), ']')
        }
        _ => return value.to_string(),
    };
    let margin = " ".repeat(depth);
    format!(
        "{open}\n{margin} {}\n{margin}{close}",
        lines.join(&format!(",\n{margin} "))
    )
}
