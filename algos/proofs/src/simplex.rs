//! Nelder and Mead's (1965) search for a minimum. It needs no derivative, and follows narrow valleys.

#[derive(Clone, Debug)]
pub(crate) struct Vertex {
    pub point: Vec<f64>,
    pub value: f64,
}

/// The search ends once the simplex has shrunk to this share of its first size.
const FINAL_SIZE: f64 = 3e-3;

/// The most moves for each coordinate.
const MOVES: usize = 60;

/// The best vertex from a simplex that has these `edges` at `start`.
pub(crate) fn descend(
    start: &Vertex,
    edges: &[f64],
    objective: &mut impl FnMut(&[f64]) -> f64,
) -> Vertex {
    let mut at = |point: Vec<f64>| Vertex {
        value: objective(&point),
        point,
    };
    let mut simplex = vec![start.clone()];
    for (coordinate, edge) in edges.iter().enumerate() {
        let mut point = start.point.clone();
        point[coordinate] += edge;
        simplex.push(at(point));
    }
    let last = edges.len();
    for _ in 0..MOVES * last {
        simplex.sort_by(|a, b| a.value.total_cmp(&b.value));
        let best = simplex[0].clone();
        let is_near = |vertex: &Vertex| {
            (0..last).all(|i| (vertex.point[i] - best.point[i]).abs() < FINAL_SIZE * edges[i].abs())
        };
        if simplex.iter().all(is_near) {
            break;
        }
        let mean = |i| {
            simplex[..last]
                .iter()
                .map(|vertex| vertex.point[i])
                .sum::<f64>()
                / last as f64
        };
        let centroid: Vec<f64> = (0..last).map(mean).collect();
        let worst = simplex[last].clone();
        let mut towards_worst = |share| at(between(&centroid, &worst.point, share));
        let reflected = towards_worst(-1.0);
        if reflected.value < best.value {
            let expanded = towards_worst(-2.0);
            simplex[last] = if expanded.value < reflected.value {
                expanded
            } else {
                reflected
            };
        } else if reflected.value < simplex[last - 1].value {
            simplex[last] = reflected;
        } else {
            let contracted = towards_worst(if reflected.value < worst.value {
                -0.5
            } else {
                0.5
            });
            if contracted.value < worst.value.min(reflected.value) {
                simplex[last] = contracted;
            } else {
                for vertex in &mut simplex[1..] {
                    *vertex = at(between(&best.point, &vertex.point, 0.5));
                }
            }
        }
    }
    simplex.sort_by(|a, b| a.value.total_cmp(&b.value));
    simplex.swap_remove(0)
}

fn between(from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
    let pairs = from.iter().zip(to);
    pairs.map(|(from, to)| from + share * (to - from)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_rosenbrocks_valley() {
        let mut valley = |p: &[f64]| 100.0 * (p[1] - p[0] * p[0]).powi(2) + (1.0 - p[0]).powi(2);
        let point = vec![-1.2, 1.0];
        let start = Vertex {
            value: valley(&point),
            point,
        };
        let found = descend(&start, &[0.5, 0.5], &mut valley);
        assert!(
            found.point.iter().all(|x| (x - 1.0).abs() < 0.01),
            "{found:?}"
        );
    }
}
