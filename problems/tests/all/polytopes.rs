//! Projections, proximal steps and vertices whose answers are known, because each is drawn first. The set is
//! then built around it, and the point that is given is put where its multipliers say.

use std::sync::Arc;

use dagt_problems::internal::{Instance, LocalSolver, Step, Stream, Task};
use dagt_problems::{Data, Formula};

use crate::support::*;

/// A polytope with a box and an ℓ₁ term, on many of whose faces the `answer` lies.
struct Drawn {
    answer: Vec<f64>,
    rows: Vec<Vec<f64>>,
    /// The first so many rows are equations.
    equations: usize,
    /// How far each row's limit is above its value at the answer.
    slacks: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    kinks: Vec<f64>,
    weights: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn below(stream: &mut Stream, count: usize) -> usize {
    (stream.unit() * count as f64) as usize
}

/// 0 with this `chance`, and otherwise between 0.1 and 2.
fn perhaps_zero(stream: &mut Stream, chance: f64) -> f64 {
    f64::from(u8::from(stream.unit() >= chance)) * stream.uniform(0.1, 2.0)
}

/// It may repeat an earlier one, add two up, or be all zeros.
fn draw_row(stream: &mut Stream, dim: usize, earlier: &[Vec<f64>]) -> Vec<f64> {
    let kind = below(stream, if earlier.is_empty() { 4 } else { 8 });
    let [a, b] = [(); 2].map(|()| earlier.get(below(stream, earlier.len())));
    let cut = below(stream, dim);
    let factor = stream.sign() * 10f64.powf(stream.uniform(-3.0, 3.0));
    let entry = |j: usize| match kind {
        0 => stream.normal(),
        1 => f64::from(u8::from(j <= cut)),
        2 => below(stream, 3) as f64 - 1.0,
        3 => perhaps_zero(stream, 0.7) * factor,
        4 => a.unwrap()[j],
        5 => a.unwrap()[j] * factor,
        6 => -a.unwrap()[j],
        _ => unit(a.unwrap())[j] + unit(b.unwrap())[j],
    };
    (0..dim).map(entry).collect()
}

fn unit(row: &[f64]) -> Vec<f64> {
    let norm = dot(row, row).sqrt().max(f64::MIN_POSITIVE);
    row.iter().map(|a| a / norm).collect()
}

impl Drawn {
    fn new(stream: &mut Stream, dim: usize) -> Self {
        let answer: Vec<f64> = (0..dim)
            .map(|_| stream.sign() * perhaps_zero(stream, 0.2))
            .collect();
        let mut rows = Vec::new();
        for _ in 0..2 + below(stream, 3 * dim) {
            rows.push(draw_row(stream, dim, &rows));
        }
        let equations = below(stream, 3).min(rows.len() - 1);
        let tight = stream.unit();
        let slack = |(k, row): (usize, &Vec<f64>)| match k < equations {
            true => 0.0,
            false => perhaps_zero(stream, tight) * dot(row, row).sqrt(),
        };
        let slacks = rows.iter().enumerate().map(slack).collect();
        let mut beside = |side: f64, chance: f64| -> Vec<f64> {
            answer
                .iter()
                .map(|x| x + side * perhaps_zero(stream, chance))
                .collect()
        };
        let (lower, upper, kinks) = (beside(-1.0, 0.2), beside(1.0, 0.2), beside(1.0, 0.4));
        let weights = (0..dim).map(|_| perhaps_zero(stream, 0.2)).collect();
        Self {
            answer,
            rows,
            equations,
            slacks,
            lower,
            upper,
            kinks,
            weights,
        }
    }

    fn limit(&self, row: usize) -> f64 {
        dot(&self.rows[row], &self.answer) + self.slacks[row]
    }

    /// With one agent, whose smooth cost is `Σ h (x − v)² / 2`.
    fn posed(&self, v: &[f64], h: &[f64]) -> Instance {
        let vectors = [
            ("lower", &self.lower[..]),
            ("upper", &self.upper),
            ("c", &self.kinks),
            ("w", &self.weights),
            ("v", v),
            ("h", h),
        ];
        let mut columns = Vec::new();
        let mut add = |name: &str, values: &[f64]| {
            columns.extend(
                (1..)
                    .zip(values)
                    .map(|(j, &value)| (format!("{name}_{j}"), [value])),
            );
        };
        for (name, values) in vectors {
            add(name, values);
        }
        let mut subject_to = Vec::new();
        for (k, row) in self.rows.iter().enumerate() {
            add(&format!("a{k}"), row);
            let sign = if k < self.equations { "==" } else { "<=" };
            subject_to.push(format!("dot(a{k}, x) {sign} {:?}", self.limit(k)));
        }
        let columns: Vec<(&str, &[f64])> = columns
            .iter()
            .map(|(name, value)| (&**name, &value[..]))
            .collect();
        let mut data = Data::from_columns(0, &columns).unwrap();
        data.set_task(Task {
            subject_to,
            nonsmooth: Some("dot(w, abs(x - c))".to_owned()),
            ..Task::default()
        });
        let formula =
            Formula::with_dim(&mut data, v.len(), "dot(h, (x - v)^2)/2", &[], &[]).unwrap();
        Instance::new(&Arc::new(formula), &mut data).unwrap()
    }

    /// A vector in the normal cone at the answer, plus `size` times a subgradient. Some multipliers are 0.
    fn pull(&self, stream: &mut Stream, size: f64) -> Vec<f64> {
        let mut pull = vec![0.0; self.answer.len()];
        for (k, row) in self
            .rows
            .iter()
            .enumerate()
            .filter(|&(k, _)| self.slacks[k] == 0.0)
        {
            let sign = if k < self.equations {
                stream.sign()
            } else {
                1.0
            };
            let multiplier = sign * perhaps_zero(stream, 0.5);
            for (total, a) in pull.iter_mut().zip(unit(row)) {
                *total += multiplier * a;
            }
        }
        for (j, &x) in self.answer.iter().enumerate() {
            let side = f64::from(i8::from(x == self.upper[j]) - i8::from(x == self.lower[j]));
            let slope = if x == self.kinks[j] {
                stream.uniform(-1.0, 1.0)
            } else {
                -1.0
            };
            pull[j] += side * perhaps_zero(stream, 0.3) + size * self.weights[j] * slope;
        }
        pull
    }

    #[track_caller]
    fn assert_holds(&self, x: &[f64], case: &str) {
        for (k, row) in self.rows.iter().enumerate() {
            let excess = dot(row, x) - self.limit(k);
            let miss = if k < self.equations {
                excess.abs()
            } else {
                excess
            };
            assert!(
                miss <= 1e-10 * dot(row, row).sqrt(),
                "{case}: row {k} is missed by {miss}"
            );
        }
        assert!(
            (0..x.len()).all(|j| self.lower[j] <= x[j] && x[j] <= self.upper[j]),
            "{case}"
        );
    }
}

fn cases(count: u32) -> impl Iterator<Item = (String, Stream, Drawn)> {
    (0..u64::from(seeded(count).cases)).map(|seed| {
        let mut stream = Stream::new(seed, "polytope");
        let dim = if seed % 25 == 0 {
            60
        } else {
            2 + below(&mut stream, 12)
        };
        let drawn = Drawn::new(&mut stream, dim);
        (format!("seed {seed}"), stream, drawn)
    })
}

#[track_caller]
fn assert_is_the_answer(found: &[f64], drawn: &Drawn, tolerance: f64, case: &str) {
    for (found, wanted) in found.iter().zip(&drawn.answer) {
        assert!(
            (found - wanted).abs() <= tolerance,
            "{case}: {found} is not {wanted}"
        );
    }
}

#[test]
fn steps_and_vertices_are_exact_whatever_came_before() {
    for (case, mut stream, drawn) in cases(300) {
        let dim = drawn.answer.len();
        let instance = drawn.posed(&drawn.answer, &vec![1.0; dim]);
        let mut solver = LocalSolver::new(&instance.local, 0..1);
        let mut found = vec![0.0; dim];
        for turn in 0..24 {
            let size = [0.0, 0.7, 3.0][turn % 3];
            let rates: Vec<f64> = (0..dim)
                .map(|_| 10f64.powf(stream.uniform(-2.0, 2.0)))
                .collect();
            let rates = (turn % 4 == 3).then_some(&rates[..]);
            let pull = drawn.pull(&mut stream, size);
            let moved = |j: usize| drawn.answer[j] + pull[j] * rates.map_or(1.0, |rates| rates[j]);
            let point: Vec<f64> = (0..dim).map(moved).collect();
            solver.prox(0, &point, Step { size, rates }, &mut found);
            assert_is_the_answer(&found, &drawn, 1e-10, &case);

            // The next search begins from quite another face.
            let reach = 10f64.powf(stream.uniform(-3.0, 4.0));
            let elsewhere: Vec<f64> = (0..dim).map(|_| reach * stream.normal()).collect();
            match turn % 5 {
                0 => solver.vertex(0, &elsewhere, &mut found),
                _ => solver.prox(0, &elsewhere, Step::of_size(size), &mut found),
            }
            drawn.assert_holds(&found, &case);
            if turn % 2 == 0 {
                let gradient: Vec<f64> = drawn
                    .pull(&mut stream, 0.0)
                    .iter()
                    .map(|pull| -pull)
                    .collect();
                solver.vertex(0, &gradient, &mut found);
                drawn.assert_holds(&found, &case);
                let above = dot(&gradient, &found) - dot(&gradient, &drawn.answer);
                assert!(
                    above.abs() <= 1e-10 * dot(&gradient, &gradient).sqrt(),
                    "{case}: the vertex is {above} above the least"
                );
            }
        }
    }
}

#[test]
fn the_reference_finds_the_answer_whatever_the_curvatures() {
    for (case, mut stream, drawn) in cases(100) {
        let decades = stream.uniform(0.0, 3.0);
        let curvature = |_| 10f64.powf(stream.uniform(-decades, decades));
        let curvatures: Vec<f64> = drawn.answer.iter().map(curvature).collect();
        let pull = drawn.pull(&mut stream, 1.0);
        let center = |j: usize| drawn.answer[j] + pull[j] / curvatures[j];
        let centers: Vec<f64> = (0..pull.len()).map(center).collect();
        let instance = drawn.posed(&centers, &curvatures);
        let found = instance
            .optimum()
            .unwrap_or_else(|error| panic!("{case}: {error}"));
        assert_is_the_answer(found, &drawn, 1e-8, &case);
        assert!(instance.stationarity(found) < 1e-8, "{case}");
    }
}

fn subject_to(
    constraints: &[&str],
    dim: usize,
    columns: &[(&str, &[f64])],
) -> dagt_problems::Result<Instance> {
    let subject_to = constraints.iter().map(|&text| text.to_owned()).collect();
    let columns = [columns, &[("x0", &[0.0, 0.0])]].concat();
    posed(
        "dot(x, x)",
        dim,
        &columns,
        Task {
            subject_to,
            ..Task::default()
        },
    )
}

#[test]
fn rows_that_are_nearly_parallel_are_told_apart() {
    for angle in [1e-3, 1e-6, 1e-9] {
        // They meet at (1, 0, 0), and each holds on its own side of that.
        let rows = [
            format!("x1 + {angle:e}*x2 <= 1"),
            format!("x1 - {angle:e}*x2 <= 1"),
        ];
        let instance = subject_to(&[&rows[0], &rows[1]], 3, &[]).unwrap();
        let mut solver = LocalSolver::new(&instance.local, 0..1);
        let mut found = [0.0; 3];
        for side in [1.0, -1.0, 0.5_f64] {
            let answer = [1.0 - angle * f64::abs(side), side, 0.5];
            solver.prox(
                0,
                &[answer[0] + 2.0, side + 2.0 * angle * side.signum(), 0.5],
                Step::PROJECTION,
                &mut found,
            );
            assert_close(&found, &answer, 1e-10);
        }
    }
}

#[test]
fn an_empty_set_is_refused_with_its_agent_and_just_the_constraints_that_clash() {
    let need: (&str, &[f64]) = ("need", &[1.0, 3.5]);
    let error = subject_to(
        &["x1 - x3 <= 9", "sum(x) >= need", "x1 + x2 <= 2"],
        3,
        &[need, ("upper", &[1.0; 2])],
    );
    assert_eq!(
        error.err().unwrap().message(),
        "the set of agent 2 (counting from 1) is empty: `sum(x) >= need`, `x1 + x2 <= 2` and \
         `upper` (on x3) cannot hold together"
    );
    let clash = subject_to(&["cumsum(x) <= 2", "mean(x) == need/3"], 3, &[need]);
    assert_says(
        clash,
        &[
            "agent 2",
            "`cumsum(x) <= 2` (in row 3) and `mean(x) == need/3`",
        ],
    );
    assert_says(
        subject_to(&["need <= 2"], 3, &[need]),
        &["agent 2", "`need <= 2` cannot hold"],
    );
    assert_says(
        subject_to(&["x >= need and x2 <= 3"], 3, &[need]),
        &["agent 2", "(in rows 2, 4)"],
    );
}

#[test]
fn a_set_that_rounding_alone_empties_is_accepted() {
    let rows = [
        "x <= 100.1 - 100",
        "sum(x) >= 0.3",
        "x1 + x2 == 0.2",
        "3*x1 + 3*x2 == 0.6",
    ];
    assert_close(&subject_to(&rows, 3, &[]).unwrap().start, &[0.1; 6], 1e-12);
}

#[test]
fn a_constraint_that_is_no_affine_comparison_gets_a_caret() {
    for (text, cause, column) in [
        ("1 + sum(x^2) <= 4", "not affine", 10),
        ("x1*x2 == 1", "not affine", 3),
        ("2*abs(x) <= 1", "not affine", 3),
        ("1/x1 >= 1", "not affine", 2),
        ("where(x > 0, x, 0) <= 1", "strict", 9),
        ("sum(x) < 1", "strict", 8),
        ("x1 <= 0 or x2 <= 0", "joined only by `and`", 9),
        ("(x1 <= 0) + 1 <= 1", "joined only by `and`", 11),
        ("sum(x) - 1", "no comparison", 8),
        ("x + u <= 1", "cannot depend on u", 5),
    ] {
        let caret = format!("\n    {text}\n    {}^", " ".repeat(column - 1));
        assert_says(
            subject_to(&[text], 3, &[]),
            &["`subject_to`", cause, &caret],
        );
    }
}

#[test]
fn whether_a_polytope_is_bounded_follows_from_its_rows() {
    let is_bounded = |rows: &[&str]| subject_to(rows, 3, &[]).unwrap().local.are_bounded();
    assert!(is_bounded(&["x >= 0", "sum(x) <= 1"]));
    assert!(is_bounded(&["cumsum(x) >= -1", "cumsum(x) <= 1"]));
    assert!(!is_bounded(&["x >= 0", "x1 + x2 <= 1"]));
    assert!(!is_bounded(&["sum(x) == 0", "diff(x) <= 1"]));
}
