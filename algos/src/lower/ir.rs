//! The iteration's intermediate representation (IR): one graph for a whole iteration of a setup.

use dagt_equations::{Binary, Built, Column, Counts, Host, Id, Shape, System, Unary, Watched};
use dagt_problems::internal::Term;
use dagt_problems::{Error, Result};

use super::ir_builder::{IrBuilder, Purpose};
use super::reads::{Constant, Reads};
use super::step::{Action, ExternalStep};
use crate::erased::AnyRule;
use crate::method::Form;
use crate::{Quantity, Setup};

/// An iteration: states, the arithmetic that gives their next values, and the steps between.
#[derive(PartialEq)]
pub(crate) struct IterationIr {
    pub system: System,
    pub steps: Vec<ExternalStep>,
    /// The states that hold `x`.
    pub x: Vec<Id>,
    /// The variables of the step, the momentum and the method's own parameters.
    pub parameters: Vec<Id>,
    /// The variable `k`.
    pub iteration: Id,
    pub outputs: Outputs<Id>,
    /// If that is the metric, and the optimum stands still.
    pub errors: Option<Errors>,
    pub counts: Counts,
    /// The states whose start is never read, in order.
    pub spare_states: Vec<Id>,
    /// For each node of the method proper, whether it may be fused with the sum that reads it. What
    /// is traced has no say in that, and so changes no bit.
    pub read_once: Vec<bool>,
}

/// An agent's squared distance from the optimum.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Errors {
    pub of_x: Id,
    /// That of the next x is the sum of this node's numbers.
    pub of_next_x: Id,
}

/// What the traces read after an iteration, as nodes or as planes. What is not needed is empty.
#[derive(Default, PartialEq)]
pub(crate) struct Outputs<T> {
    /// The estimates `u`, and the signal whose average they follow.
    pub u: Vec<T>,
    pub u_signal: Vec<T>,
    pub s: Vec<T>,
    pub s_signal: Vec<T>,
}

impl Outputs<Id> {
    pub(super) fn all(&self) -> Vec<Id> {
        [&self.u[..], &self.u_signal, &self.s, &self.s_signal].concat()
    }

    /// Applies `change` to each part, in the order of `all`.
    pub(super) fn map<T>(&self, mut change: impl FnMut(&[Id]) -> Vec<T>) -> Outputs<T> {
        Outputs {
            u: change(&self.u),
            u_signal: change(&self.u_signal),
            s: change(&self.s),
            s_signal: change(&self.s_signal),
        }
    }
}

/// Fails if the method's equations do not fit the problem, or lack what is to be traced.
pub(crate) fn build_ir(setup: &Setup, start: &Column, purpose: Purpose) -> Result<IterationIr> {
    build_ir_and_reads(setup, start, purpose).map(|(ir, _)| ir)
}

/// The same, with what it has read of the problem.
pub(crate) fn build_ir_and_reads(
    setup: &Setup,
    start: &Column,
    purpose: Purpose,
) -> Result<(IterationIr, Reads)> {
    let (mut builder, built) = match &setup.method.form {
        Form::Equations(equations) => equations.build(|| IrBuilder::new(setup, start, purpose))?,
        Form::Rule(rule) => {
            let mut builder = IrBuilder::new(setup, start, purpose);
            let built = add_rule(&mut builder, setup, &**rule);
            (builder, built)
        }
    };
    let nexts = builder.system.states().iter().map(|state| state.next);
    let arguments = builder
        .steps
        .0
        .iter()
        .flat_map(|step| step.arguments.iter().copied());
    let read_once = builder
        .system
        .graph
        .read_once(&nexts.chain(arguments).collect::<Vec<_>>());
    let mut errors = None;
    let outputs = traced_outputs(&mut builder, &built, &setup.record.traces)?;
    if purpose == Purpose::Running {
        builder.steps.bundle_messages(&builder.system.graph);
        if setup.channel.wake < 1.0 && !setup.method.central {
            let awake = builder
                .steps
                .shared(&mut builder.system.graph, Action::Awake);
            builder.system.advance_only_if(awake);
        }
        if setup.has_fixed_target() {
            errors = Some(squared_errors(&mut builder, &built.x));
        }
    }
    let ir = IterationIr {
        system: builder.system,
        steps: builder.steps.0,
        x: built.x,
        parameters: built.parameters,
        iteration: built.iteration,
        outputs,
        errors,
        spare_states: builder.history.spare,
        read_once,
        counts: built.counts,
    };
    Ok((ir, builder.reads))
}

fn squared_errors(builder: &mut IrBuilder, x: &[Id]) -> Errors {
    let targets = builder.constant(Constant::Optimum);
    let presence = builder.presence();
    let next_x: Vec<Id> = x.iter().map(|&x| builder.system.next_of(x)).collect();
    let graph = &mut builder.system.graph;
    let zero = graph.number(0.0);
    let mut squares = |point: &[Id]| {
        let mut squares = Vec::new();
        for (c, &target) in targets.iter().enumerate() {
            let error = graph.binary(Binary::Subtract, point[c], target);
            let square = graph.unary(Unary::Square, error);
            squares.push(graph.select(presence[c], square, zero));
        }
        graph.sum(squares)
    };
    let of_x = squares(x);
    let of_next_x = squares(&next_x);
    Errors {
        of_x: graph.reduce(Binary::Add, of_x),
        of_next_x,
    }
}

/// An estimate that no `track` gives is taken to follow `φ(x)`, or `∇₂f(x, u)`.
fn traced_outputs(
    builder: &mut IrBuilder,
    built: &Built,
    traces: &[Quantity],
) -> Result<Outputs<Id>> {
    let needed =
        |name: &str, watched: &Option<Watched>, quantity: Quantity| {
            watched.clone().ok_or_else(|| {
                let trace = quantity.name();
                Error::new(format!(
                "the trace `{trace}` needs a value named `{name}`, in the shape of the aggregate"
            ))
            .remedy(format!("call the estimate `{name}` in the equations, or drop the trace"))
            })
        };
    let mut outputs = Outputs::default();
    for &quantity in traces {
        match quantity {
            Quantity::U => outputs.u = needed("u", &built.u, quantity)?.estimate,
            Quantity::UTracking => {
                let u = needed("u", &built.u, quantity)?;
                outputs.u = u.estimate;
                outputs.u_signal = match u.signal {
                    Some(signal) => signal,
                    None => builder.term(Term::Phi, std::slice::from_ref(&built.x)),
                };
            }
            Quantity::STracking => {
                let s = needed("s", &built.s, quantity)?;
                outputs.s = s.estimate;
                outputs.s_signal = match s.signal {
                    Some(signal) => signal,
                    None => {
                        let u = needed("u", &built.u, quantity)?.estimate;
                        builder.term(Term::GradU, &[built.x.clone(), u])
                    }
                };
            }
            _ => {}
        }
    }
    Ok(outputs)
}

/// A rule in Rust is DAGT with two steps of its own: `p = point(x)`, and `x' = update(x, g(p))`.
fn add_rule(builder: &mut IrBuilder, setup: &Setup, rule: &dyn AnyRule) -> Built {
    let kept = add_rule_states(builder, setup, rule);
    let parameters = vec![
        builder.system.graph.variable(1),
        builder.system.graph.variable(1),
    ];
    let iteration = builder.system.graph.variable(1);
    builder.set_clock(iteration);

    let point_of = |row: &Vec<Id>| builder.step(Action::RulePoint, row.clone(), Shape::Number)[0];
    let point: Vec<Id> = kept.iter().map(point_of).collect();
    let phi = builder.term(Term::Phi, std::slice::from_ref(&point));
    let u = builder.track(&phi);
    let grad_u = builder.term(Term::GradU, &[point.clone(), u.clone()]);
    let s = builder.track(&grad_u);
    let grad_x = builder.term(Term::GradX, &[point.clone(), u.clone()]);
    let jacobian = builder.term(Term::Jacobian, &[point, s.clone()]);

    for (c, states) in kept.iter().enumerate() {
        let gradient = builder
            .system
            .graph
            .binary(Binary::Add, grad_x[c], jacobian[c]);
        let row = [states, &[gradient][..], &parameters].concat();
        let nexts = builder.step(Action::RuleUpdate(c), row, Shape::vector(states.len()));
        for (&state, next) in states.iter().zip(nexts) {
            builder.system.set_next(state, next);
        }
    }
    let watched = |estimate, signal| Watched {
        estimate,
        signal: Some(signal),
    };
    Built {
        x: kept.iter().map(|states| states[0]).collect(),
        parameters,
        iteration,
        counts: Counts {
            rounds: 1,
            tracked: u.len() + s.len(),
            mixed: 0,
            gradients: 1,
        },
        u: Some(watched(u, phi)),
        s: Some(watched(s, grad_u)),
    }
}

/// For each coordinate: the state `x`, and then those of the rule's memory.
fn add_rule_states(builder: &mut IrBuilder, setup: &Setup, rule: &dyn AnyRule) -> Vec<Vec<Id>> {
    let instance = setup.model.instance();
    let length = rule.memory();
    let mut memory = vec![0.0; instance.start.len() * length];
    for (place, &x) in instance.start.iter().enumerate() {
        let kept = &mut memory[place * length..][..length];
        rule.start(x, instance.before_start[place], kept);
    }
    let mut starts = vec![builder.start(false)];
    for index in 0..length {
        starts.push(builder.coordinates(|place| memory[place * length + index]));
    }
    let states_of = |c: usize| {
        let states = starts.iter().map(|start| builder.system.state(start[c]));
        states.collect()
    };
    (0..starts[0].len()).map(states_of).collect()
}
