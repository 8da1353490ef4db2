#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use dagt_algos::{Method, Metric, Solver, Tracking, Tuning};
use dagt_problems::Topology;

use crate::support::{any_model, setup, traced};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: it passes every request on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_longer_run_allocates_no_more() {
    for which in 0..4 {
        let count = |iterations| {
            let base = setup(any_model(which, 1, 9), Topology::Ring, Method::nesterov());
            let mut setup = traced(base, iterations, &[]);
            match which {
                1 => (setup.tracking, setup.channel.loss) = (Tracking::push_sum(), 0.2),
                2 => (setup.gossip, setup.channel.noise) = (3, 0.01),
                3 => setup.stop.metric = Metric::Gradient,
                _ => {}
            }
            let solver = Solver::new(setup).unwrap();
            let before = ALLOCATIONS.get();
            assert_eq!(
                solver.sweep(&[Tuning::new(1e-3, 0.1); 5])[4].iterations,
                iterations
            );
            ALLOCATIONS.get() - before
        };
        assert_eq!(count(3), count(3000));
    }
}
