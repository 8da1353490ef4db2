//! The reference solution, on costs that are built around a solution that is known.

use std::sync::Arc;

use dagt_problems::internal::{Goal, Instance, SetKind, Stream, Task};
use dagt_problems::{Data, Formula, Lane, Problem, Result};

use crate::support::*;

fn posed(cost: &str, dim: usize, columns: &[(&str, &[f64])], task: Task) -> Result<Instance> {
    let mut data = Data::from_columns(0, columns)?;
    data.set_task(task);
    let formula = Formula::with_dim(&mut data, dim, cost, &[], &[])?;
    Instance::new(&Arc::new(formula), &mut data)
}

fn solve(cost: &str, columns: &[(&str, &[f64])]) -> Result<Vec<f64>> {
    let columns = [columns, &[("r", &[1.0, 2.0, 3.0])]].concat();
    Ok(posed(cost, 1, &columns, Task::default())?
        .optimum()?
        .to_vec())
}

/// The root of a rising function, to the last bit.
fn root(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..200 {
        let middle = 0.5 * (low + high);
        if function(middle) < 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

#[test]
fn steep_costs_and_far_starts_have_their_solutions() {
    let r = [1.0, 2.0, 3.0];
    for factor in (10..=230).step_by(5).map(f64::from) {
        let wanted = r.map(|r| root(|x| 2.0 * x - (factor * r - x).exp(), 0.0, 1e3));
        assert_close(
            &solve(&format!("x^2 + exp({factor}*r - x)"), &[]).unwrap(),
            &wanted,
            1e-13,
        );
    }
    let tiny: &[f64] = &[1e-9; 3];
    let barrier = solve(
        "(x - r)^2 + w/x",
        &[("w", &[8.0, 0.0, 0.0]), ("lower", tiny)],
    );
    assert_close(&barrier.unwrap(), &[2.0, 2.0, 3.0], 1e-13);
    assert_close(&solve("x + r^2/x", &[("lower", tiny)]).unwrap(), &r, 1e-13);
    let from_forty = solve("exp(x) - exp(r)*x + (x - r)^2", &[("x0", &[40.0; 3])]);
    assert_close(&from_forty.unwrap(), &r, 1e-13);
    assert_close(
        &solve("c*(x - r)^2", &[("c", &[1e12, 1.0, 1.0])]).unwrap(),
        &r,
        1e-13,
    );
    assert_close(&solve("(x - r)^4 + 1e9", &[]).unwrap(), &r, 1e-9);
    let wanted = r.map(|r| r - 1e8 / (1.0 + 1e8));
    assert_close(
        &solve("(x - r)^2 + 1e8*(u - 1)^2", &[]).unwrap(),
        &wanted,
        1e-6,
    );
}

#[test]
fn a_stiff_penalty_is_solved_and_a_valley_beyond_rounding_is_refused() {
    let weights = [0.01, 0.02, 100.0];
    for penalty in [1e4, 1e5, 1e6] {
        // Each agent gives way to one price, in inverse proportion to its weight.
        let give = weights.iter().map(|w| 1.0 / w).sum::<f64>() / 3.0;
        let price = penalty / (1.0 + penalty * give);
        let wanted = [0, 1, 2].map(|i| (i + 1) as f64 - price / weights[i]);
        let x = solve(
            &format!("w*(x - r)^2 + {penalty}*(u - 1)^2"),
            &[("w", &weights)],
        );
        assert_close(&x.unwrap(), &wanted, 1e-7);
    }
    // A parabola through three years, whose coefficients are all 1.
    let miss = |t: f64| format!("(x1 + {t}*x2 + {}*x3 - {})^2", t * t, 1.0 + t + t * t);
    let cost = [1000.0, 1001.0, 1002.0].map(miss).join(" + ");
    let years = posed(&cost, 3, &[("x0", &[0.0; 2])], Task::default()).unwrap();
    assert_says(years.optimum(), &["no reference optimum"]);
}

#[test]
fn no_search_crosses_a_pole_and_any_may_cross_a_harmless_denominator() {
    for start in [1e-3, 1.0, 1e6] {
        assert_close(
            &solve("x + r^2/x", &[("x0", &[start; 3])]).unwrap(),
            &[1.0, 2.0, 3.0],
            1e-13,
        );
    }
    let queues = |upper: &[f64], u: f64| {
        let task = Task {
            aggregate_lower: vec![u],
            aggregate_upper: vec![u],
            ..Task::default()
        };
        let columns: [(&str, &[f64]); 3] = [
            ("mu", &[10.0, 20.0, 30.0]),
            ("lower", &[0.0; 3]),
            ("upper", upper),
        ];
        // Each queue's spare capacity goes with the root of its capacity.
        let roots = [10f64, 20.0, 30.0].map(f64::sqrt);
        let wanted =
            roots.map(|root| root * root - root * (60.0 - 3.0 * u) / roots.iter().sum::<f64>());
        assert_close(
            posed("x/(mu - x)", 1, &columns, task)
                .unwrap()
                .optimum()
                .unwrap(),
            &wanted,
            1e-12,
        );
    };
    queues(&[f64::INFINITY; 3], 18.0);
    queues(&[10.0, 20.0, 30.0], 12.0);

    let shared = root(|u| 10.0 * u / ((10.0 - u) * (10.0 - u)) - 2.0, 0.0, 10.0);
    let x = solve("x/(10 - u) - r*log(x)", &[("x0", &[0.01; 3])]).unwrap();
    assert_close(&x, &[0.5 * shared, shared, 1.5 * shared], 1e-13);
    let from_above: (&str, &[f64]) = ("x0", &[5.0; 3]);
    let switched_off = solve("(x + r)^2 + w/x", &[("w", &[0.0, 0.0, 8.0]), from_above]).unwrap();
    assert_close(&switched_off, &[-1.0, -2.0, 1.0], 1e-13);
    let removable = solve("(x + r)^2 + sin(x)^2/x - sin(x)*(sin(x)/x)", &[from_above]).unwrap();
    assert_close(&removable, &[-1.0, -2.0, -3.0], 1e-13);
}

#[test]
fn a_solution_at_zero_is_found_whatever_cancels_there() {
    for cost in [
        "x^2",
        "x^4",
        "exp(x) - 1 - x",
        "sqrt(1 + x^2) - 1",
        "cosh(x) - 1",
        "log(cosh(x))",
        "(x - 0.1)^2 + (x - 0.2)^2 + (x + 0.3)^2",
        "x^2 + u^2 + softplus(x) - x/2",
        "abs(x)^1.5",
    ] {
        for start in [0.0, 1.0, -37.0] {
            let x = solve(&format!("r*({cost})"), &[("x0", &[start; 3])]);
            assert_close(
                &x.unwrap_or_else(|error| panic!("{cost} from {start}: {error}")),
                &[0.0; 3],
                1e-13,
            );
        }
    }
}

#[test]
fn an_inflection_a_saddle_or_a_wrong_slope_is_not_taken_for_the_minimum() {
    let wanted = [-0.75, -1.5, -2.25];
    assert_close(&solve("r*x^3 + x^4", &[]).unwrap(), &wanted, 1e-13);
    assert_close(&solve("r*x^3 + x^4 + 1000", &[]).unwrap(), &wanted, 1e-13);
    assert_says(solve("r*x^3", &[]), &["no reference optimum"]);
    // The gradient of the second term is taken for 0 at the start, and is 1.
    let wanted = root(|x| 4.0 * x + 1.0 / (1.0 - x), -1.0, 0.0);
    assert_close(
        &solve("2*x^2 + 0*r + sign(x)*log1p(abs(x))", &[]).unwrap(),
        &[wanted; 3],
        1e-13,
    );
    // It rises along each coordinate, and falls along x1 = −x2.
    let saddle = posed(
        "dot(x, x) + 4*x1*x2 + sum(x^4)",
        2,
        &[("x0", &[0.0; 2])],
        Task::default(),
    );
    let sizes: Vec<f64> = saddle
        .unwrap()
        .optimum()
        .unwrap()
        .iter()
        .map(|x| x.abs())
        .collect();
    assert_close(&sizes, &[0.5f64.sqrt(); 4], 1e-13);
}

/// `(x − 1)²`, with a gradient that is off by `slip`.
struct Slipped {
    slip: f64,
}

impl Problem for Slipped {
    fn agents(&self) -> usize {
        3
    }
    fn start(&self) -> Vec<f64> {
        vec![0.0; 3]
    }
    fn cost<L: Lane>(&self, _: usize, x: &[L], _: &[L]) -> L {
        (x[0] - 1.0) * (x[0] - 1.0) + 5.0
    }
    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], _: &[L], out: &mut [L]) {
        out[0] = (x[0] - 1.0) * 2.0 + if agent == 1 { self.slip } else { 0.0 };
    }
    fn grad_u<L: Lane>(&self, _: usize, _: &[L], _: &[L], out: &mut [L]) {
        out[0] = L::splat(0.0);
    }
    fn phi<L: Lane>(&self, _: usize, x: &[L], out: &mut [L]) {
        out[0] = x[0];
    }
    fn add_jacobian<L: Lane>(&self, _: usize, _: &[L], s: &[L], out: &mut [L]) {
        out[0] += s[0];
    }
}

#[test]
fn the_values_of_the_cost_refute_a_gradient_that_is_written_wrongly() {
    let with = |slip: f64| instance(Data::seeded(0, 3), |_| Ok(Slipped { slip }));
    assert_eq!(with(0.0).optimum().unwrap(), [1.0; 3]);
    for slip in [2.0, -0.5, 1e-2, 1e-4] {
        assert_says(with(slip).optimum(), &["still falls", "agent 2"]);
    }
}

#[test]
fn no_start_and_no_coefficient_sets_the_scale_of_the_constraints() {
    let capped = |lower: f64| {
        let task = Task {
            aggregate_upper: vec![1.0],
            ..Task::default()
        };
        let columns: [(&str, &[f64]); 3] = [
            ("r", &[1.0, 2.0, 3.0]),
            ("x0", &[1e12; 3]),
            ("lower", &[lower; 3]),
        ];
        posed("(x - r)^2", 1, &columns, task).unwrap()
    };
    assert_close(
        capped(f64::NEG_INFINITY).optimum().unwrap(),
        &[0.0, 1.0, 2.0],
        1e-13,
    );
    assert_says(capped(1.001).optimum(), &["cannot be met", "1.001"]);

    for huge in [1e9, 1e12, 1e15, 1e30] {
        let columns: [(&str, &[f64]); 5] = [
            ("p_1", &[1.0, 1.0, 2.0]),
            ("p_2", &[1.5, huge, 1.5]),
            ("p_3", &[huge, 1.2, 1.0]),
            ("total", &[1.0; 3]),
            ("lower", &[0.0; 3]),
        ];
        let task = Task {
            set: Some(SetKind::Budget),
            ..Task::default()
        };
        let wanted = [
            0.625,
            0.375,
            0.0,
            0.55,
            0.0,
            0.45,
            1.0 / 12.0,
            1.0 / 3.0,
            7.0 / 12.0,
        ];
        let priced = posed("dot(x, x) + dot(p, x)", 3, &columns, task).unwrap();
        assert_close(priced.optimum().unwrap(), &wanted, 1e-13);
    }
}

#[test]
fn a_cost_with_no_minimum_or_with_many_says_which() {
    for cost in [
        "r*x",
        "-r*log(x + 1)",
        "r*exp(-x)",
        "softplus(-r*x)",
        "r/(x + 1)",
    ] {
        assert_says(solve(cost, &[]), &["no reference optimum was found"]);
    }
    for cost in ["(u - r)^2", "max(abs(x - r) - 0.5, 0)^2", "0*x + r"] {
        assert_says(solve(cost, &[]), &["not unique", "agents 1, 2 and 3"]);
    }
    assert_says(
        solve("c*(x - r)^2", &[("c", &[1e9, 0.0, 1e-9])]),
        &["agent 2 can move"],
    );
    assert_says(
        solve("(x - r)^2 + 3*abs(x - 1.1)", &[]),
        &["not smooth", "sqrt(z^2"],
    );
}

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
/// of whatever holds it at `r`.
fn draw(seed: u64) -> Drawn {
    let stream = &mut Stream::new(seed, "reference");
    let agents = 2 + stream.below(5);
    let constraint = stream.below(7);
    let dim = if matches!(constraint, 3..=5) {
        2 + stream.below(3)
    } else {
        1 + stream.below(2)
    };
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
    Drawn {
        cost: format!("sum(c*({shape}) + p*x + {coupling:e}*(u - m)^2)"),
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
    let mut failures = Vec::new();
    for seed in 0..u64::from(seeded(400).cases) {
        let drawn = draw(seed);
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
