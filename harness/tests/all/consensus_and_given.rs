//! Solutions that all agents share, and those that a spec gives.

use crate::local_problems::{R, assert_refused, shrunk, spec, typed};
use crate::support::*;

#[test]
fn a_consensus_has_the_one_x_that_is_best_for_all() {
    let mean = [0, 1, 2].map(|j| R.iter().map(|r| r[j]).sum::<f64>() / 3.0);
    let excess = (mean.iter().sum::<f64>() + 1.0) / 3.0;
    for (keys, methods, wanted) in [
        ("", &["gradient-tracking", "extra"][..], mean),
        (
            "draw.lower = 'i/4'",
            &["extra"],
            mean.map(|mean| mean.max(0.5)),
        ),
        (
            "nonsmooth = '0.2*(i + 1)*sum(abs(x))'",
            &["extra"],
            mean.map(|mean| shrunk(mean, 0.4)),
        ),
        (
            "subject_to = ['(i + 1)*sum(x) <= 3*(i - 1)/(3 - i)']",
            &["extra"],
            mean.map(|mean| mean - excess),
        ),
    ] {
        for metric in ["mse", "gradient", "gap"] {
            let stop = format!("stop = {{ metric = '{metric}', tolerance = 1e-12 }}");
            let results = results_of(&spec(&format!("solution = 'consensus'\n{keys}"), &stop));
            assert_eq!(results.texts("method").unwrap(), methods);
            assert_near(&results.solution(0).unwrap(), &wanted.repeat(3), 1e-12);
            for row in 0..methods.len() {
                assert_near(&results.state(row).unwrap(), &wanted.repeat(3), 1e-5);
            }
        }
    }
    for (keys, words) in [
        ("cost = 'dot(x - r, x - u)'", "has no u"),
        ("aggregate_upper = 1", "no u to bound"),
        ("subject_to = ['x1 == i']", "no point in common"),
    ] {
        assert_refused(
            &spec(&format!("solution = 'consensus'\n{keys}"), ""),
            &[words],
        );
    }
    assert_refused(
        "problem = { kind = 'cournot', solution = 'consensus' }",
        &["do not depend on u"],
    );
    let dir = Workdir::with(&spec(
        "solution = 'consensus'",
        "method = { name = 'dagt', step = 0.5 }",
    ));
    dir.dagt("run spec.toml")
        .ok()
        .says(&["`dagt` seeks the optimum", "the best common x"]);
}

#[test]
fn a_given_solution_is_measured_from_and_never_searched_for() {
    // The search would refuse this cost, which has no minimum.
    let keys = "cost = 'dot(r, x)'\nsolution = 'given'\nshared.x_star = [1, 2, 2]";
    let results = results_of(&spec(keys, &typed("x' = x", 1)));
    assert_eq!(results.solution(0).unwrap(), [1.0, 2.0, 2.0].repeat(3));
    assert_eq!(results.numbers("error").unwrap(), [9.0]);
    assert_refused(&spec("solution = 'given'", ""), &["`x_star_1` is missing"]);
    let wrong = "cost = 'sum(cosh(x - r))'\nsolution = 'given'\nshared.x_star = [1, 2, 2]";
    Workdir::with(&spec(wrong, "method = { name = 'dagt', step = 0.1 }"))
        .dagt("run spec.toml")
        .ok()
        .prints(&["check that `x_star` is a solution"]);
    Workdir::with(&spec(
        wrong,
        "method = { name = 'extra', step = 0.1 }\nstop.metric = 'gradient'",
    ))
    .dagt("run spec.toml")
    .ok()
    .says(&["`extra` does not seek", "`solution = \"consensus\"`"]);
    let priced = format!("{keys}\naggregate_upper = 5");
    assert_refused(
        &spec(&priced, "stop.metric = 'gradient'"),
        &["needs their multiplier"],
    );
}
