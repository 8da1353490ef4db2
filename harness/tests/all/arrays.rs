//! Vectors and matrices from their files to the results.

use dagt::Results;
use dagt_problems::internal::Field;

use crate::support::*;

const AGENTS: usize = 3;
const ROWS: usize = 501;

const SPEC: &str = r#"
seed = [1, 2]
method = { name = "dagt", step = [1e-4, 2e-4] }
stop.max_iterations = 3

[problem]
kind = "formula"
dim = 2
data = "d.npz"
cost = "sum((A @ x - b)^2)"
"#;

/// Each agent's `A x = b` holds at `x = (agent, -1)`. `A` has 1,002 entries, and `b` has 501.
fn least_squares(spec: &str) -> Workdir {
    let entry = |k: usize| (1.0 + (k * k % 101) as f64).sqrt();
    let matrices: Vec<f64> = (0..AGENTS * ROWS * 2).map(entry).collect();
    let product = |row: usize| matrices[2 * row] * (row / ROWS) as f64 - matrices[2 * row + 1];
    let products: Vec<f64> = (0..AGENTS * ROWS).map(product).collect();
    let fields = [
        Field::new("A", vec![ROWS, 2], matrices),
        Field::new("b", vec![ROWS], products),
        Field::new("spare", vec![40, 50], vec![0.0; AGENTS * 2000]),
    ];
    let dir = Workdir::with(spec);
    dir.write("d.npz", dagt_readers::write_npz(&fields).unwrap());
    dir
}

fn copy_file(dir: &Workdir, name: &str) {
    let path = workspace("problems/readers/tests/files").join(name);
    dir.write(name, std::fs::read(path).unwrap());
}

fn solution(dir: &Workdir) -> Vec<f64> {
    let results = Results::open(dir.path("spec.h5")).unwrap();
    results.solution(0).unwrap()
}

#[test]
fn a_large_array_is_one_dataset_that_its_problems_share() {
    let dir = least_squares(SPEC);
    dir.dagt("run spec.toml").ok().says(&[
        "a NumPy archive with 3 rows and the columns A (501 × 2), b (501), spare (40 × 50)",
        "ignoring the columns spare (40 × 50)",
    ]);
    assert_near(&solution(&dir), &[0.0, -1.0, 1.0, -1.0, 2.0, -1.0], 1e-8);

    let file = hdf5_pure::File::open(dir.path("spec.h5")).unwrap();
    assert_eq!(
        file.root().attrs().unwrap()["format_version"].as_u64(),
        Some(3)
    );
    let dataset = |path: &str| file.dataset(&format!("instances/{path}")).unwrap();
    let values = dataset("arrays/a/501x2/values");
    assert_eq!(values.shape().unwrap(), [3, 501, 2]);
    assert_eq!(values.read_f64().unwrap()[3], 10_f64.sqrt());
    assert_eq!(
        dataset("arrays/a/501x2/rows").read_u64().unwrap(),
        [0, 3, 0, 3]
    );
    assert_eq!(dataset("data/b_501/values").shape().unwrap(), [6]);

    dir.dagt("verify spec.h5").ok();
    dir.dagt("run spec.toml --shard 1/2 -o 1.h5").ok();
    dir.dagt("run spec.toml --shard 2/2 -o 2.h5").ok();
    dir.dagt("merge 1.h5 2.h5 -o all.h5").ok();
    assert!(dir.read("all.h5") == dir.read("spec.h5"));
    dir.dagt("diff all.h5 spec.h5").ok();
    dir.dagt("report all.h5").ok();
}

#[test]
fn damage_to_a_problem_or_a_graph_is_refused_and_a_run_mends_it() {
    let dir = Workdir::with_results(
        r#"
        method = { name = "dagt", step = 1e-4 }
        stop.max_iterations = 3
        network.topology = "path"
        [problem]
        kind = "formula"
        agents = 3
        cost = "sum((x - r)^2) + c*x"
        draw = { r = "gaussian(0, 1, 1001)", c = "uniform(0, 1)" }
        "#,
    );
    let whole = dir.read("spec.h5");
    for path in [
        "instances/arrays/r/1001/values",
        "instances/data/c/values",
        "instances/optimum/values",
        "graphs/links/values",
    ] {
        let file = hdf5_pure::File::open(dir.path("spec.h5")).unwrap();
        let mut bytes = file.dataset(path).unwrap().read_raw().unwrap();
        drop(file);
        let sound = bytes.clone();
        bytes[8] ^= 1;
        dir.patch("spec.h5", &sound, &bytes);
        let words = [path, "fails its checksum"];
        dir.dagt("report spec.h5").fails(2, &words);
        assert_contains(
            Results::open(dir.path("spec.h5")).unwrap_err().message(),
            &words,
        );
        let code = if path.starts_with("graphs") { 2 } else { 1 };
        dir.dagt("verify spec.h5").fails(code, &[]);

        dir.dagt("run spec.toml").ok();
        assert!(dir.read("spec.h5") == whole, "{path}");
    }
}

#[test]
fn entries_and_rows_of_a_whole_array_have_the_names_of_numbered_columns() {
    let spec = r#"
        method = { name = "dagt", step = 0.1 }
        network = { file = "graphs.mat", variable = "S", weights = "given" }
        [problem]
        kind = "formula"
        data = "agents.mat"
        cost = "(x + A_2_3 + sum(a_1))^2"
    "#;
    let dir = Workdir::with(spec);
    copy_file(&dir, "agents.mat");
    copy_file(&dir, "graphs.mat");
    let said = dir.dagt("run spec.toml").ok();
    said.says(&[
        "ignoring the columns a_2_1, a_2_2, c",
        "graphs.mat: a MATLAB file with 4 nodes",
    ]);
    assert_near(&solution(&dir), &[-8.0, -32.0, -56.0, -80.0], 1e-9);
    dir.dagt("verify spec.h5").ok();

    dir.write("spec.toml", spec.replace("A_2_3", "z"));
    dir.dagt("run spec.toml --dry-run")
        .fails(2, &["agents.mat", "`z`", "complex"]);
}

#[test]
fn an_array_called_like_a_variable_is_not_silently_passed_over() {
    let dir = Workdir::with(&SPEC.replace("A @ x - b", "X @ x - E"));
    let fields = [
        Field::new("X", vec![2, 2], [2.0, 0.0, 0.0, 4.0].repeat(2)),
        Field::new("E", vec![2], [2.0, 8.0, 6.0, 16.0]),
    ];
    dir.write("d.npz", dagt_readers::write_npz(&fields).unwrap());
    dir.dagt("run spec.toml").ok();
    assert_near(&solution(&dir), &[1.0, 2.0, 3.0, 4.0], 1e-9);

    dir.write("spec.toml", SPEC.replace("A @ x - b", "x - X1"));
    let fields = [Field::new("X1", vec![2], [1.0; 4])];
    dir.write("d.npz", dagt_readers::write_npz(&fields).unwrap());
    dir.dagt("run spec.toml --dry-run")
        .fails(2, &["takes `X1` for its own `x1`"]);
}

#[test]
fn nor_is_one_that_the_spec_gives_or_draws() {
    for given in [
        "shared = { X = [[2, 0], [0, 4]], U = [2, 8] }",
        "data = { X = [[[2, 0], [0, 4]], [[2, 0], [0, 4]]], U = [[2, 8], [2, 8]] }",
        "draw = { X = '[[2, 0], [0, 4]]', U = '[2, 8]' }",
    ] {
        let spec = SPEC.replace("A @ x - b", "X @ x - U");
        let dir = Workdir::with(&spec.replace("data = \"d.npz\"", &format!("agents = 2\n{given}")));
        dir.dagt("run spec.toml").ok();
        assert_near(&solution(&dir), &[1.0, 2.0, 1.0, 2.0], 1e-9);
        dir.dagt("verify spec.h5").ok();
    }
}

#[test]
fn mistakes_in_the_data_name_their_agent_and_their_entry() {
    let matrices = [2.0, 1.0, 1.0, 2.0, 0.1, 0.3, 0.7, 2.1];
    let fields = [
        Field::new("M", vec![2, 2], matrices),
        Field::new("slot", vec![], [2.0, 3.0]),
        Field::new("gap", vec![1, 2], [1.0, 2.0, 3.0, f64::NAN]),
        Field::new("thin", vec![2, 1], [1.0; 4]),
    ];
    for (text, words) in [
        ("x - solve(M, [1, 0])", ["singular", "agent 2"]),
        ("x - max(0, M[slot, 1])", ["no index 3", "agent 2"]),
        ("x - M[i]", ["no index 0", "counts from 0"]),
        ("gap @ x", ["row 2", "`gap[1, 2]`"]),
        ("x - thin", ["2 × 1 matrix", "squeeze"]),
    ] {
        let dir = Workdir::with(&SPEC.replace("A @ x - b", text));
        dir.write("d.npz", dagt_readers::write_npz(&fields).unwrap());
        dir.dagt("run spec.toml").fails(2, &words);
    }
}

#[test]
fn a_shared_file_is_stored_and_counts_by_its_contents() {
    let spec = r#"
        method = { name = "dagt", step = 0.1 }
        [problem]
        kind = "formula"
        agents = 2
        dim = 4
        cost = "sum((x - W @ load)^2)"
        shared = { load = "load.csv", W = "w.npy" }
    "#;
    let dir = Workdir::with(spec);
    copy_file(&dir, "w.npy");
    dir.write("load.csv", "load\n4\n8\n12\n16\n");
    let said = dir.dagt("run spec.toml").ok();
    said.says(&["load.csv: a vector of 4", "w.npy: a 4 × 4 matrix"]);
    assert_near(&solution(&dir)[..4], &[5.0, 9.0, 13.0, 13.0], 1e-9);
    dir.dagt("run spec.toml -o load.csv --force")
        .fails(2, &["load.csv"]);

    dir.write("load.csv", "4,8,12,20");
    dir.dagt("run spec.toml")
        .fails(2, &["input files have changed"]);
    std::fs::remove_file(dir.path("load.csv")).unwrap();
    dir.dagt("verify spec.h5").ok();
}

#[test]
fn numbered_columns_are_listed_by_their_shape() {
    let dir = Workdir::with(&SPEC.replace("d.npz", "d.csv").replace("A @ x - b", "x - r"));
    let header = "r_01,r_02,M_1_1,M_1_2,M_2_1,M_2_2,bus_3";
    dir.write("d.csv", format!("{header}\n1,2,0,0,0,0,0\n3,4,0,0,0,0,0\n"));
    dir.dagt("run spec.toml").ok().says(&[
        "the columns r (2), M (2 × 2), bus_3",
        "ignoring the columns m (2 × 2), bus_3",
    ]);
    assert_near(&solution(&dir), &[1.0, 2.0, 3.0, 4.0], 1e-9);
}

#[test]
fn a_column_called_dim_hides_the_length_of_x_from_a_draw() {
    let solution = |data: &str| {
        let spec = format!(
            "method = {{ name = 'dagt', step = 0.1 }}
            [problem]
            kind = 'formula'
            dim = 1
            cost = '(x - r)^2'
            draw.r = '10*dim'
            {data}"
        );
        results_of(&spec).solution(0).unwrap()
    };
    assert_near(&solution("agents = 2"), &[10.0, 10.0], 1e-9);
    assert_near(&solution("data.dim = [2, 3]"), &[20.0, 30.0], 1e-9);
}
