//! Which problems may share the lanes of another's solver, and that they keep their bits there.

use dagt_algos::internal::{Job, Queue};
use dagt_algos::{Method, Model, Outcome, Setup, Solver, Tuning};
use dagt_problems::internal::{SetKind, Task, draw_columns};
use dagt_problems::{Cournot, Data, Formula, Topology};

use crate::support::*;

struct OneJob {
    job: Option<Job>,
    outcome: Option<Outcome>,
}

impl Queue for OneJob {
    fn next(&mut self) -> Option<Job> {
        self.job.take()
    }

    fn finish(&mut self, _: Job, outcome: Outcome) {
        self.outcome = Some(outcome);
    }
}

/// Whether `guest` is admitted. If so, it must have the outcome that it has alone.
fn shares_lanes(host: Model, guest: Model, method: Method) -> bool {
    let host = traced(setup(host, Topology::Ring, method), 40, &[]);
    let mut other: Setup = host.clone();
    other.model = guest;
    let host = Solver::new(host).unwrap();
    let Some(guest) = host.admit(other.clone()) else {
        return false;
    };
    let tuning = Tuning::new(0.01, 0.2);
    let mut job = Job::new(tuning);
    job.guest = Some(guest);
    let mut queue = OneJob {
        job: Some(job),
        outcome: None,
    };
    host.run(&mut queue, 4);
    assert_eq!(
        queue.outcome,
        Some(Solver::new(other).unwrap().solve(tuning))
    );
    true
}

fn with_columns(cost: &str, columns: &[(&str, &[f64])]) -> Model {
    let data = Data::from_columns(0, columns).unwrap();
    model(data, |data| Formula::new(data, cost, &[], &[]))
}

#[test]
fn other_seeds_are_admitted() {
    let reading_data = typed("x' = x - step*(kappa*x - i - mix(x))");
    for method in methods().into_iter().chain([reading_data]) {
        assert!(shares_lanes(cournot(1, 7), cournot(2, 7), method));
    }
    // The zeros of these optima differ.
    let charging = |seed: u64| {
        let mut data = Data::seeded(seed, 3).bounded(0.0, 2.0);
        let task = Task {
            set: Some(SetKind::Budget),
            ..Task::default()
        };
        data.set_task(task);
        model(data, |data| {
            let draws = [("price", "uniform(0, 9, dim)"), ("total", "uniform(2, 4)")];
            draw_columns(data, &draws, &[], Some(12))?;
            Formula::with_dim(data, 12, "dot(x + price + u, x)", &[], &[])
        })
    };
    assert!(shares_lanes(charging(1), charging(2), Method::heavy_ball()));
}

#[test]
fn a_problem_that_would_get_other_nodes_is_not() {
    let cheaper = model(Data::seeded(2, 7), |data| Cournot::new(data, 200.0, 0.02));
    let bounded = bounded_cournot(2, 7, 0.0, 60.0);
    for guest in [cheaper, bounded] {
        assert!(!shares_lanes(cournot(1, 7), guest, Method::dagt()));
    }

    let weighted =
        |w: &[f64]| with_columns("w*(x - r)^2 + x^2", &[("w", w), ("r", &[1.0, 2.0, 4.0])]);
    let method = || typed("x' = x - step*w*log(x + r)");
    let host = || weighted(&[1.0, 2.0, 3.0]);
    assert!(shares_lanes(host(), weighted(&[2.0, 1.0, 3.0]), method()));
    assert!(!shares_lanes(host(), weighted(&[0.0, 1.0, 3.0]), method()));

    // The guest's index is out of range, which only building its own graph would show.
    let indexing = typed("x' = x - step*[1, 2, 3][w]");
    assert!(!shares_lanes(host(), weighted(&[2.0, 1.0, 4.0]), indexing));
}
