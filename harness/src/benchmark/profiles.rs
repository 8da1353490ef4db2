//! Performance profiles (Dolan and Moré 2002), each over the cases to which its method applies.

use dagt_plot::{Figure, Panel};
use dagt_problems::internal::Goal;

use super::scores::{COSTS, Contest, Cost};
use super::standings::Standing;
use super::suite::NETWORKS;
use crate::report::{Profile, profile_panel};

/// The names of the figures.
pub(super) const NAMES: [&str; 3] = ["profiles", "profiles-by-network", "profiles-game"];

pub(super) fn figures(standings: &[Standing], contests: &[Contest], seeds: usize) -> Vec<Figure> {
    let panel = |title: &str, cost: Cost, seeks: Goal, network: Option<&str>| -> Panel {
        let is_shown =
            |contest: &&Contest| network.is_none_or(|name| contest.scenario.network == name);
        let shown: Vec<&Contest> = contests.iter().filter(is_shown).collect();
        let profiles = standings
            .iter()
            .filter(|standing| standing.entrant.seeks == seeks)
            .filter_map(|standing| profile(standing, &shown, cost, seeds));
        profile_panel(title, "multiple of the fewest", profiles.collect())
    };
    let by_cost = |seeks| {
        COSTS
            .map(|cost| panel(cost.title, cost, seeks, None))
            .to_vec()
    };
    let by_network = NETWORKS.map(|network| {
        let title = format!("rounds, on {} networks", network.name);
        panel(&title, COSTS[0], Goal::Optimum, Some(network.name))
    });
    let [of_optimum, of_networks, of_game] = NAMES;
    vec![
        Figure::new(
            of_optimum,
            "The methods that seek the optimum. A case is one seed of one scenario, and a curve \
             gives the share of cases that a method solves within that multiple of the best. Each \
             method has only the cases to which it applies.",
            by_cost(Goal::Optimum),
        ),
        Figure::new(
            of_networks,
            "Their rounds, on each kind of network.",
            by_network.to_vec(),
        ),
        Figure::new(
            of_game,
            "The methods that seek an equilibrium.",
            by_cost(Goal::Nash),
        ),
    ]
}

/// There is none for a method that has no case among `contests`.
fn profile<'a>(
    standing: &'a Standing,
    contests: &[&Contest],
    cost: Cost,
    seeds: usize,
) -> Option<Profile<'a>> {
    let mut ratios = Vec::new();
    for contest in contests {
        ratios.extend((0..seeds).filter_map(|row| contest.over_least(standing.index, cost, row)));
    }
    let cases = ratios.len();
    ratios.retain(|ratio| ratio.is_finite());
    (cases > 0).then_some(Profile {
        label: &standing.entrant.label,
        style: standing.index,
        ratios,
        cases,
    })
}
