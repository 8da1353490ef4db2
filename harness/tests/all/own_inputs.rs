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

fn close(a: &[f64], b: &[f64]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-9)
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
    assert!(close(&built_in, &final_x(&dir, typed, "")));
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
    assert!(
        dir.dagt("run spec.toml")
            .ok()
            .err
            .contains("ring.txt: merged 1 parallel")
    );
    assert!(close(
        &ring,
        &final_x(
            &dir,
            "kind = 'cournot'",
            "file = 'weights.csv'\nweights = 'given'"
        )
    ));
    assert!(
        (dir.dagt("analyze spec.toml --json").rows()[0]["rho"]
            .as_f64()
            .unwrap()
            - 0.5)
            .abs()
            < 1e-12
    );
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
