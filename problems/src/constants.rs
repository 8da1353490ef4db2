//! The constants of the paper's Assumptions 2 to 4.

/// The constants that the convergence theory is stated in.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constants {
    /// The strong convexity of `F`.
    pub mu: f64,
    /// The Lipschitz constant of `∇₁f + ∇φ · mean ∇₂f`, and of `∇F`.
    pub l1: f64,
    /// The Lipschitz constant of `∇₂f`.
    pub l2: f64,
    /// The bound on `‖∇φ‖`.
    pub l3: f64,
}

impl Constants {
    /// The constants `μ`, `L₁`, `L₂` and `L₃`.
    pub fn new(mu: f64, l1: f64, l2: f64, l3: f64) -> Self {
        Self { mu, l1, l2, l3 }
    }
}

/// The [`Constants`], split by argument so that they can be restated for any scale of `φ`.
///
/// Replacing `φ` by `cφ` and `f(x, u)` by `f(x, u/c)` changes no iterate, but it changes the
/// constants, and so what the theorems certify.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curvature {
    /// The least and the greatest curvature of `F`.
    pub hessian: (f64, f64),
    /// The Lipschitz constants of `∇₁f + ∇φ · mean ∇₂f` in `x` and in `u`.
    pub direction: (f64, f64),
    /// The Lipschitz constants of `∇₂f` in `x` and in `u`.
    pub grad_u: (f64, f64),
    /// The bound on `‖∇φ‖`.
    pub jacobian: f64,
}

impl Curvature {
    /// Bounds in the order of the fields.
    pub fn new(
        hessian: (f64, f64),
        direction: (f64, f64),
        grad_u: (f64, f64),
        jacobian: f64,
    ) -> Self {
        Self {
            hessian,
            direction,
            grad_u,
            jacobian,
        }
    }

    /// For a Hessian of `F` that is this `diagonal`, with no entry below zero, and a constant `∇₂f`.
    pub(crate) fn of_diagonal(diagonal: &[f64], jacobian: f64) -> Self {
        let least = diagonal.iter().copied().fold(f64::INFINITY, f64::min);
        let greatest = diagonal.iter().copied().fold(0.0, f64::max);
        Self {
            hessian: (least, greatest),
            direction: (greatest, 0.0),
            grad_u: (0.0, 0.0),
            jacobian,
        }
    }

    /// The constants when `φ` is multiplied by `scale`.
    ///
    /// `L₁` is never less than the smoothness of `F`. The paper's proofs use it as such, though
    /// Assumption 2 alone does not imply it.
    pub fn constants(&self, scale: f64) -> Constants {
        let (convexity, smoothness) = self.hessian;
        let (direction_in_x, direction_in_u) = self.direction;
        let (grad_u_in_x, grad_u_in_u) = self.grad_u;
        // u grows by the scale, so each derivative in u shrinks by it, and ∇₂f is one already.
        Constants {
            mu: convexity,
            l1: smoothness.max(direction_in_x).max(direction_in_u / scale),
            l2: (grad_u_in_x / scale).max(grad_u_in_u / (scale * scale)),
            l3: self.jacobian * scale,
        }
    }
}
