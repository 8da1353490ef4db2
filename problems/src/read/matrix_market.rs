//! Matrix Market files, sparse or dense.

use super::cells::without_comments;
use super::graph_file::{GraphFile, numbered};
use crate::error::excerpt;
use crate::{Error, Result};

pub(super) fn read(text: &str) -> Result<GraphFile> {
    let banner = text
        .trim_start()
        .lines()
        .next()
        .unwrap_or("")
        .to_lowercase();
    let (sparse, pattern, symmetric) = match banner.split_whitespace().collect::<Vec<_>>()[..] {
        [
            _,
            "matrix",
            format @ ("coordinate" | "array"),
            field,
            symmetry @ ("general" | "symmetric"),
        ] if matches!(field, "real" | "double" | "integer" | "pattern") => (
            format == "coordinate",
            field == "pattern",
            symmetry == "symmetric",
        ),
        _ => {
            return Err(
                Error::new(format!("unsupported header `{}`", excerpt(&banner)))
                    .remedy("give a real, integer or pattern matrix that is general or symmetric")
                    .at_line(1),
            );
        }
    };
    let lines = without_comments(text)
        .zip(1..)
        .filter(|(line, _)| !line.trim().is_empty());
    let mut rows = Vec::new();
    for (line, at) in lines {
        let number = |word: &str| {
            let value = word.parse().ok().filter(|value: &f64| value.is_finite());
            value.ok_or_else(|| {
                Error::new(format!("`{}` is not a number", excerpt(word))).at_line(at)
            })
        };
        rows.push((
            at,
            line.split_whitespace()
                .map(number)
                .collect::<Result<Vec<f64>>>()?,
        ));
    }
    let Some(((size_line, size), body)) = rows.split_first() else {
        return Ok(GraphFile::default());
    };
    let (n, promised) = match (&size[..], sparse) {
        (&[n, columns, count], true) if n == columns => (n, count),
        (&[n, columns], false) if n == columns => (
            n,
            if symmetric {
                n * (n + 1.0) / 2.0
            } else {
                n * n
            },
        ),
        _ => return Err(Error::new("expected the size of a square matrix").at_line(*size_line)),
    };
    if promised != body.len() as f64 {
        return Err(Error::new(format!(
            "{promised} entries are announced, but {} follow",
            body.len()
        ))
        .remedy("the file may be cut short: copy it again")
        .at_line(*size_line));
    }
    // This also bounds the memory by the length of the file, whatever size it announces.
    if n < 1.0 || n.fract() != 0.0 || n > promised + 1.0 {
        return Err(Error::new(format!(
            "the graph is disconnected: {promised} entries cannot join {n} nodes"
        ))
        .at_line(*size_line));
    }
    let nodes = n as usize;
    let mut dense =
        (0..nodes).flat_map(|j| (if symmetric { j } else { 0 }..nodes).map(move |i| (i, j)));
    let index = |value: f64| {
        (value.fract() == 0.0 && (1.0..=n).contains(&value)).then(|| value as usize - 1)
    };
    let mut entries = Vec::new();
    for (at, row) in body {
        let entry = match (&row[..], sparse) {
            (&[i, j], true) if pattern => index(i).zip(index(j)).zip(Some(1.0)),
            (&[i, j, value], true) => index(i).zip(index(j)).zip(Some(value)),
            (&[value], false) => dense.next().zip(Some(value)),
            _ => None,
        };
        let malformed = || {
            Error::new(format!(
                "expected one entry, with indices from 1 to {nodes}"
            ))
        };
        let ((i, j), value) = entry.ok_or_else(|| malformed().at_line(*at))?;
        entries.push((i, j, value));
        entries.extend((symmetric && i != j).then_some((j, i, value)));
    }
    Ok(GraphFile::from_matrix(numbered(nodes), entries))
}
