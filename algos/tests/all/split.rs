use std::sync::mpsc::{Receiver, Sender, channel};

use dagt_algos::internal::{Peers, Traffic, solve_split};
use dagt_algos::{Outcome, Solver, Tuning};
use dagt_problems::{Data, Placement, Topology};

use crate::support::*;

/// Threads in the place of processes.
struct Thread {
    me: usize,
    to: Vec<Sender<Vec<f64>>>,
    from: Vec<Receiver<Vec<f64>>>,
}

impl Peers for Thread {
    fn place(&self) -> (usize, usize) {
        (self.me, self.to.len())
    }

    fn swap(&mut self, outgoing: &[Vec<f64>], incoming: &mut [Vec<f64>]) {
        outgoing
            .iter()
            .zip(&self.to)
            .filter(|(v, _)| !v.is_empty())
            .for_each(|(v, to)| to.send(v.clone()).unwrap());
        for (values, from) in incoming
            .iter_mut()
            .zip(&self.from)
            .filter(|(v, _)| !v.is_empty())
        {
            values.copy_from_slice(&from.recv().unwrap());
        }
    }

    fn relay(&mut self, fold: &mut dyn FnMut([f64; 5]) -> [f64; 5]) -> [f64; 5] {
        let (last, receive) = (self.to.len() - 1, |p: usize| {
            self.from[p].recv().unwrap().try_into().unwrap()
        });
        let partial = fold(if self.me == 0 {
            [0.0; 5]
        } else {
            receive(self.me - 1)
        });
        if self.me == last {
            self.to[..last]
                .iter()
                .for_each(|to| to.send(partial.to_vec()).unwrap());
            return partial;
        }
        self.to[self.me + 1].send(partial.to_vec()).unwrap();
        receive(last)
    }
}

pub fn split(solver: &Solver, tuning: Tuning, count: usize) -> (Outcome, Traffic) {
    let mut threads: Vec<_> = (0..count)
        .map(|me| Thread {
            me,
            to: Vec::new(),
            from: Vec::new(),
        })
        .collect();
    for (from, to) in (0..count).flat_map(|from| (0..count).map(move |to| (from, to))) {
        let (sender, receiver) = channel();
        threads[from].to.push(sender);
        threads[to].from.push(receiver);
    }
    std::thread::scope(|scope| {
        let handles: Vec<_> = threads
            .iter_mut()
            .map(|peers| scope.spawn(move || solve_split(solver, tuning, peers)))
            .collect();
        handles.into_iter().next().unwrap().join().unwrap()
    })
}

#[test]
fn a_split_run_has_the_bits_of_a_whole_one() {
    let tuning = Tuning::new(0.02, 0.3);
    for k in 0..12 {
        let mut setup = setup(
            any_model(k, 1, 11),
            any_topology(k / 3),
            methods()[k % 3].clone(),
        );
        setup.stop.max_iterations = 300;
        let solver = Solver::new(setup).unwrap();
        assert_eq!(split(&solver, tuning, 1 + k % 5).0, solver.solve(tuning));
    }
}

/// A whole run with such long vectors is cut into tiles, and a split one is not.
#[test]
fn tiles_change_no_bit() {
    let tuning = Tuning::new(0.02, 0.3);
    for (agents, topology) in [
        (4200, Topology::Regular(4)),
        (700, Topology::Ring),
        (700, Topology::Complete),
    ] {
        let long = model(Data::seeded(1, agents), |data| {
            Placement::new(data, 71, 20.0)
        });
        let setup = traced(setup(long, topology, methods()[2].clone()), 5, &[]);
        let solver = Solver::new(setup).unwrap();
        assert!(
            split(&solver, tuning, 2).0 == solver.solve(tuning),
            "{topology:?}"
        );
    }
}

#[test]
fn only_the_values_at_the_cuts_of_a_ring_travel() {
    let setup = traced(
        setup(cournot(1, 10_000), Topology::Ring, methods()[1].clone()),
        20,
        &[],
    );
    let (solver, tuning) = (Solver::new(setup).unwrap(), Tuning::new(1e-4, 0.3));
    let (outcome, traffic) = split(&solver, tuning, 3);
    assert_eq!(outcome, solver.solve(tuning));
    assert_eq!(
        traffic,
        Traffic {
            messages: 6 * 20,
            bytes: 6 * 20 * 16
        }
    );
}

#[test]
fn a_split_run_counts_the_bits_of_all_its_parts() {
    let method = typed("x' = x - step*(mix(quantize(x, 0.1)) + mix(top(x, mod(i + k, 3))))");
    let setup = setup(any_model(1, 1, 11), Topology::Star, method);
    let solver = Solver::new(traced(setup, 20, &[])).unwrap();
    let tuning = Tuning::new(0.02, 0.0);
    assert_eq!(split(&solver, tuning, 3).0, solver.solve(tuning));
}
