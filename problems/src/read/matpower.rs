//! The generators of a MATPOWER case (Zimmerman, Murillo-Sánchez and Thomas 2011), as the
//! columns of the Cournot problem.

use super::matlab::{Code, Row};
use crate::table::{Column, Table};
use crate::{Error, Result, advice};

/// The columns of `mpc.gen`, from 0, that hold `Pg`, the status, `Pmax` and `Pmin`.
const OUTPUT: usize = 1;
const STATUS: usize = 7;
const MAXIMUM: usize = 8;
const MINIMUM: usize = 9;

/// The models of cost that the first column of `mpc.gencost` can name.
const PIECEWISE_LINEAR: f64 = 1.0;
const POLYNOMIAL: f64 = 2.0;

/// A generator that is in service.
struct Generator {
    line: usize,
    cost: Cost,
    output: f64,
    minimum: f64,
    maximum: f64,
}

/// `κx² + θx + σ`.
struct Cost {
    kappa: f64,
    theta: f64,
    sigma: f64,
}

pub(super) fn read(name: &str, text: &str) -> Result<Table> {
    let code = Code::new(text);
    let units = code.matrix("gen")?;
    check_rectangular(&units)?;
    let costs = code.matrix("gencost")?;
    // A second block of rows, if present, prices reactive power.
    if costs.len() != units.len() && costs.len() != 2 * units.len() {
        let cause = format!(
            "`mpc.gencost` has {} rows for {} generators",
            costs.len(),
            units.len()
        );
        return Err(Error::new(cause).remedy("give one cost row per row of `mpc.gen`"));
    }
    table(name, &in_service(&units, &costs)?)
}

/// A missing number would shift the rest of a generator's row into the wrong columns.
fn check_rectangular(units: &[Row]) -> Result<()> {
    for unit in units {
        let count = unit.numbers.len();
        let first = units[0].numbers.len();
        if count != first {
            let cause = format!("this row of `mpc.gen` has {count} numbers, the first has {first}");
            return Err(Error::new(cause).at_line(unit.line));
        }
    }
    Ok(())
}

/// The generators that are in service. The costs of the others are not looked at.
fn in_service(units: &[Row], costs: &[Row]) -> Result<Vec<Generator>> {
    let mut generators = Vec::new();
    for (unit, cost) in units.iter().zip(costs) {
        let numbers = &unit.numbers;
        if numbers.len() <= MINIMUM || numbers[STATUS].is_nan() {
            let error = Error::new("a row of `mpc.gen` needs 10 numbers, up to Pmin");
            return Err(error.at_line(unit.line));
        }
        if numbers[STATUS] > 0.0 {
            generators.push(Generator {
                line: unit.line,
                cost: quadratic(&cost.numbers).map_err(|error| error.at_line(cost.line))?,
                output: numbers[OUTPUT],
                minimum: numbers[MINIMUM],
                maximum: numbers[MAXIMUM],
            });
        }
    }
    if generators.is_empty() {
        let error = Error::new("no generator is in service");
        return Err(error.remedy("set a status in `mpc.gen` to 1"));
    }
    Ok(generators)
}

/// The cost in a row of `mpc.gencost`, which must be a polynomial of degree 2 at most.
fn quadratic(row: &[f64]) -> Result<Cost> {
    if row.first() == Some(&PIECEWISE_LINEAR) {
        let error = Error::new("this generator's cost is piecewise linear (model 1)");
        let remedy = "the methods need smooth costs: fit a polynomial (model 2) of degree 2";
        return Err(error.remedy(remedy));
    }
    let Some(coefficients) = polynomial(row) else {
        return Err(Error::new(
            "a row of `mpc.gencost` must be 2, startup, shutdown, n and n coefficients",
        ));
    };
    let mut rising = coefficients.iter().rev().copied();
    let sigma = rising.next().unwrap_or(0.0);
    let theta = rising.next().unwrap_or(0.0);
    let kappa = rising.next().unwrap_or(0.0);
    if rising.any(|higher| higher != 0.0) {
        return Err(Error::new("this generator's cost has a degree above 2")
            .remedy(advice::WRITE_A_FORMULA));
    }
    Ok(Cost {
        kappa,
        theta,
        sigma,
    })
}

/// The coefficients in a well-formed row of the polynomial model, from the highest power down.
fn polynomial(row: &[f64]) -> Option<&[f64]> {
    let [POLYNOMIAL, _startup, _shutdown, count, rest @ ..] = row else {
        return None;
    };
    if count.fract() != 0.0 || *count < 0.0 {
        return None;
    }
    rest.get(..*count as usize)
}

fn table(name: &str, generators: &[Generator]) -> Result<Table> {
    let column = |name: &str, value: fn(&Generator) -> f64| Column {
        name: name.to_owned(),
        values: Ok(generators.iter().map(value).collect()),
    };
    let columns = vec![
        column("kappa", |generator| generator.cost.kappa),
        column("theta", |generator| generator.cost.theta),
        column("sigma", |generator| generator.cost.sigma),
        column("x0", |generator| generator.output),
        column("lower", |generator| generator.minimum),
        column("upper", |generator| generator.maximum),
    ];
    let lines = generators.iter().map(|generator| generator.line).collect();
    Table::with_lines(name, generators.len(), lines, columns)
}
