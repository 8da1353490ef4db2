//! What a method is charged, against counts that are made by hand.

use dagt_algos::{Method, Outcome, Quantity, Setup};
use dagt_problems::{Data, Formula, Topology};

use crate::support::*;

const AGENTS: u64 = 6;
const LINKS: u64 = 2 * AGENTS;
const ITERATIONS: u64 = 10;

/// On a ring, with five coordinates that start at 1.
fn on_a_ring(method: Method) -> Setup {
    let model = model(Data::seeded(0, AGENTS as usize), |data| {
        Formula::with_dim(data, 5, "dot(x, x) + dot(x, u)", &["x"], &[("x0", 1.0)])
    });
    traced(setup(model, Topology::Ring, method), ITERATIONS, &[])
}

fn sent(outcome: &Outcome) -> [u64; 3] {
    [outcome.rounds, outcome.numbers, outcome.bits]
}

#[test]
fn only_what_is_sent_is_counted() {
    let messages = ITERATIONS * LINKS;
    let whole = |rounds: u64, numbers: u64| [rounds, numbers, 64 * numbers];
    for (heard, expected) in [
        ("mix(x)", whole(10, 5 * messages)),
        ("mix(x, when = k < 0)", whole(1, 5 * LINKS)),
        ("mix(x, when = mod(k, 3) == 0)", whole(4, 4 * 5 * LINKS)),
        ("mix(x, when = i == 2)", whole(10, 5 * (LINKS + 9 * 2))),
        ("mix(mix(x, when = k < 4))", whole(14, 14 * 5 * LINKS)),
        (
            "sum_links(receive(on_links(x), when = receive(i) > i))",
            whole(20, messages + 5 * (LINKS + 9 * AGENTS)),
        ),
        ("average(x)", whole(10, 2 * 5 * ITERATIONS * AGENTS)),
        // Five coordinates take three bits to tell apart.
        ("mix(top(x, 2))", [10, 2 * messages, 2 * 67 * messages]),
        ("mix(top(x, 0))", [0, 0, 0]),
        // Whether this arrives tells the receiver something, so it costs as one number does.
        (
            "sum_links(receive(top(x, 0), when = k >= 0, otherwise = on_links(x)))",
            [10, messages, 67 * messages],
        ),
        (
            "sum_links(receive(top(x, 2), when = link_weight > 0))",
            [10, 2 * messages, 2 * 67 * messages],
        ),
        (
            "sum_links(receive(on_links(quantize(x, 1))))",
            [10, 5 * messages, 5 * 3 * messages],
        ),
        (
            "mix(quantize(x, average(sum(x))/5))",
            [20, 6 * messages, (5 * 3 + 64) * messages],
        ),
        ("mix(2*top(x, 2))", whole(10, 5 * messages)),
        // The multiples 0, 1, −2, 4 and 7 take 1, 3, 5, 7 and 7 bits.
        (
            "mix(quantize([0, 1, -2, 4, 7]*x/2, 0.5))",
            [10, 5 * messages, 23 * messages],
        ),
        (
            "mix(quantize(0*x, 1 + i))",
            [10, 5 * messages, (5 + 64) * messages],
        ),
    ] {
        let setup = on_a_ring(typed(&format!("heard' = {heard}\nx' = x")));
        assert_eq!(sent(&solve(&setup, 0.1, 0.0)), expected, "{heard}");
    }
}

#[test]
fn a_lost_message_counts_and_one_that_cannot_be_sent_does_not() {
    let run = |equations: &str, change: fn(&mut Setup)| {
        let mut setup = on_a_ring(typed(equations));
        change(&mut setup);
        sent(&solve(&setup, 0.1, 0.0))
    };
    let plain = "x' = mix(x)";
    let triggered = "x' = mix(x, when = k >= 0)";
    let perfect = run(plain, |_| {});
    assert_eq!(run(triggered, |setup| setup.channel.loss = 0.5), perfect);
    let faults: [fn(&mut Setup); 2] = [
        |setup| setup.channel.switching = 0.5,
        |setup| setup.channel.wake = 0.05,
    ];
    for fault in faults {
        assert_eq!(run(triggered, fault), run(plain, fault));
        assert!(run(plain, fault)[1] < perfect[1]);
    }
    assert!(run(plain, faults[1])[0] < ITERATIONS);
}

#[test]
fn each_new_point_of_a_cost_or_a_gradient_counts() {
    for (equations, points) in [
        ("x' = x - step*cost(x, x)", 1),
        ("x' = x - step*cost(x, x)*grad1(x, x)", 1),
        ("x' = x - step*(cost(x + 1, x) - cost(x - 1, x))", 2),
        ("x' = x - step*(2*grad1(x, 0) - grad1(previous(x), 0))", 1),
        ("x' = x - step*grad1(x - step*grad1(x, 0), 0)", 2),
    ] {
        let outcome = solve(&on_a_ring(typed(equations)), 0.01, 0.0);
        assert_eq!(
            outcome.gradients,
            points * AGENTS * ITERATIONS,
            "{equations}"
        );
    }
}

#[test]
fn the_trace_of_a_cost_has_what_a_shorter_run_spends() {
    let method = typed("x' = mix(quantize(0.9*x + i, 0.1), when = mod(k + i, 3) < 1)");
    let setup = traced(on_a_ring(method), ITERATIONS, &[Quantity::Bits]);
    let long = solve(&setup, 0.1, 0.0);
    for (k, &bits) in (0..).zip(long.trace(Quantity::Bits)) {
        assert_eq!(
            solve(&traced(setup.clone(), k, &[]), 0.1, 0.0).bits as f64,
            bits
        );
    }
    assert_eq!(long.samples.len() as u64, ITERATIONS + 1);
}

#[test]
fn the_earlier_coordinate_wins_a_tie() {
    let setup = traced(on_a_ring(typed("x' = top([1, -2, 2, 3, -2], 3)")), 1, &[]);
    assert_eq!(solve(&setup, 0.1, 0.0).x[..5], [0.0, -2.0, 2.0, 3.0, 0.0]);
}
