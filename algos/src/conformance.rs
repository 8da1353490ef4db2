//! The check that every problem, rule and tracker must pass, built in or not.

use dagt_problems::internal::{Block, Instance, Stream, Term, mean_into};
use dagt_problems::{Data, Error, Formula, Result, Scheme, Topology, Weights};

use crate::model::Precompiled;
use crate::simd::Simd;
use crate::{Method, Metric, Model, Outcome, Quantity, Setup, Solver, Tracking, Tuning};

/// Checks a problem, a rule and a tracker together. To check one of your own, pass built-in ones for
/// the other two. It fails, saying why, unless:
///
/// - the derivatives of `f_i` and `φ_i` agree with finite differences;
/// - the gradient vanishes at the optimum;
/// - the rule keeps to its bounds;
/// - the agents' estimates average to the average of their signals at every iteration (the
///   `row-stochastic` tracker conserves a weighted sum instead, and is excused);
/// - every instruction set of this CPU gives the same bits, as does a run alone.
pub fn check_conformance(model: &Model, method: &Method, tracking: &Tracking) -> Result<()> {
    let instance = model.instance();
    check_gradient(instance)?;
    check_bounds(method)?;

    let mut setup = on_a_path(model.clone(), method, 40)?;
    setup.tracking = tracking.clone();
    setup.record.traces = vec![Quantity::X, Quantity::U, Quantity::STracking];
    if setup.check().is_err() {
        // Equations need not call their estimates `u` and `s`.
        setup.record.traces = vec![Quantity::X];
    }
    let unit = 0.01 / instance.curvature().curvature.hessian.1;
    let tunings: Vec<_> = (1..=11)
        .map(|k| Tuning::new(unit * f64::from(k), 0.03 * f64::from(k)))
        .collect();
    let bits = |outcome: &Outcome| -> Vec<u64> {
        let traces = setup
            .record
            .traces
            .iter()
            .flat_map(|&quantity| outcome.trace(quantity));
        traces.map(|value| value.to_bits()).collect()
    };
    let solver_on = |simd: Simd| {
        let mut pinned = setup.clone();
        pinned.simd = Some(simd);
        Solver::new(pinned)
    };
    let scalar = solver_on(Simd::Scalar)?;
    let alone: Vec<_> = tunings
        .iter()
        .map(|&tuning| bits(&scalar.solve(tuning)))
        .collect();
    for simd in Simd::available() {
        let together = solver_on(simd)?.sweep(&tunings);
        if !together.iter().map(bits).eq(alone.iter().cloned()) {
            return Err(Error::new(format!(
                "the {} path gives other bits than a run alone",
                simd.name()
            ))
            .remedy(
                "keep all state in the memory slices, and compute only with `Lane`'s operations",
            ));
        }
    }
    // A rule may take its gradient away from x, so the average is checked under plain DAGT.
    setup.method = Method::dagt();
    setup.record.traces = vec![Quantity::X, Quantity::U];
    let outcome = Solver::new(setup)?.solve(tunings[0]);
    if tracking.kind == crate::tracker::Kind::RowStochastic {
        Ok(())
    } else {
        check_average(instance, &outcome)
    }
}

/// A setup on a path, whose runs meet no tolerance and end after `iterations`.
fn on_a_path(model: Model, method: &Method, iterations: u64) -> Result<Setup> {
    let graph = Topology::Path.build(model.instance().agents(), 0)?;
    let weights = Weights::new(graph, Scheme::Metropolis)?;
    let mut setup = Setup::new(model, weights, method.clone());
    setup.stop.metric = Metric::Gradient;
    setup.stop.tolerance = 0.0;
    setup.stop.max_iterations = iterations;
    Ok(setup)
}

fn check_gradient(instance: &Instance) -> Result<()> {
    let mut objective = instance.objective();
    let (mut stream, x) = (Stream::new(0, "conformance"), &instance.start);
    for _ in 0..8 {
        let direction: Vec<f64> = x
            .iter()
            .map(|x| stream.normal() * 1e-5 * x.abs().max(0.1))
            .collect();
        let moved = |sign: f64| {
            x.iter()
                .zip(&direction)
                .map(|(x, d)| x + sign * d)
                .collect::<Vec<_>>()
        };
        let (ahead, behind) = (objective.value(&moved(1.0)), objective.value(&moved(-1.0)));
        let terms = objective
            .gradient(x)
            .iter()
            .zip(&direction)
            .map(|(slope, d)| slope * d);
        let (slope, size) = terms.fold((0.0, 0.0), |(sum, size), term| {
            (sum + term, size + term.abs())
        });
        let measured = 0.5 * (ahead - behind);
        let agrees = (measured - slope).abs() <= 1e-5 * size + 1e-13 * ahead.abs();
        if !agrees {
            return Err(Error::new(format!(
                "the gradients predict a change of {slope:e} near the start, but the cost changes by {measured:e}"
            ))
            .remedy("check `grad_x`, `grad_u` and `add_jacobian` against `cost` and `phi`"));
        }
    }
    let at_start = instance.stationarity(x);
    match instance
        .optimum()
        .map(|optimum| instance.stationarity(optimum))
    {
        Ok(residual) if residual > 1e-6 * at_start.max(1.0) => Err(Error::new(format!(
            "the gradient at the stated optimum has norm {residual:e}"
        ))
        .remedy("correct `optimum`, or leave it out to have it found numerically")),
        _ => Ok(()),
    }
}

/// One agent is pushed against a bound. Equations that read a problem's data cannot be tried so.
fn check_bounds(method: &Method) -> Result<()> {
    let mut data = Data::seeded(0, 1).bounded(-1.0, 1.0);
    let model = Formula::new(&mut data, "5*x", &[], &[])?.into_model(&mut data)?;
    let mut setup = on_a_path(model, method, 20)?;
    setup.record.traces = vec![Quantity::X];
    let Ok(solver) = Solver::new(setup) else {
        return Ok(());
    };
    let outcome = solver.solve(Tuning::new(1.0, 0.5));
    if outcome.trace(Quantity::X).iter().any(|x| x.abs() > 1.0) {
        let remedy = "return `at.project(...)`, or in equations write `x' = project(…)`";
        return Err(Error::new("the rule steps outside the bounds").remedy(remedy));
    }
    Ok(())
}

fn check_average(instance: &Instance, outcome: &Outcome) -> Result<()> {
    let (d, count) = (
        instance.aggregate_dim,
        instance.agents() * instance.aggregate_dim,
    );
    let [mut signal, mut wanted, mut held] = [(); 3].map(|()| vec![0.0; count]);
    let states = outcome.trace(Quantity::X).chunks(instance.start.len());
    for (k, (x, u)) in states
        .zip(outcome.trace(Quantity::U).chunks(count))
        .enumerate()
    {
        let block = Block {
            agents: 0..instance.agents(),
            x,
            u,
            s: u,
            time: 0.0,
        };
        instance.problem.write(Term::Phi, &block, &mut signal);
        mean_into(&signal, d, &mut wanted);
        mean_into(u, d, &mut held);
        let size = signal
            .iter()
            .fold(0.0, |size: f64, value| size.max(value.abs()));
        if !wanted
            .iter()
            .zip(&held)
            .all(|(wanted, held)| (wanted - held).abs() <= 1e-9 * size)
        {
            return Err(Error::new(format!(
                "at iteration {k} the estimates average to {:?}, but the signals to {:?}",
                &held[..d],
                &wanted[..d]
            ))
            .remedy("a tracker must add each change of its signal exactly once"));
        }
    }
    Ok(())
}
