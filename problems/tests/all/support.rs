use std::sync::Arc;

use dagt_problems::internal::{Instance, Task};
use dagt_problems::{Data, Formula, Problem, Result};
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES")
        .ok()
        .and_then(|n| n.parse().ok())
        .unwrap_or(cases);
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn instance<P: Problem>(
    mut data: Data,
    build: impl FnOnce(&mut Data) -> Result<P>,
) -> Instance {
    let problem = Arc::new(build(&mut data).unwrap());
    Instance::new(&problem, &mut data).unwrap()
}

pub fn posed(cost: &str, dim: usize, columns: &[(&str, &[f64])], task: Task) -> Result<Instance> {
    let mut data = Data::from_columns(0, columns)?;
    data.set_task(task);
    let formula = Formula::with_dim(&mut data, dim, cost, &[], &[])?;
    Instance::new(&Arc::new(formula), &mut data)
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (k, (a, e)) in actual.iter().zip(expected).enumerate() {
        assert!(
            (a - e).abs() <= tolerance * (1.0 + e.abs()),
            "entry {k}: {a} is not {e}"
        );
    }
}

/// The gradient of F at the start is the one that its values alone give.
#[track_caller]
pub fn assert_gradient_agrees_with_differences(instance: &Instance) {
    let x = &instance.start;
    let mut objective = instance.objective();
    let mut at = |k: usize, shift: f64| {
        let mut moved = x.to_vec();
        moved[k] += shift;
        objective.value(&moved)
    };
    let expected: Vec<f64> = (0..x.len())
        .map(|k| (at(k, 1e-4) - at(k, -1e-4)) / 2e-4)
        .collect();
    assert_close(instance.objective().gradient(x), &expected, 1e-6);
}

#[track_caller]
pub fn assert_says<T>(result: Result<T>, words: &[&str]) {
    let Err(error) = result else {
        panic!("accepted, but should say {words:?}")
    };
    for word in words {
        assert!(
            error.to_string().contains(word),
            "`{word}` is missing from: {error}"
        );
    }
}
