//! Constraints, nonsmooth terms, `argmin`, and solutions that are given or shared, against closed forms.

use crate::support::*;

const R: [[f64; 3]; 3] = [[2.0, -0.3, 0.9], [-1.5, 0.1, 3.0], [0.4, -2.0, -0.6]];

/// Three agents, each drawn to its own row of `R` unless `keys` give another cost.
fn spec(keys: &str, rest: &str) -> String {
    let cost = if keys.contains("cost =") {
        ""
    } else {
        "cost = 'dot(x - r, x - r)/2'"
    };
    format!(
        "record.state = true\n{rest}\n[problem]\nkind = 'formula'\ndim = 3\ndata.r = {R:?}\n{cost}\n{keys}\n"
    )
}

fn typed(equations: &str, iterations: u64) -> String {
    format!(
        "method = {{ name = 'mine', equations = \"\"\"{equations}\"\"\" }}
        stop = {{ tolerance = 0, max_iterations = {iterations} }}"
    )
}

#[track_caller]
fn assert_refused(spec: &str, words: &[&str]) {
    Workdir::with(spec)
        .dagt("run spec.toml")
        .fails(2, words)
        .fails(2, &["spec.toml", "help"]);
}

fn shrunk(value: f64, by: f64) -> f64 {
    value.signum() * (value.abs() - by).max(0.0)
}

fn group_shrunk(v: [f64; 3], by: f64) -> [f64; 3] {
    let norm = v.iter().map(|v| v * v).sum::<f64>().sqrt();
    v.map(|v| v * (1.0 - by / norm).max(0.0))
}

#[test]
fn prox_argmin_and_the_reference_give_the_closed_form_of_each_term() {
    type ClosedForm = fn([f64; 3]) -> [f64; 3];
    let terms: [(&str, ClosedForm); 8] = [
        ("nonsmooth = '0.5*sum(abs(x - 0.2))'", |r| {
            r.map(|r| 0.2 + shrunk(r - 0.2, 0.5))
        }),
        (
            "nonsmooth = 'sum(abs(2*x))/4'\nlower = -1\nupper = 2",
            |r| r.map(|r| shrunk(r, 0.5).clamp(-1.0, 2.0)),
        ),
        ("nonsmooth = 'sum(max(x - 0.5, 0))'", |r| {
            r.map(|r| r.min((r - 1.0).max(0.5)))
        }),
        ("nonsmooth = 'sum(max(0, x - 1) - min(x + 1, 0))'", |r| {
            r.map(|r| r.signum() * r.abs().min((r.abs() - 1.0).max(1.0)))
        }),
        ("nonsmooth = 'sum(0.5*max(x, 0) + 0.1*min(x, 0))'", |r| {
            r.map(|r| shrunk(r - 0.3, 0.2))
        }),
        ("nonsmooth = 'abs(x2)'", |[a, b, c]| [a, shrunk(b, 1.0), c]),
        ("nonsmooth = '2.2*norm(x)'", |r| group_shrunk(r, 2.2)),
        ("nonsmooth = 'norm(x) + 0.5*sum(abs(x))'", |r| {
            group_shrunk(r.map(|r| shrunk(r, 0.5)), 1.0)
        }),
    ];
    for (keys, closed_form) in terms {
        let wanted = R.map(closed_form).concat();
        for equations in ["x' = prox(r, 1)", "x' = argmin(z, cost(z, x))"] {
            let results = results_of(&spec(keys, &typed(equations, 1)));
            assert_near(&results.state(0).unwrap(), &wanted, 1e-12);
            assert_near(&results.solution(0).unwrap(), &wanted, 1e-12);
        }
    }
}

#[test]
fn the_gap_and_the_gradient_count_the_term() {
    let at_zero = |metric: &str| {
        let rest = format!(
            "method = {{ name = 'dagt', step = 0.5 }}\nstop = {{ metric = '{metric}', max_iterations = 0 }}"
        );
        results_of(&spec("nonsmooth = 'sum(abs(x - 1))'", &rest))
            .numbers("error")
            .unwrap()[0]
    };
    let r = R.concat();
    let solution = r.iter().map(|r| 1.0 + shrunk(r - 1.0, 1.0));
    let cost = |x: f64, r: &f64| (x - r).powi(2) / 2.0 + (x - 1.0).abs();
    let least: f64 = solution.clone().zip(&r).map(|(x, r)| cost(x, r)).sum();
    let at_the_start: f64 = r.iter().map(|r| cost(0.0, r)).sum();
    let distance = solution.map(|x| x * x).sum::<f64>().sqrt();
    assert_near(
        &[at_zero("gap"), at_zero("gradient")],
        &[at_the_start / least - 1.0, distance],
        1e-12,
    );
}

#[test]
fn without_a_term_prox_is_project_to_the_bit() {
    for keys in [
        "",
        "lower = 0",
        "set = 'l1-ball'\nshared.radius = 1",
        "subject_to = ['diff(x) >= 0']",
    ] {
        let [by_prox, by_project] = ["prox(v, 0.3)", "project(v)"].map(|call| {
            let equations = format!("v = x - 0.3*grad1(x, x)\nx' = {call}");
            results_of(&spec(keys, &typed(&equations, 7)))
                .state(0)
                .unwrap()
        });
        assert_eq!(by_prox, by_project);
    }
}

#[test]
fn a_term_that_has_no_exact_prox_is_refused() {
    for (keys, words) in [
        (
            "nonsmooth = 'sum(abs(x)^2)'",
            ["no exact prox", "\n    sum(abs(x)^2)\n              ^"],
        ),
        (
            "nonsmooth = 'sum(abs(diff(x)))'",
            ["several coordinates", "\n        ^"],
        ),
        (
            "nonsmooth = 'dot(r, abs(x))'",
            ["concave at agent 1", "weights of 0 or more"],
        ),
        (
            "nonsmooth = 'abs(x1) - abs(x1 - 1)/2'",
            ["concave", "\n              ^"],
        ),
        (
            "nonsmooth = 'abs(x1) - norm(x)'",
            ["concave", "\n              ^"],
        ),
        ("nonsmooth = 'abs(x)'", ["must be a number", "sum(abs(x))"]),
        (
            "nonsmooth = 'sum(abs(x - u))'",
            ["cannot depend on u", "`nonsmooth`"],
        ),
        ("nonsmooth = 'norm([x1, x2])'", ["this norm", "all of x"]),
        (
            "nonsmooth = 'norm(x) + norm(x - 1)'",
            ["another centre", "`nonsmooth`"],
        ),
        (
            "nonsmooth = 'norm(x)'\nupper = 1",
            ["`norm` within a set", "`nonsmooth`"],
        ),
        (
            "nonsmooth = 'abs(x1)'\nset = 'ball'\nshared.radius = 1",
            ["`ball`", "a box or a budget"],
        ),
        (
            "cost = 'dot(x - r, x - r) + sum(abs(x))'",
            ["not smooth", "from `cost` to `nonsmooth`"],
        ),
    ] {
        assert_refused(&spec(keys, ""), &words);
    }
}

#[test]
fn a_method_that_ignores_a_part_of_its_problem_is_refused_or_remarked_on() {
    let with_a_term = "nonsmooth = 'sum(abs(x))'\nlower = -1\nupper = 1";
    let equation = "aggregate_lower = 0\naggregate_upper = 0";
    for (keys, name, words) in [
        (with_a_term, "frank-wolfe", "ignores the `nonsmooth` term"),
        (
            "aggregate_upper = 0",
            "tracking-admm",
            "an equation on every coordinate of u",
        ),
        (
            &format!("{equation}\ncost = 'dot(x - r, x + u)'"),
            "tracking-admm",
            "do not depend on u",
        ),
        (
            "solution = 'consensus'\nnonsmooth = 'sum(abs(x - r))'",
            "gradient-tracking",
            "use `extra`",
        ),
    ] {
        assert_refused(&spec(keys, &format!("method.name = '{name}'")), &[words]);
    }
    let dir = Workdir::with(&spec(with_a_term, &typed("x' = project(r)", 1)));
    dir.dagt("run spec.toml")
        .ok()
        .says(&["never calls `prox` or `argmin`"]);
}

#[test]
fn a_limit_that_cancels_up_to_rounding_leaves_its_set_whole() {
    let with_rows = |rows: &str| {
        let keys =
            format!("lower = 0\nshared = {{ a = 0.1, b = 0.2, c = 0.3 }}\nsubject_to = ['{rows}']");
        spec(&keys, &typed("x' = project(r)", 1))
    };
    for rows in ["a + b + sum(x) <= c", "0 <= c - (a + cumsum(x) + b)"] {
        assert_near(
            &results_of(&with_rows(rows)).state(0).unwrap(),
            &[0.0; 9],
            1e-15,
        );
    }
    assert_refused(&with_rows("a + b + sum(x) <= c - 1e-12"), &["cannot hold"]);
}

#[test]
fn sets_and_terms_may_move_with_time() {
    // The nearest point to r on a plane whose offset moves, or that turns.
    let on_a_plane = |normal: [f64; 3], offset: f64| {
        let dot = |v: [f64; 3]| (0..3).map(|j| v[j] * normal[j]).sum::<f64>();
        R.map(|r| [0, 1, 2].map(|j| r[j] - normal[j] * (dot(r) - offset) / dot(normal)))
            .concat()
    };
    for (keys, at) in [
        (
            "subject_to = ['sum(x) == t']",
            &(|t| on_a_plane([1.0; 3], t)) as &dyn Fn(f64) -> Vec<f64>,
        ),
        ("subject_to = ['x1 + t*x2 == 1']", &|t| {
            on_a_plane([1.0, t, 0.0], 1.0)
        }),
        ("nonsmooth = 't*sum(abs(x))'", &|t| {
            R.concat().iter().map(|&r| shrunk(r, t)).collect()
        }),
    ] {
        for equations in ["x' = prox(r, 1)", "x' = argmin(z, cost(z, x))"] {
            let results = results_of(&spec(
                &format!("{keys}\ntime_step = 0.25"),
                &typed(equations, 4),
            ));
            // The last step is made at t = 0.75, and its end is measured at t = 1.
            assert_near(&results.state(0).unwrap(), &at(0.75), 1e-12);
            let lag: f64 = at(0.75)
                .iter()
                .zip(at(1.0))
                .map(|(a, b)| (a - b).powi(2))
                .sum();
            assert_near(&results.numbers("error").unwrap(), &[lag / 3.0], 1e-12);
        }
    }
    let closing = "subject_to = ['sum(x) >= t']\nupper = 1\ntime_step = 0.5";
    for stop in ["", "stop.metric = 'gradient'"] {
        assert_refused(
            &spec(closing, stop),
            &["at t = 3.5, in iteration 7", "agent 1", "is empty"],
        );
    }
}

#[test]
fn frank_wolfe_goes_to_the_vertices_of_a_polytope() {
    let simplex = "subject_to = ['x >= 0', 'sum(x) <= 2']";
    let results = results_of(&spec(simplex, &typed("x' = vertex(-r)", 1)));
    assert_near(
        &results.state(0).unwrap(),
        &[2.0, 0.0, 0.0, 0.0, 0.0, 2.0, 2.0, 0.0, 0.0],
        1e-12,
    );
    assert_refused(
        &spec(
            "subject_to = ['sum(x) <= 2']",
            "method.name = 'frank-wolfe'",
        ),
        &["bounded set"],
    );
}

#[test]
fn argmin_solves_an_expression_that_is_badly_conditioned_or_far_from_quadratic() {
    for (expression, wanted) in [
        (
            "dot([1, 1e3, 1e6], (z - r)^2) + (sum(z) - sum(r))^2",
            R.concat(),
        ),
        ("sum(exp(20*(z - r)) - 20*z)", R.concat()),
        (
            "sum(sqrt(1e-6 + (z - r)^2)) + 1e-6*dot(z - r, z - r)",
            R.concat(),
        ),
        (
            "dot(z - 1e9*r, z - 1e9*r)",
            R.concat().iter().map(|r| 1e9 * r).collect(),
        ),
        (
            "dot(z + 0.1, z + 0.1) + dot(z - 0.3, z - 0.3)/3",
            vec![0.0; 9],
        ),
    ] {
        let results = results_of(&spec(
            "",
            &typed(&format!("x' = argmin(z, {expression})"), 3),
        ));
        let size = wanted[0].abs().max(1.0);
        assert_near(&results.state(0).unwrap(), &wanted, 1e-8 * size);
    }
}

#[test]
fn an_argmin_without_an_answer_ends_its_run_with_the_reason() {
    for (keys, expression, reason) in [
        ("", "-dot(z, z)", "is not convex"),
        ("lower = 0\nupper = 1", "-dot(z, z)", "is not convex"),
        ("", "dot([1, -1, 1], z^2)", "is not convex"),
        ("", "dot(r, z)", "does not settle"),
        (
            "",
            "dot(z - r, z - r) + 9*sum(abs(diff(z)))",
            "does not settle",
        ),
        ("", "sum(log(-1 - z^2))", "has an expression that is NaN"),
    ] {
        // Its result never reaches x.
        let equations = format!("y' = y\nw' = argmin(z, {expression})\nx' = project(r)");
        let dir = Workdir::with(&spec(keys, &typed(&equations, 1000)));
        let note = format!("the `argmin` in line 2 of its equations {reason}");
        let rows = dir
            .dagt("run spec.toml --json")
            .ok()
            .says(&[&note, "at k = 0"])
            .rows();
        assert_eq!(
            (&rows[0]["status"], &rows[0]["iterations"]),
            (&"diverged".into(), &1.into())
        );
    }
}

#[test]
fn the_reason_is_also_given_beside_runs_that_converge() {
    let keys = "cost = 'sum(x^4/4 - x^2) + dot(r, x)/100'\nx0 = 0.5";
    let dir = Workdir::with(&spec(
        keys,
        "method = { name = 'implicit', step = [0.1, 50] }",
    ));
    dir.dagt("run spec.toml")
        .ok()
        .prints(&["1 converged, 1 diverged"])
        .prints(&["run 1", "is not convex"]);
}

#[test]
fn mistakes_in_an_argmin_get_a_caret() {
    for (equations, words) in [
        ("x' = argmin(z, z - x)", "minimises a number"),
        ("x' = argmin(z, dot(x, x))", "does not read its variable"),
        ("x' = argmin(z + 1, dot(z, z))", "begins with a name"),
        (
            "x' = argmin(z, dot(z, mix(z)))",
            "`mix` cannot read the variable",
        ),
        (
            "x' = argmin(z, sum_links(dot(z, receive(x))))",
            "cannot be put on links",
        ),
        (
            "x' = argmin(z, dot(z, argmin(w, dot(w, w))))",
            "within another",
        ),
        ("x' = argmin(z, dot(z, z)) + z", "unknown name `z`"),
    ] {
        assert_refused(&spec("", &typed(equations, 1)), &[words, "^"]);
    }
}

#[test]
fn gradients_are_the_points_at_which_an_argmin_asks_for_the_cost() {
    let gradients = |equations: &str, iterations: u64| {
        results_of(&spec("", &typed(equations, iterations)))
            .numbers("gradients")
            .unwrap()[0]
    };
    // The variable hides the state of its name. A model of the cost needs only the one gradient.
    assert_eq!(
        gradients(
            "g = grad1(x, x)\nx' = argmin(z, dot(g, z) + dot(z - x, z - x))\nz' = x",
            5
        ),
        15.0
    );
    // With one curvature, which the first search finds, each later one takes a step and confirms it.
    let proximal = "x' = argmin(z, cost(z, x) + dot(z - x, z - x))";
    assert_eq!(
        gradients(proximal, 6) - gradients(proximal, 1),
        3.0 * 2.0 * 5.0
    );
}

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

#[test]
fn a_built_in_problem_takes_constraints_and_terms_too() {
    let spec = "method.name = 'tracking-admm'
        stop.tolerance = 1e-16
        record.state = true
        [problem]
        kind = 'dispatch'
        demand = 9
        data = { kappa = 0.5, theta = [0, 1, 2], most = [3, 9, 9] }
        subject_to = ['2*x <= 2*most']
        nonsmooth = 'max(x - 3.25, 0)'";
    // At the price 4.75 the first is at its limit, the second on its kink, and the third is free.
    assert_near(
        &results_of(spec).state(0).unwrap(),
        &[3.0, 3.25, 2.75],
        1e-7,
    );
}

#[test]
fn a_run_has_the_same_bits_alone_as_after_others_and_on_any_path() {
    let keys = "cost = 'dot(x - r, x - r) + sum(softplus(x + u))'\nnonsmooth = '0.3*sum(abs(x))'
        subject_to = ['cumsum(x) <= 0.7', 'dot(r, x) >= -0.1']";
    let rows = |steps: &str, simd: &str| {
        let rest = format!(
            "method = {{ name = ['dagt', 'implicit'], step = {steps} }}
            stop = {{ metric = 'gradient', max_iterations = 30 }}"
        );
        let dir = Workdir::with(&spec(keys, &rest));
        let mut command = dir.command(DAGT, "run spec.toml --json --threads 1");
        let rows = Output::of(command.env("DAGT_SIMD", simd)).ok().rows();
        let of_step = rows.into_iter().filter(|row| row["step"] == 0.11);
        of_step
            .map(|row| format!("{} {} {}", row["x"], row["error"], row["gradients"]))
            .collect::<Vec<_>>()
    };
    let alone = rows("0.11", "scalar");
    assert_eq!(alone.len(), 2);
    assert_eq!(rows("[0.9, 0.3, 0.11]", "portable"), alone);
    assert_eq!(rows("[0.2, 0.11]", ""), alone);
}
