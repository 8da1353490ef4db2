//! Calls that repeat one of the iteration before.
//!
//! The paper writes its tracker as `s' = mix(s) + grad2(x', u') - grad2(x, u)`. That conserves an average
//! only because this iteration's second call is the last one's first. So such a call becomes a state.

use std::collections::BTreeMap;

use super::feedback::{Call, Feedback, State};
use super::signal::{Signal, Variable};

/// Replaces each call that was also made an iteration earlier by states that hold its results. The call
/// stays in the system, since it gives their starts.
pub(super) fn retime(system: &mut Feedback) {
    let needed = system.needed();
    let mut calls: Vec<usize> = system.calls.keys().copied().collect();
    calls.retain(|call| needed.contains(call));
    let mut waiting = calls.clone();
    let mut held: BTreeMap<Variable, Signal> = BTreeMap::new();
    loop {
        let repeat =
            |(place, &call): (usize, &usize)| Some((place, made_earlier(system, call, &calls)?));
        let Some((place, earlier)) = waiting.iter().enumerate().find_map(repeat) else {
            return;
        };
        let call = waiting.remove(place);
        let Call { oracle, line, .. } = system.calls[&call].clone();
        for part in 0..oracle.parts() {
            let output = Variable::Output { call, part };
            let number = system.new_number();
            let state = State {
                name: "what this line's call gave an iteration earlier".to_owned(),
                line,
                next: Signal::of(Variable::Output {
                    call: earlier,
                    part,
                }),
                start: Signal::of(output),
            };
            system.states.insert(number, state);
            held.insert(output, Signal::of(Variable::State(number)));
        }
        let nexts = system.states.values_mut().map(|state| &mut state.next);
        let arguments = system
            .calls
            .values_mut()
            .flat_map(|call| &mut call.arguments);
        for signal in nexts.chain(arguments) {
            *signal = signal.substituted(|variable| held.get(&variable).cloned());
        }
    }
}

/// Another of the `calls`, whose arguments are those that `call` will have in the next iteration.
fn made_earlier(system: &Feedback, call: usize, calls: &[usize]) -> Option<usize> {
    let Call {
        oracle, arguments, ..
    } = &system.calls[&call];
    let next_of = |variable| match variable {
        Variable::State(state) => Some(system.states[&state].next.clone()),
        _ => None,
    };
    let mut variables = arguments.iter().flat_map(Signal::variables);
    if !variables.all(|variable| matches!(variable, Variable::State(_))) {
        return None;
    }
    let advanced: Vec<Signal> = arguments
        .iter()
        .map(|argument| argument.substituted(next_of))
        .collect();
    calls.iter().copied().find(|&other| {
        let candidate = &system.calls[&other];
        other != call && candidate.oracle == *oracle && candidate.arguments == advanced
    })
}
