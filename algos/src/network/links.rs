//! A network as all the runs of a setup share it.

use std::sync::Arc;

use dagt_problems::Weights;

use super::chebyshev::Chebyshev;
use super::ends::Ends;
use super::mixer::Mixer;
use super::perron::Perron;
use super::schedule::Schedule;
use crate::Channel;

pub(crate) struct Links {
    pub weights: Arc<Weights>,
    pub mixer: Mixer,
    pub chebyshev: Option<Chebyshev>,
    /// What the agents have learned of the Perron vector, if their tracker needs it.
    pub perron: Option<Arc<Perron>>,
    /// If the method holds anything on links.
    pub ends: Option<Ends>,
    pub channel: Channel,
    pub seed: u64,
}

impl Links {
    pub(crate) fn new(weights: &Arc<Weights>, gossip: usize, channel: Channel, seed: u64) -> Self {
        Self {
            weights: Arc::clone(weights),
            mixer: Mixer::new(weights),
            chebyshev: Chebyshev::new(weights, gossip),
            perron: None,
            ends: None,
            channel,
            seed,
        }
    }

    pub(crate) fn ends(&self) -> &Ends {
        self.ends
            .as_ref()
            .expect("a method with steps on links has them")
    }

    /// The events of its links from the first round on, unless all links behave alike.
    pub(crate) fn schedule(&self, wants_fates: bool) -> Option<Schedule> {
        let new = || Schedule::new(&self.weights, self.channel, self.seed, wants_fates);
        self.channel.is_per_link().then(new)
    }
}
