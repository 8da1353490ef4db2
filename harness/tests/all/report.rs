use crate::support::*;

fn report(spec: &str) -> Workdir {
    let dir = Workdir::with_results(spec);
    dir.dagt("report spec.h5 -o out").ok();
    assert!(!dir.text("out/index.html").contains("NaN"));
    dir
}

fn figures(dir: &Workdir) -> Vec<String> {
    dir.files("out")
        .iter()
        .filter_map(|name| Some(name.strip_suffix(".pdf")?.to_owned()))
        .collect()
}

#[test]
fn a_grid_gets_the_plots_that_suit_it_and_its_true_best_settings() {
    let dir = report(GRID);
    assert_eq!(
        figures(&dir),
        [
            "by-topology",
            "communication",
            "convergence-error",
            "graphs",
            "heatmap",
            "outcomes",
            "profile",
            "solution-outputs",
            "spectral-gap"
        ]
    );
    assert!(
        !dir.text("out/index.html")
            .replace("http://www.w3.org/2000/svg", "")
            .contains("http")
    );

    // With two seeds the median is the mean, and the seeds are 72 runs apart.
    let rows = dir.dagt("run spec.toml --json").rows();
    let count = |run: usize| {
        if rows[run]["status"] == "converged" {
            rows[run]["iterations"].as_f64().unwrap()
        } else {
            f64::INFINITY
        }
    };
    let fewest = (0..18)
        .map(|run| 0.5 * (count(run) + count(run + 72)))
        .fold(f64::INFINITY, f64::min);
    let table = dir.text("out/best.csv");
    let mut lines = table
        .lines()
        .map(|line| line.split(',').collect::<Vec<_>>());
    let header = lines.next().unwrap();
    let first = lines.next().unwrap();
    assert_eq!(
        first[header
            .iter()
            .position(|&name| name == "iterations")
            .unwrap()],
        fewest.to_string()
    );
}

#[test]
fn one_run_and_a_start_at_the_optimum_are_reported() {
    let single = report("problem.kind = 'placement'\nmethod.name = 'dagt'");
    assert_eq!(figures(&single), ["graphs", "outcomes", "solution-paths"]);
    let solved = report(
        "seed = [1, 2]\nproblem = { kind = 'formula', cost = 'x^2 + u^2', agents = 1 }\nrecord.traces = ['error']",
    );
    assert!(solved.text("out/index.html").contains("6 converged"));
}

#[test]
fn nothing_unfinished_is_drawn_or_tabled_as_converged() {
    let dir = report(
        &GRID
            .replace("max_iterations = 400", "max_iterations = 20")
            .replace("1e-8", "1e-30"),
    );
    let heatmap = dir.text("out/heatmap.svg");
    assert!(
        !heatmap.contains(">best<")
            && !heatmap.contains(">iterations<")
            && heatmap.matches("url(#heatmap-unfinished)").count() > 2
    );
    assert!(
        dir.text("out/convergence-error.svg")
            .contains("did not converge")
    );
    assert_eq!(
        dir.text("out/best.tex")
            .matches("0\\% & not reached")
            .count(),
        4
    );
}

#[cfg(unix)]
#[test]
fn file_names_stay_text() {
    let dir = Workdir::new();
    let name = "=<script>&_{x}%.txt";
    dir.write(name, "0 1\n1 2\n2 3\n3 4\n");
    dir.write(
        "spec.toml",
        format!("problem.kind = 'placement'\nnetwork = {{ topology = 'ring', file = '{name}' }}"),
    );
    dir.dagt("run spec.toml -o <b>.h5").ok();
    dir.dagt("report <b>.h5 -o out").ok();
    for page in ["out/index.html", "out/graphs.svg"].map(|name| dir.text(name)) {
        assert!(
            page.contains("=&lt;script&gt;&amp;_{x}%.txt")
                && !page.contains("<script")
                && !page.contains("<b>")
        );
    }
    assert!(
        dir.text("out/best.tex")
            .contains(r"=\textless{}script\textgreater{}\&\_\{x\}\%.txt")
    );
    for table in [dir.text("out/best.csv"), dir.dagt("export <b>.h5").ok().out] {
        assert!(
            table.contains(&format!("'{name}")) && !table.contains(",=") && !table.contains("\n=")
        );
    }
}

#[test]
fn repeats_are_not_seeds_and_differently_tuned_runs_are_told_apart() {
    let dir = report(
        "seed = [1, 1, 2]\nproblem.kind = ['placement', 'separable']\nmethod = { name = 'dagt-hb', step = 0.01, momentum = ['auto', 0.1] }",
    );
    let table = dir.text("out/best.csv");
    assert_contains(&table, &["dagt-hb,0.01,0.1,2,", "dagt-hb, tuned momentum"]);
    assert!(figures(&dir).contains(&"by-problem".to_owned()));
}

#[test]
fn the_median_seed_counts_a_divergence_as_long() {
    // The step is at the edge of stability, which the steepest seeds cross.
    let dir = report(
        "seed = { from = 1, to = 9, count = 9 }\nproblem = { kind = 'cournot', agents = 3 }\nmethod = { name = 'central-hb', step = 0.9 }",
    );
    let mut rows = dir.dagt("run spec.toml --json").rows();
    let diverged = rows.iter().filter(|row| row["status"] == "diverged");
    assert!((1..=4).contains(&diverged.count()));
    rows.sort_by_key(|row| (row["status"] != "converged", row["iterations"].as_u64()));
    let momentum = format!(",{},", rows[4]["momentum"]);
    assert!(dir.text("out/best.csv").contains(&momentum), "{momentum}");
}
