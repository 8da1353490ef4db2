//! What the searches of a block's agents keep from one iteration to the next.

use dagt_problems::internal::LocalSolver;

use crate::argmin::{ArgminFailure, Minimiser};

#[derive(Default)]
pub(super) struct Searches {
    /// One for each step that searches, once that has been made.
    pub calls: Vec<Call>,
    pub failure: Option<ArgminFailure>,
    /// Room for the numbers of some agents, agent by agent.
    pub given: Vec<f64>,
    pub found: Vec<f64>,
}

pub(super) struct Call {
    pub local: LocalSolver,
    pub minimiser: Minimiser,
}

impl Searches {
    /// Makes sure that it has this `call`.
    pub(super) fn make_room(&mut self, call: usize, new: impl Fn() -> LocalSolver) {
        while self.calls.len() <= call {
            self.calls.push(Call {
                local: new(),
                minimiser: Minimiser::default(),
            });
        }
    }

    /// Nothing of one run may show in the last bits of the next.
    pub(super) fn forget(&mut self) {
        self.failure = None;
        for call in &mut self.calls {
            call.local.forget();
            call.minimiser.forget();
        }
    }
}
