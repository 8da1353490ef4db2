use dagt_proofs::{Class, prove};

use crate::support::*;

#[track_caller]
fn assert_is_refused(equations: &str, class: &Class, line: usize, words: &str) {
    let reason = prove(&claim(equations, &[0.01], class)).expect_err(equations);
    assert!(
        reason.line == Some(line) && reason.reason.contains(words),
        "{reason}\n{equations}"
    );
}

/// Each of these contracts, and so would pass the inequalities, but to another point.
#[test]
fn a_method_that_rests_elsewhere_gets_no_proof() {
    let own = |next: &str| {
        format!(
            "u = z + phi(x)\n{}\n{next}",
            DAGT.split_once('\n').unwrap().1
        )
    };
    for class in [MARKET, JOINT] {
        let refused = |equations: &str, line| {
            assert_is_refused(equations, &class, line, "rest at the solution")
        };
        assert!(prove(&claim(&own("z' = z + mix(u) - u"), &[0.01], &class)).is_ok());
        refused(&DAGT.replace(" + jacobian(x, s)", ""), 3);
        refused(
            &DAGT.replace("jacobian(x, s)", "0.999999999999*jacobian(x, s)"),
            3,
        );
        refused(&DAGT.replace("prox(x -", "prox(0.999*x -"), 3);
        refused(&DAGT.replace("track(phi(x))", "mix(mix(phi(x)))"), 2);
        refused(&DAGT.replace("grad2(x, u)", "grad2(x/2, u)"), 2);
        refused(&own("z' = 0.99999999999999*z + mix(u) - u"), 4);
    }
    // The class has offsets in φ.
    assert_is_refused(&DAGT.replace("phi(x)", "x"), &MARKET, 2, "average of `phi`");
}

/// Such a tracker keeps its wrong average for ever.
#[test]
fn a_tracker_must_start_on_its_average() {
    let tracker = "u = z + phi(x)\ns = track(grad2(x, u))\nx' = x - step*(grad1(x, u) + jacobian(x, s))\nz' = z + mix(u) - u";
    for start in ["1", "phi(x)", "1e-20*x", "normal(x)", "kappa"] {
        let equations = format!("initial z = {start}\n{tracker}");
        assert_is_refused(&equations, &MARKET, 5, "does not forget its start");
    }
    let equations = format!("initial z = phi(x) - phi(x)\n{tracker}");
    assert!(prove(&claim(&equations, &[0.1], &MARKET)).is_ok());
}

/// The average of z − previous(z) starts at zero, and each iteration multiplies it by the inertia.
#[test]
fn what_only_rounding_excites_must_obey_the_rate_too() {
    let complete = Class {
        spectrum: [0.0, 0.0],
        ..MARKET
    };
    let at = |inertia: f64| {
        let rest = DAGT.split_once('\n').unwrap().1;
        let next = format!("z' = z + mix(u) - u + {inertia}*mix(z - previous(z))");
        claim(
            &format!("u = z + phi(x)\n{rest}\n{next}"),
            &[0.1],
            &complete,
        )
    };
    assert_is_tight(&at(0.99), 0.99);
    assert!(prove(&at(1.0)).is_err() && prove(&at(1.3)).is_err());
}

#[test]
fn one_round_is_an_average_only_on_the_complete_graph() {
    let mixing = DAGT.replace("track", "mix");
    let complete = Class {
        spectrum: [0.0, 0.0],
        ..MARKET
    };
    assert_is_tight(&claim(&mixing, &[2.0 / 7.0], &complete), 5.0 / 7.0);
    assert_is_refused(
        &mixing,
        &Class {
            spectrum: [0.0, 1e-9],
            ..MARKET
        },
        2,
        "rest",
    );
}

#[test]
fn sets_and_nonsmooth_terms_need_the_right_step() {
    let with_sets = Class {
        sets: true,
        ..MARKET
    };
    let with_terms = Class {
        nonsmooth: true,
        ..MARKET
    };
    let free = DAGT.replace("prox(", "(").replace(", step)", ")");
    assert!(prove(&claim(&free, &[0.1], &MARKET)).is_ok());
    assert_is_refused(&free, &with_sets, 3, "neither `project`");
    assert_is_refused(
        &DAGT.replace("x - step", "x + step"),
        &with_sets,
        3,
        "up the gradient",
    );
    let other_size = DAGT.replace(", step)", ", 2*step)");
    assert!(prove(&claim(&other_size, &[0.1], &with_sets)).is_ok());
    assert_is_refused(&other_size, &with_terms, 3, "size of `prox`");
}

#[test]
fn what_is_not_linear_is_named_with_its_line() {
    for (expression, words) in [
        ("x*x", "product"),
        ("1/x", "division"),
        ("x + 1", "constant"),
        ("abs(x)", "`abs`"),
        ("x^2", "`pow`"),
        ("where(x > 0, x, 0)", "comparison"),
        ("x/(k + 1)", "`k`"),
        ("x/N", "`N`"),
        ("kappa*x", "`kappa`"),
        ("x + normal(x)", "`normal`"),
        ("vertex(x)", "`vertex`"),
        ("sum_links(receive(x))", "`sum_links`"),
        ("argmin(z, dot(z - x, z - x))", "`argmin`"),
        ("mix(x, when = norm(x) > 1)", "`when`"),
        ("floor(0.03/step)*x", "continuous"),
        ("where(3*step <= 0.03, 1, 2)*x", "continuous"),
        ("x/(step - step)", "zero"),
        ("log(-step)*x", "finite"),
        ("((step/3)^16)^16*x", "digits"),
        ("mix(mix(mix(mix(mix(mix(mix(mix(mix(x)))))))))", "mixed"),
    ] {
        let equations = format!(
            "# A comment.\ny = {expression}\n{}",
            DAGT.replace("prox(x", "prox(y")
        );
        assert_is_refused(&equations, &MARKET, 2, words);
    }
}

#[test]
fn where_phi_differs_x_and_u_stay_apart() {
    assert_is_refused(
        &DAGT.replace("jacobian(x, s)", "s"),
        &JOINT,
        3,
        "shaped like",
    );
    assert_is_refused(&DAGT.replace("prox(x", "prox(mix(x)"), &JOINT, 3, "mixes");
}

#[test]
fn a_huge_method_is_refused_at_once() {
    for length in [21, 40, 190] {
        let chain: String = (1..length)
            .map(|k| format!("y{k} = previous(y{})/2 + mix(y0)\n", k - 1))
            .collect();
        let last = length - 1;
        let equations = format!("y0 = x - previous(x)\n{chain}{} + y{last}", DAGT);
        let class = Class {
            spectrum: RING,
            sets: true,
            nonsmooth: true,
            ..MARKET
        };
        let class = Class {
            curvature: Some([1.0, 6.0]),
            ..class
        };
        let reason = prove(&claim(&equations, &[0.1], &class))
            .unwrap_err()
            .reason;
        assert!(
            ["limits", "too many", "more than"]
                .iter()
                .any(|words| reason.contains(words)),
            "{reason}"
        );
    }
}
