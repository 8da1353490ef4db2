//! Remedies and remarks that ask for another setting.
//!
//! They are named so that a crate above this one can say the same in its own users' terms.

/// For an instruction set that the CPU lacks.
pub const UNPIN_THE_INSTRUCTIONS: &str = "leave the instruction set to be chosen";

/// For push-sum on weights whose columns do not sum to 1.
pub const MAKE_COLUMNS_SUM_TO_ONE: &str =
    "use column-stochastic weights, or the row-stochastic tracker";

/// For another tracker on weights whose rows do not sum to 1.
pub const MAKE_ROWS_SUM_TO_ONE: &str = "use the push-sum tracker, or row-stochastic weights";

/// For weights that a tracker cannot divide by.
pub const USE_POSITIVE_WEIGHTS: &str = "use metropolis weights";

/// For the row-stochastic tracker on too many agents.
pub const SEND_FEWER_NUMBERS: &str =
    "use the push-sum tracker, which sends one more number and not N more";

/// For gossip on weights that are not symmetric.
pub const GOSSIP_ONCE: &str = "use one round of gossip";

/// For gossip on links that are late or absent.
pub const GOSSIP_ONCE_WITH_PUSH_SUM: &str = "use one round of gossip, with the push-sum tracker";

/// For gossip with a tracker that divides by mixed weights.
pub const GOSSIP_WITH_ANOTHER_TRACKER: &str =
    "use the plain or the cumulative tracker, or one round of gossip";

/// Ends a remark on a tracker that late or absent messages bias.
pub const CONSIDER_PUSH_SUM: &str = "consider the push-sum tracker";

/// Ends a remark on a tracker that unbalanced weights bias.
pub const CONSIDER_ROW_STOCHASTIC: &str = "consider the row-stochastic tracker";

/// Ends a remark on a tracker that adds up noise.
pub const CONSIDER_CUMULATIVE: &str = "consider the cumulative tracker";

/// Ends a remark on a method that mixes for itself on a network that biases it.
pub const CONSIDER_TRACK: &str = "consider a method that uses `track`, with a tracker that suits";

/// For a problem that moves, whose solutions would fill the memory.
pub const RUN_FOR_LESS_TIME: &str = "allow fewer iterations";
