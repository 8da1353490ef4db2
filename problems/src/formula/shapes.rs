//! The shapes of a problem's names, for a program that writes its formulas.

use dagt_equations::{Formula as Text, Scope, Shape};

use super::names::{BUILT_IN_NAMES, Names, Variable, parse_phi};
use crate::{Data, Error, Result};

/// Nothing for a number, the length of a vector, or the rows and the columns of a matrix.
pub type Lengths = Vec<usize>;

/// A formula problem whose `cost` or `phi` may be still to be written.
pub struct Unfinished<'a> {
    /// The length of `x`, if it is given.
    pub dim: Option<usize>,
    /// `f_i`.
    pub cost: &'a str,
    /// The formulas of `φ`.
    pub phi: Vec<&'a str>,
    /// The numbers that the formulas know by name.
    pub constants: Vec<(&'a str, f64)>,
}

impl Unfinished<'_> {
    /// The shape that each of `wanted` would have in its formulas, or why they cannot read it.
    pub fn shapes(&self, data: &mut Data, wanted: &[&str]) -> Result<Vec<Result<Lengths>>> {
        let phi = parse_phi(&self.phi)?;
        let cost = Text::parse(self.cost).map_err(|error| error.about("`cost`"))?;
        let mut names = Names::new(data, &self.constants)?;
        names.make_x(self.dim, cost.names().chain(wanted.iter().copied()), &phi)?;
        names.make_u(&phi)?;
        let shape = |(place, name): (usize, &&str)| {
            let lengths = lengths(&mut names, name)?;
            check_is_distinct(&names, name, &wanted[..place]).map(|()| lengths)
        };
        Ok(wanted.iter().enumerate().map(shape).collect())
    }
}

/// Fails if `written` and one of the `earlier` names would get the same numbers.
fn check_is_distinct(names: &Names, written: &str, earlier: &[&str]) -> Result<()> {
    // These have namesakes of another sort, such as the column `n` beside `N`.
    let mut reserved = BUILT_IN_NAMES.into_iter().chain(["t"]);
    if reserved.any(|name| name.eq_ignore_ascii_case(written)) {
        return Ok(());
    }
    let name = names.data.name(written);
    // An array `X` is told from the variable `x`.
    let is_array = |spelling: &str| names.means_an_array(spelling).unwrap_or(false);
    let is_same = |other: &&&str| {
        **other != written && names.data.name(other) == name && is_array(other) == is_array(written)
    };
    match earlier.iter().find(is_same) {
        Some(other) => {
            let cause = format!("`{other}` and `{written}` are one name, since only one is given");
            Err(Error::new(cause).remedy("give both, or rename one of them"))
        }
        None => Ok(()),
    }
}

fn lengths(names: &mut Names, written: &str) -> Result<Lengths> {
    let name = names.data.name(written);
    let has = |ending: &str| names.data.has(&format!("{name}{ending}"));
    let is_array = !has("") && (has("_1") || has("_1_1"));
    check_spelling(names, written, is_array)?;
    Ok(match names.name(written)?.shape {
        // To a formula the lone column `r_1` makes `r` a number, but it was given as a vector.
        Shape::Number if !is_array => Vec::new(),
        Shape::Matrix { rows, columns } => vec![rows, columns],
        vector => vec![vector.size()],
    })
}

/// A formula reads `X` as `x`, and `E` as Euler's number. Whoever writes a program means no such
/// thing, since letter case counts there.
fn check_spelling(names: &Names, written: &str, is_array: bool) -> Result<()> {
    if names.means_an_array(written)? {
        return Ok(());
    }
    let name = written.to_lowercase();
    let is_time = name == "t" && names.variables.time.is_some();
    let reserved = if is_time || Variable::named(written).is_some() {
        Some(name.as_str())
    } else {
        BUILT_IN_NAMES
            .into_iter()
            .find(|built_in| built_in.eq_ignore_ascii_case(written))
    };
    let Some(reserved) = reserved else {
        return Ok(());
    };
    // An array hides no built-in name, even one that is spelt as it is.
    if is_array && (written != reserved || BUILT_IN_NAMES.contains(&written)) {
        let error = Error::new(format!(
            "a formula takes `{written}` for its own `{reserved}`"
        ));
        return Err(error.remedy("give that vector or matrix another name"));
    }
    let name = names.data.name(written);
    if written != reserved && !names.data.has(&name) && names.constant(&name).is_none() {
        return Err(names.unknown(written));
    }
    Ok(())
}
