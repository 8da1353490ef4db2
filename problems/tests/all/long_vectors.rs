//! The reference solution and the curvature of long vectors: one bad coordinate among thousands is found,
//! and the number of evaluations does not grow with their length.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use dagt_problems::internal::{Instance, Linearization, SetKind, Stream, Task};
use dagt_problems::{Data, Lane, Problem, Result};

use crate::support::*;

const AGENTS: usize = 3;
const DIM: usize = 1000;

/// The place in the flat `x` of `x700` of the second agent, where the column `odd` is 1.
const ODD: usize = DIM + 699;

/// Terms that leave the solution at `r`. With the second, each gradient reads all of an agent's variables.
const COUPLINGS: [&str; 2] = ["0", "sum((1 - odd)*(x - r))^2/100"];

/// Between 1 and 2.
fn target(place: usize) -> f64 {
    1.0 + (place * 37 % 101) as f64 / 101.0
}

/// A formula over the vectors `r`, which has the targets, `odd`, and any `more`.
fn long(cost: &str, more: &[(&str, &dyn Fn(usize) -> f64)], task: Task) -> Instance {
    let odd = |place: usize| f64::from(u8::from(place == ODD));
    let usual: [(&str, &dyn Fn(usize) -> f64); 2] = [("r", &target), ("odd", &odd)];
    let mut columns = Vec::new();
    for (name, value) in usual.iter().chain(more) {
        for j in 0..DIM {
            let values: Vec<f64> = (0..AGENTS).map(|agent| value(agent * DIM + j)).collect();
            columns.push((format!("{name}_{}", j + 1), values));
        }
    }
    let columns: Vec<(&str, &[f64])> = columns
        .iter()
        .map(|(name, values)| (&name[..], &values[..]))
        .collect();
    posed(&format!("{cost} + 0*dot(r, odd)"), DIM, &columns, task).unwrap()
}

/// The solution if every variable costs `(x − r)²`, but the odd one has this `cost` and `start`.
fn with_one_odd(cost: &str, start: f64, coupling: &str) -> Result<Vec<f64>> {
    let cost = format!("sum((1 - odd)*(x - r)^2 + odd*({cost})) + {coupling}");
    let start = |place: usize| if place == ODD { start } else { 0.5 };
    let instance = long(&cost, &[("x0", &start)], Task::default());
    Ok(instance.optimum()?.to_vec())
}

#[track_caller]
fn assert_solved(x: Result<Vec<f64>>, odd_one: f64) {
    let mut x = x.unwrap();
    assert_close(&[x[ODD] / odd_one], &[1.0], 1e-11);
    x[ODD] = target(ODD);
    assert_close(&x, &(0..x.len()).map(target).collect::<Vec<_>>(), 1e-11);
}

#[test]
fn one_badly_scaled_coordinate_is_solved() {
    for coupling in COUPLINGS {
        assert_solved(with_one_odd("1e-14*(x - 3)^2", 0.0, coupling), 3.0);
        assert_solved(with_one_odd("1e12*(x - 3)^2", 0.0, coupling), 3.0);
        assert_solved(with_one_odd("(x/1e9 - 3)^2", 0.0, coupling), 3e9);
        assert_solved(with_one_odd("sqrt(1 + (1e9*x - 3)^2)", 0.0, coupling), 3e-9);
    }
}

#[test]
fn one_inflection_or_saddle_is_left_and_one_pole_is_not_crossed() {
    for coupling in COUPLINGS {
        assert_solved(with_one_odd("x^3 + x^4", 0.0, coupling), -0.75);
        let saddle = with_one_odd("x^4 - 2*x^2", 0.0, coupling);
        assert_solved(saddle.map(|x| x.iter().map(|x| x.abs()).collect()), 1.0);
        // Beyond the pole at 0 the cost has no minimum.
        assert_solved(with_one_odd("x + 1e-4/x", 50.0, coupling), 0.01);
    }
    // It rises along each coordinate, and falls along x700 = −x701.
    let cost = "sum(x^2 + x^4) + 4*sum(odd)*x700*x701";
    let saddle = long(cost, &[], Task::default());
    for (place, x) in saddle.optimum().unwrap().iter().enumerate() {
        let is_odd = place == ODD || place == ODD + 1;
        assert_close(&[x * x], &[if is_odd { 0.5 } else { 0.0 }], 1e-12);
    }
}

#[test]
fn one_tie_kink_or_endless_fall_is_named() {
    for coupling in COUPLINGS {
        let solve = |cost: &str| with_one_odd(cost, 0.0, coupling);
        assert_says(solve("0*x"), &["agent 2 can move"]);
        assert_says(solve("max(abs(x) - 1, 0)^2"), &["agent 2 can move"]);
        assert_says(
            solve("x^2 + 3*abs(x - 1.1)"),
            &["not smooth in x700 of agent 2"],
        );
        assert_says(solve("x^3"), &["no reference optimum"]);
    }
}

/// `Σ w (x − r)² + ‖u‖²/2 + coupling · (Σ x)²/dim`, with weights from 1 to 2. The gradient of the second
/// agent's middle coordinate is off by `slip`.
#[derive(Default)]
struct Counted {
    dim: usize,
    coupling: f64,
    slip: f64,
    /// Of the cost and of its gradient in `x`.
    evaluations: AtomicUsize,
}

impl Counted {
    fn count(&self, agent: usize) {
        self.evaluations
            .fetch_add(usize::from(agent == 0), Ordering::Relaxed);
    }

    fn posed(self, columns: &[(&str, &[f64])], task: Task) -> (Arc<Self>, Instance) {
        let mut data = match columns {
            [] => Data::seeded(0, AGENTS),
            _ => Data::from_columns(0, columns).unwrap(),
        };
        data.set_task(task);
        let problem = Arc::new(self);
        let instance = Instance::new(&problem, &mut data).unwrap();
        (problem, instance)
    }
}

#[test]
fn costs_that_are_stiff_along_a_vector_are_solved() {
    let targets: Vec<f64> = (0..AGENTS * DIM).map(target).collect();
    for stiff in ["sum(cumsum(x - r)^2)", "1e4*sum(diff(x - r)^2)"] {
        let cost = format!("sum((x - r)^2) + {stiff}");
        let instance = long(&cost, &[], Task::default());
        assert_close(instance.optimum().unwrap(), &targets, 1e-8);
    }
}

#[test]
fn a_smooth_cost_that_is_badly_conditioned_is_not_said_to_have_a_kink() {
    let instance = long("sum(cumsum(cumsum(x - r))^2)", &[], Task::default());
    let message = instance.optimum().unwrap_err().to_string();
    assert!(message.contains("did not settle"), "{message}");
}

fn sum<L: Lane>(x: &[L]) -> L {
    x.iter().fold(L::splat(0.0), |total, &x| total + x)
}

impl Problem for Counted {
    fn agents(&self) -> usize {
        AGENTS
    }
    fn dim(&self, _: usize) -> usize {
        self.dim
    }
    fn aggregate_dim(&self) -> usize {
        self.dim
    }
    fn start(&self) -> Vec<f64> {
        vec![0.0; AGENTS * self.dim]
    }
    fn cost<L: Lane>(&self, agent: usize, x: &[L], u: &[L]) -> L {
        self.count(agent);
        let mut cost = sum(x) * sum(x) * (self.coupling / self.dim as f64);
        for j in 0..self.dim {
            let miss = x[j] - target(agent * self.dim + j);
            cost += miss * miss * target(j) + u[j] * u[j] * 0.5;
        }
        cost
    }
    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], _: &[L], out: &mut [L]) {
        self.count(agent);
        let shared = sum(x) * (2.0 * self.coupling / self.dim as f64);
        for j in 0..self.dim {
            out[j] = (x[j] - target(agent * self.dim + j)) * (2.0 * target(j)) + shared;
        }
        if agent == 1 {
            out[self.dim / 2] += L::splat(self.slip);
        }
    }
    fn grad_u<L: Lane>(&self, _: usize, _: &[L], u: &[L], out: &mut [L]) {
        out.copy_from_slice(u);
    }
    fn phi<L: Lane>(&self, _: usize, x: &[L], out: &mut [L]) {
        out.copy_from_slice(x);
    }
    fn add_jacobian<L: Lane>(&self, _: usize, _: &[L], s: &[L], out: &mut [L]) {
        for (out, &s) in out.iter_mut().zip(s) {
            *out += s;
        }
    }
}

#[test]
fn one_gradient_that_is_written_wrongly_is_named() {
    for coupling in [0.0, 1.0] {
        for slip in [2.0, -0.5, 1e-2, -1e-3] {
            let problem = Counted {
                dim: 4000,
                coupling,
                slip,
                ..Counted::default()
            };
            let (_, instance) = problem.posed(&[], Task::default());
            assert_says(instance.optimum(), &["still falls", "x2001 of agent 2"]);
        }
    }
}

#[test]
fn the_evaluations_do_not_grow_with_the_length() {
    for dim in [200, 10_000] {
        let budget = Task {
            set: Some(SetKind::Budget),
            ..Task::default()
        };
        let capped = Task {
            aggregate_upper: vec![0.9],
            ..Task::default()
        };
        let totals = [0.2 * dim as f64; AGENTS];
        let of_budget: [(&str, &[f64]); 2] = [("total", &totals), ("lower", &[0.0; AGENTS])];
        for (coupling, columns, task, most) in [
            (0.0, &[][..], Task::default(), 220),
            (3.0, &[], Task::default(), 270),
            (0.0, &of_budget, budget, 220),
            (0.0, &[], capped, 900),
        ] {
            let problem = Counted {
                dim,
                coupling,
                ..Counted::default()
            };
            let (problem, instance) = problem.posed(columns, task.clone());
            let x = instance.optimum().unwrap();
            let for_the_solution = problem.evaluations.swap(0, Ordering::Relaxed);
            instance.steepest_curvatures();
            let for_the_step = problem.evaluations.load(Ordering::Relaxed);
            assert!(
                for_the_solution <= most,
                "{for_the_solution}: {dim}, {task:?}"
            );
            assert!(for_the_step <= 200, "{for_the_step}: {dim}, {task:?}");
            assert!(instance.stationarity(x) < 1e-10);
        }
    }
}

#[test]
fn the_curvature_of_long_vectors_is_that_of_the_closed_form() {
    // At r, each coordinate has the curvature 2 e^r for every agent, and 6 more along their mean.
    let cost = "sum(2*exp(x) + 3*u^2)";
    let levels = |place: usize| [-1.0, 0.0, 0.5][place % DIM % 3];
    let instance = long(cost, &[("x0", &levels)], Task::default());
    let found = Linearization::at(&instance, &instance.start).curvature();
    let steepest = 2.0 * 0.5f64.exp();
    assert_close(
        &[
            found.hessian.0,
            found.hessian.1,
            found.direction.0,
            found.direction.1,
        ],
        &[2.0 / 1f64.exp(), steepest + 6.0, steepest, 6.0],
        1e-7,
    );
    assert_close(
        &[found.grad_u.0, found.grad_u.1, found.jacobian],
        &[0.0, 6.0, 1.0],
        1e-7,
    );
}

#[test]
fn neither_a_huge_variable_nor_one_at_the_edge_of_the_domain_spoils_the_curvature() {
    let mut stream = Stream::new(0, "sizes");
    let sizes: Vec<f64> = (0..AGENTS * DIM)
        .map(|_| 10f64.powf(stream.uniform(-3.0, 9.0)))
        .collect();
    let start = |place: usize| if place == ODD { 0.0 } else { sizes[place] };
    let more: [(&str, &dyn Fn(usize) -> f64); 2] = [("x0", &start), ("lower", &|_| 0.0)];
    let instance = long("sum(r*x^2 + odd*x^1.5)", &more, Task::default());
    let greatest = Linearization::at(&instance, &instance.start)
        .hessian()
        .greatest;
    assert_close(&[greatest], &[2.0 * (1.0 + 100.0 / 101.0)], 1e-6);
}
