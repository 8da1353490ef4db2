//! The conformance check must catch each fault that it looks for. `examples` holds sound plug-ins.

use std::sync::atomic::{AtomicU64, Ordering};

use dagt::*;

/// `f_i = (x + u)² + x²`, with a gradient in `u` that is multiplied by the field.
struct Bowl(f64);

impl Problem for Bowl {
    fn agents(&self) -> usize {
        3
    }
    fn start(&self) -> Vec<f64> {
        vec![1.0, 2.0, 4.0]
    }
    fn cost<L: Lane>(&self, _: usize, x: &[L], u: &[L]) -> L {
        (x[0] + u[0]) * (x[0] + u[0]) + x[0] * x[0]
    }
    fn grad_x<L: Lane>(&self, _: usize, x: &[L], u: &[L], out: &mut [L]) {
        out[0] = x[0] * 4.0 + u[0] * 2.0;
    }
    fn grad_u<L: Lane>(&self, _: usize, x: &[L], u: &[L], out: &mut [L]) {
        out[0] = (x[0] + u[0]) * 2.0 * self.0;
    }
    fn phi<L: Lane>(&self, _: usize, x: &[L], out: &mut [L]) {
        out[0] = x[0];
    }
    fn add_jacobian<L: Lane>(&self, _: usize, _: &[L], s: &[L], out: &mut [L]) {
        out[0] += s[0];
    }
}

/// It either ignores the bounds, or keeps state outside its memory.
struct Careless(Option<AtomicU64>);

impl Rule for Careless {
    const MEMORY: usize = 0;

    fn update<L: Lane>(&self, at: Step<L>, _: &mut [L]) -> L {
        match &self.0 {
            Some(calls) => at.project(
                at.x - at.step * at.gradient / (1 + calls.fetch_add(1, Ordering::Relaxed)) as f64,
            ),
            None => at.x - at.step * at.gradient,
        }
    }
}

struct Leaky;

impl Tracker for Leaky {
    const MEMORY: usize = 0;

    fn start(&self, signal: f64, _: &mut [f64]) -> f64 {
        signal
    }
    fn update<L: Lane>(&self, _: L, mixed: L, signal: L, _: &mut [L]) -> L {
        (mixed + signal) * 0.5
    }
}

#[test]
fn the_conformance_check_names_each_fault() {
    let check = |factor, method, tracking| {
        let model = Model::new(Bowl(factor), &mut Data::seeded(0, 3)).unwrap();
        check_conformance(&model, &method, &tracking).map_err(|error| error.to_string())
    };
    assert_eq!(check(1.0, Method::dagt(), Tracking::plain()), Ok(()));
    let fault = |factor, method, tracking| check(factor, method, tracking).unwrap_err();
    assert!(fault(1.001, Method::dagt(), Tracking::plain()).contains("grad_u"));
    let unbounded = Method::new(Careless(None));
    assert!(fault(1.0, unbounded, Tracking::plain()).contains("bounds"));
    let counting = Method::new(Careless(Some(0.into())));
    assert!(fault(1.0, counting, Tracking::plain()).contains("other bits"));
    assert!(fault(1.0, Method::dagt(), Tracking::new(Leaky)).contains("average"));
}

#[test]
fn a_problems_own_setting_is_a_grid_axis() {
    let dir = crate::support::Workdir::with(
        "problem = { kind = 'bowl', agents = 3, step = [1.0, 0.5] }\nmethod = { name = 'dagt', step = 0.05 }\nstop.metric = 'gradient'",
    );
    let registry =
        Registry::new().problem("bowl", "", [("step", 1.0)], |_, [factor]| Ok(Bowl(factor)));
    let words = [
        "dagt".into(),
        "run".into(),
        dir.path("spec.toml"),
        "-o".into(),
        dir.path("out.h5"),
    ];
    assert_eq!(registry.run(words), std::process::ExitCode::SUCCESS);
    let table = dir.dagt("export out.h5").ok().out;
    assert!(
        table.contains(",problem.step,") && table.matches(",converged,").count() == 2,
        "{table}"
    );
    dir.dagt("verify out.h5").fails(2, &["unknown kind `bowl`"]);
}

#[test]
fn an_experiment_runs_a_plug_in_whose_settings_share_names_with_common_ones() {
    let settings = [
        ("factor", 1.0),
        ("data", 2.0),
        ("set", 3.0),
        ("time_step", 4.0),
    ];
    let registry = Registry::new().problem("bowl", "", settings, |_, [factor, rest @ ..]| {
        assert_eq!(rest, [2.0, 3.0, 4.0]);
        Ok(Bowl(factor))
    });
    let spec = r#"
        problem = { kind = "bowl", agents = 3, factor = [1.0, 0.5] }
        method = { name = "dagt", step = 0.05 }
        stop.metric = "gradient"
    "#;
    let results = Experiment::from_text(spec)
        .registry(registry)
        .run()
        .unwrap();
    assert_eq!(results.numbers("factor").unwrap(), [1.0, 0.5]);
    assert_eq!(results.texts("status").unwrap(), ["converged"; 2]);
}

#[test]
fn a_plug_ins_runs_are_reused_and_merged_only_within_one_program() {
    let spec = |steps: &str| {
        format!(
            "problem = {{ kind = 'bowl', agents = 3, step = {steps} }}\nmethod = {{ name = 'dagt', step = 0.05 }}\nstop.metric = 'gradient'"
        )
    };
    let dir = crate::support::Workdir::with(&spec("[0.5, 0.8]"));
    let dagt = |line: &str| {
        let registry =
            Registry::new().problem("bowl", "", [("step", 1.0)], |_, [factor]| Ok(Bowl(factor)));
        let in_dir = |word: &str| match word.contains('.') {
            true => dir.path(word),
            false => word.into(),
        };
        registry.run(line.split(' ').map(in_dir))
    };
    assert_eq!(dagt("dagt run spec.toml --shard 1/2 -o 1.h5"), 0.into());
    assert_eq!(dagt("dagt run spec.toml --shard 2/2 -o 2.h5"), 0.into());
    let hash = dir.json("2.h5.json")["build"].as_str().unwrap().to_owned();
    dir.patch("2.h5", hash.as_bytes(), b"0123456789abcdef");
    assert_eq!(dagt("dagt merge 1.h5 2.h5 -o all.h5"), 2.into());

    assert_eq!(dagt("dagt run spec.toml --shard 2/2 -o 2.h5"), 0.into());
    assert_eq!(dir.tally("2.h5"), [1, 0]);
    assert_eq!(dagt("dagt merge 1.h5 2.h5 -o all.h5"), 0.into());

    // The problem's `step` is part of the key, though the method's is hashed apart.
    dir.write("spec.toml", spec("[0.5, 0.8, 0.9]"));
    assert_eq!(dagt("dagt run spec.toml -o all.h5"), 0.into());
    assert_eq!(dir.tally("all.h5"), [1, 2]);
}
