//! Characteristic polynomials of 4 × 4 matrices, and Jury's test on them (the paper's Lemma 5).

use super::Matrix;

/// `[a0, a1, a2, a3]` of `|λI − M| = a0 + a1 λ + a2 λ² + a3 λ³ + λ⁴`, by Faddeev and LeVerrier.
pub fn characteristic_polynomial(matrix: &Matrix) -> [f64; 4] {
    let (mut coefficients, mut product) = ([0.0; 4], *matrix);
    for k in 1..=4 {
        let coefficient = -(0..4).map(|i| product[i][i]).sum::<f64>() / k as f64;
        coefficients[4 - k] = coefficient;
        (0..4).for_each(|i| product[i][i] += coefficient);
        product =
            matrix.map(|row| [0, 1, 2, 3].map(|j| (0..4).map(|m| row[m] * product[m][j]).sum()));
    }
    coefficients
}

/// Jury's five conditions. All hold exactly when every root lies inside the unit circle.
pub fn jury([a0, a1, a2, a3]: [f64; 4]) -> [bool; 5] {
    let b = [a0 * a0 - 1.0, a0 * a1 - a3, a0 * a2 - a2, a0 * a3 - a1];
    let (c0, c2) = (b[0] * b[0] - b[3] * b[3], b[0] * b[2] - b[1] * b[3]);
    [
        a0 + a1 + a2 + a3 + 1.0 > 0.0,
        a0 - a1 + a2 - a3 + 1.0 > 0.0,
        a0.abs() < 1.0,
        b[0].abs() > b[3].abs(),
        c0.abs() > c2.abs(),
    ]
}
