//! What happens to messages on their way.

use dagt_problems::{Error, Lane, Result};

/// The faults of a network. The default has none.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// Every message arrives this many rounds late. An agent's own value is always current.
    pub delay: usize,
    /// Each message is later still, by a number of rounds that is uniform from 0 to this.
    pub jitter: usize,
    /// The chance that a message is lost.
    pub loss: f64,
    /// The mean length of a link's runs of losses (Gilbert–Elliott), or 0 for independent losses.
    pub burst: f64,
    /// The standard deviation of the Gaussian noise on each received number.
    pub noise: f64,
    /// Numbers are rounded to multiples of this before they are sent, unless it is 0.
    pub quantization: f64,
    /// The chance that an agent is awake in an iteration.
    pub wake: f64,
    /// The chance that a link is switched off.
    pub switching: f64,
    /// The links are switched anew after this many rounds.
    pub period: usize,
    /// Whether the rule of the weights is applied anew to the links that are on in each round.
    pub reweight: bool,
    /// Whether the graph is a union whose parts take turns, for `period` rounds each.
    #[doc(hidden)]
    pub takes_turns: bool,
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            delay: 0,
            jitter: 0,
            loss: 0.0,
            burst: 0.0,
            noise: 0.0,
            quantization: 0.0,
            wake: 1.0,
            switching: 0.0,
            period: 1,
            reweight: false,
            takes_turns: false,
        }
    }
}

impl Channel {
    /// Whether every message arrives at once and intact.
    #[doc(hidden)]
    pub fn is_perfect(&self) -> bool {
        self.is_timely() && !self.is_inexact()
    }

    /// Whether every link delivers in every round what is sent in that round.
    pub(crate) fn is_timely(&self) -> bool {
        !(self.is_stale() || self.is_intermittent())
    }

    /// Whether a receiver may have to use an old value.
    #[doc(hidden)]
    pub fn is_stale(&self) -> bool {
        self.delay > 0 || self.jitter > 0 || self.loss > 0.0
    }

    /// Whether a number may change on its way.
    #[doc(hidden)]
    pub fn is_inexact(&self) -> bool {
        self.noise > 0.0 || self.quantization > 0.0
    }

    /// The same channel with no noise and no quantization.
    pub(crate) fn with_exact_numbers(self) -> Self {
        Self {
            noise: 0.0,
            quantization: 0.0,
            ..self
        }
    }

    /// Whether a link may be out of use, as both its ends know.
    #[doc(hidden)]
    pub fn is_intermittent(&self) -> bool {
        self.wake < 1.0 || self.switching > 0.0 || self.takes_turns
    }

    /// Whether the weights differ from round to round.
    pub(crate) fn is_reweighted(&self) -> bool {
        self.reweight && self.is_intermittent()
    }

    /// `value` as it is sent.
    #[inline(always)]
    pub(crate) fn quantized<L: Lane>(&self, value: L) -> L {
        // Adding this and taking it away again rounds a number below 2⁵¹ to the nearest integer.
        const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
        let units = value / self.quantization;
        let rounded = ((units + ROUNDER) - ROUNDER) * self.quantization;
        units.abs().if_less(L::splat(ROUNDER / 3.0), rounded, value)
    }

    /// Whether the links differ in what they deliver, and so must be simulated one by one.
    #[doc(hidden)]
    pub fn is_per_link(&self) -> bool {
        self.jitter > 0 || self.loss > 0.0 || self.is_intermittent()
    }

    /// How many rounds of messages can be on their way.
    pub(crate) fn depth(&self) -> usize {
        self.delay.saturating_add(self.jitter).saturating_add(1)
    }

    /// The chances that a link loses a message after it delivered one, and after it lost one.
    pub(crate) fn loss_chances(&self) -> [f64; 2] {
        if self.burst == 0.0 || self.loss == 0.0 {
            return [self.loss; 2];
        }
        [
            self.loss / (self.burst * (1.0 - self.loss)),
            1.0 - 1.0 / self.burst,
        ]
    }

    pub(crate) fn check(&self) -> Result<()> {
        let amount = |value: f64| (0.0..f64::INFINITY).contains(&value);
        let chance = |value: f64| (0.0..1.0).contains(&value);
        let least_burst = (self.loss / (1.0 - self.loss)).max(1.0);
        let burst_range = format!("0, or at least {least_burst} with this `loss`");
        let rules = [
            ("loss", chance(self.loss), "at least 0 and below 1"),
            (
                "switching",
                chance(self.switching),
                "at least 0 and below 1",
            ),
            (
                "wake",
                self.wake > 0.0 && self.wake <= 1.0,
                "above 0 and at most 1",
            ),
            ("noise", amount(self.noise), "0 or more"),
            ("quantization", amount(self.quantization), "0 or more"),
            ("period", self.period > 0, "1 or more"),
            (
                "jitter",
                self.jitter < 60_000 - self.delay.min(59_999),
                "below 60000 with `delay`",
            ),
            (
                "burst",
                self.burst == 0.0 || amount(self.burst - least_burst),
                &burst_range,
            ),
        ];
        match rules.iter().find(|(_, valid, _)| !valid) {
            Some((key, _, range)) => {
                Err(Error::new(format!("`{key}` is out of range"))
                    .remedy(format!("make it {range}")))
            }
            None => Ok(()),
        }
    }
}
