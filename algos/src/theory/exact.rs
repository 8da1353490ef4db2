//! The exact rate: the spectral radius of a method's equations, linearised at the optimum.

use dagt_equations::{Id, Partial, Primitive};
use dagt_problems::internal::{Argument, Blocks, Differences, Instance, Term};
use faer::{Mat, c64};

use super::dense::{Arguments, Task, Values, average, evaluate, mix, tasks};
use super::eigenvalues::{eigenvalues, radius};
use super::rest::{Settler, holders};
use super::smooth::{check_has_no_jump, check_is_on_no_kink};
use crate::lower::{Action, ExternalStep, IterationIr, Purpose, build_ir};
use crate::network::Links;
use crate::tracker::Kind;
use crate::{Record, Setup, Solver, Tuning};

/// The most numbers that the state may have, since its matrix is dense: those of the method's own
/// states, and of its trackers. That is 400 scalar agents for the paper's methods with momentum.
pub const MAX_STATE: usize = 1600;

/// An eigenvalue this near to 1 may be that of a conserved quantity.
const NEAR_ONE: f64 = 1e-6;

/// A pivot below this share of the first is taken for zero. Finite differences are no more exact.
const NEGLIGIBLE_PIVOT: f64 = 1e-9;

/// A method at rest may still move by this many steps along the gradient that an inexact optimum has.
const RESIDUAL_STEPS: f64 = 10.0;

/// Rates that differ by less than this are the same.
const SAME_RATE: f64 = 1e-5;

/// One number of the state.
#[derive(Clone, Copy)]
struct StateVariable {
    agent: usize,
    /// The variable that holds it, and the node of its next value.
    now: Id,
    next: Id,
    /// The variable of the state whose start it shares.
    origin: Id,
}

/// The linear map of one solver, for any step and momentum.
pub struct Iteration<'a> {
    setup: &'a Setup,
    links: &'a Links,
    optimum: &'a [f64],
    /// The norm of the projected gradient that is left there.
    residual: f64,
    ir: IterationIr,
    tasks: Vec<Task>,
    /// For each node of the iteration, its derivatives in its operands.
    partials: Vec<Vec<Partial>>,
    /// The method's own part of the state. That of the trackers follows it.
    entries: Vec<StateVariable>,
    size: usize,
    limits: Limits,
}

/// What a tracker's corrections tend to, for each agent.
struct Limits {
    /// The weights of the average that mixing conserves.
    conserved: Vec<f64>,
    on_signal: Vec<f64>,
    on_estimate: Vec<f64>,
}

/// All the derivatives at one point.
struct Linear {
    values: Values,
    /// For each step that evaluates a term, its Jacobians in its one or two arguments.
    jacobians: Vec<Vec<Blocks>>,
}

impl<'a> Iteration<'a> {
    /// The map, or why there is none.
    pub fn new(solver: &'a Solver) -> Result<Self, String> {
        let setup = solver.setup();
        let links = &solver.prepared.links;
        let instance = setup.model.instance();
        check_applies(setup)?;
        // Writing every number out takes long where the answer is plain.
        if instance.start.len() > MAX_STATE {
            let size = instance.start.len();
            return Err(format!(
                "x alone has {size} numbers, and the limit is {MAX_STATE}"
            ));
        }
        let mut untraced = setup.clone();
        untraced.record = Record::default();
        untraced.measure = None;
        let ir = build_ir(&untraced, &solver.prepared.start.x, Purpose::Analysis);
        let mut ir = ir.map_err(|error| error.message().to_owned())?;

        let entries = entries_of(&ir, instance);
        let tracks = ir.steps.iter().filter(|step| step.action == Action::Track);
        let tracked: usize = tracks.map(|step| step.results.len()).sum();
        let size = entries.len() + tracked * instance.agents();
        if size > MAX_STATE {
            return Err(format!(
                "the state has {size} numbers, and the limit is {MAX_STATE}"
            ));
        }
        let optimum = instance.optimum();
        let optimum = optimum.map_err(|_| "no optimum was found to linearise at")?;

        check_has_no_jump(&ir)?;
        let graph = &mut ir.system.graph;
        let partials = graph.ids().map(|id| graph.partials(id)).collect();
        Ok(Self {
            setup,
            links,
            optimum,
            residual: instance.stationarity(optimum),
            tasks: tasks(&ir, instance.agents()),
            ir,
            partials,
            entries,
            size,
            limits: Limits::new(setup, links),
        })
    }

    /// The number of rows of the matrix.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The factor by which the error shrinks in each iteration in the long run, to ten decimals.
    /// Its last bits would depend on the CPU.
    pub fn rate(&self, tuning: Tuning) -> Option<f64> {
        self.rate_or_why_not(tuning).ok()
    }

    /// That rate, or why there is none.
    pub fn rate_or_why_not(&self, tuning: Tuning) -> Result<f64, String> {
        let settler = Settler {
            ir: &self.ir,
            tasks: &self.tasks,
            instance: self.setup.model.instance(),
            links: self.links,
            optimum: self.optimum,
            slack: RESIDUAL_STEPS * tuning.step * self.residual,
        };
        let method = &self.setup.method;
        let parameters = [&[tuning.step, tuning.momentum][..], &method.parameters].concat();
        let first = settler.first_iteration(&parameters);
        let rest = settler
            .rest(&first)
            .ok_or("these equations do not rest at the optimum")?;
        let agents = settler.instance.agents();
        check_is_on_no_kink(&self.ir, agents, &rest, &settler.near(&rest))?;
        let other_rest = settler.other_rest(&first, &rest);
        let rate = self.rate_at(rest)?;
        if let Some(other) = other_rest
            && (self.rate_at(other)? - rate).abs() > SAME_RATE
        {
            return Err(
                "a state remembers the way to the optimum, and the rate depends on it".into(),
            );
        }
        Ok(rate)
    }

    fn rate_at(&self, rest: Values) -> Result<f64, String> {
        let linear = self.linearise(rest);
        let mut columns: Vec<_> = (0..self.size)
            .map(|j| self.apply(&linear, self.indicator(|i| i == j)))
            .collect();
        self.drop_what_never_reaches_x(&mut columns);
        let mut eigenvalues = eigenvalues(self.size, |i, j| columns[j][i])
            .ok_or("no eigenvalues were found: the step may be too large, or a slope not finite")?;

        let from_one = |z: &c64| (z.re - 1.0).hypot(z.im);
        eigenvalues.sort_by(|a, b| from_one(a).total_cmp(&from_one(b)));
        let near_one = eigenvalues.partition_point(|z| from_one(z) < NEAR_ONE);
        if near_one > 0 {
            let harmless = self.harmless_invariants(&columns, &self.at_the_start(linear));
            eigenvalues.drain(..harmless.min(near_one));
        }
        Ok((radius(&eigenvalues) * 1e10).round() / 1e10)
    }

    /// A state that `x` does not depend on, even through others, has no say in the error.
    fn drop_what_never_reaches_x(&self, columns: &mut [Vec<f64>]) {
        let is_x = |entry: &StateVariable| self.ir.x.contains(&entry.now);
        let mut reaches: Vec<bool> = self.entries.iter().map(is_x).collect();
        reaches.resize(self.size, false);
        let mut open: Vec<usize> = (0..self.size).filter(|&i| reaches[i]).collect();
        while let Some(i) = open.pop() {
            for j in 0..self.size {
                if !reaches[j] && columns[j][i] != 0.0 {
                    reaches[j] = true;
                    open.push(j);
                }
            }
        }
        for column in columns {
            for i in (0..self.size).filter(|&i| !reaches[i]) {
                column[i] = 0.0;
            }
        }
    }

    /// The same derivatives, but through the `initial` lines, as in the first iteration.
    fn at_the_start(&self, mut linear: Linear) -> Linear {
        let system = &self.ir.system;
        for &is_first in system.first_iteration() {
            linear.values.set_column(is_first, std::iter::repeat(1.0));
        }
        // The nodes of the derivatives come after those of the iteration, which stay at rest.
        let partials: Vec<_> = (self.partials.len()..system.graph.size())
            .map(|index| Task::Node(Id::new(index)))
            .collect();
        let instance = self.setup.model.instance();
        evaluate(&self.ir, &partials, instance, None, &mut linear.values);
        linear
    }

    /// A state that is 1 at the chosen places, and 0 elsewhere.
    fn indicator(&self, is_chosen: impl Fn(usize) -> bool) -> Vec<f64> {
        (0..self.size)
            .map(|i| f64::from(u8::from(is_chosen(i))))
            .collect()
    }

    /// A method that mixes for itself conserves sums, and each gives an eigenvalue of 1. That slows
    /// nothing if no start can change the sum. Such sums `w` have `wᵀ(J − I) = 0` and `wᵀB = 0`,
    /// where `B` is the derivative of the first iteration in `x₀`. This counts them.
    fn harmless_invariants(&self, columns: &[Vec<f64>], first: &Linear) -> usize {
        let mut rows = columns.to_vec();
        for (j, row) in rows.iter_mut().enumerate() {
            row[j] -= 1.0;
        }
        for x in self
            .entries
            .iter()
            .filter(|entry| self.ir.x.contains(&entry.now))
        {
            let starts_there =
                |entry: &StateVariable| entry.origin == x.now && entry.agent == x.agent;
            let moved = self.indicator(|i| self.entries.get(i).is_some_and(starts_there));
            rows.push(self.apply(first, moved));
        }
        let factors = Mat::from_fn(rows.len(), self.size, |i, j| rows[i][j]).col_piv_qr();
        let pivot = |k: usize| factors.R()[(k, k)].abs();
        (0..self.size)
            .filter(|&k| pivot(k) <= NEGLIGIBLE_PIVOT * pivot(0))
            .count()
    }

    fn linearise(&self, values: Values) -> Linear {
        let instance = self.setup.model.instance();
        let jacobians_of = |step: &ExternalStep| {
            let Action::Term(term) = step.action else {
                return Vec::new();
            };
            let Arguments { x, second } = Arguments::of(instance, step, &values);
            let differences = Differences::at(instance, &x, second.clone(), second);
            let arguments: &[Argument] = match term {
                Term::Phi => &[Argument::X],
                Term::Jacobian => &[Argument::X, Argument::S],
                _ => &[Argument::X, Argument::U],
            };
            arguments
                .iter()
                .map(|&argument| differences.jacobian(term, argument))
                .collect()
        };
        Linear {
            jacobians: self.ir.steps.iter().map(jacobians_of).collect(),
            values,
        }
    }

    /// What one iteration makes of a small change of the state.
    fn apply(&self, linear: &Linear, mut state: Vec<f64>) -> Vec<f64> {
        let instance = self.setup.model.instance();
        let agents = instance.agents();
        let (of_method, of_trackers) = state.split_at_mut(self.entries.len());
        let mut offsets = of_trackers.chunks_exact_mut(agents);
        let mut changes = Values::zeros(self.partials.len(), agents);
        for (entry, &change) in self.entries.iter().zip(&*of_method) {
            changes.of_agent(entry.agent)[entry.now] = change;
        }
        for task in &self.tasks {
            match *task {
                Task::Constant(..) => {}
                Task::Node(id) => self.apply_node(id, &linear.values, &mut changes),
                Task::Step(index) => {
                    let step = &self.ir.steps[index];
                    if let Action::Term(term) = step.action {
                        apply_term(instance, term, step, &linear.jacobians[index], &mut changes);
                        continue;
                    }
                    for (&argument, &result) in step.arguments.iter().zip(&step.results) {
                        let sent = changes.column(argument);
                        let heard = match step.action {
                            Action::Mix(_) => mix(self.links, &sent),
                            Action::Track => self.track(&sent, offsets.next().expect("counted")),
                            _ => average(&sent),
                        };
                        changes.set_column(result, heard);
                    }
                }
            }
        }
        for (entry, change) in self.entries.iter().zip(of_method) {
            *change = changes.get(entry.next, entry.agent);
        }
        state
    }

    /// The chain rule. A derivative of 0 passes nothing on, not even from a branch that has no value.
    fn apply_node(&self, id: Id, values: &Values, changes: &mut Values) {
        for partial in self.partials.get(id.index()).into_iter().flatten() {
            for agent in 0..self.setup.model.instance().agents() {
                let derivative = values.get(partial.value, agent);
                let changes = changes.of_agent(agent);
                if derivative != 0.0 && changes[partial.operand] != 0.0 {
                    changes[id] += derivative * changes[partial.operand];
                }
            }
        }
    }

    /// Returns the estimates of `signal`, and advances `offset`, which is each agent's message less
    /// its signal. The average of those is conserved and starts at zero, so it is removed.
    fn track(&self, signal: &[f64], offset: &mut [f64]) -> Vec<f64> {
        let limits = &self.limits;
        let agents = 0..signal.len();
        let mean: f64 = agents
            .clone()
            .map(|i| limits.conserved[i] * offset[i])
            .sum();
        let scaled = |i: usize| signal[i] * limits.on_signal[i];
        let message_of = |i: usize| offset[i] - mean + scaled(i);
        let message: Vec<f64> = agents.clone().map(message_of).collect();
        for (i, mixed) in mix(self.links, &message).into_iter().enumerate() {
            offset[i] = mixed - scaled(i);
        }
        agents.map(|i| message[i] * limits.on_estimate[i]).collect()
    }
}

fn apply_term(
    instance: &Instance,
    term: Term,
    step: &ExternalStep,
    jacobians: &[Blocks],
    changes: &mut Values,
) {
    let Arguments { x, second } = Arguments::of(instance, step, changes);
    let mut change = jacobians[0].times(&x);
    if let Some(in_second) = jacobians.get(1) {
        for (change, more) in change.iter_mut().zip(in_second.times(&second)) {
            *change += more;
        }
    }
    changes.set_flat(instance, &step.results, term.is_like_x(), &change);
}

fn check_applies(setup: &Setup) -> Result<(), &'static str> {
    let method = &setup.method;
    let equations = method.equations();
    let Some(equations) = equations.filter(|_| setup.tracker() != Some(Kind::PlugIn)) else {
        return Err("a plug-in rule or tracker may not be linear");
    };
    let instance = setup.model.instance();
    if instance.time_step.is_some() {
        Err("the costs move, so the error falls at no fixed rate")
    } else if instance.local.has_term() {
        Err("a nonsmooth term is not linearised")
    } else if !instance.local.are_boxes() {
        Err("of the agents' sets, only boxes are linearised")
    } else if method.calls(Primitive::Argmin) {
        Err("`argmin` is not linearised")
    } else if setup.uses_links() {
        Err("values on links, `when` and the ADMM tracker are not linearised")
    } else if method.compresses() {
        Err("`top` and `quantize` jump, and so cannot be linearised")
    } else if equations.reads("k") {
        Err("the equations depend on k, so the error falls at no fixed rate")
    } else if method.is_random() {
        Err("the equations draw random numbers")
    } else if !method.central && (!setup.channel.is_perfect() || setup.bias().is_some()) {
        Err("it needs a perfect channel and an unbiased tracker")
    } else {
        Ok(())
    }
}

fn entries_of(ir: &IterationIr, instance: &Instance) -> Vec<StateVariable> {
    let states = ir.system.states();
    let mut entries = Vec::new();
    for state in states {
        for agent in holders(instance, state) {
            entries.push(StateVariable {
                agent,
                now: state.now,
                next: state.next,
                origin: states[state.origin].now,
            });
        }
    }
    entries
}

impl Limits {
    fn new(setup: &Setup, links: &Links) -> Self {
        let agents = setup.weights.graph().nodes();
        let mut limits = Self {
            conserved: vec![1.0 / agents as f64; agents],
            on_signal: vec![1.0; agents],
            on_estimate: vec![1.0; agents],
        };
        if let Some(kind) = setup.tracker()
            && !setup.weights.is_symmetric()
        {
            let perron = perron_vector(links, kind == Kind::PushSum);
            let reciprocals = perron.iter().map(|share| 1.0 / (agents as f64 * share));
            if kind == Kind::PushSum {
                limits.on_estimate = reciprocals.collect();
            } else {
                limits.on_signal = reciprocals.collect();
                limits.conserved = perron;
            }
        }
        limits
    }
}

/// The right or the left eigenvector of the mixing for the eigenvalue 1, summing to 1.
fn perron_vector(links: &Links, right: bool) -> Vec<f64> {
    use faer::linalg::solvers::Solve;
    let n = links.weights.graph().nodes();
    let identity = |i: usize, j: usize| f64::from(u8::from(i == j));
    let column = |j: usize| mix(links, &(0..n).map(|i| identity(i, j)).collect::<Vec<_>>());
    let columns: Vec<Vec<f64>> = (0..n).map(column).collect();
    let entry = |i: usize, j: usize| if right { columns[j][i] } else { columns[i][j] };
    // Adding 11ᵀ to the singular I − A picks the solution whose sum is 1.
    let system = Mat::from_fn(n, n, |i, j| identity(i, j) - entry(i, j) + 1.0);
    let solution = system
        .partial_piv_lu()
        .solve(Mat::from_fn(n, 1, |_, _| 1.0));
    (0..n).map(|i| solution[(i, 0)]).collect()
}
