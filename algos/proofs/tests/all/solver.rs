use dagt_proofs::sdp::{Coefficient, Pencil, minimise};

/// P and s P − MᵀP M, whose unknowns are the entries of P.
fn lyapunov(matrix: &[Vec<f64>]) -> Vec<Pencil> {
    let size = matrix.len();
    let lower = || {
        (0..size)
            .flat_map(|i| (0..=i).map(move |j| (i, j)))
            .enumerate()
    };
    let mut positive = Vec::new();
    let mut shrinking = Vec::new();
    for (unknown, (k, l)) in lower() {
        positive.push(Coefficient {
            unknown,
            place: unknown,
            a: 1.0,
            b: 0.0,
        });
        for (place, (i, j)) in lower() {
            let mirrored = if k == l {
                0.0
            } else {
                matrix[l][i] * matrix[k][j]
            };
            let a = -matrix[k][i] * matrix[l][j] - mirrored;
            let b = f64::from(place == unknown);
            shrinking.push(Coefficient {
                unknown,
                place,
                a,
                b,
            });
        }
    }
    vec![Pencil::new(size, &positive), Pencil::new(size, &shrinking)]
}

/// The least s is the square of the spectral radius, which a triangular matrix has on its diagonal.
#[test]
fn it_finds_spectral_radii() {
    for size in 1..=7 {
        let entry = |i: usize, j: usize| {
            if j >= i {
                ((7 * i + 3 * j + size) as f64).sin()
            } else {
                0.0
            }
        };
        let matrix: Vec<Vec<f64>> = (0..size)
            .map(|i| (0..size).map(|j| entry(i, j)).collect())
            .collect();
        let least = (0..size).map(|i| entry(i, i).powi(2)).fold(0.0, f64::max);
        let unknowns = size * (size + 1) / 2;
        let centres = minimise(&lyapunov(&matrix), unknowns, 4.0, |_, gap| gap < 1e-8);
        let found = centres.last().unwrap().s;
        assert!(
            (least..least + 1e-6).contains(&found),
            "{found} for {least}"
        );
        assert!(minimise(&lyapunov(&matrix), unknowns, 0.99 * least, |_, _| true).is_empty());
    }
}
