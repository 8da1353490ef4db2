//! Methods on long vectors and matrices, and the words of the language that only a method has.

use dagt_algos::internal::Simd;
use dagt_algos::{Method, Quantity, Setup, Solver, Status, Tuning};
use dagt_problems::internal::draw_columns;
use dagt_problems::{Data, Formula, Scheme, Topology};
use faer::Mat;
use faer::linalg::solvers::Solve;

use crate::split::split;
use crate::support::*;

const AGENTS: usize = 7;
const DIM: usize = 12;
const ROWS: usize = 21;

/// Ridge regression at each agent, with no coupling.
fn ridge(method: Method) -> Setup {
    let model = model(Data::seeded(3, AGENTS), |data| {
        let draws = [("A", "gaussian(0, 1, 21, 12)"), ("b", "gaussian(0, 1, 21)")];
        draw_columns(data, &draws, &[], Some(DIM))?;
        Formula::with_dim(
            data,
            DIM,
            "r = A @ x - b\n(dot(r, r) + (1 + i)*dot(x, x))/2",
            &[],
            &[],
        )
    });
    setup_with(model, Topology::Ring, Scheme::Metropolis, method)
}

/// The minimisers, from the normal equations.
fn minimisers(setup: &Setup) -> Vec<f64> {
    let [a, b] = ["A", "b"].map(|name| setup.model.instance().columns.find(name).unwrap().unwrap());
    let of_agent = |agent: usize| {
        let a = Mat::from_fn(ROWS, DIM, |row, column| {
            a.of_agent(agent)[row * DIM + column]
        });
        let b = Mat::from_fn(ROWS, 1, |row, _| b.of_agent(agent)[row]);
        let hessian = a.transpose() * &a + Mat::<f64>::identity(DIM, DIM) * (1 + agent) as f64;
        let x = hessian.partial_piv_lu().solve(a.transpose() * b);
        (0..DIM).map(move |k| x[(k, 0)])
    };
    (0..AGENTS).flat_map(of_agent).collect()
}

#[test]
fn the_reference_and_a_run_reach_the_solution_of_the_normal_equations() {
    let mut setup = ridge(Method::heavy_ball());
    setup.stop.tolerance = 1e-18;
    let expected = minimisers(&setup);
    assert!(distance(setup.model.optimum().unwrap(), &expected) < 1e-9);
    let outcome = Solver::new(setup).unwrap().solve(Tuning::new(0.015, 0.4));
    assert_eq!(outcome.status, Status::Converged);
    assert!(distance(&outcome.x, &expected) < 1e-8);
}

#[test]
fn a_matrix_with_the_step_in_it_is_inverted_for_each_run() {
    let row = |r: usize| {
        format!(
            "{:?}",
            (0..DIM).map(|c| u8::from(c == r)).collect::<Vec<_>>()
        )
    };
    let identity: Vec<String> = (0..DIM).map(row).collect();
    // Newton's method, where the step is 1.
    let text = format!(
        "x' = x - solve((transpose(A) @ A + (1 + i)*[{}])/step, grad1(x, x))",
        identity.join(", ")
    );
    let mut setup = traced(ridge(typed(&text)), 2, &[]);
    let expected = minimisers(&setup);
    let tunings: Vec<Tuning> = (1..=37)
        .map(|k| Tuning::new(f64::from(k) / 20.0, 0.0))
        .collect();
    let mut first = None;
    for simd in Simd::available() {
        setup.simd = Some(simd);
        let outcomes = Solver::new(setup.clone()).unwrap().sweep(&tunings);
        let points: Vec<Vec<f64>> = outcomes.into_iter().map(|outcome| outcome.x).collect();
        for (x, tuning) in points.iter().zip(&tunings) {
            let share = 1.0 - (1.0 - tuning.step).powi(2);
            let expected: Vec<f64> = expected.iter().map(|x| share * x).collect();
            assert!(distance(x, &expected) < 1e-12);
        }
        assert_eq!(first.get_or_insert(points.clone()), &points);
    }
}

/// So many entries are beyond the cache, and both products are then made in one pass.
#[test]
fn large_matrices_give_the_plain_products_on_every_path() {
    // The last group of matrices has each of its widths.
    (5..=7).for_each(check_large_products);
}

fn check_large_products(agents: usize) {
    const SIZE: usize = 143;
    let model = model(Data::seeded(1, agents), |data| {
        let draws = [
            ("A", "gaussian(0, 0.1, dim, dim)"),
            ("x0", "gaussian(0, 1, dim)"),
        ];
        draw_columns(data, &draws, &[], Some(SIZE))?;
        Formula::with_dim(data, SIZE, "dot(x, x) + sum(A @ x)", &[], &[])
    });
    let method = typed("x' = x - tanh((1 + i)*step*(A @ x) - mix(x)) @ A");
    let mut setup = traced(setup(model, Topology::Ring, method), 3, &[]);

    let instance = setup.model.instance();
    let a = instance.columns.find("A").unwrap().unwrap();
    let weights = dense(&setup.weights);
    let mut x: Vec<Mat<f64>> = (0..agents)
        .map(|i| Mat::from_fn(SIZE, 1, |k, _| instance.start[i * SIZE + k]))
        .collect();
    for _ in 0..3 {
        let next = |i: usize| {
            let a = Mat::from_fn(SIZE, SIZE, |row, k| a.of_agent(i)[row * SIZE + k]);
            let mixed = |k: usize| {
                (0..agents)
                    .map(|j| weights[i][j] * x[j][(k, 0)])
                    .sum::<f64>()
            };
            let product = &a * &x[i] * (0.3 * (1 + i) as f64);
            let squashed = Mat::from_fn(SIZE, 1, |k, _| libm::tanh(product[(k, 0)] - mixed(k)));
            &x[i] - a.transpose() * squashed
        };
        x = (0..agents).map(next).collect();
    }
    let expected: Vec<f64> = x.iter().flat_map(|x| x.col(0).iter().copied()).collect();

    let tuning = Tuning::new(0.3, 0.0);
    let first = solve(&setup, 0.3, 0.0);
    assert!(distance(&first.x, &expected) < 1e-11);
    for simd in Simd::available() {
        setup.simd = Some(simd);
        let solver = Solver::new(setup.clone()).unwrap();
        assert_eq!(solver.solve(tuning), first);
        assert_eq!(solver.sweep(&[Tuning::new(0.1, 0.0), tuning])[1], first);
        assert_eq!(split(&solver, tuning, 3).0, first);
    }
}

#[test]
fn a_message_that_is_solved_for_twice_is_sent_once() {
    let message = "mix(solve(transpose(A) @ A, x))";
    let numbers = |text: String| solve(&traced(ridge(typed(&text)), 1, &[]), 0.1, 0.0).numbers;
    let once = numbers(format!("x' = {message}"));
    assert_eq!(numbers(format!("x' = {message} + {message}")), once);
}

#[test]
fn a_line_gives_the_start_of_x_and_the_first_error() {
    let method =
        typed("initial x = x + i + A[2]\ninitial z = x - x_before\nz' = z\nx' = x + z + 1");
    let setup = traced(ridge(method), 1, &[Quantity::X, Quantity::Error]);
    let a = setup.model.instance().columns.find("A").unwrap().unwrap();
    let start: Vec<f64> = (0..AGENTS * DIM)
        .map(|k| (k / DIM) as f64 + a.of_agent(k / DIM)[DIM + k % DIM])
        .collect();
    let squares = start
        .iter()
        .zip(minimisers(&setup))
        .map(|(x, best)| (x - best).powi(2));
    let error = squares.sum::<f64>() / AGENTS as f64;
    let outcome = Solver::new(setup).unwrap().solve(Tuning::new(0.0, 0.0));
    assert_eq!(outcome.trace(Quantity::X)[..start.len()], start);
    assert_eq!(outcome.x, start.iter().map(|x| x + 1.0).collect::<Vec<_>>());
    assert!((outcome.trace(Quantity::Error)[0] / error - 1.0).abs() < 1e-9);
}

#[test]
fn uniform_numbers_have_the_moments_of_their_law() {
    let setup = traced(
        ridge(typed("initial x = uniform(x)\nx' = uniform(x)")),
        200,
        &[Quantity::X],
    );
    let outcome = Solver::new(setup).unwrap().solve(Tuning::new(0.0, 0.0));
    let numbers = outcome.trace(Quantity::X);
    let moment =
        |power: i32| numbers.iter().map(|x| x.powi(power)).sum::<f64>() / numbers.len() as f64;
    assert!(numbers.iter().all(|x| (0.0..1.0).contains(x)));
    assert!((moment(1) - 1.0 / 2.0).abs() < 0.01 && (moment(2) - 1.0 / 3.0).abs() < 0.01);
    assert_ne!(numbers[..DIM], numbers[AGENTS * DIM..][..DIM]);
}
