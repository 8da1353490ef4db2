//! `dagt prove`, and `dagt verify` on its certificates.

use serde_json::{Value, json};

use crate::support::*;

const MARKET: &str = "\
[class]
hessian_lower = [[1, 0.5], [0.5, 0]]
hessian_upper = [[5, 0.5], [0.5, 0]]
phi = 1
spectrum = [-0.3, 0.5]
";

const DAGT_METHOD: &str = "[[method]]\nname = \"dagt\"\nstep = 0.2\n";

fn proved(spec: &str) -> Vec<Value> {
    Workdir::with(spec).dagt("prove spec.toml --json").rows()
}

#[test]
fn a_class_needs_no_problem_and_each_method_gets_a_row() {
    let typed = "[[method]]\nname = \"a_b\"\nstep = 0.1\nequations = \"\"\"\nu = track(phi(x))\nx' = x - step*sign(grad1(x, u))\n\"\"\"\n";
    let spec = format!(
        "seed = [1, 2]\n{MARKET}{DAGT_METHOD}[[method]]\nname = \"dagt-hb\"\nmomentum = 0.3\n{typed}"
    );
    let [given, searched, refused] = &proved(&spec)[..] else {
        panic!("not three rows")
    };
    assert!(
        given["proved_rate"] == 0.87016
            && given["no_proof"].is_null()
            && given["longest_step"].is_null()
    );
    assert!(searched["proved_rate"].as_f64() < Some(0.83791) && searched["momentum"] == 0.3);
    assert!(searched["longest_step"].as_f64() > searched["step"].as_f64());
    assert!(refused["proved_rate"].is_null() && refused["theorem"].is_null());
    assert_contains(
        refused["no_proof"].as_str().unwrap(),
        &["line 2 of the equations (line 18 of the spec)", "`sign`"],
    );

    let dir = Workdir::with(&spec);
    let words = [
        "[[1, 0.5], [0.5, 0]] ⪯",
        "[-0.3, 0.5]",
        "no constraints",
        "C·0.87016^k",
        "longest step",
        "Not proved",
    ];
    dir.dagt("prove spec.toml").ok().prints(&words);
    let latex = dir.dagt("prove spec.toml --latex").ok().prints(&[
        "$\\alpha = 0.2$",
        "0.87016^k",
        "\\dagtformula{x_{i,k+1}",
    ]);
    assert!(
        latex
            .out
            .lines()
            .all(|line| line.is_ascii() || line.starts_with('%'))
    );
}

/// The paper's recursion with weights of 1/N would be another method, which lags.
#[test]
fn a_central_method_needs_no_network_and_is_typeset_with_exact_averages() {
    let spec = "problem.kind = \"cournot\"\nnetwork.topology = \"directed-ring\"\nmethod = { name = \"central-gd\", step = 0.1 }";
    let latex = proved(spec)[0]["latex"].as_str().unwrap().to_owned();
    assert!(
        latex.contains("the exact average") && !latex.contains("\\sum_{j"),
        "{latex}"
    );
}

#[test]
fn the_starter_has_a_proof_for_every_method() {
    let dir = Workdir::new();
    dir.dagt("init proof")
        .ok()
        .prints(&["dagt prove proof.toml"]);
    let rows = dir.dagt("prove proof.toml --json").rows();
    assert!(rows.len() == 3 && rows.iter().all(|row| row["proved_rate"].is_number()));
}

#[test]
fn the_class_of_a_quadratic_problem_is_derived() {
    let market = "[problem]\nkind = \"cournot\"\ndata = { kappa = [0.5, 1, 2, 2.5], theta = [10, 11, 12, 13] }\n";
    let formula = "[problem]\nkind = \"formula\"\ncost = \"c*(x - 1e9)^2 + 0.01*x*u\"\nphi = \"4*x - c\"\ndata = { c = [0.5, 1, 2, 2.5] }\n";
    for problem in [market, formula] {
        let class = &proved(&format!("{problem}upper = 1e10\n{DAGT_METHOD}"))[0]["class"];
        let expected = json!({
            "hessian_lower": [[1.0, 0.01], [0.01, 0.0]],
            "hessian_upper": [[5.0, 0.01], [0.01, 0.0]],
            "phi": 4.0,
            "sets": true,
            "nonsmooth": false,
            "spectrum": [-0.33334, 0.33334],
        });
        assert_eq!(*class, expected);
    }
}

#[test]
fn a_curvature_is_never_measured() {
    let problem = "[problem]\nkind = \"formula\"\nagents = 5\ncost = \"x^2 + softplus(x + u)\"\n";
    let ask = |spec: &str, words: &[&str]| {
        drop(Workdir::with(spec).dagt("prove spec.toml").fails(2, words))
    };
    ask(
        problem,
        &["spec.toml", "not known to be quadratic", "[class]"],
    );
    for jump in ["where(x > 0, 10, 0)", "floor(u)", "sign(x)"] {
        ask(
            &problem.replace("softplus(x + u)", jump),
            &["not known to be quadratic"],
        );
    }
    ask(DAGT_METHOD, &["neither a [class]"]);
    ask(
        &MARKET.replace("spectrum", "# spectrum"),
        &["`class.spectrum`"],
    );
    ask(
        "[problem]\nkind = \"cournot\"\nagents = 2001\n",
        &["only estimated", "spectrum = ["],
    );

    let dir = Workdir::with(&format!("{problem}lower = 0\n{MARKET}{DAGT_METHOD}"));
    let remarks = [
        "not checked against them",
        "`sets = true`",
        "`ring` is outside the class",
    ];
    dir.dagt("prove spec.toml").ok().says(&remarks);
    // The same spec runs.
    dir.dagt("run spec.toml").ok();
}

#[test]
fn what_is_out_of_scope_gets_its_reason() {
    let cournot = "[problem]\nkind = \"cournot\"\nagents = 6\n";
    let formula = "[problem]\nkind = \"formula\"\nagents = 6\n";
    for (spec, words) in [
        (
            format!("{cournot}[network]\nloss = 0.1\n{DAGT_METHOD}"),
            "faults",
        ),
        (
            format!("{MARKET}[network]\ndelay = 1\n{DAGT_METHOD}"),
            "faults",
        ),
        (
            format!("{cournot}[network]\ntopology = \"directed-random\"\n{DAGT_METHOD}"),
            "one-way",
        ),
        (
            format!("{cournot}{DAGT_METHOD}tracker = \"admm\""),
            "`admm`",
        ),
        (
            format!("{cournot}{DAGT_METHOD}gossip = \"auto\""),
            "give a number",
        ),
        (
            format!("{cournot}solution = \"nash\"\n{DAGT_METHOD}"),
            "seeks",
        ),
        (
            format!("{cournot}aggregate_upper = 10\n{DAGT_METHOD}"),
            "bounds on the aggregate",
        ),
        (
            format!("{formula}cost = \"(x - t)^2\"\ntime_step = 0.1\n{DAGT_METHOD}"),
            "move",
        ),
        (
            format!("{formula}cost = \"x^2 + u^2\"\nphi = \"x^2\"\n{MARKET}{DAGT_METHOD}"),
            "not affine",
        ),
        (
            format!(
                "{formula}cost = \"x^2 + x*u\"\nsolution = \"given\"\ndraw.x_star = \"0\"\n[[method]]\nname = \"extra\""
            ),
            "costs that read u",
        ),
    ] {
        let row = &proved(&spec)[0];
        assert!(row["proved_rate"].is_null(), "{spec}");
        assert_contains(row["no_proof"].as_str().unwrap(), &[words]);
    }
}

#[test]
fn a_wrong_class_is_named_with_its_line() {
    for (old, new, words) in [
        (
            "[[1, 0.5], [0.5, 0]]",
            "[1, 0]",
            ["line 2", "[[1, 0.5], [0.5, 0]]"],
        ),
        (
            "[[1, 0.5], [0.5, 0]]",
            "[[1, 0.5], [0.4, 0]]",
            ["line 2", "symmetric"],
        ),
        (
            "[[5, 0.5], [0.5, 0]]",
            "[[5, 0.6], [0.6, 0]]",
            ["line 3", "semidefinite"],
        ),
        ("[[5,", "[[inf,", ["line 3", "inf"]),
        ("[[5,", "[[nan,", ["line 3", "NaN"]),
        ("phi = 1", "phi_norm = 1", ["line 2", "diagonal"]),
        ("phi = 1", "phi = 1\nphi_norm = 1", ["line 5", "either"]),
        ("phi = 1", "", ["line 1", "lacks `phi`"]),
        ("phi = 1", "phi = [1, 2]", ["line 4", "no axes"]),
        ("phi = 1", "phi = 1\nset = true", ["line 5", "`sets`"]),
        (
            "phi = 1",
            "phi = 1\ncurvature = [6, 1]",
            ["line 5", "order"],
        ),
        (
            "phi = 1",
            "phi = 1\ncurvature = [7, 8]",
            ["line 5", "empty"],
        ),
        ("-0.3, 0.5", "-0.3, 1", ["line 5", "agreement"]),
        ("-0.3, 0.5", "0.5, -0.3", ["line 5", "order"]),
    ] {
        let dir = Workdir::with(&MARKET.replace(old, new));
        dir.dagt("prove spec.toml").fails(2, &words);
    }
}

#[test]
fn a_certificate_fails_if_anything_that_it_claims_is_changed() {
    let dir = Workdir::with(&format!("{MARKET}{DAGT_METHOD}"));
    dir.dagt("prove spec.toml -o proofs.json").ok();
    dir.dagt("verify proofs.json").ok().prints(&[
        "Checked 1 certificate",
        "0.87016^k",
        "track(phi(x))",
    ]);
    let whole = dir.json("proofs.json");
    let equations = whole["proofs"][0]["certificate"]["claim"]["equations"]
        .as_str()
        .unwrap();
    for (place, value) in [
        ("rate", json!(0.8701)),
        ("rate", json!(-0.9)),
        ("rate", json!(1.5)),
        ("claim/parameters/step", json!(0.21)),
        (
            "claim/equations",
            json!(equations.replace("track(phi(x))", "track(x)")),
        ),
        ("claim/equations", json!("x' = ")),
        ("claim/class/hessian_upper/0/0", json!(6)),
        ("claim/class/hessian_upper/0/0", json!(0)),
        ("claim/class/spectrum/1", json!(0.6)),
        ("claim/class/sets", json!(true)),
        ("claim/goal", json!("nash")),
        ("claim/gossip", json!(2)),
        ("cuts", json!([-0.3, 0.4])),
        ("cuts", json!([])),
        ("model/modes/0/next/0/0/0", json!(0.5)),
        ("matrices/average 1/0/0", json!(-1)),
        ("matrices/average 1/0/1", json!(0)),
        ("matrices/f: pairs/0/1", json!(-1e-9)),
        ("matrices/f: values", json!([[1e308]])),
        ("matrices", json!({})),
    ] {
        let mut changed = whole.clone();
        *changed
            .pointer_mut(&format!("/proofs/0/certificate/{place}"))
            .unwrap() = value;
        dir.write("changed.json", changed.to_string());
        let output = dir.dagt("verify changed.json").fails(1, &["did not pass"]);
        assert!(!output.out.contains("Theorem"), "{place}");
    }
    let text = dir.text("proofs.json");
    for (contents, words) in [
        (text[..text.len() / 2].to_owned(), "no whole file"),
        (
            text.replace("\"format_version\": 1", "\"format_version\": 2"),
            "format version is 2",
        ),
        (text.replace("\"sets\"", "\"set\""), "unknown field"),
        ("{}".to_owned(), "neither"),
    ] {
        dir.write("changed.json", contents);
        dir.dagt("verify changed.json")
            .fails(2, &["changed.json", words]);
    }
}

#[test]
fn certificates_replace_nothing_else() {
    let dir = Workdir::with(&format!("{MARKET}{DAGT_METHOD}"));
    dir.write("notes.txt", "mine");
    dir.dagt("prove spec.toml -o notes.txt")
        .fails(2, &["would be lost"]);
    dir.dagt("prove spec.toml -o spec.toml --force")
        .fails(2, &["an input"]);
    for _ in 0..2 {
        dir.dagt("prove spec.toml -o proofs.json").ok();
    }
    let first = dir.read("proofs.json");
    dir.write(
        "spec.toml",
        format!("{MARKET}{}", DAGT_METHOD.replace("0.2", "9")),
    );
    dir.dagt("prove spec.toml -o proofs.json")
        .ok()
        .says(&["nothing was proved"]);
    dir.write(
        "spec.toml",
        format!("{MARKET}{}", DAGT_METHOD.replace("0.2", "0.1")),
    );
    dir.dagt("prove spec.toml -o proofs.json")
        .fails(2, &["other proofs", "--force"]);
    assert!(dir.read("proofs.json") == first && dir.text("notes.txt") == "mine");
    dir.dagt("prove spec.toml -o proofs.json --force").ok();
    assert!(dir.read("proofs.json") != first);
}

#[test]
fn the_certificates_of_format_1_still_pass() {
    let dir = Workdir::new();
    dir.write(
        "proofs.json",
        std::fs::read(workspace("harness/tests/fixtures/proofs-v1.json")).unwrap(),
    );
    dir.dagt("verify proofs.json")
        .ok()
        .prints(&["Checked 2 certificates"]);
}
