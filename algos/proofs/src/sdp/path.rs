//! Following the path of centres.

use faer::linalg::solvers::{Llt, Solve};
use faer::{Mat, Side};

use super::pencil::{Coefficient, Derivatives, Evaluated, Pencil};

struct Tolerances {
    /// A point counts as centred below this square of Newton's decrement.
    centred: f64,
    /// The predictor goes this share of the way to the boundary.
    share: f64,
    /// The boundary is found to within this many halvings.
    bisections: usize,
    /// The most Newton steps on one path.
    steps: usize,
    /// These shares of its diagonal are added to the Hessian in turn, until it can be factored.
    regularisations: [f64; 3],
}

const TOLERANCES: Tolerances = Tolerances {
    centred: 1.0,
    share: 0.85,
    bisections: 5,
    steps: 400,
    regularisations: [1e-15, 1e-13, 1e-10],
};

/// A point at which every pencil is positive definite, well away from where one is not.
#[derive(Clone, Debug)]
pub struct Centre {
    /// The unknowns.
    pub y: Vec<f64>,
    /// The level.
    pub s: f64,
}

/// The centres at ever lower levels from `ceiling`, or none if that is not feasible.
///
/// B(y) must be positive semidefinite wherever the `pencils` are positive definite. The search ends once
/// `is_enough(s, gap)`, where the gap is an estimate of how far s is from the least.
pub fn minimise(
    pencils: &[Pencil],
    unknowns: usize,
    ceiling: f64,
    is_enough: impl Fn(f64, f64) -> bool,
) -> Vec<Centre> {
    match feasible(pencils, unknowns, ceiling) {
        Some(y) => follow(pencils, Centre { y, s: ceiling }, is_enough),
        None => Vec::new(),
    }
}

/// Phase I is a problem of the same kind: the least multiple of the identity that must be added.
fn feasible(pencils: &[Pencil], unknowns: usize, s: f64) -> Option<Vec<f64>> {
    let mut shifted: Vec<Pencil> = pencils
        .iter()
        .map(|pencil| pencil.shifted(s, unknowns))
        .collect();
    let is_positive = Coefficient {
        unknown: unknowns,
        place: 0,
        a: 1.0,
        b: 0.0,
    };
    shifted.push(Pencil::new(1, &[is_positive]));
    let mut y = vec![0.0; unknowns];
    y.push(1.0);
    let mut last = follow(&shifted, Centre { y, s: 1.0 }, |s, _| s <= 0.0).pop()?;
    last.y.pop();
    (last.s <= 0.0).then_some(last.y)
}

fn follow(
    pencils: &[Pencil],
    mut point: Centre,
    is_enough: impl Fn(f64, f64) -> bool,
) -> Vec<Centre> {
    let mut centres = Vec::new();
    let mut scale = None;
    for _ in 0..TOLERANCES.steps {
        let Some(derivatives) = differentiate(pencils, &point) else {
            break;
        };
        // This choice of c makes the start a centre.
        let c: &Vec<f64> = scale.get_or_insert_with(|| derivatives.gradient.clone());
        let residual: Vec<f64> = derivatives
            .gradient
            .iter()
            .zip(c)
            .map(|(g, c)| g - c)
            .collect();
        let Some([newton, tangent]) = solve(&derivatives.hessian, [&residual, &derivatives.drift])
        else {
            break;
        };
        let is_centred = dot(&newton, &residual) < TOLERANCES.centred;
        let line = Line::new(pencils, &point, newton, 0.0);
        let length = line.best_length(c);
        point = line.at(length);
        if !is_centred {
            if length == 0.0 {
                break;
            }
            continue;
        }
        let backwards = tangent.iter().map(|entry| -entry).collect();
        let line = Line::new(pencils, &point, backwards, -1.0);
        let reach = line.reach(1.0 / derivatives.slope);
        let is_over = is_enough(point.s, reach) || reach == 0.0;
        centres.push(point);
        if is_over {
            break;
        }
        point = line.at(TOLERANCES.share * reach);
    }
    centres
}

fn differentiate(pencils: &[Pencil], point: &Centre) -> Option<Derivatives> {
    let count = point.y.len();
    let mut sum = Derivatives {
        gradient: vec![0.0; count],
        drift: vec![0.0; count],
        hessian: Mat::zeros(count, count),
        slope: 0.0,
    };
    for pencil in pencils {
        pencil.differentiate(&point.y, point.s, &mut sum)?;
    }
    Some(sum)
}

fn solve(hessian: &Mat<f64>, sides: [&[f64]; 2]) -> Option<[Vec<f64>; 2]> {
    let count = hessian.nrows();
    // An unknown that no pencil has stays where it is.
    let scale = |i| Some(1.0 / hessian[(i, i)].sqrt()).filter(|scale: &f64| scale.is_finite());
    let scales: Vec<f64> = (0..count).map(|i| scale(i).unwrap_or(0.0)).collect();
    let factored = |&extra: &f64| {
        let entry = |i, j| match i == j {
            true => 1.0 + extra,
            false => hessian.col_as_slice(j)[i] * scales[i] * scales[j],
        };
        Llt::new(Mat::from_fn(count, count, entry).as_ref(), Side::Lower).ok()
    };
    let factor = TOLERANCES.regularisations.iter().find_map(factored)?;
    let solved = factor.solve(Mat::from_fn(count, 2, |i, side| sides[side][i] * scales[i]));
    Some([0, 1].map(|side| (0..count).map(|i| solved[(i, side)] * scales[i]).collect()))
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// The points on a line through (y, s).
struct Line {
    start: Centre,
    direction: Centre,
    /// Each pencil at the y of both.
    pencils: Vec<[Evaluated; 2]>,
}

impl Line {
    fn new(pencils: &[Pencil], start: &Centre, y: Vec<f64>, s: f64) -> Self {
        Self {
            pencils: pencils
                .iter()
                .map(|pencil| [pencil.at(&start.y), pencil.at(&y)])
                .collect(),
            start: start.clone(),
            direction: Centre { y, s },
        }
    }

    fn at(&self, length: f64) -> Centre {
        let moved = self.start.y.iter().zip(&self.direction.y);
        Centre {
            y: moved.map(|(y, direction)| y + length * direction).collect(),
            s: self.start.s + length * self.direction.s,
        }
    }

    /// `None` outside the feasible set.
    fn log_det(&self, length: f64) -> Option<f64> {
        let s = self.start.s + length * self.direction.s;
        let each = self
            .pencils
            .iter()
            .map(|[start, direction]| start.log_det(s, length, direction));
        each.sum()
    }

    /// About where log det − cᵀy is greatest. It is concave, so a climb finds that.
    fn best_length(&self, c: &[f64]) -> f64 {
        const FACTOR: f64 = 1.4;
        const SHORTEST: f64 = 1e-3;
        let cost = dot(c, &self.direction.y);
        let value = |length| {
            self.log_det(length)
                .map_or(f64::NEG_INFINITY, |sum| sum - length * cost)
        };
        let mut length = 1.0;
        let mut best = value(length);
        let factor = if value(FACTOR) > best {
            FACTOR
        } else {
            1.0 / FACTOR
        };
        while length > SHORTEST {
            let next = value(length * factor);
            if next <= best && best > f64::NEG_INFINITY {
                return length;
            }
            length *= factor;
            best = next;
        }
        0.0
    }

    /// Nearly the longest feasible length, from a `guess` at it.
    fn reach(&self, guess: f64) -> f64 {
        const DOUBLINGS: i32 = 12;
        let is_feasible = |length| self.log_det(length).is_some();
        let lengths = (-DOUBLINGS / 2..DOUBLINGS).map(|k| libm::ldexp(guess, k));
        let mut lengths = lengths
            .skip(if is_feasible(guess) {
                DOUBLINGS as usize / 2
            } else {
                0
            })
            .peekable();
        let mut reach = 0.0;
        while let Some(length) = lengths.next_if(|&length| is_feasible(length)) {
            reach = length;
        }
        let mut increment = reach;
        for _ in 0..TOLERANCES.bisections {
            increment /= 2.0;
            if is_feasible(reach + increment) {
                reach += increment;
            }
        }
        reach
    }
}
