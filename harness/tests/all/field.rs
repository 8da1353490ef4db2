//! Sets, bounds on u, games, dispatch and costs that move, against closed forms.

use dagt::{Quantity, Results};

use crate::support::*;

const ACCURATE: &str = "stop.tolerance = 1e-20\nrecord.state = true\n";

/// The reference and every run's end are at `wanted`.
#[track_caller]
fn assert_solved(results: &Results, methods: &[&str], wanted: &[f64]) {
    assert_eq!(results.texts("method").unwrap(), methods);
    for row in 0..results.len() {
        assert_near(&results.solution(row).unwrap(), wanted, 1e-10);
        assert_near(&results.state(row).unwrap(), wanted, 1e-9);
    }
}

#[test]
fn vehicles_fill_the_valley_to_one_level() {
    let results = results_of(&format!(
        "{ACCURATE}[problem]
        kind = 'formula'
        dim = 4
        cost = '0.5*dot(x, x) + 0.5*dot(load + u, x)'
        shared.load = [9, 1, 3, 5]
        data = {{ total = [3.5, 3.5, 3.5], lower = 0, upper = 1.5 }}
        set = 'budget'"
    ));
    // A slot's marginal cost is 2x + load/2. It is 4 in the two slots that are off their bounds.
    let wanted = [0.0, 1.5, 1.25, 0.75].repeat(3);
    assert_solved(&results, &["dagt", "dagt-hb", "dagt-nes"], &wanted);
}

#[test]
fn an_agent_ends_at_the_point_of_its_ball_that_is_nearest_to_its_wish() {
    let on = |set: &str| {
        results_of(&format!(
            "{ACCURATE}[problem]
            kind = 'placement'
            weight = 1
            data = {{ r = [[4, 5], [4, 5]], center = [[1, 1], [1, 1]], radius = 2 }}
            set = '{set}'"
        ))
    };
    let methods = ["dagt", "dagt-hb", "dagt-nes"];
    assert_solved(&on("ball"), &methods, &[2.2, 2.6].repeat(2));
    assert_solved(&on("l1-ball"), &methods, &[1.5, 2.5].repeat(2));
}

#[test]
fn a_bound_on_u_is_shared_by_the_inverse_of_the_curvatures() {
    let under = |bounds: &str| {
        results_of(&format!(
            "{ACCURATE}record.traces = ['violation']
            [problem]
            kind = 'formula'
            cost = 'c*(x - r)^2'
            data = {{ c = [1, 2, 2], r = [3, 4, 5], x0 = 7 }}
            {bounds}"
        ))
    };
    let capped = under("aggregate_upper = 2");
    assert_solved(&capped, &["primal-dual"], &[0.0, 2.5, 3.5]);
    let violation = capped.trace(0, Quantity::Violation).unwrap().values;
    assert!(violation[0] == 5.0 && violation[violation.len() - 1] < 1e-9);

    let fixed = under("aggregate_lower = 6\naggregate_upper = 6");
    assert_solved(&fixed, &["primal-dual"], &[6.0, 5.5, 6.5]);
    let slack = under("aggregate_upper = 4.5");
    assert_solved(&slack, &["primal-dual"], &[3.0, 4.0, 5.0]);
}

#[test]
fn a_bound_on_u_is_met_from_a_start_without_slope_at_zero_and_in_any_units() {
    let optimum = |keys: &str| {
        let results = results_of(&format!(
            "method = {{ name = 'primal-dual', step = 0.1, parameters = {{ penalty = 1, dual_step = 0.1 }} }}
            stop.max_iterations = 0
            [problem]
            kind = 'formula'
            data.r = [1, 2, 3]
            {keys}"
        ));
        results.solution(0).unwrap()
    };
    let on_the_sphere = [1.0, 2.0, 3.0].map(|r| r * (3.0f64 / 14.0).sqrt());
    for factor in ["1", "1e-6", "1e6"] {
        let cost = format!("cost = '{factor}*(x - r)^2'");
        let squares = optimum(&format!("{cost}\nphi = 'x^2'\naggregate_upper = 1"));
        assert_near(&squares, &on_the_sphere, 1e-10);
        for (cap, start) in [(0.0, 0), (0.0, 1), (1e-6, 0)] {
            let keys = format!("{cost}\nlower = 0\naggregate_upper = {cap:e}\nx0 = {start}");
            assert_near(&optimum(&keys), &[0.0, 0.0, 3.0 * cap], 1e-12);
        }
    }
    let mixed = optimum("cost = '(x1/1e3 - r)^2 + (x2 - r)^2'\naggregate_upper = [[1e3, 1]]");
    assert_near(&mixed, &[0.0, 0.0, 1e3, 1.0, 2e3, 2.0], 1e-4);
}

#[test]
fn alike_firms_meet_at_cournots_equilibrium_and_earn_less_than_a_cartel() {
    let game = |more: &str| {
        results_of(&format!(
            "{ACCURATE}[problem]
            kind = 'cournot'
            omega1 = 70
            omega2 = 1
            data = {{ kappa = [0.5, 0.5, 0.5, 0.5], theta = 10, sigma = 0 }}
            solution = 'nash'
            {more}"
        ))
    };
    // Each firm has 60/(2κ + N + 1) and earns 150. In a cartel it has 60/(2κ + 2N) and earns 200.
    let free = game("");
    assert_solved(&free, &["nash-tracking"], &[10.0; 4]);
    let note = &free.notes()[0];
    assert!(
        note.contains("anarchy is 1.333") && note.contains("-600"),
        "{note}"
    );
    assert_solved(
        &game("aggregate_upper = 32"),
        &["nash-primal-dual"],
        &[8.0; 4],
    );
}

#[test]
fn a_game_whose_slopes_circle_has_its_equilibrium_too() {
    // With u = (x₁ + x₂)/2, the first agent's slope is x₁ + 8x₂ − 9, and the second's is x₂ − 8x₁ + 7.
    let results = results_of(
        "problem.kind = 'formula'
        problem.cost = 'x^2/2 + c*x*(2*u - x) + r*x'
        problem.data = { c = [8, -8], r = [-9, 7] }
        problem.solution = 'nash'
        method = { name = 'nash-diminishing', step = 0.01, parameters.decay = 1 }
        stop.max_iterations = 1",
    );
    assert_near(&results.solution(0).unwrap(), &[1.0, 1.0], 1e-10);
}

#[test]
fn the_lag_behind_a_steady_target_and_its_regret_are_geometric_sums() {
    let results = results_of(
        "problem.kind = 'formula'
        problem.cost = '(x - r - 3*t)^2'
        problem.data = { r = [1, 2], x0 = [1, 2] }
        problem.time_step = 0.1
        method = { name = 'dagt', step = 0.125 }
        record.traces = ['error', 'regret']",
    );
    let lag = |k: i32| 0.3 * (1.0 - 0.75f64.powi(k)) / 0.25;
    let errors: Vec<f64> = (0..=2000).map(|k| lag(k).powi(2)).collect();
    let regrets: Vec<f64> = (0..=2000)
        .map(|k| 2.0 * errors[..=k].iter().sum::<f64>())
        .collect();
    let trace = |quantity| results.trace(0, quantity).unwrap().values;
    assert_near(&trace(Quantity::Error), &errors, 1e-9);
    assert_near(&trace(Quantity::Regret), &regrets, 1e-6);
    assert!(results.notes().is_empty(), "{:?}", results.notes());
}

/// The units of Alsaç and Stott's 30-bus system (1974).
#[test]
fn the_thirty_bus_system_has_its_known_dispatch() {
    let results = results_of(
        "problem.kind = 'dispatch'
        problem.demand = 283.4
        record.state = true
        [problem.data]
        kappa = [0.00375, 0.0175, 0.0625, 0.00834, 0.025, 0.025]
        theta = [2, 1.75, 1, 3.25, 3, 3]
        lower = [50, 20, 15, 10, 10, 12]
        upper = [200, 80, 50, 35, 30, 40]",
    );
    let wanted = [185.4036, 46.8722, 19.1242, 10.0, 10.0, 12.0];
    assert_near(&results.solution(0).unwrap(), &wanted, 5e-5);
    assert_near(&results.state(0).unwrap(), &wanted, 3e-3);
}

#[test]
fn a_power_system_with_tied_linear_costs_runs_from_its_file_alone() {
    let dir =
        Workdir::with("problem = { kind = 'dispatch', data = 'case.m' }\nrecord.state = true");
    let unit = |most: u32| format!("1 0 0 0 0 1 100 1 {most} 0;\n");
    let cost = |price: u32| format!("2 0 0 3 0 {price} 0;\n");
    dir.write(
        "case.m",
        format!(
            "function mpc = case\nmpc.bus = [1 3 70 0; 2 1 50 0; 3 4 999 0];\nmpc.gen = [\n{}];\nmpc.gencost = [\n{}];\n",
            [50, 60, 40, 90].map(unit).concat(),
            [10, 20, 20, 30].map(cost).concat()
        ),
    );
    let output = dir.dagt("run spec.toml --json");
    let row = &output.says(&["agents 2 and 3 are tied"]).rows()[0];
    assert!(
        row["status"] == "converged" && row["metric"] == "gap",
        "{row}"
    );
    let x = numbers(&row["x"]);
    assert_near(&[x[0], x[1] + x[2], x[3]], &[50.0, 70.0, 0.0], 1e-3);
}

#[test]
fn a_spec_may_still_have_columns_named_t_total_and_radius() {
    let results = results_of(&format!(
        "{ACCURATE}[problem]
        kind = 'formula'
        cost = '(x - t - total - radius)^2'
        data = {{ t = [1, 2], total = [10, 20], radius = [-100, -200] }}"
    ));
    assert_solved(&results, &["dagt", "dagt-hb", "dagt-nes"], &[-89.0, -178.0]);
}
