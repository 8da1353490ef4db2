//! How the starts of the states are tied to one another, which decides the averages that are conserved.

use std::collections::BTreeMap;

use super::feedback::{Call, Feedback};
use super::signal::{Signal, Variable};

/// Writes each start in variables that may have any values: the free starts, and the results of the
/// oracles in the first iteration.
pub(super) fn resolve_starts(system: &mut Feedback) {
    let mut first = FirstIteration {
        system,
        calls: Feedback::default(),
        known: BTreeMap::new(),
    };
    let start_of = |&state: &usize| first.value(Variable::State(state));
    let starts: Vec<Signal> = system.states.keys().map(start_of).collect();
    for (state, start) in system.states.values_mut().zip(starts) {
        state.start = start;
    }
}

struct FirstIteration<'a> {
    system: &'a Feedback,
    /// Two calls that differ later may be the same here, and are then one.
    calls: Feedback,
    known: BTreeMap<Variable, Signal>,
}

impl FirstIteration<'_> {
    fn value(&mut self, variable: Variable) -> Signal {
        if let Some(known) = self.known.get(&variable) {
            return known.clone();
        }
        let system = self.system;
        let value = match variable {
            Variable::State(state) => {
                // A start that reads itself can never be run. It ends here, as a free one.
                self.known
                    .insert(variable, Signal::of(Variable::Free(state)));
                self.of(&system.states[&state].start)
            }
            Variable::Output { call, part } => {
                let Call {
                    oracle,
                    arguments,
                    line,
                } = &system.calls[&call];
                let arguments = arguments.iter().map(|argument| self.of(argument)).collect();
                self.calls
                    .call(oracle.clone(), arguments, *line)
                    .remove(part)
            }
            Variable::Free(_) => Signal::of(variable),
        };
        self.known.insert(variable, value.clone());
        value
    }

    fn of(&mut self, signal: &Signal) -> Signal {
        signal.substituted(|variable| Some(self.value(variable)))
    }
}
