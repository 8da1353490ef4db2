//! The ends of each link, as lists that can be looked up.

use dagt_problems::Graph;

/// Links are numbered receiver by receiver, and then by their senders.
pub(crate) struct Ends {
    pub senders: Vec<u32>,
    pub receivers: Vec<u32>,
    /// The link that leads back. It is empty unless every link has one.
    pub reverses: Vec<u32>,
    /// Where the links into each agent begin, and then the number of links.
    pub starts: Vec<u32>,
}

impl Ends {
    pub(crate) fn new(graph: &Graph) -> Self {
        let mut senders = Vec::with_capacity(graph.links());
        let mut receivers = Vec::with_capacity(graph.links());
        let mut starts = vec![0];
        for receiver in 0..graph.nodes() {
            senders.extend(graph.sources(receiver).map(|sender| sender as u32));
            receivers.resize(senders.len(), receiver as u32);
            starts.push(senders.len() as u32);
        }
        let reverse = |(&sender, &receiver): (&u32, &u32)| {
            let link = graph.link_between(receiver as usize, sender as usize)?;
            Some(link as u32)
        };
        let reverses: Option<Vec<u32>> = senders.iter().zip(&receivers).map(reverse).collect();
        Self {
            senders,
            receivers,
            reverses: reverses.unwrap_or_default(),
            starts,
        }
    }
}
