use crate::support::*;

fn final_x(dir: &Workdir, problem: &str, network: &str) -> Vec<f64> {
    let rest = "method = { name = 'dagt-nes', step = 0.02, momentum = 0.3 }\nstop.tolerance = 1e-22\nrecord.state = true";
    dir.write(
        "spec.toml",
        format!("{rest}\n[problem]\n{problem}\n[network]\n{network}"),
    );
    let rows = dir.dagt("run spec.toml --json").rows();
    assert_eq!(rows[0]["status"], "converged");
    numbers(&rows[0]["x"])
}

#[test]
fn a_typed_cournot_an_inline_table_and_a_spreadsheets_file_agree() {
    let dir = Workdir::new();
    dir.write(
        "a.csv",
        "\u{feff}Our generators\r\nX0;Theta;KAPPA\r\n50;10,5;1\r\n\r\n60;12;1,5\r\n70;14;2\r\n",
    );
    let built_in = final_x(&dir, "kind = 'cournot'\ndata = 'a.csv'", "");
    let inline = "kind = 'cournot'\ndata = { kappa = [1, 1.5, 2], theta = [10.5, 12, 14], x0 = [50, 60, 70] }";
    assert_eq!(built_in, final_x(&dir, inline, ""));
    let typed = "kind = 'formula'\ndata = 'a.csv'\ncost = 'kappa*x^2 + theta*x - (w1 - w2*u)*x'\nphi = 'N*x'\nconstants = { w1 = 200, w2 = 0.01 }";
    assert_near(&built_in, &final_x(&dir, typed, ""), 1e-9);
}

#[test]
fn a_graph_file_gives_the_agent_count_and_may_give_the_weights() {
    let dir = Workdir::new();
    dir.write(
        "ring.txt",
        "# a ring\nSource,Target\na,b\nb,c\nc,d\nd,a\nb,a\n",
    );
    dir.write(
        "weights.csv",
        "0.5,0.25,0,0.25\n0.25,0.5,0.25,0\n0,0.25,0.5,0.25\n0.25,0,0.25,0.5\n",
    );
    let ring = final_x(&dir, "kind = 'cournot'\nagents = 4", "");
    assert_eq!(ring, final_x(&dir, "kind = 'cournot'", "file = 'ring.txt'"));
    let output = dir.dagt("run spec.toml").ok();
    output.says(&["ring.txt: merged 1 parallel"]);
    let given = "file = 'weights.csv'\nweights = 'given'";
    assert_near(&ring, &final_x(&dir, "kind = 'cournot'", given), 1e-9);
    let rho = dir.dagt("analyze spec.toml --json").rows()[0]["rho"].as_f64();
    assert!((rho.unwrap() - 0.5).abs() < 1e-12);
    dir.write(
        "weights.csv",
        "0.5,0.25,0,0.25\n0.25,0.5,0.25,0\n0,0.25,0.7,0.25\n0.25,0,0.25,0.5\n",
    );
    dir.dagt("run spec.toml")
        .fails(2, &["weights.csv", "row 3"]);
}

#[test]
fn a_cost_with_no_optimum_says_so_and_can_stop_on_the_gradient() {
    let spec = "problem = { kind = 'formula', cost = '(u - 1)^2', agents = 4 }\nmethod = { name = 'dagt', step = 0.1 }\n";
    Workdir::with(spec)
        .dagt("run spec.toml")
        .fails(2, &["no reference optimum", "gradient"]);
    let rows = Workdir::with(&format!("{spec}stop.metric = 'gradient'"))
        .dagt("run spec.toml --json -o out.h5")
        .rows();
    assert_eq!(rows[0]["status"], "converged");
    Workdir::with(&spec.replace("- 1)", "- 1"))
        .dagt("run spec.toml")
        .fails(2, &["spec.toml", "`cost`", "character 9"]);
}

#[test]
fn a_spec_may_be_utf_16_or_json_and_lie_elsewhere() {
    let dir = Workdir::new();
    std::fs::create_dir(dir.path("in")).unwrap();
    dir.write("in/a.csv", "kappa,theta\n1,10\n2,11\n");
    let toml = "[problem]\r\nkind = 'cournot'\r\ndata = 'a.csv'\r\n";
    dir.write(
        "in/a.toml",
        "\u{feff}"
            .encode_utf16()
            .chain(toml.encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    dir.write(
        "in/b.json",
        r#"{"problem": {"data": "a.csv", "kind": "cournot"}}"#,
    );
    dir.dagt("run in/a.toml").ok();
    dir.dagt("run in/b.json").ok();
    assert!(dir.read("a.h5") == dir.read("b.h5"));
}

#[test]
fn a_column_or_constant_hides_no_name_in_another_letter_case() {
    let dir = Workdir::new();
    let x = |rest: &str| {
        let x = final_x(&dir, &format!("kind = 'formula'\n{rest}"), "");
        dir.dagt("run spec.toml --force").ok();
        dir.dagt("verify spec.h5").ok();
        x
    };
    // The gradient is 2(x − n) + 2u/3, and so u = 4.5.
    let expected = [3.5, 4.5, 5.5];
    for problem in [
        "cost = '(x - n)^2 + u^2/N'\ndata = { n = [5, 6, 7] }",
        "cost = '(x - N)^2 + u^2/3'\ndata = { N = [5, 6, 7] }",
        "cost = '(x - r)^2 + 2*u^2/N'\ndata = { r = [5, 6, 7] }\nconstants = { N = 6.0 }",
    ] {
        assert_near(&x(problem), &expected, 1e-9);
    }
}

/// Each agent's optimum is its own `r`.
const OWN_TARGETS: &str = "kind = 'formula'\ncost = '(x - r)^2'\ndata = ";

#[test]
fn the_rows_of_the_data_go_where_their_nodes_go() {
    let dir = Workdir::new();
    dir.write("a.txt", "0 2\n1 3\n3 4\n");
    dir.write("b.txt", "0 1\n1 2\n3 4\n");
    let all = format!("{OWN_TARGETS}{{ r = [10, 11, 12, 13, 14] }}");
    let kept = format!("{OWN_TARGETS}{{ r = [11, 13, 14] }}");
    for problem in [&kept, &all] {
        let x = final_x(&dir, problem, "file = 'a.txt'\ncomponent = 'largest'");
        assert_near(&x, &[11.0, 13.0, 14.0], 1e-9);
    }

    // Two graphs that keep equally many rows still give two problems.
    final_x(
        &dir,
        &all,
        "file = ['a.txt', 'b.txt']\ncomponent = 'largest'",
    );
    let output = dir.dagt("run spec.toml --json -o out.h5");
    assert!(output.err.contains("3 of the 5 nodes, and left out 0, 2"));
    assert_near(&numbers(&output.rows()[1]["x"]), &[10.0, 11.0, 12.0], 1e-9);
    dir.dagt("verify out.h5").ok();
}

#[test]
fn the_largest_component_keeps_its_given_weights() {
    let dir = Workdir::new();
    dir.write("w.csv", "0.75,0,0.25\n0,1,0\n0.25,0,0.75\n");
    let network = "file = 'w.csv'\nweights = 'given'\ncomponent = 'largest'";
    assert_eq!(final_x(&dir, "kind = 'cournot'", network).len(), 2);
    let rho = dir.dagt("run spec.toml --json").rows()[0]["rho"].as_f64();
    assert_near(&[rho.unwrap()], &[0.5], 1e-9);
}

#[test]
fn named_columns_and_a_workbook_are_read_again_from_the_results_alone() {
    let dir = Workdir::new();
    // pandas wrote it, from the column r = 1.234, -5, 0.1 with an index of two levels.
    let workbook = workspace("harness/tests/fixtures/inputs/agents.xlsx");
    dir.write("agents.xlsx", std::fs::read(workbook).unwrap());
    dir.write("links.csv", "from,to,a,b\nx,y,0,1\nx,y,1,2\n");
    let problem = format!("{OWN_TARGETS}'agents.xlsx'");
    let x = final_x(
        &dir,
        &problem,
        "file = 'links.csv'\nsource = 'a'\ntarget = 4",
    );
    assert_near(&x, &[1.234, -5.0, 0.1], 1e-9);
    dir.dagt("run spec.toml").ok();
    for name in ["agents.xlsx", "links.csv"] {
        std::fs::remove_file(dir.path(name)).unwrap();
    }
    dir.dagt("verify spec.h5").ok();
}
