//! The generators of a MATPOWER case (Zimmerman, Murillo-Sánchez and Thomas 2011), as the
//! columns of the Cournot problem. The file is read as data; no MATLAB is run.

use crate::error::excerpt;
use crate::table::Table;
use crate::{Error, Result, advice};

/// Columns of `mpc.gen`.
const OUTPUT: usize = 1;
const STATUS: usize = 7;
const MAXIMUM: usize = 8;
const MINIMUM: usize = 9;

/// A row of a matrix, with its line.
type Row = (usize, Vec<f64>);

pub(super) fn read(name: &str, text: &str) -> Result<Table> {
    let code = code_lines(text);
    let (units, costs) = (matrix(&code, "gen")?, matrix(&code, "gencost")?);
    // A second block of rows, if present, prices reactive power.
    if costs.len() != units.len() && costs.len() != 2 * units.len() {
        let (costs, units) = (costs.len(), units.len());
        return Err(Error::new(format!(
            "`mpc.gencost` has {costs} rows for {units} generators"
        ))
        .remedy("give one cost row per row of `mpc.gen`"));
    }
    let (mut lines, mut rows) = (Vec::new(), Vec::new());
    for ((line, unit), (cost_line, cost)) in units.iter().zip(&costs) {
        if unit.len() <= MINIMUM || unit[STATUS].is_nan() {
            return Err(
                Error::new("a row of `mpc.gen` needs 10 numbers, up to Pmin").at_line(*line),
            );
        }
        if unit[STATUS] > 0.0 {
            let [kappa, theta, sigma] =
                quadratic(cost).map_err(|error| error.at_line(*cost_line))?;
            rows.push([
                kappa,
                theta,
                sigma,
                unit[OUTPUT],
                unit[MINIMUM],
                unit[MAXIMUM],
            ]);
            lines.push(*line);
        }
    }
    if rows.is_empty() {
        return Err(
            Error::new("no generator is in service").remedy("set a status in `mpc.gen` to 1")
        );
    }
    let names = ["kappa", "theta", "sigma", "x0", "lower", "upper"]
        .into_iter()
        .enumerate();
    let columns =
        names.map(|(c, name)| (name.to_owned(), Ok(rows.iter().map(|row| row[c]).collect())));
    Table::with_lines(name, rows.len(), lines, columns.collect())
}

/// The coefficients of `x²`, `x` and 1 in a row of `mpc.gencost`.
fn quadratic(cost: &[f64]) -> Result<[f64; 3]> {
    let coefficients = match cost {
        [1.0, ..] => {
            return Err(
                Error::new("this generator's cost is piecewise linear (model 1)").remedy(
                    "the methods need smooth costs: fit a polynomial (model 2) of degree 2",
                ),
            );
        }
        [2.0, _, _, count, rest @ ..] if count.fract() == 0.0 && *count >= 0.0 => {
            rest.get(..*count as usize)
        }
        _ => None,
    };
    let malformed = "a row of `mpc.gencost` must be 2, startup, shutdown, n and n coefficients";
    let coefficients = coefficients.ok_or_else(|| Error::new(malformed))?;
    let (higher, kept) = coefficients.split_at(coefficients.len().saturating_sub(3));
    if higher.iter().any(|&coefficient| coefficient != 0.0) {
        return Err(Error::new("this generator's cost has a degree above 2")
            .remedy(advice::WRITE_A_FORMULA));
    }
    let mut padded = [0.0; 3];
    padded[3 - kept.len()..].copy_from_slice(kept);
    Ok(padded)
}

/// Each line without its comment.
fn code_lines(text: &str) -> Vec<&str> {
    let mut depth = 0usize;
    let lines = text.lines().map(|line| {
        match line.trim() {
            "%{" => depth += 1,
            "%}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > 0 {
            ""
        } else {
            line.split(['%', '#']).next().unwrap_or("").trim()
        }
    });
    lines.collect()
}

/// The matrix that is assigned to the field `field` of the case.
fn matrix(code: &[&str], field: &str) -> Result<Vec<Row>> {
    let suffix = format!(".{field}");
    let mut uses = code.iter().enumerate().filter_map(|(at, line)| {
        let (target, value) = line.split_once('=')?;
        let target = target.rsplit(';').next()?.trim();
        let whole = target.ends_with(&suffix);
        (whole || target.split('(').next()?.trim().ends_with(&suffix)).then_some((at, whole, value))
    });
    let Some((start, whole, value)) = uses.next() else {
        return Err(Error::new(format!("there is no `mpc.{field} = [...]`"))
            .remedy("give a MATPOWER case, format version 2, with generator costs"));
    };
    let computed = |at: usize| {
        Error::new(format!(
            "`mpc.{field}` is computed or changed by code, which is not run"
        ))
        .remedy("load the case in MATPOWER and write it out with `savecase`")
        .at_line(at + 1)
    };
    if let Some((at, ..)) = uses.next() {
        return Err(computed(at));
    }
    let first = value
        .trim()
        .strip_prefix('[')
        .filter(|_| whole)
        .ok_or_else(|| computed(start))?;
    let mut rows: Vec<Row> = Vec::new();
    let mut row_is_open = false;
    for (at, line) in std::iter::once(first)
        .chain(code[start + 1..].iter().copied())
        .enumerate()
    {
        let line_number = start + at + 1;
        let (line, continued) = line
            .split_once("...")
            .map_or((line, false), |(kept, _)| (kept, true));
        let (inside, after) = line
            .split_once(']')
            .map_or((line, None), |(a, b)| (a, Some(b)));
        for (index, part) in inside.split(';').enumerate() {
            row_is_open &= index == 0;
            for word in part
                .split(|c: char| c == ',' || c.is_whitespace())
                .filter(|w| !w.is_empty())
            {
                let value = word.parse().map_err(|_| {
                    Error::new(format!(
                        "`{}` in `mpc.{field}` is not a number",
                        excerpt(word)
                    ))
                    .at_line(line_number)
                })?;
                match rows.last_mut() {
                    Some((_, row)) if row_is_open => row.push(value),
                    _ => rows.push((line_number, vec![value])),
                }
                row_is_open = true;
            }
        }
        row_is_open &= continued;
        match after.map(str::trim) {
            Some(rest) if rest.is_empty() || rest.starts_with(';') => {
                return rectangular(rows, field);
            }
            Some(_) => return Err(computed(line_number - 1)),
            None => {}
        }
    }
    Err(Error::new(format!("the `[` of `mpc.{field}` is never closed")).at_line(start + 1))
}

/// A missing number would shift the rest of a generator's row into the wrong columns.
fn rectangular(rows: Vec<Row>, field: &str) -> Result<Vec<Row>> {
    match rows
        .iter()
        .find(|(_, row)| field == "gen" && row.len() != rows[0].1.len())
    {
        Some((line, row)) => {
            let (count, first) = (row.len(), rows[0].1.len());
            Err(Error::new(format!(
                "this row of `mpc.gen` has {count} numbers, the first has {first}"
            ))
            .at_line(*line))
        }
        None => Ok(rows),
    }
}
