//! Measures and traces of a user's own.

use dagt::Quantity;

use crate::support::*;

const SPEC: &str = "
problem = { kind = 'cournot', agents = 5 }
method = { name = ['dagt', 'dagt-nes'], step = 0.1, momentum = 0.2 }
";

#[test]
fn a_measure_is_what_the_traces_give() {
    let results = results_of(&format!(
        "{SPEC}
        measures.Spread = 'max_agents(x) - min_agents(x)'
        measures.mean_square = 'mean_agents((x - x_star)^2)'
        measures.ahead = 'sum_agents(y - x)'
        record.traces = ['error', 'x', 'Spread', 'mean_square', 'y']"
    ));
    for row in 0..2 {
        let trace = |name: &str| results.named_trace(row, name).unwrap().values;
        let x = results.trace(row, Quantity::X).unwrap().values;
        let spread = |x: &[f64]| {
            x.iter().copied().fold(f64::MIN, f64::max) - x.iter().copied().fold(f64::MAX, f64::min)
        };
        let spreads: Vec<f64> = x.chunks(5).map(spread).collect();
        assert_eq!(trace("Spread"), spreads);
        assert_eq!(
            results.numbers("Spread").unwrap()[row],
            spreads[spreads.len() - 1]
        );
        assert_near(&trace("mean_square"), &trace("error"), 1e-9);
        if row == 1 {
            let y: Vec<f64> = (5..x.len())
                .map(|k| x[k] + 0.2 * (x[k] - x[k - 5]))
                .collect();
            assert_near(&trace("y")[5..], &y, 1e-12);
        }
    }
    // DAGT has no y.
    assert!(results.named_trace(0, "y").unwrap().values.is_empty());
    let ahead = results.numbers("ahead").unwrap();
    assert!(ahead[0].is_nan() && ahead[1].abs() < 1e-3);
}

#[test]
fn a_run_stops_on_a_measure_as_it_does_on_the_same_metric() {
    let rows = rows_of(&format!(
        "{SPEC}
        network.switching = 0.2
        measures.mine = 'mean_agents((x - x_star)^2)'
        stop.metric = ['mse', 'mine']
        record.state = true"
    ));
    for (usual, measured) in rows[..2].iter().zip(&rows[2..]) {
        assert_eq!(measured["metric"], "mine");
        for column in [
            "status",
            "iterations",
            "rounds",
            "bits",
            "gradients",
            "x",
            "mine",
        ] {
            assert_eq!(usual[column], measured[column], "{column}");
        }
    }
}

#[test]
fn a_wrong_measure_or_trace_is_refused() {
    for (line, words) in [
        ("measures.a = 'x'", "one at each agent"),
        (
            "measures.a = 'mean_agents(nobody)'",
            "unknown name `nobody`",
        ),
        ("measures.a = 'mean_agents(x +)'", "line 4"),
        ("measures.a = 'mean_agents(mix(x))'", "`mix`"),
        ("measures.a = 3", "one formula"),
        ("measures.gap = 'mean_agents(x)'", "my_gap"),
        ("measures.'a/b' = 'mean_agents(x)'", "no name"),
        ("record.traces = ['eror']", "did you mean `error`"),
        ("stop.metric = 'mine'", "unknown metric"),
        (
            "measures.a = 'sum_agents(y)'\nstop.metric = 'a'",
            "unknown name `y`",
        ),
    ] {
        Workdir::with(&format!("{SPEC}{line}"))
            .dagt("run spec.toml")
            .fails(2, &[words]);
    }
}

#[test]
fn a_changed_measure_is_neither_served_old_values_nor_lost() {
    let dir = Workdir::with_results(&format!("{SPEC}measures.a = 'min_agents(x)'"));
    dir.write("spec.toml", format!("{SPEC}measures.a = 'max_agents(x)'"));
    dir.dagt("run spec.toml").fails(2, &["the measure `a`"]);
    dir.dagt("run spec.toml --force").ok();
    assert_eq!(dir.tally("spec.h5"), [2, 0]);
}

#[test]
fn a_run_that_diverges_names_the_line_that_was_first_not_finite() {
    let spec = "
problem = { kind = 'cournot', agents = 5 }
[[method]]
name = 'mine'
step = 0.01
equations = '''
harmless = 1/(x - x)
heard = receive(x)
root = sqrt(3 - k + 0*heard)
z' = sum_links(root)
x' = x + step*z + where(k > 99, harmless, 0)
'''
";
    let words = [
        "`root`, in line 3 of its equations (line 9 of the spec)",
        "at k = 4",
    ];
    Workdir::with(spec)
        .dagt("run spec.toml")
        .ok()
        .prints(&words);
}

#[test]
fn a_metric_that_is_nan_or_starts_at_zero_is_named() {
    for (measure, words) in [
        ("sqrt(5.5 - k)", "the metric `a` is NaN"),
        (
            "max_agents(abs(x - previous(x)))",
            "already meets the tolerance",
        ),
    ] {
        let results = results_of(&format!(
            "{SPEC}measures.a = '{measure}'\nstop.metric = 'a'"
        ));
        assert_contains(&results.notes().concat(), &[words]);
    }
}

#[test]
fn a_run_that_blows_up_has_diverged_whatever_its_measure_says() {
    let spec = SPEC.replace("step = 0.1", "step = 50");
    let rows = rows_of(&format!(
        "{spec}measures.far = 'sum_agents(abs(x - x_star) > 0.01)'\nstop.metric = 'far'"
    ));
    assert!(rows.iter().all(|row| row["status"] == "diverged"));
}
