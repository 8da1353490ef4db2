//! Data that a spec draws, shares, or gives as vectors and matrices.

use crate::support::*;

/// The optimum of a problem with these keys.
#[track_caller]
fn optimum(seed: u64, keys: &str) -> Vec<f64> {
    let spec = format!(
        "seed = {seed}
        method = {{ name = 'dagt', step = 0.1 }}
        stop.max_iterations = 0
        [problem]
        kind = 'formula'
        {keys}"
    );
    results_of(&spec).solution(0).unwrap()
}

/// The column `r`, which is where the optimum lies.
#[track_caller]
fn drawn(seed: u64, agents: usize, draws: &str) -> Vec<f64> {
    optimum(
        seed,
        &format!("agents = {agents}\ncost = '(x - r)^2'\ndraw = {{ {draws} }}"),
    )
}

#[test]
fn draws_have_the_moments_of_their_laws() {
    let moments = |draws: &str| {
        let r = drawn(1, 4000, draws);
        let mean = r.iter().sum::<f64>() / 4000.0;
        let variance = r.iter().map(|r| (r - mean).powi(2)).sum::<f64>() / 4000.0;
        [mean, variance.sqrt()]
    };
    assert_near(&moments("r = 'uniform(2, 8)'"), &[5.0, 3f64.sqrt()], 0.1);
    assert_near(&moments("r = 'gaussian(-1, 2)'"), &[-1.0, 2.0], 0.1);
    // Two calls, two columns and two coordinates are all independent.
    for draws in [
        "r = 'gaussian(0, 1) - gaussian(0, 1)'",
        "r = 'a - b', a = 'gaussian(0, 1)', b = 'gaussian(0, 1)'",
        "r = 'v_1 - v_2', v = 'gaussian(0, 1, 2)'",
    ] {
        assert_near(&moments(draws), &[0.0, 2f64.sqrt()], 0.1);
    }
    assert_near(&drawn(1, 3, "r = '10*i + N'"), &[3.0, 13.0, 23.0], 1e-12);
}

#[test]
fn a_draw_depends_on_the_seed_and_on_neither_the_size_nor_other_draws() {
    let few = drawn(1, 5, "r = 'uniform(0, 1)'");
    let more = drawn(1, 9, "a = 'uniform(0, 1)', r = 'uniform(0, 1) + 0*a'");
    assert_near(&more[..5], &few, 1e-12);
    assert!((drawn(2, 5, "r = 'uniform(0, 1)'")[0] - few[0]).abs() > 1e-3);
}

#[test]
fn matrices_go_row_by_row_whether_own_or_shared() {
    let cost = "dim = 2\ncost = 'sum((M @ x - b)^2)'";
    let given_data = "data = { M = [[[1, 2], [0, 1]], [[2, 0], [1, 1]]], b = [[5, 2], [6, 7]] }";
    assert_near(
        &optimum(1, &format!("{cost}\n{given_data}")),
        &[1.0, 2.0, 3.0, 4.0],
        1e-9,
    );
    let shared = "shared.M = [[1, 2], [0, 1]]\ndata.b = [[5, 2], [11, 4]]";
    assert_near(
        &optimum(1, &format!("{cost}\n{shared}")),
        &[1.0, 2.0, 3.0, 4.0],
        1e-9,
    );
}
