//! Small symmetric matrices, kept as their lower triangles row by row.

/// The place of the entry in row `i` and column `j ≤ i`. A matrix of n rows has `packed(n, 0)` entries.
pub(crate) fn packed(i: usize, j: usize) -> usize {
    i * (i + 1) / 2 + j
}

/// Overwrites a matrix with its Cholesky factor. It returns whether every pivot was positive.
pub(crate) fn cholesky(matrix: &mut [f64], size: usize) -> bool {
    for i in 0..size {
        for j in 0..=i {
            let products = (0..j).map(|k| matrix[packed(i, k)] * matrix[packed(j, k)]);
            let rest = matrix[packed(i, j)] - products.sum::<f64>();
            matrix[packed(i, j)] = match i == j {
                true if rest > 0.0 => rest.sqrt(),
                true => return false,
                false => rest / matrix[packed(j, j)],
            };
        }
    }
    true
}

/// The inverse of a lower triangular matrix.
pub(crate) fn inverse(factor: &[f64], size: usize) -> Vec<f64> {
    let mut inverse = vec![0.0; factor.len()];
    for i in 0..size {
        for j in 0..=i {
            let products = (j..i).map(|k| factor[packed(i, k)] * inverse[packed(k, j)]);
            let unit = if i == j { 1.0 } else { 0.0 };
            inverse[packed(i, j)] = (unit - products.sum::<f64>()) / factor[packed(i, i)];
        }
    }
    inverse
}
