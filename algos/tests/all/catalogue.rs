//! The methods of the catalogue, their exact rates, and the search for their parameters.

use dagt_algos::internal::{CATALOGUE, Free, Listed, Wanted, tune};
use dagt_algos::theory::Iteration;
use dagt_algos::{Method, Quantity, Setup, Solver, Status, Tuning};
use dagt_problems::internal::Goal;
use dagt_problems::internal::Stream;
use dagt_problems::{Cournot, Data, Topology};

use crate::support::*;

fn listed(name: &str) -> &'static Listed {
    CATALOGUE.iter().find(|listed| listed.name == name).unwrap()
}

fn all_free(listed: &Listed) -> Free {
    let range = |searched: &dagt_algos::internal::Searched| Wanted::Between {
        low: searched.low,
        high: searched.high,
    };
    Free {
        parameters: listed.parameters.iter().map(range).collect(),
        ..ALL_FREE
    }
}

fn tuned_run(setup: &Setup, listed: &Listed) -> dagt_algos::Outcome {
    let choice = tune(setup, &all_free(listed), &|| false).unwrap();
    let mut setup = setup.clone();
    setup.method = setup.method.with_parameters(&choice.parameters);
    Solver::new(setup).unwrap().solve(choice.tuning)
}

#[test]
fn every_method_that_seeks_the_optimum_reaches_it() {
    for listed in CATALOGUE
        .iter()
        .filter(|listed| listed.seeks == Goal::Optimum && listed.name != "tracking-admm")
    {
        assert!(listed.parameters.is_sorted_by_key(|range| range.name));
        let market = bounded_cournot(3, 6, 0.0, 100.0);
        let mut setup = setup(market, Topology::Ring, Method::listed(listed));
        // Frank–Wolfe's error falls only as a power of k.
        setup.stop.tolerance = if listed.name == "frank-wolfe" {
            1e-2
        } else {
            1e-8
        };
        assert_eq!(
            tuned_run(&setup, listed).status,
            Status::Converged,
            "{}",
            listed.name
        );
    }
}

/// At the equilibrium, `2κx + θ − ω₁ + ω₂(Σx + x)` is zero for each generator.
#[test]
fn the_methods_that_seek_an_equilibrium_reach_it() {
    let (kappa, theta) = ([1.0, 2.0, 0.7, 1.5], [12.0, 15.0, 18.0, 11.0]);
    let data = || Data::from_columns(0, &[("kappa", &kappa), ("theta", &theta)]).unwrap();
    for (name, value) in [("nash-tracking", 0.8), ("nash-diminishing", 0.51)] {
        let market = model(data(), |data| Cournot::new(data, 200.0, 0.1));
        let method = Method::listed(listed(name)).with_parameters(&[value]);
        let setup = setup(market, Topology::Ring, method);
        let x = solve(&traced(setup, 5000, &[]), 0.2, 0.0).x;
        let total: f64 = x.iter().sum();
        for i in 0..4 {
            let slope = 2.0 * kappa[i] * x[i] + theta[i] - 200.0 + 0.1 * (total + x[i]);
            assert!(slope.abs() < 1e-8, "{name}: {slope}");
        }
    }
}

fn rate(setup: &Setup, tuning: Tuning) -> Result<f64, String> {
    Iteration::new(&Solver::new(setup.clone()).unwrap())?.rate_or_why_not(tuning)
}

#[test]
fn the_exact_rate_of_any_equations_is_the_one_that_a_run_shows() {
    let soft = "
        u = track(phi(x))
        s = track(grad2(x, u))
        g = grad1(x, u) + jacobian(x, s)
        average' = 0.5*average + 0.5*g/sqrt(1 + dot(g, g)/100)
        x' = project(x - step*average')
    ";
    let by_hand = "
        initial u = phi(x)
        initial s = grad2(x, u)
        x' = project(x - step*(grad1(x, u) + jacobian(x, s)))
        u' = mix(u) + phi(x') - phi(x)
        s' = mix(s) + grad2(x', u') - grad2(x, u)
    ";
    let methods = [
        Method::listed(listed("relaxed")).with_parameters(&[0.7]),
        Method::listed(listed("both-momenta")),
        Method::listed(listed("double-momentum")).with_parameters(&[1.2, 0.3]),
        Method::listed(listed("primal-dual")).with_parameters(&[0.5, 1.0]),
        typed(soft),
        typed(by_hand),
    ];
    for (index, method) in methods.into_iter().enumerate() {
        for model in (0..4)
            .map(|which| any_model(which, 1, 6))
            .chain([bounded_cournot(3, 6, 0.0, 100.0)])
        {
            let setup = setup(model, Topology::Ring, method.clone());
            let tuning = Tuning::new(0.01, 0.1);
            let measured = measured_rate(&setup, tuning);
            let exact = rate(&setup, tuning).unwrap();
            assert!(
                ((1.0 - exact) / (1.0 - measured) - 1.0).abs() < 0.12,
                "{index}: {exact}, {measured}"
            );
        }
    }
}

const GRADIENT: &str = "u = track(phi(x))
s = track(grad2(x, u))
g = grad1(x, u) + jacobian(x, s)
";

#[test]
fn what_does_not_act_at_the_optimum_leaves_the_rate_that_of_dagt() {
    let rate_of = |method: Method| {
        let setup = setup(cournot(1, 6), Topology::Ring, method);
        rate(&setup, Tuning::new(0.1, 0.0)).unwrap()
    };
    let clipped = format!("{GRADIENT}x' = x - step*clip(g, -1, 1)");
    for method in [
        Method::listed(listed("primal-dual")).with_parameters(&[0.9, 1.0]),
        typed(&clipped),
    ] {
        assert!((rate_of(method) - rate_of(Method::dagt())).abs() < 1e-6);
    }
}

#[test]
fn a_rate_is_refused_or_is_not_below_one_where_nothing_contracts() {
    let rate_of = |equations: &str| {
        let setup = setup(cournot(1, 5), Topology::Ring, typed(equations));
        rate(&setup, Tuning::new(0.01, 0.0))
    };
    assert_eq!(rate_of("x' = x"), Ok(1.0));
    for (equations, reason) in [
        ("x' = x - step/(k + 1)*grad1(x, 0)", "depend on k"),
        ("x' = x - step*normal(x)", "random"),
        ("x' = x - step*sign(grad1(x, 0))", "jump"),
        (
            "x' = x - step*grad1(x, track(phi(x)))",
            "do not rest at the optimum",
        ),
        (
            &format!("{GRADIENT}x' = x - step*where(g < 0, g, 9*g)"),
            "kink",
        ),
        (
            &format!("{GRADIENT}v' = v + g*g\nx' = x - step*g/sqrt(v' + 1e-8)"),
            "remembers the way",
        ),
    ] {
        assert!(
            rate_of(equations).unwrap_err().contains(reason),
            "{equations}"
        );
    }
    let unstable = Method::listed(listed("double-momentum")).with_parameters(&[3.5, 0.1]);
    let setup = setup(cournot(1, 6), Topology::Ring, unstable);
    assert!(rate(&setup, Tuning::new(0.01, 0.0)).unwrap() > 2.0);
}

/// The fewest iterations that classic differential evolution (rand/1/bin) finds, with runs that stay
/// below the tolerance afterwards.
fn by_long_evolution(setup: &Setup, generations: usize) -> u64 {
    const SIZE: usize = 48;
    let solver_at = |place: &[f64; 4], limit: u64, goes_on: bool| {
        let mut setup = setup.clone();
        setup.method = setup
            .method
            .with_parameters(&[0.3 + 3.7 * place[2], 0.99 * place[3]]);
        setup.stop.max_iterations = limit;
        if goes_on {
            setup = traced(setup, limit, &[Quantity::Error]);
        }
        solve(&setup, 1e-3f64.powf(place[0]), 0.99 * place[1])
    };
    let mut stream = Stream::new(5, "reference");
    let unrun = |_| {
        (
            std::array::from_fn(|_| stream.unit()),
            (u64::MAX, f64::INFINITY),
        )
    };
    let mut members: Vec<([f64; 4], (u64, f64))> = (0..SIZE).map(unrun).collect();
    for k in (0..SIZE).cycle().take(SIZE * generations) {
        let [a, b, c] = [(); 3].map(|()| members[stream.below(SIZE)].0);
        let factor = stream.uniform(0.5, 1.0);
        let mut child = members[k].0;
        for d in (0..4).filter(|_| stream.chance(0.9)) {
            child[d] = (a[d] + factor * (b[d] - c[d])).clamp(0.0, 1.0);
        }
        let outcome = solver_at(&child, members[k].1.0.min(600), false);
        let has_converged = outcome.status == Status::Converged;
        let score = (
            if has_converged {
                outcome.iterations
            } else {
                u64::MAX
            },
            outcome.error,
        );
        if score < members[k].1 {
            members[k] = (child, score);
        }
    }
    let stays = |(place, (length, _)): &&([f64; 4], (u64, f64))| {
        let long = solver_at(place, 8 * length.min(&600), true);
        long.status != Status::Diverged && long.error < setup.stop.tolerance
    };
    members
        .iter()
        .filter(stays)
        .map(|member| member.1.0)
        .min()
        .unwrap()
}

#[test]
fn four_parameters_are_found_as_well_as_by_a_long_evolution() {
    let listed = listed("double-momentum");
    for seed in tuning_seeds(2) {
        let topology = [
            Topology::Ring,
            Topology::Star,
            Topology::Path,
            Topology::Random(0.3),
        ];
        let model = any_model(seed as usize / 4, seed + 1, 20);
        let setup = setup(model, topology[seed as usize % 4], Method::listed(listed));
        let outcome = tuned_run(&setup, listed);
        let reference = by_long_evolution(&setup, 500);
        assert_eq!(outcome.status, Status::Converged);
        let found = outcome.iterations;
        assert!(
            found as f64 <= 1.1 * reference as f64,
            "seed {seed}: {found}, against {reference}"
        );
    }
}
