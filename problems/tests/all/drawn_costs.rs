//! The reference solution, on random convex costs that are built around a solution that is known.

use std::ops::Range;

use dagt_problems::internal::{Goal, SetKind, Stream, Task};

use crate::support::*;

/// Convex functions of `z`, with their least value at 0 alone.
const SMOOTH: [&str; 11] = [
    "z^2",
    "exp(z) - z",
    "exp(-z) + z - 1",
    "cosh(z)",
    "log(cosh(z))",
    "sqrt(1 + z^2)",
    "z^2 + z^8",
    "max(z, 0) + log1p(exp(-abs(z))) - z/2",
    "where(abs(z) < 1, z^2/2, abs(z) - 0.5)",
    "z^2 + 1000*max(z - 0.5, 0)^2",
    // Its kinks lie on the way, and not at the solution.
    "z^2 + 5*max(z - 1, 0) + 50*max(-z - 2, 0)",
];

/// These have a kink at 0.
const KINKED: [&str; 3] = ["abs(z)", "z^2 + abs(z) + 0.3*z", "max(2*z, -z) + exp(z/10)"];

/// A convex problem whose solution is the column `r`.
struct Drawn {
    cost: String,
    dim: usize,
    columns: Vec<(String, Vec<f64>)>,
    task: Task,
    solution: Vec<f64>,
    /// The size of each variable.
    units: Vec<f64>,
    is_kinked: bool,
}

/// Each variable has its own unit `a`, weight `c` and start. A linear term `p` balances the multipliers
/// of whatever holds it at `r`. Its vectors have some `more_coordinates` than they need.
fn draw(seed: u64, more_coordinates: usize) -> Drawn {
    let stream = &mut Stream::new(seed, "reference");
    let agents = 2 + stream.below(5);
    let constraint = stream.below(7);
    let dim = if matches!(constraint, 3..=5) {
        2 + stream.below(3)
    } else {
        1 + stream.below(2)
    } + more_coordinates;
    let is_kinked = stream.chance(0.2);
    let shape = if is_kinked {
        KINKED[stream.below(KINKED.len())]
    } else {
        SMOOTH[stream.below(SMOOTH.len())]
    };
    let is_coupled = stream.chance(0.4);
    // A sum over variables of very unlike sizes would round the small ones away.
    let is_summed = is_coupled || constraint >= 2;
    let mut decades = |most: f64| {
        let spread = most * stream.below(3) as f64 / 2.0;
        let middle = stream.uniform(-6.0, 6.0);
        (0..agents * dim)
            .map(|_| 10f64.powf(middle + stream.uniform(-spread, spread)))
            .collect::<Vec<f64>>()
    };
    let units = decades(if is_summed { 1.0 } else { 6.0 });
    let weights = decades(6.0);
    let size = agents * dim;
    let solution: Vec<f64> = units
        .iter()
        .map(|unit| unit * stream.uniform(-3.0, 3.0))
        .collect();
    let is_steep = shape.contains("exp(z)")
        || shape.contains("exp(-z)")
        || shape.contains("exp(z/")
        || shape == "cosh(z)";
    let far = if is_steep {
        [1.0, 30.0, 300.0]
    } else {
        [1.0, 1e4, 1e12]
    }[stream.below(3)];
    let start: Vec<f64> = (0..size)
        .map(|k| solution[k] + units[k] * far * stream.uniform(-1.0, 1.0))
        .collect();
    // No multiplier may be so large that its rounding moves the softest variable.
    let softest = (0..size)
        .map(|k| weights[k] / units[k])
        .fold(f64::INFINITY, f64::min);
    let multiplier = softest * stream.uniform(0.05, 0.3);
    let means: Vec<f64> = (0..dim)
        .map(|j| solution[j..].iter().step_by(dim).sum::<f64>() / agents as f64)
        .collect();

    let mut task = Task::default();
    let mut vectors = vec![
        ("r", solution.clone()),
        ("a", units.clone()),
        ("c", weights.clone()),
        ("x0", start),
    ];
    let mut columns = Vec::new();
    let mut of_agents = |name: &str, value: &dyn Fn(&[f64]) -> f64| {
        columns.push((name.to_owned(), solution.chunks(dim).map(value).collect()));
    };
    let mut prices = vec![0.0; size];
    match constraint {
        1 => {
            let mut lower = Vec::new();
            for k in 0..size {
                let is_held = stream.chance(0.4);
                lower.push(solution[k] - if is_held { 0.0 } else { units[k] });
                prices[k] = if is_held {
                    weights[k] / units[k] * 1e9f64.powf(stream.unit())
                } else {
                    0.0
                };
            }
            vectors.push(("lower", lower));
        }
        2 => {
            task.aggregate_upper = means.clone();
            prices.fill(-multiplier);
        }
        3 => {
            task.set = Some(SetKind::Budget);
            of_agents("total", &|r| r.iter().sum());
            prices.fill(multiplier);
        }
        4 => {
            task.set = Some(SetKind::Ball);
            of_agents("radius", &|r| r.iter().map(|r| r * r).sum::<f64>().sqrt());
            let largest = solution
                .iter()
                .fold(0.0, |largest: f64, r| largest.max(r.abs()));
            prices = solution.iter().map(|r| -multiplier * r / largest).collect();
        }
        5 => {
            task.set = Some(SetKind::L1Ball);
            of_agents("radius", &|r| r.iter().map(|r| r.abs()).sum());
            prices = solution.iter().map(|r| -multiplier * r.signum()).collect();
        }
        6 if is_coupled => task.goal = Goal::Nash,
        _ => {}
    }
    vectors.push(("p", prices));
    vectors.push(("m", means.repeat(agents)));
    for (name, values) in vectors {
        for j in 0..dim {
            let title = if dim == 1 {
                name.to_owned()
            } else {
                format!("{name}_{}", j + 1)
            };
            columns.push((title, values[j..].iter().step_by(dim).copied().collect()));
        }
    }
    let curvatures = (0..size).map(|k| weights[k] / units[k] / units[k]);
    let coupling = curvatures.fold(f64::INFINITY, f64::min) * 1e3f64.powf(stream.unit());
    let coupling = if is_coupled { coupling } else { 0.0 };
    let shape = shape.replace('z', "((x - r)/a)");
    let mut cost = format!("sum(c*({shape}) + p*x + {coupling:e}*(u - m)^2)");
    if more_coordinates > 0 && stream.chance(0.5) {
        // Each coordinate's gradient then reads all the others.
        cost += " + sum(sqrt(c)*(x - r)/a)^2/10";
    }
    Drawn {
        cost,
        dim,
        columns,
        task,
        solution,
        units,
        is_kinked,
    }
}

#[test]
fn no_drawn_convex_cost_is_solved_wrongly_and_no_smooth_one_is_refused() {
    assert_all_are_solved(0..u64::from(seeded(400).cases), 0);
}

#[test]
fn nor_is_one_whose_vectors_are_long() {
    assert_all_are_solved(0..u64::from(seeded(400).cases) / 20, 16);
}

fn assert_all_are_solved(seeds: Range<u64>, more_coordinates: usize) {
    let mut failures = Vec::new();
    for seed in seeds {
        let drawn = draw(seed, more_coordinates);
        let columns: Vec<(&str, &[f64])> = drawn
            .columns
            .iter()
            .map(|(name, values)| (&name[..], &values[..]))
            .collect();
        // A set may move a steep cost's start to where it overflows.
        let Ok(instance) = posed(&drawn.cost, drawn.dim, &columns, drawn.task.clone()) else {
            assert!(drawn.task.set.is_some(), "seed {seed}");
            continue;
        };
        let failure = match instance.optimum() {
            Ok(x) => {
                let miss = |k: usize| (x[k] - drawn.solution[k]).abs() / drawn.units[k];
                let worst = (0..x.len()).map(miss).fold(0.0, f64::max);
                let has_doubt = instance.solution().unwrap().doubt().is_some();
                let allowed = if has_doubt { 1e-5 } else { 1e-8 };
                (worst > allowed).then(|| format!("it is wrong by {worst:e}"))
            }
            Err(error) => {
                let is_misnamed = ["tied", "unique", "flat", "without bound", "cannot be met"]
                    .iter()
                    .any(|word| error.message().contains(word));
                (is_misnamed || !drawn.is_kinked).then(|| error.message().to_owned())
            }
        };
        failures
            .extend(failure.map(|failure| {
                format!("seed {seed}, {}, {:?}: {failure}", drawn.cost, drawn.task)
            }));
    }
    assert!(
        failures.is_empty(),
        "{} failed:\n{}",
        failures.len(),
        failures.join("\n")
    );
}
