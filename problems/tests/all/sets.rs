//! Projections and vertices, against bisection, sorting and enumeration.

use dagt_problems::internal::{Set, SetKind, Stream};

const CASES: u64 = 2000;

/// Whole numbers are mixed in, for the ties that they make.
fn vector(stream: &mut Stream, dim: usize, size: f64) -> Vec<f64> {
    let is_whole = stream.chance(0.4);
    let number = |_| match size * stream.normal() {
        value if is_whole => value.round(),
        value => value,
    };
    (0..dim).map(number).collect()
}

fn project(kind: SetKind, numbers: &[f64], point: &[f64]) -> Vec<f64> {
    let mut out = vec![f64::NAN; point.len()];
    Set::new(kind, numbers).project(point, |j, value| out[j] = value);
    out
}

fn vertex(kind: SetKind, numbers: &[f64], slope: &[f64]) -> Vec<f64> {
    let mut out = vec![f64::NAN; slope.len()];
    Set::new(kind, numbers).vertex(slope, |j, value| out[j] = value);
    out
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn minus(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

fn assert_near(found: &[f64], wanted: &[f64], seed: u64) {
    let is_near = minus(found, wanted).iter().all(|gap| gap.abs() < 1e-11);
    assert!(is_near, "seed {seed}: {found:?} is not {wanted:?}");
}

/// The level at which a falling `sum` is `total`.
fn bisect(total: f64, sum: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (-1e4, 1e4);
    for _ in 0..100 {
        let middle = 0.5 * (low + high);
        *(if sum(middle) > total {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    low
}

#[test]
fn a_budget_agrees_with_bisection_and_with_sorting() {
    for seed in 0..CASES {
        let mut stream = Stream::new(seed, "budget");
        let dim = 1 + stream.below(30);
        let lower = vector(&mut stream, dim, 1.0);
        let room: Vec<f64> = vector(&mut stream, dim, 2.0)
            .iter()
            .map(|value| value.abs())
            .collect();
        let mut upper: Vec<f64> = lower.iter().zip(&room).map(|(a, b)| a + b).collect();
        // The two ends leave a single point.
        let share = [0.0, 1.0, stream.unit(), stream.unit()][stream.below(4)];
        let total = lower.iter().sum::<f64>() + share * room.iter().sum::<f64>();
        if stream.chance(0.2) {
            upper[0] = f64::INFINITY;
        }
        let numbers = [&[total][..], &lower, &upper].concat();
        let point = vector(&mut stream, dim, 5.0);

        let at = |level: f64| -> Vec<f64> {
            let clipped = |j: usize| (point[j] - level).clamp(lower[j], upper[j]);
            (0..dim).map(clipped).collect()
        };
        let level = bisect(total, |level| at(level).iter().sum());
        assert_near(
            &project(SetKind::Budget, &numbers, &point),
            &at(level),
            seed,
        );

        let mut order: Vec<usize> = (0..dim).collect();
        order.sort_by(|&a, &b| point[a].partial_cmp(&point[b]).unwrap());
        let mut greedy = lower.clone();
        for j in order {
            let left = total - greedy.iter().sum::<f64>();
            greedy[j] = upper[j].min(lower[j] + left.max(0.0));
        }
        assert_near(&vertex(SetKind::Budget, &numbers, &point), &greedy, seed);
    }
}

/// `x` is the projection of `p` just if it lies in the set and minimises `⟨x − p, ·⟩` there. That least
/// value is known from the dual norm.
#[test]
fn balls_meet_the_conditions_of_a_projection_and_of_a_vertex() {
    let l2: fn(&[f64]) -> f64 = |v| dot(v, v).sqrt();
    let l1: fn(&[f64]) -> f64 = |v| v.iter().map(|value| value.abs()).sum();
    let greatest: fn(&[f64]) -> f64 = |v| v.iter().fold(0.0, |most, value| value.abs().max(most));
    for (kind, norm, dual) in [(SetKind::Ball, l2, l2), (SetKind::L1Ball, l1, greatest)] {
        for seed in 0..CASES {
            let mut stream = Stream::new(seed, "ball");
            let dim = 1 + stream.below(12);
            let center = vector(&mut stream, dim, 1.0);
            let radius = [0.0, 1.0, 10.0 * stream.unit()][stream.below(3)];
            let numbers = [&[radius][..], &center].concat();
            let minimises = |slope: &[f64], x: &[f64]| {
                let offset = minus(x, &center);
                let excess = dot(slope, &offset) + radius * dual(slope);
                norm(&offset) <= radius + 1e-12 && excess.abs() < 1e-11
            };
            let point = vector(&mut stream, dim, 1.5);
            let nearest = project(kind, &numbers, &point);
            assert!(minimises(&minus(&nearest, &point), &nearest), "seed {seed}");
            assert!(
                minimises(&point, &vertex(kind, &numbers, &point)),
                "seed {seed}"
            );
        }
    }
}
