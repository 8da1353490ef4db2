use dagt_proofs::{Claim, Class, Goal, prove};

pub const DAGT: &str = "\
u = track(phi(x))
s = track(grad2(x, u))
x' = prox(x - step*(grad1(x, u) + jacobian(x, s)), step)";

pub const HEAVY_BALL: &str = "\
u = track(phi(x))
s = track(grad2(x, u))
x' = project(x + momentum*(x - previous(x)) - step*(grad1(x, u) + jacobian(x, s)))";

pub const NESTEROV: &str = "\
y = x + momentum*(x - previous(x))
u = track(phi(y))
s = track(grad2(y, u))
x' = project(y - step*(grad1(y, u) + jacobian(y, s)))";

pub const DOUBLE_MOMENTUM: &str = "\
u = z + phi(x)
s = w + grad2(x, u)
x' = project(x - step*(grad1(x, u) + jacobian(x, s)) + momentum*(x - previous(x)))
z' = z + gain*(mix(u) - u) + inertia*(z - previous(z))
w' = w + gain*(mix(s) - s) + inertia*(w - previous(w))";

/// That of the ring of 50.
pub const RING: [f64; 2] = [-1.0 / 3.0, 0.994_743];

pub const MARKET: Class = Class {
    hessian_lower: [[1.0, 0.5], [0.5, 0.0]],
    hessian_upper: [[5.0, 0.5], [0.5, 0.0]],
    phi: Some(1.0),
    phi_norm: None,
    curvature: None,
    sets: false,
    nonsmooth: false,
    spectrum: [-0.3, 0.5],
};

pub const JOINT: Class = Class {
    hessian_lower: [[1.0, 0.0], [0.0, 1.0]],
    hessian_upper: [[10.0, 0.0], [0.0, 10.0]],
    phi: None,
    phi_norm: Some(1.0),
    ..MARKET
};

/// Costs that do not read u, with curvatures from 1 to `greatest`.
pub fn uncoupled(greatest: f64) -> Class {
    Class {
        hessian_lower: [[1.0, 0.0], [0.0, 0.0]],
        hessian_upper: [[greatest, 0.0], [0.0, 0.0]],
        ..MARKET
    }
}

/// The `values` are those of the step, the momentum, the gain and the inertia.
pub fn claim(equations: &str, values: &[f64], class: &Class) -> Claim {
    let names = ["step", "momentum", "gain", "inertia"].map(str::to_owned);
    Claim {
        equations: equations.to_owned(),
        parameters: names.into_iter().zip(values.iter().copied()).collect(),
        gossip: 1,
        central: false,
        goal: Goal::Optimum,
        agents: None,
        class: class.clone(),
    }
}

#[track_caller]
pub fn rate(claim: &Claim) -> f64 {
    prove(claim)
        .unwrap_or_else(|reason| panic!("{reason}\n{claim:?}"))
        .rate
}

/// The rate is never below the `truth`, and is hardly above it.
#[track_caller]
pub fn assert_is_tight(claim: &Claim, truth: f64) {
    let rate = rate(claim);
    assert!((truth..truth + 3e-5).contains(&rate), "{rate} for {truth}");
}
