use crate::support::build;

/// In each text, `¦` marks the character that the caret must point at.
#[test]
fn each_mistake_has_its_line_a_caret_and_a_remedy() {
    for (marked, words) in [
        ("y = x\nx' = y - ¦stpe*x", "did you mean `step`"),
        ("x' = x - ¦kapa", "did you mean `kappa`"),
        ("x' = ¦trak(x)", "did you mean `track`"),
        ("x' = x - ¦g\ng = x", "move line 2"),
        ("y = ¦y + 1\nx' = y", "write `y' = …`"),
        ("y = ¦x' + 1\nx' = y", "used before its line"),
        ("x' = ¦w' + 1", "no line gives `w'`"),
        ("y = x\n¦y = 2\nx' = y", "defined twice"),
        ("y' = x\n¦y = 2\nx' = y", "either a value or a state"),
        ("x' = x\n¦x' = x", "defined twice"),
        ("¦x = x - 1", "write `x' = …`"),
        ("¦step = 2\nx' = x", "every method has"),
        ("initial ¦z = 1\nx' = x", "no state"),
        ("initial x = ¦step\nx' = x", "cannot read `step`"),
        ("x' = x¦[0]", "a whole number from 1 to 3"),
        ("x' = x + M¦[1, 4]", "has no index 4"),
        ("x' = x¦[1, 2]", "does not take 2 indices"),
        ("x' = x[1¦:2]", "an index is one number"),
        ("x' = ¦[M, 1]", "cannot hold a 2 × 3 matrix"),
        ("x' = ¦[[1, 2], [3]] @ x", "2 and 1 numbers"),
        ("x' = ¦solve(M, x)", "square matrix"),
        (
            "x' = ¦solve(M @ transpose(M), x)",
            "a vector of 2 on the right",
        ),
        (
            "x' = ¦solve([[1, 2, 3], [4, 5, 6], [7, 8, 9]], x)",
            "singular",
        ),
        (
            "x' = (2*x ¦@ transpose(x)) @ x",
            "`transpose([[v]]) @ [[w]]`",
        ),
        ("x' = x + M¦.T", "`transpose(M)`"),
        ("x' = M¦\\x", "`solve(M, v)`"),
        ("x' = ¦x(1)", "`x[1]`"),
        ("x' = ¦diff(k)", "needs a vector"),
        ("x' = ¦cumsum(M)", "needs a vector"),
        ("x' = where(k < 1 ¦and x, x, 0)", "`and` needs comparisons"),
        ("x' = where(k < 1 ¦& k > 2, x, 0)", "`and`, `or` and `not`"),
        ("initial z = ¦mix(x)\nz' = z\nx' = z", "cannot call `mix`"),
        ("x' = z\ny = x\ninitial z = ¦y\nz' = z", "not known yet"),
        ("x' = ¦x_before", "previous(x)"),
        ("u = phi(x)\n¦y = x", "no line gives `x'`"),
        ("x' = x ¦+ phi(x)", "a vector of 3 and a vector of 2"),
        (
            "¦x' = phi(x)",
            "is a vector of 3, but this gives a vector of 2",
        ),
        (
            "x' = ¦grad1(phi(x), x)",
            "x must be a vector of 3, not a vector of 2",
        ),
        ("x' = M ¦@ phi(x)", "a 2 × 3 matrix @ a vector of 2"),
        (
            "z' = z + phi(x)\nx' = x ¦+ z",
            "a vector of 3 and a vector of 2",
        ),
        ("x' = x + ¦gap", "`gap_2` is due"),
        ("x' = ¦where(x, 1, 2)", "no comparison"),
        ("x' = ¦clip(x, 1)", "clip(v, low, high)"),
        ("x' = where(k ¦!= 1, x, x)", "<, <=, >, >= or =="),
        ("y = (x + 1¦\nx' = y", "expected `)`, but the line ends"),
        ("y = x +¦\nx' = y", "but the line ends"),
        ("y = x¦; x' = y", "a line of its own"),
        ("x' = x ¦.* x", "not `.*`"),
        ("x¦[1] = 2", "`name = …`"),
    ] {
        let (before, _) = marked.split_once('¦').unwrap();
        let error = build(&marked.replace('¦', ""), &[]).unwrap_err();
        let column = before.rsplit('\n').next().unwrap().chars().count();
        let caret = format!("\n    {}^", " ".repeat(column));
        assert_eq!(
            error.line(),
            Some(1 + before.matches('\n').count()),
            "{error}"
        );
        assert!(error.message().ends_with(&caret), "{marked}\n{error}");
        assert!(
            error.help().is_some() && error.to_string().contains(words),
            "{error}"
        );
    }
}

#[test]
fn parameters_must_be_used_and_have_names_of_their_own() {
    let says = |parameters: &[&str]| {
        build("x' = x*gain + k", parameters)
            .unwrap_err()
            .to_string()
    };
    assert!(says(&["gain", "decay"]).contains("`decay` is not used"));
    assert!(says(&["gian"]).contains("if `gain` here is meant"));
    assert!(says(&["gain", "k"]).contains("taken"));
    assert!(build("x' = x*L*l", &["L", "l"]).is_ok());
}

#[test]
fn comments_broken_lines_and_typeset_signs_are_read() {
    let text = "
        # Shapes pass from state to state.
        a' = b
        b' = c_
        c_' = M @ x   # two coordinates
        x′ = x
             − step*jacobian(x,
                             mix(a)) + x2*e
    ";
    assert_eq!(build(text, &[]).unwrap().messages[0].nodes.len(), 2);
    assert_eq!(
        build(&text.replace('\n', "\r\n"), &[]).unwrap().messages[0]
            .nodes
            .len(),
        2
    );
}

#[test]
fn a_state_may_be_taken_apart_before_its_equation_gives_its_shape() {
    let text = "y = mix(diff(z))\nz' = z[3]*z + x\nx' = x + sum(y)";
    assert_eq!(build(text, &[]).unwrap().messages[0].nodes.len(), 2);
}

#[test]
fn the_limits_are_those_that_the_manual_states() {
    let says = |text: String| build(&text, &[]).unwrap_err().to_string();
    let lines = |count| {
        (1..count)
            .map(|k| format!("v{k} = x\n"))
            .collect::<String>()
            + "x' = x"
    };
    assert!(build(&lines(200), &[]).is_ok());
    assert!(says(lines(201)).contains("200 equations"));
    let nested = |depth| format!("x' = {}x{}", "(".repeat(depth), ")".repeat(depth));
    assert!(build(&nested(100), &[]).is_ok());
    assert!(says(nested(101)).contains("100 levels"));
    assert!(build(&format!("x' = {}x", "x+".repeat(49_997)), &[]).is_ok());
    assert!(says(format!("x' = {}x", "x+".repeat(49_998))).contains("100000 characters"));
}
