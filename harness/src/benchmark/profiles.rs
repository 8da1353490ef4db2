//! Performance profiles (Dolan and Moré 2002).

use dagt_algos::internal::Cost;
use dagt_plot::Panel;

use super::cases::Rule;
use super::contests::Contest;
use super::entrants::Entrant;
use crate::report::{Profile, profile_panel};

/// A method of the user's has a line this many times as thick as the others.
const EMPHASIS: f64 = 2.2;

/// A curve for each of the entrants that are `shown`, which come with their places among all.
pub(super) fn panel(
    title: &str,
    shown: &[(usize, &Entrant)],
    contests: &[&Contest],
    cost: Cost,
) -> Panel {
    let labels: Vec<String> = shown
        .iter()
        .map(|(_, entrant)| entrant.marked_label())
        .collect();
    let mut profiles = Vec::new();
    for (style, (&(index, _), label)) in shown.iter().zip(&labels).enumerate() {
        // The first suite holds no refusal against a method.
        let counts = |contest: &&&Contest| {
            contest.rule != Rule::Tolerance || contest.scores[index].runs().is_some()
        };
        let of_contests = contests.iter().filter(counts);
        let mut ratios: Vec<f64> = of_contests
            .flat_map(|contest| contest.over_least(index, cost))
            .collect();
        let cases = ratios.len();
        ratios.retain(|ratio| ratio.is_finite());
        if cases > 0 {
            profiles.push(Profile {
                label,
                style,
                ratios,
                cases,
            });
        }
    }
    let mut panel = profile_panel(title, "multiple of the best", profiles);
    for ((_, entrant), label) in shown.iter().zip(&labels) {
        let place = panel
            .series
            .iter()
            .position(|series| series.label == *label);
        if let Some(place) = place.filter(|_| entrant.is_own()) {
            panel.series[place] = panel.series[place].clone().thinned(EMPHASIS);
        }
    }
    panel.note_the_missing(&labels);
    panel
}

/// The networks of some `contests`, each once.
pub(super) fn networks<'a>(contests: &[&Contest<'a>]) -> Vec<&'a str> {
    let mut scenarios = Vec::from_iter(contests.iter().map(|contest| contest.scenario));
    scenarios.sort_by_key(|scenario| scenario.network_place);
    scenarios.dedup_by_key(|scenario| scenario.network_place);
    scenarios
        .into_iter()
        .map(|scenario| &*scenario.network)
        .collect()
}

/// Those of them that are on one `network`.
pub(super) fn on<'a>(network: &str, contests: &[&'a Contest<'a>]) -> Vec<&'a Contest<'a>> {
    let mut chosen = contests.to_vec();
    chosen.retain(|contest| contest.scenario.network == network);
    chosen
}
