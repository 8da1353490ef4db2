//! Formulas on whole arrays, against the same formulas with every number written out, and against
//! differences.

use std::collections::HashMap;

use dagt_equations::{Array, Error, ExprGraph, Formula, Gradient, Id, Result, Scope, Shape, Value};
use proptest::prelude::*;
use proptest::sample::select;

use crate::case::{Values, is_same, outcomes};
use crate::support::seeded;

const AGENTS: usize = 6;
const DIM: usize = 11;
const ROWS: usize = 15;

/// The vectors `x` and `z` and the number `a` vary. The rest is data.
struct World {
    graph: ExprGraph,
    names: HashMap<&'static str, Value>,
    inputs: Vec<Id>,
}

/// Numbers from −1 to 1 with no pattern.
fn numbers(count: usize, salt: usize) -> Vec<f64> {
    let number = |k: usize| libm::sin((k * k + 7 * salt * (k + 1) + 1) as f64);
    (0..count).map(number).collect()
}

impl World {
    fn new(is_written_out: bool) -> Self {
        let mut graph = ExprGraph::default();
        let inputs = [DIM, DIM, 1].map(|length| graph.variable(length)).to_vec();
        if is_written_out {
            graph.write_all_out();
        }
        let mut names = HashMap::new();
        for (name, &id) in ["x", "z", "a"].into_iter().zip(&inputs) {
            names.insert(name, Value::vector(&mut graph, &[id]));
        }
        let matrix = |rows, columns| Shape::Matrix { rows, columns };
        let data = [
            ("c", Shape::Number, AGENTS),
            ("r", Shape::Vector(DIM), AGENTS),
            ("w", Shape::Vector(DIM), 1),
            ("A", matrix(ROWS, DIM), AGENTS),
            ("H", matrix(2, DIM), AGENTS),
            ("S", matrix(DIM, DIM), 1),
        ];
        for (salt, (name, shape, agents)) in data.into_iter().enumerate() {
            let array = Array::new(shape, numbers(agents * shape.size(), salt));
            names.insert(name, Value::of_array(&mut graph, &array));
        }
        let identity: Vec<f64> = (0..DIM * DIM)
            .map(|k| f64::from(k % (DIM + 1) == 0))
            .collect();
        names.insert(
            "I",
            Value::of_array(&mut graph, &Array::new(matrix(DIM, DIM), identity)),
        );
        Self {
            graph,
            names,
            inputs,
        }
    }

    fn node(&mut self, text: &str, length: usize) -> Id {
        let value = Formula::parse(text).unwrap().evaluate(self).unwrap();
        let joined = self.graph.join(&value.nodes);
        self.graph.spread(joined, length)
    }

    /// The numbers of `root` at one agent, node by node.
    fn plainly(&self, root: Id, values: &Values, agent: usize) -> Vec<f64> {
        let graph = &self.graph;
        let mut known = vec![Vec::new(); graph.size()];
        for id in graph.needed_for(&[root], |_| false) {
            let length = graph.length(id);
            let mut out = match self.inputs.iter().position(|&input| input == id) {
                Some(k) => values[k][agent * length..][..length].to_vec(),
                None => vec![0.0; length],
            };
            graph.evaluate_array(id, agent, |operand| &known[operand], &mut out);
            known[id] = out;
        }
        known[root].clone()
    }
}

impl Scope for World {
    fn graph(&mut self) -> &mut ExprGraph {
        &mut self.graph
    }

    fn name(&mut self, name: &str) -> Result<Value> {
        self.names
            .get(name)
            .cloned()
            .ok_or_else(|| Error::new("unknown"))
    }
}

fn point() -> Values {
    [DIM, DIM, 1]
        .iter()
        .zip(10..)
        .map(|(length, salt)| numbers(AGENTS * length, salt))
        .collect()
}

/// Each makes a vector of `DIM` from the vectors P and Q.
const FORMS: [&str; 20] = [
    "(P + Q)",
    "(P*Q)",
    "(a*P - c)",
    "tanh(P)",
    "(mean(P)*Q)",
    "(dot(P, Q)/9 + w)",
    "(max(P + r/7) - Q)",
    "(min(P + r/7)*Q)",
    "(cumsum(P)/4)",
    "[P[11], diff(Q)]",
    "(P[3]*Q + P[4])",
    "(tanh(A @ P) @ A/5)",
    "(transpose(H) @ (H @ P)/3)",
    "(S @ P/3)",
    "((a*S + I) @ P/3)",
    "solve(S + 4*I, P)",
    "solve(transpose(S*tanh(P[1])) + 9*I, Q)",
    "((a*transpose(A) @ A)[2]/9*P)",
    "where(r < 0 and not w > 0.5 or c == 2, P, Q)",
    "(log(sum(exp(P))) - Q/sum(exp(Q/2)))",
];

fn vectors() -> impl Strategy<Value = String> {
    let names = select(vec!["x", "x", "z", "r", "w", "(a + 0*x)"]).prop_map(String::from);
    names.prop_recursive(3, 8, 2, |inner| {
        let parts = (select(&FORMS[..]), inner.clone(), inner);
        parts.prop_map(|(form, p, q)| form.replace('P', &p).replace('Q', &q))
    })
}

fn is_near(found: f64, expected: f64, tolerance: f64) -> bool {
    (found - expected).abs() <= tolerance * (1.0 + expected.abs())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn whole_arrays_give_what_single_numbers_do_with_the_same_bits_on_every_path(
        mut texts in [vectors(), vectors(), vectors()],
    ) {
        texts[2] = format!("sum({})", texts[2]);
        let [mut whole, mut written_out] = [false, true].map(World::new);
        let roots = |world: &mut World| [0, 1, 2].map(|k| world.node(&texts[k], [DIM, DIM, 1][k]));
        let (results, expected) = (roots(&mut whole), roots(&mut written_out));
        let point = point();
        let outcomes = outcomes(&whole.graph, &whole.inputs, &results, &point);
        for (k, &root) in expected.iter().enumerate() {
            let expected = (0..AGENTS).flat_map(|agent| written_out.plainly(root, &point, agent));
            for (place, expected) in expected.enumerate() {
                let found = outcomes[0][k][place];
                prop_assert!(is_near(found, expected, 1e-11), "{found} is not {expected}");
                prop_assert!(outcomes.iter().all(|outcome| is_same(outcome[k][place], found)));
            }
        }
    }

    #[test]
    fn gradients_of_whole_arrays_match_differences(text in vectors()) {
        let mut world = World::new(false);
        let cost = world.node(&format!("dot(w, {text})"), 1);
        let guarded = world.graph.without_overflow(&[cost]);
        let guarded = world.graph.with_terms_switched_off(&guarded);
        let gradient = Gradient::of(&mut world.graph, guarded[0]);
        let results = gradient.in_variables(&mut world.graph, &world.inputs);
        let point = point();
        let found = outcomes(&world.graph, &world.inputs, &results, &point).pop().unwrap();
        const STEP: f64 = 1e-6;
        for (k, length) in [DIM, DIM, 1].into_iter().enumerate() {
            for place in (AGENTS - 1) * length..AGENTS * length {
                let [above, below] = [STEP, -STEP].map(|step| {
                    let mut moved = point.clone();
                    moved[k][place] += step;
                    world.plainly(cost, &moved, AGENTS - 1)[0]
                });
                let expected = (above - below) / (2.0 * STEP);
                prop_assert!(is_near(found[k][place], expected, 1e-6), "{} is not {expected}", found[k][place]);
            }
        }
    }
}

#[test]
fn the_new_words_have_their_plain_meanings() {
    let cases: [(&str, &[f64]); 19] = [
        ("[4, 5, 6][2]", &[5.0]),
        ("[[1, 2], [3, 4]][2, 1]", &[3.0]),
        ("[[1, 2], [3, 4]][1]", &[1.0, 2.0]),
        ("-[2, 3][2]^2", &[-9.0]),
        ("v = [1, 2]\n[v, 7, v]", &[1.0, 2.0, 7.0, 1.0, 2.0]),
        (
            "v = [3, -1, 4]\n[mean(v), max(v), min(v)]",
            &[2.0, 4.0, -1.0],
        ),
        (
            "cumsum([1, 2, 3, 4, 5, 6, 7, 8, 9])",
            &[1.0, 3.0, 6.0, 10.0, 15.0, 21.0, 28.0, 36.0, 45.0],
        ),
        ("diff([1, 4, 9])", &[3.0, 5.0]),
        (
            "transpose([[1, 2, 3], [4, 5, 6]])",
            &[1.0, 4.0, 2.0, 5.0, 3.0, 6.0],
        ),
        ("v = [1, 2]\ntranspose(v) @ [3, 4]", &[11.0]),
        (
            "v = [1, 2]\nw = [3, 4]\ntranspose([[v]]) @ [[w]]",
            &[3.0, 4.0, 6.0, 8.0],
        ),
        ("solve([[0, 2], [4, 1]], [6, 7])", &[1.0, 3.0]),
        ("solve([[2^-70, 0], [0, 2^70]], [2^-70, 2^71])", &[1.0, 2.0]),
        ("solve(4, 2)", &[0.5]),
        (
            "[1 == 1, 1 == 2, 1 < 2 or 1 < 0 and 1 < 0, not 1 < 2 and 1 < 0]",
            &[1.0, 0.0, 1.0, 0.0],
        ),
        ("c = 2\nd = c\n  + 1\n(c*d)", &[6.0]),
        ("and = 1\nnot = 2\nnot - and", &[1.0]),
        ("[7, 8, 9][1 + (a < 5)]", &[8.0]),
        (
            "[I[2 + (a < 5), 3], I[1 + (a < 5)][3], [7, 8][2 + (a < 5)]]",
            &[1.0, 0.0, f64::NAN],
        ),
    ];
    for (text, expected) in cases {
        let mut world = World::new(false);
        let root = world.node(text, expected.len());
        let found = world.plainly(root, &point(), 0);
        assert!(
            found.iter().zip(expected).all(|(&a, &b)| is_same(a, b)),
            "{text} is {found:?}"
        );
    }
}

#[test]
fn a_programs_length_does_not_depend_on_that_of_its_vectors() {
    let size = |dim: usize| {
        let mut world = World::new(false);
        let x = world.graph.variable(dim);
        world
            .names
            .insert("x", Value::vector(&mut world.graph, &[x]));
        let cost = world.node("log(sum(exp(cumsum(x)))) + norm(diff(x))*x[2]", 1);
        let guarded = world.graph.without_overflow(&[cost]);
        let gradient = Gradient::of(&mut world.graph, guarded[0]);
        let results = gradient.in_variables(&mut world.graph, &[x]);
        world.graph.needed_for(&results, |_| false).len()
    };
    assert_eq!(size(20), size(100_000));
}
