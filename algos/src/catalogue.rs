//! The methods that are built in, each as the text of its equations.

use dagt_problems::internal::Goal;

use crate::units::Unit;

/// A method that is built in.
#[derive(Clone, Copy, Debug)]
pub struct Listed {
    /// Its name in a spec.
    pub name: &'static str,
    /// What it does, in a line.
    pub about: &'static str,
    /// Where the idea comes from.
    pub source: &'static str,
    /// How far the equations were checked against that source.
    pub standing: &'static str,
    /// The point that it looks for.
    pub seeks: Goal,
    /// In the order of their names.
    pub parameters: &'static [Searched],
    /// Its text.
    pub equations: &'static str,
}

/// A parameter of a listed method, with the range that is searched for it.
#[derive(Clone, Copy, Debug)]
pub struct Searched {
    /// Its name.
    pub name: &'static str,
    /// The least value that is tried.
    pub low: f64,
    /// The greatest.
    pub high: f64,
    /// What it is measured in, unless it is a pure number. The range follows the problem's units.
    pub unit: Option<Unit>,
}

const fn searched(name: &'static str, low: f64, high: f64) -> Searched {
    Searched {
        name,
        low,
        high,
        unit: None,
    }
}

impl Searched {
    const fn in_units_of(mut self, unit: Unit) -> Self {
        self.unit = Some(unit);
        self
    }
}

const THE_PAPER: &str =
    "Liu, Chen, Cai, Xu and Chu, Accelerated Distributed Aggregative Optimization";
const AS_PRINTED: &str = "the paper's equations, with a proximal step added";
const FROM_PUBLIC_CODE: &str = "follows public code by others";
const UNCHECKED: &str = "our reading; the authors' equations were not at hand";

pub(crate) const DAGT: Listed = Listed {
    name: "dagt",
    about: "gradient steps on tracked averages",
    source: "Li, Xie and Hong (2022)",
    standing: "as Liu, Chen, Cai, Xu and Chu state it, with a proximal step added",
    seeks: Goal::Optimum,
    parameters: &[],
    equations: "\
u = track(phi(x))
s = track(grad2(x, u))
x' = prox(x - step*(grad1(x, u) + jacobian(x, s)), step)
",
};

pub(crate) const HEAVY_BALL: Listed = Listed {
    name: "dagt-hb",
    about: "DAGT with heavy-ball momentum",
    source: THE_PAPER,
    standing: AS_PRINTED,
    seeks: Goal::Optimum,
    parameters: &[],
    equations: "\
initial before = x_before
u = track(phi(x))
s = track(grad2(x, u))
x' = prox(x + momentum*(x - before) - step*(grad1(x, u) + jacobian(x, s)), step)
before' = x
",
};

pub(crate) const NESTEROV: Listed = Listed {
    name: "dagt-nes",
    about: "DAGT with Nesterov's momentum",
    source: THE_PAPER,
    standing: AS_PRINTED,
    seeks: Goal::Optimum,
    parameters: &[],
    equations: "\
y = x + momentum*(x - previous(x))
u = track(phi(y))
s = track(grad2(y, u))
x' = prox(y - step*(grad1(y, u) + jacobian(y, s)), step)
",
};

pub(crate) const TRACKING_ADMM: Listed = Listed {
    name: "tracking-admm",
    about: "meets an equation on the aggregate by local solves, where the costs do not depend on u",
    source: "Falsone, Notarnicola, Notarstefano and Prandini, Tracking-ADMM (2020)",
    standing: UNCHECKED,
    seeks: Goal::Optimum,
    parameters: &[searched("penalty", 0.001, 1000.0).in_units_of(Unit::Penalty)],
    equations: "\
initial excess = phi(x) - project_aggregate(phi(x))
average_excess = mix(excess)
price = mix(multiplier)
x' = argmin(z, cost(z, phi(x)) + dot(price, phi(z)) + penalty/2*sum((phi(z) - phi(x) + average_excess)^2))
excess' = average_excess + phi(x') - phi(x)
multiplier' = price + penalty*excess'
",
};

pub(crate) const GRADIENT_TRACKING: Listed = Listed {
    name: "gradient-tracking",
    about: "seeks a consensus, with steps on the tracked average of the gradients",
    source: "DIGing (Nedić, Olshevsky and Shi 2017)",
    standing: "our reading, with a proximal step added",
    seeks: Goal::Consensus,
    parameters: &[],
    equations: "\
x' = prox(mix(x) - step*track(grad1(x, x)), step)
",
};

/// The parameters of the ADMM tracker.
pub(crate) static ADMM_PARAMETERS: [Searched; 2] = [
    searched("admm_penalty", 0.01, 30.0),
    searched("admm_relaxation", 0.3, 1.0),
];

/// The first so many methods of the catalogue keep their names to themselves. Specs from before the others
/// were listed may have typed a method under one of theirs, and so any spec may.
pub const RESERVED_NAMES: usize = 14;

/// The parameters of the methods that price bounds on the aggregate.
const DUAL_STEP_AND_PENALTY: &[Searched] = &[
    searched("dual_step", 0.001, 1.0),
    searched("penalty", 0.0001, 100.0).in_units_of(Unit::Penalty),
];

/// The paper's three methods, and then others of the field.
pub static CATALOGUE: [Listed; 22] = [
    DAGT,
    HEAVY_BALL,
    NESTEROV,
    Listed {
        name: "relaxed",
        about: "DAGT that moves only part of the way to its projected step",
        source: "Carnevale, Camisa and Notarstefano, projected aggregative tracking (arXiv 2104.09847)",
        standing: FROM_PUBLIC_CODE,
        seeks: Goal::Optimum,
        parameters: &[searched("relaxation", 0.05, 1.0)],
        equations: "\
u = track(phi(x))
s = track(grad2(x, u))
x' = x + relaxation*(prox(x - step*(grad1(x, u) + jacobian(x, s)), step) - x)
",
    },
    Listed {
        name: "diminishing",
        about: "DAGT with a step that shrinks as 1/√k",
        source: "Li, Yi and Xie, online gradient tracking (arXiv 2007.06844)",
        standing: UNCHECKED,
        seeks: Goal::Optimum,
        parameters: &[],
        equations: "\
u = track(phi(x))
s = track(grad2(x, u))
x' = prox(x - step/sqrt(k + 1)*(grad1(x, u) + jacobian(x, s)), step/sqrt(k + 1))
",
    },
    Listed {
        name: "both-momenta",
        about: "DAGT with Nesterov's and heavy-ball momentum together",
        source: "the method that public code calls MDGT, where it runs with the row-stochastic tracker",
        standing: FROM_PUBLIC_CODE,
        seeks: Goal::Optimum,
        parameters: &[],
        equations: "\
y = x + momentum*(x - previous(x))
u = track(phi(y))
s = track(grad2(y, u))
x' = prox(y - step*(grad1(y, u) + jacobian(y, s)) + momentum*(x - previous(x)), step)
",
    },
    Listed {
        name: "frank-wolfe",
        about: "moves towards a vertex of the set, with no projection",
        source: "Wang and Yi, Frank-Wolfe with gradient tracking",
        standing: UNCHECKED,
        seeks: Goal::Optimum,
        parameters: &[searched("offset", 1.0, 10.0)],
        equations: "\
own_u = z + phi(x)
own_s = w + grad2(x, own_u)
u = mix(own_u)
s = mix(own_s)
x' = x + offset/(k + offset)*(vertex(grad1(x, u) + jacobian(x, s)) - x)
z' = u - phi(x)
w' = s - grad2(x, own_u)
",
    },
    Listed {
        name: "quantized",
        about: "sends whole multiples of a shrinking unit",
        source: "Chen and Liang, aggregative optimization with quantized communication",
        standing: UNCHECKED,
        seeks: Goal::Optimum,
        parameters: &[
            searched("decay", 0.9, 0.9999),
            searched("scale", 0.1, 100.0).in_units_of(Unit::Aggregate),
        ],
        equations: "\
u = z + phi(x)
s = w + grad2(x, u)
x' = prox(x - step*(grad1(x, u) + jacobian(x, s)), step)
unit = max(scale*decay^k, 1e-100)
news_u = quantize(u - known_u, unit)
news_s = quantize(s - known_s, unit)
known_u' = known_u + news_u
known_s' = known_s + news_s
heard_u' = heard_u + mix(news_u)
heard_s' = heard_s + mix(news_s)
z' = z + heard_u' - known_u'
w' = w + heard_s' - known_s'
",
    },
    Listed {
        name: "majorization",
        about: "DAGT-HB on a convex surrogate, which is renewed every `inner` iterations",
        source: "the remark on non-convex costs in the Discussion of Liu, Chen, Cai, Xu and Chu, with a proximal surrogate",
        standing: "our reading",
        seeks: Goal::Optimum,
        parameters: &[
            searched("inner", 1.0, 100.0),
            searched("proximity", 0.01, 100.0).in_units_of(Unit::Curvature),
        ],
        equations: "\
initial anchor = x
u = track(phi(x))
s = track(grad2(x, u))
g = grad1(x, u) + jacobian(x, s) + proximity*(x - anchor)
x' = prox(x - step*g + momentum*(x - previous(x)), step)
anchor' = where(mod(k + 1, round(inner)) < 1, x', anchor)
",
    },
    Listed {
        name: "nash-diminishing",
        about: "seeks a Nash equilibrium, with a shrinking step",
        source: "Koshal, Nedić and Shanbhag (arXiv 1605.00267)",
        standing: "follows a public transcription of its equations",
        seeks: Goal::Nash,
        parameters: &[searched("decay", 0.51, 1.0)],
        equations: "\
u = mix(z + phi(x))
x' = prox(x - step/(k + 1)^decay*(grad1(x, u) + jacobian(x, grad2(x, u))/N), step/(k + 1)^decay)
z' = u - phi(x)
",
    },
    Listed {
        name: "nash-tracking",
        about: "seeks a Nash equilibrium, with a constant step",
        source: "Carnevale, Fabiani, Fele, Margellos and Notarstefano, TRADES (arXiv 2210.14547)",
        standing: UNCHECKED,
        seeks: Goal::Nash,
        parameters: &[searched("relaxation", 0.05, 1.0)],
        equations: "\
u = track(phi(x))
x' = x + relaxation*(prox(x - step*(grad1(x, u) + jacobian(x, grad2(x, u))/N), step) - x)
",
    },
    Listed {
        name: "primal-dual",
        about: "prices bounds on the aggregate; without them it is DAGT",
        source: "the augmented Lagrangian method, with a multiplier that the agents agree on by mixing",
        standing: "ours",
        seeks: Goal::Optimum,
        parameters: DUAL_STEP_AND_PENALTY,
        equations: "\
u = track(phi(x))
s = track(grad2(x, u))
shifted = u + multiplier/penalty
price = penalty*(shifted - project_aggregate(shifted))
x' = prox(x - step*(grad1(x, u) + jacobian(x, s + price)), step)
multiplier' = mix(multiplier) + dual_step*(price - multiplier)
",
    },
    Listed {
        name: "nash-primal-dual",
        about: "seeks a Nash equilibrium under bounds on the aggregate",
        source: "`primal-dual`, with each agent's own gradient in place of the common one",
        standing: "ours",
        seeks: Goal::Nash,
        parameters: DUAL_STEP_AND_PENALTY,
        equations: "\
u = track(phi(x))
shifted = u + multiplier/penalty
price = penalty*(shifted - project_aggregate(shifted))
x' = prox(x - step*(grad1(x, u) + jacobian(x, grad2(x, u)/N + price)), step)
multiplier' = mix(multiplier) + dual_step*(price - multiplier)
",
    },
    Listed {
        name: "double-momentum",
        about: "DAGT-HB with momentum in the trackers too",
        source: "DAGT-HB, with second-order mixing (Muthukrishnan, Ghosh and Schultz 1998) in both trackers",
        standing: "ours",
        seeks: Goal::Optimum,
        parameters: &[searched("gain", 0.3, 4.0), searched("inertia", 0.0, 0.99)],
        equations: "\
u = z + phi(x)
s = w + grad2(x, u)
x' = prox(x - step*(grad1(x, u) + jacobian(x, s)) + momentum*(x - previous(x)), step)
z' = z + gain*(mix(u) - u) + inertia*(z - previous(z))
w' = w + gain*(mix(s) - s) + inertia*(w - previous(w))
",
    },
    Listed {
        name: "triggered",
        about: "DAGT-HB that sends only when its estimates have moved by a shrinking threshold",
        source: "event-triggered communication, in both trackers",
        standing: "ours",
        seeks: Goal::Optimum,
        parameters: &[
            searched("decay", 0.5, 0.9999),
            searched("gain", 0.1, 1.0),
            searched("threshold", 0.01, 100.0).in_units_of(Unit::Aggregate),
        ],
        equations: "\
u = z + phi(x)
s = w + grad2(x, u)
x' = prox(x - step*(grad1(x, u) + jacobian(x, s)) + momentum*(x - previous(x)), step)
excess = norm(u - said_u) + norm(s - said_s) - threshold*decay^k*min(k, 1)
said_u' = where(excess >= 0, u, said_u)
said_s' = where(excess >= 0, s, said_s)
z' = z + gain*(mix(said_u', when = excess >= 0) - said_u')
w' = w + gain*(mix(said_s', when = excess >= 0) - said_s')
",
    },
    Listed {
        name: "top-k",
        about: "DAGT that sends only the largest coordinates of what has changed",
        source: "the compressed gossip of CHOCO (Koloskova, Stich and Jaggi 2019), in both trackers",
        standing: "our reading",
        seeks: Goal::Optimum,
        parameters: &[searched("gain", 0.05, 1.0), searched("share", 0.05, 1.0)],
        equations: "\
u = z + phi(x)
s = w + grad2(x, u)
x' = prox(x - step*(grad1(x, u) + jacobian(x, s)), step)
count = max(1, round(share*sum(1 + 0*u)))
news_u = top(u - known_u, count)
news_s = top(s - known_s, count)
known_u' = known_u + news_u
known_s' = known_s + news_s
heard_u' = heard_u + mix(news_u)
heard_s' = heard_s + mix(news_s)
z' = z + gain*(heard_u' - known_u')
w' = w + gain*(heard_s' - known_s')
",
    },
    Listed {
        name: "tracked-price",
        about: "prices bounds on the aggregate through the tracker, with momentum",
        source: "`primal-dual` with momentum, and without its third message",
        standing: "ours",
        seeks: Goal::Optimum,
        parameters: DUAL_STEP_AND_PENALTY,
        equations: "\
u = track(phi(x))
shifted = u + multiplier/penalty
price = penalty*(shifted - project_aggregate(shifted))
s = track(grad2(x, u) + price)
x' = prox(x - step*(grad1(x, u) + jacobian(x, s)) + momentum*(x - previous(x)), step)
multiplier' = multiplier + dual_step*(price - multiplier)
",
    },
    Listed {
        name: "nash-momentum",
        about: "seeks a Nash equilibrium, with heavy-ball momentum",
        source: "`nash-tracking`, with momentum in place of its relaxation",
        standing: "ours",
        seeks: Goal::Nash,
        parameters: &[],
        equations: "\
u = track(phi(x))
x' = prox(x - step*(grad1(x, u) + jacobian(x, grad2(x, u))/N) + momentum*(x - previous(x)), step)
",
    },
    Listed {
        name: "implicit",
        about: "DAGT whose agents solve their local problems",
        source: "DAGT, with the local solve of proximal best-response methods",
        standing: "ours",
        seeks: Goal::Optimum,
        parameters: &[],
        equations: "\
u = track(phi(x))
s = track(grad2(x, u))
x' = argmin(z, cost(z, u) + dot(s, phi(z)) + dot(z - x, z - x)/(2*step))
",
    },
    TRACKING_ADMM,
    GRADIENT_TRACKING,
    Listed {
        name: "extra",
        about: "seeks a consensus, and corrects each gradient step by the disagreements so far",
        source: "EXTRA and its proximal form PG-EXTRA (Shi, Ling, Wu and Yin 2015)",
        standing: UNCHECKED,
        seeks: Goal::Consensus,
        parameters: &[],
        equations: "\
x' = prox(mix(x) - step*grad1(x, x) + correction, step)
correction' = correction + (mix(x) - x)/2
",
    },
];

/// `quantized` for a channel with faults. It mixes all that it knows, in full, and not only the news, of
/// which none may be missed. The releases that counted no bits ran this on every channel.
pub fn quantized_in_full() -> Listed {
    let mut methods = CATALOGUE.iter();
    let present = methods.find(|listed| listed.name == "quantized");
    Listed {
        equations: "\
u = z + phi(x)
s = w + grad2(x, u)
x' = prox(x - step*(grad1(x, u) + jacobian(x, s)), step)
level = scale*decay^k
known_u' = known_u + level*round((u - known_u)/level)
known_s' = known_s + level*round((s - known_s)/level)
z' = z + mix(known_u') - known_u'
w' = w + mix(known_s') - known_s'
",
        ..*present.expect("it is in the catalogue")
    }
}
