//! Another build is imitated by a spec with a setting changed: in its last bit for rounding, and by
//! more for a real change.

use super::*;
use crate::Experiment;

/// The verdicts on the runs of `stored`, as if they were those of `spec`.
fn verdicts(stored: &str, spec: &str) -> Vec<Verdict> {
    let results = Experiment::from_text(stored).run().unwrap();
    let prepared = Experiment::from_text(spec).prepare().unwrap();
    let mut verdicts = Vec::new();
    for stored in results.runs(0..results.len).unwrap() {
        let group = Group::of(&prepared.spec, stored.run);
        let token = CancelToken::new();
        verdicts.extend(
            judge(
                &group,
                &[stored],
                Leeway::default(),
                &prepared.builder,
                &token,
            )
            .unwrap(),
        );
    }
    verdicts
}

fn market(price: f64, record: &str) -> String {
    format!(
        r#"
        problem = {{ kind = "cournot", agents = 7, omega1 = {price:?} }}
        network = [{{ topology = "path" }}, {{ delay = 1, loss = 0.2 }}, {{ noise = 0.01 }}]
        stop = {{ metric = ["mse", "gradient", "gap"], tolerance = [1e-3, 1e-9], max_iterations = 300 }}
        method = {{ name = "dagt-hb", tracker = ["plain", "push-sum"], step = [0.002, 0.1, 2], momentum = 0.2 }}
        record = {{ {record} }}
        "#
    )
}

const EVERYTHING: &str = r#"state = true, every = 7, traces = ["error", "objective_gap", "gradient", "u_tracking", "s_tracking", "x", "u"]"#;

fn is_real(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Differs(_))
}

#[test]
fn a_change_in_the_last_bit_is_rounding() {
    let stored = market(200_f64.next_up(), EVERYTHING);
    let verdicts = verdicts(&stored, &market(200.0, EVERYTHING));
    let rounded = verdicts
        .iter()
        .filter(|verdict| **verdict == Verdict::Rounding);
    assert!(rounded.count() > 60, "{verdicts:?}");
    assert!(!verdicts.iter().any(is_real), "{verdicts:?}");
}

#[test]
fn a_change_in_the_seventh_digit_is_real() {
    let stored = market(200.0001, EVERYTHING);
    let verdicts = verdicts(&stored, &market(200.0, EVERYTHING));
    assert!(verdicts.iter().all(is_real), "{verdicts:?}");
}

#[test]
fn the_final_error_alone_shows_a_small_change_in_the_rate() {
    let spec = |curvature: f64| {
        format!(
            "problem = {{ kind = 'formula', cost = '{curvature:?}*(x - 1)^2', agents = 3 }}
             method = {{ name = 'dagt', step = 0.01 }}"
        )
    };
    assert!(is_real(&verdicts(&spec(1.000001), &spec(1.0))[0]));
    assert!(!is_real(&verdicts(&spec(1_f64.next_up()), &spec(1.0))[0]));
}

#[test]
fn a_run_may_end_later_only_if_it_is_on_the_threshold() {
    let spec = |tolerance: f64| {
        format!(
            "problem = {{ kind = 'cournot', agents = 5 }}
             method = {{ name = 'dagt', step = 0.05 }}
             stop.tolerance = {tolerance:?}
             record = {{ {EVERYTHING} }}"
        )
    };
    let results = Experiment::from_text(spec(1e-6)).run().unwrap();
    let error = results.numbers("error").unwrap()[0];
    let (misses, just_stops) = (spec(error), spec(error.next_up()));
    assert_eq!(verdicts(&misses, &just_stops), [Verdict::Rounding]);
    assert_eq!(verdicts(&just_stops, &misses), [Verdict::Rounding]);

    let (early, late) = (spec(error * 1.01), spec(error * 0.99));
    assert!(is_real(&verdicts(&early, &late)[0]));
    assert!(is_real(&verdicts(&late, &early)[0]));
}

/// A step of 1 on this cost is the logistic map at 3.9.
#[test]
fn a_chaotic_run_is_compared_for_as_long_as_it_can_be() {
    let spec = |x0: f64| {
        format!(
            "problem = {{ kind = 'formula', cost = '1.3*x^3 - 1.45*x^2', x0 = {x0:?}, agents = 2 }}
             method = {{ name = 'dagt', step = 1 }}
             stop = {{ metric = 'gradient', tolerance = 1e-12, max_iterations = 400 }}
             record = {{ state = true, traces = ['x'] }}"
        )
    };
    assert_eq!(
        verdicts(&spec(0.3 + 1e-15), &spec(0.3)),
        [Verdict::Amplified]
    );
    assert!(is_real(&verdicts(&spec(0.3 + 1e-7), &spec(0.3))[0]));
}

#[test]
fn what_was_searched_for_is_taken_as_it_is_stored() {
    let spec = |method: &str| format!("problem.kind = 'placement'\nmethod = {{ {method} }}");
    let stored = spec("name = 'dagt-hb', step = 0.001, momentum = 0.1, gossip = 2");
    let searched = spec("name = 'dagt-hb', gossip = 'auto'");
    assert_eq!(verdicts(&stored, &searched), [Verdict::Same]);

    let given = spec("name = 'dagt-hb', step = 0.002, gossip = 'auto'");
    let difference = "step is stored as 0.001, but comes out as 0.002";
    assert_eq!(
        verdicts(&stored, &given),
        [Verdict::Differs(difference.into())]
    );
}

/// Whether such a run ever meets its tolerance is luck, but where it settles is not.
#[test]
fn a_run_down_to_the_last_bits_must_still_end_in_the_same_place() {
    let spec = |price: f64| {
        format!(
            "seed = {{ from = 1, to = 12, count = 12 }}
             problem = {{ kind = 'cournot', agents = 5, omega1 = {price:?} }}
             method = {{ name = 'dagt', step = 0.1 }}
             stop = {{ tolerance = [1e-26, 1e-27, 1e-28], max_iterations = 1000 }}
             record.state = true"
        )
    };
    let rounded = verdicts(&spec(200_f64.next_up()), &spec(200.0));
    assert!(!rounded.iter().any(is_real), "{rounded:?}");
    let changed = verdicts(&spec(200.0001), &spec(200.0));
    assert!(changed.iter().all(is_real), "{changed:?}");
}

#[test]
fn a_tie_between_two_levels_may_go_either_way() {
    let spec = |level: f64| {
        format!(
            "problem = {{ kind = 'formula', cost = '(x + r)^2 + (u - 1)^2', lower = 0.25, data = {{ r = [9, -2, -1] }} }}
             network = {{ topology = 'path', quantization = {level:?} }}
             method = {{ name = 'dagt', step = 0.01 }}
             stop = {{ tolerance = 0, max_iterations = 30 }}"
        )
    };
    let above = spec(0.5_f64.next_up());
    let below = spec(0.5_f64.next_down());
    assert_eq!(verdicts(&above, &below), [Verdict::Amplified]);
}
