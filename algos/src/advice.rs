//! Remedies that ask for another setting, in plain words and then in a spec's.

use dagt_equations::Interface::Spec;
use dagt_equations::Remedy;

/// For an instruction set that the CPU lacks.
pub(crate) const UNPIN_THE_INSTRUCTIONS: Remedy = Remedy::new(
    Spec,
    "leave the instruction set to be chosen",
    "unset DAGT_SIMD",
);

/// For push-sum on weights whose columns do not sum to 1.
pub(crate) const MAKE_COLUMNS_SUM_TO_ONE: Remedy = Remedy::new(
    Spec,
    "use column-stochastic weights, or the row-stochastic tracker",
    r#"use `weights = "column-stochastic"`, or `tracker = "row-stochastic"`"#,
);

/// For another tracker on weights whose rows do not sum to 1.
pub(crate) const MAKE_ROWS_SUM_TO_ONE: Remedy = Remedy::new(
    Spec,
    "use the push-sum tracker, or row-stochastic weights",
    r#"use `tracker = "push-sum"`, or `weights = "row-stochastic"`"#,
);

/// For the ADMM tracker on one-way links.
pub(crate) const TRACK_ON_ONE_WAY_LINKS: Remedy = Remedy::new(
    Spec,
    "use the push-sum tracker, or an undirected graph",
    r#"use `tracker = "push-sum"`, or an undirected graph"#,
);

/// For weights that a tracker cannot divide by, or that cannot be found anew in each round.
pub(crate) const USE_POSITIVE_WEIGHTS: Remedy = Remedy::new(
    Spec,
    "use metropolis weights",
    r#"use `weights = "metropolis"`"#,
);

/// For the row-stochastic tracker on too many agents.
pub(crate) const SEND_FEWER_NUMBERS: Remedy = Remedy::new(
    Spec,
    "use the push-sum tracker, which sends one more number and not N more",
    r#"use `tracker = "push-sum"`, which sends one more number and not N more"#,
);

/// For gossip on weights that are not symmetric.
pub(crate) const GOSSIP_ONCE: Remedy =
    Remedy::new(Spec, "use one round of gossip", "use `gossip = 1`");

/// For gossip on links that are late or absent.
pub(crate) const GOSSIP_ONCE_WITH_PUSH_SUM: Remedy = Remedy::new(
    Spec,
    "use one round of gossip, with the push-sum tracker",
    r#"use `gossip = 1` with `tracker = "push-sum"`"#,
);

/// For gossip with a tracker that divides by mixed weights.
pub(crate) const GOSSIP_WITH_ANOTHER_TRACKER: Remedy = Remedy::new(
    Spec,
    "use the plain or the cumulative tracker, or one round of gossip",
    r#"use `tracker = "plain"` or `"cumulative"`, or `gossip = 1`"#,
);

/// For a problem that moves, whose solutions would fill the memory.
pub(crate) const RUN_FOR_LESS_TIME: Remedy =
    Remedy::new(Spec, "allow fewer iterations", "lower `max_iterations`");
