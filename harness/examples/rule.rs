//! A new update rule: the triple momentum method of Van Scoy, Freeman and Lynch (2018), in the form
//! that ties its three parameters to one momentum.
//!
//! `cargo run --release --example rule -- run spec.toml` is `dagt run`, with `name = "triple"`.

use dagt::{Lane, Registry, Rule, Step};

struct TripleMomentum;

impl Rule for TripleMomentum {
    /// The last move, and the point at which to take the next gradient.
    const MEMORY: usize = 2;

    fn start(&self, x: f64, _before: f64, memory: &mut [f64]) {
        memory[1] = x;
    }

    #[inline(always)]
    fn point<L: Lane>(&self, _x: L, memory: &[L]) -> L {
        memory[1]
    }

    #[inline(always)]
    fn update<L: Lane>(&self, at: Step<L>, memory: &mut [L]) -> L {
        let next = at.project(at.x + at.momentum * memory[0] - at.step * at.gradient);
        // With β = ρ²/(2 − ρ), the look-ahead is β/(1 + ρ).
        let rho = ((at.momentum * (at.momentum + 8.0)).sqrt() - at.momentum) * 0.5;
        memory[0] = next - at.x;
        memory[1] = next + memory[0] * at.momentum / (rho + 1.0);
        next
    }
}

fn registry() -> Registry {
    Registry::new().rule(
        "triple",
        "triple momentum on tracked averages",
        TripleMomentum,
    )
}

fn main() -> std::process::ExitCode {
    registry().main()
}

#[test]
fn it_conforms() -> dagt::Result<()> {
    let mut data = dagt::Data::seeded(1, 10);
    let model = dagt::Model::new(dagt::Cournot::new(&mut data, 200.0, 0.01)?, &mut data)?;
    dagt::check_conformance(
        &model,
        &dagt::Method::new(TripleMomentum),
        &dagt::Tracking::plain(),
    )
}

#[test]
fn it_runs_from_the_command_line() {
    let directory = tempfile::tempdir().unwrap();
    let path = |name: &str| directory.path().join(name).display().to_string();
    std::fs::write(
        path("a.toml"),
        "problem.kind = 'placement'\nmethod.name = ['dagt', 'triple']",
    )
    .unwrap();
    let dagt = |words: &[&str]| registry().run(["dagt"].iter().chain(words));
    assert_eq!(
        dagt(&["run", &path("a.toml"), "-o", &path("a.h5")]),
        0.into()
    );
    assert_eq!(dagt(&["verify", &path("a.h5")]), 0.into());
    assert_eq!(
        dagt(&["report", &path("a.h5"), "-o", &path("report")]),
        0.into()
    );
    let table = std::fs::read_to_string(path("report/best.csv")).unwrap();
    assert!(
        table
            .lines()
            .any(|row| row.starts_with("triple,") && !row.contains("inf")),
        "{table}"
    );
}
