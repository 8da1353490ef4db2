//! What all the runs of a setup share.

use dagt_problems::Result;

use crate::lower::{Plan, Purpose, join};
use crate::network::Links;
use crate::start::Start;
use crate::tracking::Kind;
use crate::{Channel, Metric, Setup};

pub(crate) struct Prepared {
    pub setup: Setup,
    pub links: Links,
    pub plan: Plan,
    pub start: Start,
}

impl Prepared {
    pub(crate) fn new(setup: Setup) -> Result<Self> {
        setup.check_parts()?;
        let joined = join(&setup, Purpose::Running)?;
        setup.check_size(&joined)?;
        let channel = if setup.method.central {
            Channel::default()
        } else {
            setup.channel
        };
        let mut links = Links::new(&setup.weights, setup.gossip, channel, setup.seed);
        if setup.tracker() == Some(Kind::RowStochastic) {
            links.perron = Some(Default::default());
        }
        Ok(Self {
            links,
            plan: Plan::new(&joined, setup.model.instance().agents()),
            start: Start::new(&setup),
            setup,
        })
    }

    /// The optimum, if the metric is measured against it.
    #[inline]
    pub(crate) fn target(&self) -> Option<&[f64]> {
        (self.setup.stop.metric == Metric::Mse)
            .then(|| self.setup.model.instance().reference_point())
    }

    /// Whether an iteration depends on its round, so that all lanes must start together to meet
    /// the same events.
    pub(crate) fn has_clock(&self) -> bool {
        let channel = self.links.channel;
        channel.is_per_link()
            || channel.noise > 0.0
            || self.setup.method.is_random()
            || matches!(
                self.setup.tracker(),
                Some(Kind::PushSum | Kind::RowStochastic)
            )
    }

    /// About how many numbers one run holds.
    pub(crate) fn footprint(&self) -> f64 {
        self.setup.footprint(self.plan.planes, self.plan.counts)
    }
}
