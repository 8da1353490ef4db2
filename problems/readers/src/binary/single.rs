//! One array of a file: a graph's matrix, or what all agents share.

use dagt_equations::excerpt;
use dagt_problems::internal::Field;
use dagt_problems::{Error, Result};

use super::formats::open;
use super::variable::{Variable, Variables};
use crate::graph_file::{GraphFile, numbered};
use crate::matrix_market::check_can_be_joined;

/// The matrix called `wanted`, or else the only square one.
pub(crate) fn read_graph(bytes: &[u8], wanted: Option<&str>) -> Result<GraphFile> {
    let variables = open(bytes)?;
    let mut notes = Vec::new();
    let variable = match (&variables.all[..], wanted) {
        ([only], Some(_)) if only.name.is_empty() => {
            notes.push(format!("`variable` has no effect on {}", variables.format));
            only
        }
        (_, Some(wanted)) => named(&variables, wanted)?,
        ([only], None) => only,
        (_, None) => {
            let square = only_square(&variables)?;
            let name = excerpt(&square.name);
            notes.push(format!("read `{name}`, which is its only square matrix"));
            square
        }
    };
    if let Err(error) = &variable.read {
        return Err(variable.blame(error.clone()));
    }
    let Some(nodes) = side_of(variable) else {
        let cause = format!(
            "the array {} is no square matrix",
            excerpt(&variable.label())
        );
        let remedy = "give a row and a column for each node; save a list of edges as text";
        return Err(Error::new(cause).remedy(remedy));
    };
    let entries = variable.entries()?;
    if let Some(bad) = entries.iter().find(|entry| !entry.value.is_finite()) {
        let (row, column) = (bad.row + 1, bad.column + 1);
        let error = Error::new(format!("row {row}, column {column} is {}", bad.value));
        return Err(variable.blame(error.remedy("give a finite number, or 0 for no link")));
    }
    check_can_be_joined(nodes as f64, entries.len() as f64)?;
    let mut file = GraphFile::from_matrix(variables.format, numbered(nodes), entries);
    file.notes = notes;
    Ok(file)
}

/// The rows of a square matrix.
fn side_of(variable: &Variable) -> Option<usize> {
    match variable.lengths[..] {
        [rows, columns] if rows == columns => Some(rows),
        _ => None,
    }
}

fn named<'a, 'b>(variables: &'a Variables<'b>, wanted: &str) -> Result<&'a Variable<'b>> {
    let found = variables
        .all
        .iter()
        .find(|variable| variable.name == wanted);
    found.ok_or_else(|| {
        let error = Error::new(format!("the file has no array `{}`", excerpt(wanted)));
        error.remedy(format!("it has {}", variables.list()))
    })
}

fn only_square<'a, 'b>(variables: &'a Variables<'b>) -> Result<&'a Variable<'b>> {
    // To MATLAB a number is a square matrix too.
    let is_square = |variable: &&Variable| variable.read.is_ok() && side_of(variable) > Some(1);
    let mut squares = variables.all.iter().filter(is_square);
    let cause = match (squares.next(), squares.next()) {
        (Some(only), None) => return Ok(only),
        (Some(_), Some(_)) => "the file has several square matrices",
        (None, _) => "the file has no square matrix of numbers",
    };
    Err(Error::new(cause).remedy(format!(
        "name the graph's with `variable` under [network]; the file has {}",
        variables.list()
    )))
}

/// The file's only array, or else the one called `name`, as the one row of a table.
pub(crate) fn read_array(name: &str, bytes: &[u8]) -> Result<Field> {
    let variables = open(bytes)?;
    let variable = match &variables.all[..] {
        [only] => only,
        all => {
            let mut alike = all
                .iter()
                .filter(|other| other.name.eq_ignore_ascii_case(name));
            match (alike.next(), alike.next()) {
                (Some(only), None) => only,
                _ => named(&variables, name)?,
            }
        }
    };
    let numbers = variable.numbers()?;
    let lengths = match (variables.has_only_matrices, &variable.lengths[..]) {
        (true, [1, 1]) => Vec::new(),
        (true, &[1, length] | &[length, 1]) => vec![length],
        (_, lengths) => lengths.to_vec(),
    };
    if numbers.is_empty() || lengths.len() > 2 {
        let label = excerpt(&variable.label());
        let error = Error::new(format!("the array {label} is no number, vector or matrix"));
        return Err(error.remedy("give one with one or two axes; each agent's own goes in `data`"));
    }
    if let Some(place) = numbers.iter().position(|number| number.is_nan()) {
        let entry = Field::new(name, lengths, numbers).title_of(place);
        return Err(Error::new(format!("`{entry}` is NaN")).remedy("give a number"));
    }
    Ok(Field::new(name, lengths, numbers))
}
