//! Constraints and nonsmooth terms, against closed forms.

use crate::support::*;

pub const R: [[f64; 3]; 3] = [[2.0, -0.3, 0.9], [-1.5, 0.1, 3.0], [0.4, -2.0, -0.6]];

/// Three agents, each drawn to its own row of `R` unless `keys` give another cost.
pub fn spec(keys: &str, rest: &str) -> String {
    let cost = if keys.contains("cost =") {
        ""
    } else {
        "cost = 'dot(x - r, x - r)/2'"
    };
    format!(
        "record.state = true\n{rest}\n[problem]\nkind = 'formula'\ndim = 3\ndata.r = {R:?}\n{cost}\n{keys}\n"
    )
}

pub fn typed(equations: &str, iterations: u64) -> String {
    format!(
        "method = {{ name = 'mine', equations = \"\"\"{equations}\"\"\" }}
        stop = {{ tolerance = 0, max_iterations = {iterations} }}"
    )
}

#[track_caller]
pub fn assert_refused(spec: &str, words: &[&str]) {
    Workdir::with(spec)
        .dagt("run spec.toml")
        .fails(2, words)
        .fails(2, &["spec.toml", "help"]);
}

pub fn shrunk(value: f64, by: f64) -> f64 {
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
