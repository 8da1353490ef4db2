//! The generators of a MATPOWER case (Zimmerman, Murillo-Sánchez and Thomas 2011), as the
//! columns of the dispatch and Cournot problems.

use std::collections::HashSet;

use dagt_problems::internal::{Column, Origin, Table, counted};
use dagt_problems::{Error, Result};

use crate::matlab::{Code, Row};

/// The columns of `mpc.gen`, from 0, that hold the bus, `Pg`, the status, `Pmax` and `Pmin`.
const BUS: usize = 0;
const OUTPUT: usize = 1;
const STATUS: usize = 7;
const MAXIMUM: usize = 8;
const MINIMUM: usize = 9;

/// The type, in the second column of `mpc.bus`, of a bus that is cut off from the grid.
const ISOLATED: f64 = 4.0;

/// MATPOWER's names for the columns of `mpc.bus` after the number and the type.
const LATER_BUS_COLUMNS: [&str; 11] = [
    "PD", "QD", "GS", "BS", "BUS_AREA", "VM", "VA", "BASE_KV", "ZONE", "VMAX", "VMIN",
];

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

pub(crate) fn read(name: &str, text: &str) -> Result<Table> {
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
    let mut origin = Origin::new(name, "a MATPOWER case");
    let isolated = isolated_buses(&code)?;
    let generators = in_service(&units, &costs, &isolated, &mut origin.notes)?;
    origin.load = Some(load(&code, &isolated));
    table(origin, &generators)
}

/// The sum of `Pd` over the buses that are not isolated. Only dispatch needs it.
fn load(code: &Code, isolated: &HashSet<u64>) -> Result<f64> {
    let remedy = "give `demand`, or load the case in MATPOWER and write it out with `savecase`";
    let buses = code.partial_matrix("bus", |_| false);
    let Some(buses) = buses.map_err(|error| error.remedy(remedy))? else {
        return Err(Error::new("there is no `mpc.bus`, and so no load").remedy("give `demand`"));
    };
    let mut total = 0.0;
    for bus in &buses {
        let is_even = bus.numbers.len() == buses[0].numbers.len();
        match bus.numbers[..] {
            [number, ..] if isolated.contains(&number.to_bits()) => {}
            [_, _, load, ..] if is_even && load.is_finite() => total += load,
            _ => {
                let cause = "this row of `mpc.bus` has no plain number for its load, \
                             or is not as long as the first";
                return Err(Error::new(cause).remedy(remedy).at_line(bus.line));
            }
        }
    }
    Ok(total)
}

/// The numbers of the isolated buses, as bits.
fn isolated_buses(code: &Code) -> Result<HashSet<u64>> {
    let buses = code.partial_matrix("bus", spares_number_and_type)?;
    let mut isolated = HashSet::new();
    for bus in buses.unwrap_or_default() {
        match bus.numbers[..] {
            [number, ISOLATED, ..] => {
                isolated.insert(number.to_bits());
            }
            [_, kind, ..] if !kind.is_nan() => {}
            _ => {
                return Err(Error::new("this row of `mpc.bus` gives no type")
                    .remedy("begin it with the bus's number and its type, from 1 to 4")
                    .at_line(bus.line));
            }
        }
    }
    Ok(isolated)
}

/// Whether an index such as `(:, [PD, QD])` picks only later columns of `mpc.bus`. Many published
/// cases convert the units of their loads so.
fn spares_number_and_type(index: &str) -> bool {
    let Some(inside) = index.strip_suffix(')') else {
        return false;
    };
    let is_list = inside.trim_end().ends_with(']');
    let Some((_, columns)) = inside.rsplit_once(if is_list { '[' } else { ',' }) else {
        return false;
    };
    let is_later = |column: &str| {
        LATER_BUS_COLUMNS.contains(&column) || column.parse().is_ok_and(|place: u32| place > 2)
    };
    let mut words = columns
        .split([',', ' ', ':', ']'])
        .filter(|word| !word.is_empty())
        .peekable();
    words.peek().is_some() && words.all(is_later)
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

/// The generators that are switched on and whose bus is not isolated, as MATPOWER has it. The
/// costs of the others are not looked at.
fn in_service(
    units: &[Row],
    costs: &[Row],
    isolated: &HashSet<u64>,
    notes: &mut Vec<String>,
) -> Result<Vec<Generator>> {
    let mut generators = Vec::new();
    let mut cut_off = 0;
    for (unit, cost) in units.iter().zip(costs) {
        let numbers = &unit.numbers;
        if numbers.len() <= MINIMUM || numbers[STATUS].is_nan() {
            let error = Error::new("a row of `mpc.gen` needs 10 numbers, up to Pmin");
            return Err(error.at_line(unit.line));
        }
        if numbers[STATUS] <= 0.0 {
            continue;
        }
        if isolated.contains(&numbers[BUS].to_bits()) {
            cut_off += 1;
        } else {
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
        return Err(error.remedy("set a status in `mpc.gen` to 1, on a bus that is not isolated"));
    }
    if cut_off > 0 {
        let generators = counted(cut_off, "generator");
        notes.push(format!("left out {generators} on isolated buses (type 4)"));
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
        let error = Error::new("this generator's cost has a degree above 2");
        return Err(error.remedy(r#"fit a quadratic, or write the cost with `kind = "formula"`"#));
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

fn table(mut origin: Origin, generators: &[Generator]) -> Result<Table> {
    let column = |name: &str, value: fn(&Generator) -> f64| {
        Column::new(name, Ok(generators.iter().map(value).collect()))
    };
    let columns = vec![
        column("kappa", |generator| generator.cost.kappa),
        column("theta", |generator| generator.cost.theta),
        column("sigma", |generator| generator.cost.sigma),
        column("x0", |generator| generator.output),
        column("lower", |generator| generator.minimum),
        column("upper", |generator| generator.maximum),
    ];
    origin.lines = generators.iter().map(|generator| generator.line).collect();
    Table::from_origin(origin, generators.len(), columns)
}
