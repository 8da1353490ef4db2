//! The recursion of each tracker, as states of the method that calls `track`.
//!
//! In each iteration a tracker makes a message and an estimate from the signal `v`, and from
//! `mixed`, the mixture of the last iteration's messages. Its states start at zero, so that the
//! first estimate is `v` itself.

use dagt_equations::Binary::{Add, Divide, Multiply, Subtract};
use dagt_equations::{Domain, ExprGraph, Id, Kernel, Node, System, Unary};
use rustc_hash::{FxHashMap, FxHashSet};

use super::step::{Action, Steps};
use crate::Tracking;
use crate::tracker::Kind;

/// What the trackers of a method have in common.
#[derive(Default)]
pub(super) struct History {
    /// The nodes at which the problem's terms are evaluated.
    pub points: FxHashSet<Id>,
    /// The states that hold some nodes' values of the last iteration.
    last: FxHashMap<Id, Id>,
    /// Those of them whose start is never read, in order.
    pub spare: Vec<Id>,
}

/// What a tracker makes of one node of its signal.
struct Tracked {
    message: Id,
    estimate: Id,
}

/// The part of a method that is being built, as a tracker sees it.
pub(super) struct Recursions<'a> {
    pub system: &'a mut System,
    pub steps: &'a mut Steps,
    pub history: &'a mut History,
    pub tracking: &'a Tracking,
    /// Whether the channel is perfect.
    pub is_perfect: bool,
    pub agents: usize,
}

impl Recursions<'_> {
    /// The estimates of the averages of `signals`.
    pub(super) fn track(&mut self, signals: &[Id]) -> Vec<Id> {
        let kept: Vec<Id> = signals
            .iter()
            .map(|&signal| self.state_like(signal))
            .collect();
        // On a perfect channel it does not matter when a message is mixed. So it is kept as it was
        // sent, and mixed where it is needed. On any other channel the mixture is kept.
        let keeps_message = self.is_perfect && self.tracking.kind != Kind::PushSum;
        let mixed = if keeps_message {
            self.send(&kept)
        } else {
            kept.clone()
        };
        let tracked = self.recursion(&mixed, signals);
        let mut nexts: Vec<Id> = tracked.iter().map(|piece| piece.message).collect();
        if keeps_message {
            self.history
                .last
                .extend(nexts.iter().copied().zip(kept.iter().copied()));
        } else {
            nexts = self.send(&nexts);
        }
        for (state, next) in kept.into_iter().zip(nexts) {
            self.system.set_next(state, next);
        }
        tracked.iter().map(|piece| piece.estimate).collect()
    }

    fn send(&mut self, messages: &[Id]) -> Vec<Id> {
        self.steps
            .map(&mut self.system.graph, Action::Track, messages)
    }

    fn recursion(&mut self, mixed: &[Id], signals: &[Id]) -> Vec<Tracked> {
        let kind = self.tracking.kind;
        let factor = (kind == Kind::RowStochastic).then(|| self.perron_factor());
        let changes = match kind {
            Kind::Plain | Kind::PushSum => self.linear_changes(signals),
            _ => vec![None; signals.len()],
        };
        let mut tracked = Vec::new();
        for ((&mixed, &signal), change) in mixed.iter().zip(signals).zip(changes) {
            tracked.push(match (&self.tracking.plug_in, factor) {
                (Some(tracker), _) => self.plug_in(tracker.memory(), mixed, signal),
                (None, Some(factor)) => {
                    let scaled = self.system.graph.binary(Multiply, signal, factor);
                    self.plain(mixed, scaled, None)
                }
                _ if kind == Kind::PushSum => self.push_sum(mixed, signal, change),
                _ if kind == Kind::Cumulative => self.cumulative(mixed, signal),
                _ => self.plain(mixed, signal, change),
            });
        }
        tracked
    }

    /// The change since the last iteration of each signal that is affine in the points. It follows
    /// from theirs, which signals share: `φ(x) − φ(x⁻)` is then one product with `x − x⁻`.
    fn linear_changes(&mut self, signals: &[Id]) -> Vec<Option<Id>> {
        let graph = &self.system.graph;
        let is_leaf = |id: Id| self.history.points.contains(&id) || !graph.varies(id);
        let mut is_affine = vec![false; graph.size()];
        for id in graph.needed_for(signals, is_leaf) {
            let node = graph.node(id);
            is_affine[id] = is_leaf(id)
                || (is_linear(graph, node) && node.operands().all(|operand| is_affine[operand]));
        }
        let affine: Vec<Id> = signals
            .iter()
            .copied()
            .filter(|&id| is_affine[id])
            .collect();
        let mut changes = vec![None; graph.size()];
        for id in graph.needed_for(&affine, is_leaf) {
            changes[id] = Some(self.change_of(id, &changes));
        }
        signals.iter().map(|&id| changes[id]).collect()
    }

    /// The change of a point, a constant or a linear operation, from those of its operands.
    fn change_of(&mut self, id: Id, changes: &[Option<Id>]) -> Id {
        if !self.system.graph.varies(id) {
            let graph = &mut self.system.graph;
            let zero = graph.number(0.0);
            return graph.spread(zero, graph.length(id));
        }
        if self.history.points.contains(&id) {
            let last = self.last(id);
            return self.system.graph.binary(Subtract, id, last);
        }
        let graph = &mut self.system.graph;
        let node = graph.node(id);
        // A constant that multiplies or divides stays as it is. Any other has the change 0.
        let has_factor = matches!(
            node,
            Node::Binary(Multiply | Divide, ..) | Node::Kernel(Kernel::Product { .. }, ..)
        );
        let changed = node.map(|operand| {
            if has_factor && !graph.varies(operand) {
                operand
            } else {
                changes[operand].expect("operands come first")
            }
        });
        graph.add(changed)
    }

    /// A node's value in the last iteration. In the first it means nothing.
    fn last(&mut self, id: Id) -> Id {
        if let Some(&state) = self.history.last.get(&id) {
            return state;
        }
        let state = self.state_like(id);
        self.system.set_next(state, id);
        self.history.last.insert(id, state);
        self.history.spare.push(state);
        state
    }

    /// A new state as long as `model`, which starts at zero.
    fn state_like(&mut self, model: Id) -> Id {
        let length = self.system.graph.length(model);
        self.system.state_at_zero(Domain::Agents, length)
    }

    /// `u⁺ = A u + v⁺ − v`. The signal's `change` is used if it is known.
    fn plain(&mut self, mixed: Id, signal: Id, change: Option<Id>) -> Tracked {
        let message = if let Some(change) = change {
            let is_first = self.system.is_first(Domain::Agents);
            let later = self.system.graph.binary(Add, mixed, change);
            self.system.graph.select(is_first, signal, later)
        } else {
            let last_signal = self.state_like(signal);
            self.system.set_next(last_signal, signal);
            let change = self.system.graph.binary(Subtract, signal, last_signal);
            self.system.graph.binary(Add, mixed, change)
        };
        Tracked {
            message,
            estimate: message,
        }
    }

    /// The plain recursion on a mass, which is read over the agent's weight.
    fn push_sum(&mut self, mixed: Id, signal: Id, change: Option<Id>) -> Tracked {
        let message = self.plain(mixed, signal, change).message;
        let factor = self
            .steps
            .shared(&mut self.system.graph, Action::MassFactor);
        Tracked {
            message,
            estimate: self.system.graph.binary(Multiply, message, factor),
        }
    }

    /// `z⁺ = A z + v`, read as `z⁺ − z`, so that noise is not added up.
    fn cumulative(&mut self, mixed: Id, signal: Id) -> Tracked {
        let last_message = self.state_like(signal);
        let graph = &mut self.system.graph;
        let message = graph.binary(Add, mixed, signal);
        let change = graph.binary(Subtract, mixed, last_message);
        let estimate = graph.binary(Add, change, signal);
        self.system.set_next(last_message, message);
        Tracked { message, estimate }
    }

    /// `1 / (N V_ii)`, where the Perron estimate `V` begins at the identity. It is a state, so that
    /// an agent keeps it while it sleeps.
    fn perron_factor(&mut self) -> Id {
        let graph = &mut self.system.graph;
        let start = graph.number(1.0 / self.agents as f64);
        let next = self.steps.shared(graph, Action::PerronFactor);
        let factor = self.system.state(start);
        self.system.set_next(factor, next);
        factor
    }

    /// A tracker in Rust keeps its last message, and `memory` more numbers.
    fn plug_in(&mut self, memory: usize, mixed: Id, signal: Id) -> Tracked {
        let kept: Vec<Id> = (0..=memory).map(|_| self.state_like(signal)).collect();
        let row = [
            &kept[..],
            &[mixed, signal, self.system.is_first(Domain::Agents)],
        ]
        .concat();
        let graph = &mut self.system.graph;
        let results = (0..memory + 2).map(|_| graph.variable(1)).collect();
        let results = self.steps.add(Action::Tracker, row, results);
        for (&state, &next) in kept.iter().zip(&results) {
            self.system.set_next(state, next);
        }
        Tracked {
            message: results[0],
            estimate: results[memory + 1],
        }
    }
}

/// The agents' side of the ADMM tracker: `u = (v + total)/(1 + penalty*degree)`. They offer their links
/// `2*penalty*u`, and get the next total of the states there.
pub(super) fn admm(
    system: &mut System,
    steps: &mut Steps,
    signal: Id,
    penalty: Id,
    degree: Id,
) -> Id {
    let stiffness = system.graph.binary(Multiply, penalty, degree);
    let first_total = system.graph.binary(Multiply, stiffness, signal);
    let total = system.state(first_total);
    let graph = &mut system.graph;
    let one = graph.number(1.0);
    let divisor = graph.binary(Add, one, stiffness);
    let share = graph.binary(Divide, one, divisor);
    let pulled = graph.binary(Add, signal, total);
    let estimate = graph.binary(Multiply, share, pulled);
    let twice_the_penalty = graph.binary(Add, penalty, penalty);
    let offer = graph.binary(Multiply, twice_the_penalty, estimate);
    let next_total = steps.map(graph, Action::Track, &[offer])[0];
    system.set_next(total, next_total);
    estimate
}

/// Whether an operation is linear in those of its operands that vary.
fn is_linear(graph: &ExprGraph, node: Node) -> bool {
    match node {
        Node::Unary(Unary::Negate, _) | Node::Binary(Add | Subtract, ..) => true,
        Node::Spread(..) => true,
        Node::Kernel(Kernel::Reduce(operation), ..) => operation == Add,
        Node::Kernel(Kernel::Slice { .. } | Kernel::Join | Kernel::Scan(_), ..) => true,
        Node::Binary(Multiply, a, b) | Node::Kernel(Kernel::Product { .. }, a, Some(b)) => {
            !graph.varies(a) || !graph.varies(b)
        }
        Node::Binary(Divide, _, b) => !graph.varies(b),
        _ => false,
    }
}
