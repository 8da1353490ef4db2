//! One league: its scores in all, on each network and in each scenario, and the methods that it shows.

use dagt_algos::internal::Cost;

use super::board::{Board, Standing};
use crate::benchmark::contests::Contest;
use crate::benchmark::entrants::Entrant;
use crate::benchmark::profiles;
use crate::benchmark::scenario::League;

/// Two methods are near-copies if their scores differ by less than this share, in the root mean square over
/// the scenarios, in rounds and in bits alike.
pub(super) const NEAR: f64 = 0.15;

pub(super) struct Standings<'a> {
    pub league: League,
    pub overall: Board<'a>,
    pub by_network: Vec<Board<'a>>,
    pub by_scenario: Vec<Board<'a>>,
    /// For each entrant, the earlier one that it is a near-copy of.
    parents: Vec<Option<usize>>,
}

impl<'a> Standings<'a> {
    /// Those of each league that has a scenario.
    pub(super) fn of_all(entrants: &'a [Entrant], contests: &'a [Contest<'a>]) -> Vec<Self> {
        let of_league = |league| {
            let is_in_it = |contest: &&Contest| contest.scenario.league == league;
            let contests: Vec<&Contest> = contests.iter().filter(is_in_it).collect();
            (!contests.is_empty()).then(|| Self::new(league, entrants, contests))
        };
        League::ALL.into_iter().filter_map(of_league).collect()
    }

    fn new(league: League, entrants: &'a [Entrant], contests: Vec<&'a Contest<'a>>) -> Self {
        let on_network = |network| Board::new(entrants, profiles::on(network, &contests));
        let alone = |&contest| Board::new(entrants, vec![contest]);
        let mut standings = Self {
            league,
            by_network: profiles::networks(&contests)
                .into_iter()
                .map(on_network)
                .collect(),
            by_scenario: contests.iter().map(alone).collect(),
            overall: Board::new(entrants, contests),
            parents: Vec::new(),
        };
        for index in 0..entrants.len() {
            let parent = standings.find_parent(index);
            standings.parents.push(parent);
        }
        standings
    }

    /// The nearest of the earlier methods that are no copies themselves. A user's method is never folded.
    fn find_parent(&self, index: usize) -> Option<usize> {
        let all = &self.overall.standings;
        // Two methods that solve nothing are not alike for that.
        if all[index].entrant.is_own() || all[index].success_rate == 0.0 {
            return None;
        }
        let distance = |&other: &usize| {
            let [rounds, bits] =
                [Cost::Rounds, Cost::Bits].map(|cost| self.distance(index, other, cost));
            rounds.max(bits)
        };
        let originals = (0..index).filter(|&other| self.parents[other].is_none());
        let near =
            originals.filter(|other| all[*other].success_rate > 0.0 && distance(other) < NEAR);
        near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    fn distance(&self, one: usize, other: usize, cost: Cost) -> f64 {
        let log_ratio = |board: &Board| {
            let [a, b] = [one, other].map(|index| board.standings[index].score(cost).value);
            libm::log(a / b)
        };
        let squares = self.by_scenario.iter().map(log_ratio).map(|log| log * log);
        libm::expm1((squares.sum::<f64>() / self.by_scenario.len() as f64).sqrt())
    }

    /// Whether any of its scenarios asks for the point that an `entrant` seeks.
    pub(super) fn suits(&self, entrant: &Entrant) -> bool {
        let mut contests = self.overall.contests.iter();
        contests.any(|contest| contest.scenario.goal == entrant.seeks)
    }

    /// Best first: the methods that were run in it, and those of the user's that were meant for it.
    pub(super) fn contenders(&self) -> Vec<&Standing<'a>> {
        let mut standings = self.overall.ranked();
        standings.retain(|standing| {
            let is_meant = standing.entrant.is_own() && self.suits(standing.entrant);
            is_meant || standing.refusals < self.overall.contests.len()
        });
        standings
    }

    /// Those of them that are no near-copies.
    pub(super) fn originals(&self) -> Vec<&Standing<'a>> {
        let mut standings = self.contenders();
        standings.retain(|standing| self.parents[standing.index].is_none());
        standings
    }

    /// The near-copies of one method, best first.
    pub(super) fn copies_of(&self, parent: &Standing) -> Vec<&Standing<'a>> {
        let mut standings = self.contenders();
        standings.retain(|standing| self.parents[standing.index] == Some(parent.index));
        standings
    }

    /// Best first: the methods that seek its point, but that are not among the `shown`.
    pub(super) fn others(&self, shown: &[&Standing]) -> Vec<&Standing<'a>> {
        let mut standings = self.overall.ranked();
        standings.retain(|standing| {
            self.suits(standing.entrant) && shown.iter().all(|other| other.index != standing.index)
        });
        standings
    }
}

impl Board<'_> {
    /// The network of its first scenario.
    pub(super) fn network(&self) -> &str {
        &self.contests[0].scenario.network
    }
}
