//! The scenarios on which every method is scored.
//!
//! Published tables cite a suite by its version. So any change to the numbers in this file, or in
//! `suite/`, needs a new one.

use std::sync::Arc;

use super::scenario::Scenario;
use crate::settings::families::TIME_STEP;
use crate::spec::{EmbeddedSpec, embedded};
use crate::{Registry, Result};

/// A suite's scenarios, and the rules by which they are scored.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Version {
    First,
    Second,
}

impl Version {
    pub(crate) const NAMED: [(&str, Self); 2] = [("1", Self::First), ("2", Self::Second)];
}

/// The scenarios of one version.
struct Contents {
    /// Each has a spec's `[problem]`, and in the first suite its `[stop]`.
    problems: &'static [EmbeddedSpec],
    /// Each has the keys of a spec's `[network]`.
    networks: &'static [EmbeddedSpec],
    /// The problem and the network of each scenario in the quick suite. All of both are among them.
    quick: &'static [(&'static str, &'static str)],
}

const fn network(name: &'static str, text: &'static str) -> EmbeddedSpec {
    EmbeddedSpec { name, text }
}

const FIRST: Contents = Contents {
    problems: &embedded!(
        "suite/1/": "placement", "cournot", "quadratic", "charging", "game", "dispatch", "pursuit"
    ),
    networks: &[
        network("good", "topology = \"random\"\nprobability = 0.5\n"),
        network("poor", "topology = \"ring\"\n"),
        network(
            "one-way",
            "topology = \"directed-random\"\nprobability = 0.5\n",
        ),
        network(
            "faulty",
            "topology = \"regular\"\ndegree = 4\ndelay = 1\nloss = 0.2\n",
        ),
    ],
    quick: &[
        ("placement", "one-way"),
        ("cournot", "good"),
        ("cournot", "faulty"),
        ("quadratic", "good"),
        ("charging", "poor"),
        ("game", "poor"),
        ("dispatch", "poor"),
        ("pursuit", "good"),
    ],
};

/// In each problem but the last, φ has a large offset that only its own agent knows. So u cannot be
/// guessed, and a method that sends nothing does not reach even the first target.
const SECOND: Contents = Contents {
    problems: &embedded!(
        "suite/2/": "quadratic", "logistic", "battery", "surveillance", "dispatch", "capacity", "market",
        "congestion", "pursuit"
    ),
    networks: &[
        network("good", "topology = \"random\"\nprobability = 0.5\n"),
        network(
            "poor",
            "topology = \"small-world\"\ndegree = 2\nrewire = 0.3\n",
        ),
        network(
            "one-way",
            "topology = \"directed-random\"\nprobability = 0.6\n",
        ),
        network(
            "faulty",
            "topology = \"random\"\nprobability = 0.5\ndelay = 1\nloss = 0.2\n",
        ),
        network(
            "faulty-poor",
            "topology = \"small-world\"\ndegree = 2\nrewire = 0.3\ndelay = 1\nloss = 0.2\n",
        ),
        network(
            "noisy",
            "topology = \"random\"\nprobability = 0.5\nnoise = 5e-5\n",
        ),
    ],
    quick: &[
        ("quadratic", "good"),
        ("logistic", "faulty"),
        ("battery", "one-way"),
        ("surveillance", "poor"),
        ("surveillance", "faulty-poor"),
        ("dispatch", "good"),
        ("capacity", "faulty"),
        ("market", "noisy"),
        ("congestion", "poor"),
        ("pursuit", "good"),
    ],
};

/// The last target, as a share of the error at the start, and how many lead down to it by equal factors.
pub(super) const LAST_TARGET: f64 = 1e-8;
pub(super) const TARGETS: usize = 4;

/// The iteration limits of the second suite. The quick one has half of them.
const LIMIT_AT_REST: u64 = 3000;
const LIMIT_IN_MOTION: u64 = 200;

/// The tuning seeds are so far beyond the scored ones, and each redraw so far beyond the one before.
const TO_THE_TUNING_SEEDS: u64 = 100;
const TO_THE_NEXT_DRAW: u64 = 1000;

/// How much is run.
struct Size {
    /// How many seeds are scored.
    seeds: u64,
    tuning_seeds: u64,
    /// The candidates that each method may try in each scenario.
    budget: u64,
    margin: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Suite {
    pub version: Version,
    pub is_quick: bool,
    pub redraw: u32,
}

impl Suite {
    /// What the results call it, if its scenarios are those of `whose`.
    pub(super) fn name(self, whose: &str) -> String {
        let size = if self.is_quick { "quick" } else { "whole" };
        let (version, _) = Version::NAMED[self.version as usize];
        match self.redraw {
            0 => format!("{whose}{size}-{version}"),
            redraw => format!("{whose}{size}-{version}-redraw-{redraw}"),
        }
    }

    pub(super) fn scenarios(self, registry: &Arc<Registry>) -> Result<Vec<Scenario>> {
        let contents = match self.version {
            Version::First => FIRST,
            Version::Second => SECOND,
        };
        let mut scenarios = Vec::new();
        for problem in contents.problems {
            for (place, network) in contents.networks.iter().enumerate() {
                if self.is_quick && !contents.quick.contains(&(problem.name, network.name)) {
                    continue;
                }
                let spec = self.spec(problem, network);
                let scenario =
                    Scenario::new(problem.name, network.name, place, spec, [].into(), registry)?;
                scenarios.push(Scenario {
                    allows_shortcuts: self.version == Version::First,
                    ..scenario
                });
            }
        }
        Ok(scenarios)
    }

    fn spec(self, problem: &EmbeddedSpec, network: &EmbeddedSpec) -> String {
        let rules = match self.version {
            Version::First => String::new(),
            Version::Second => self.stop_and_record(problem.text.contains(TIME_STEP), "mse", None),
        };
        format!(
            "seed = {}\n\n{}\n[network]\n{}{}{rules}",
            self.seeds(),
            problem.text,
            network.text,
            self.tuning()
        )
    }

    fn size(self) -> Size {
        match (self.version, self.is_quick) {
            (Version::First, false) => Size {
                seeds: 20,
                tuning_seeds: 5,
                budget: 2000,
                margin: 0.1,
            },
            (Version::First, true) => Size {
                seeds: 5,
                tuning_seeds: 3,
                budget: 300,
                margin: 0.1,
            },
            // These seeds differ more, since they draw the graph's size and its spectrum.
            (Version::Second, false) => Size {
                seeds: 20,
                tuning_seeds: 5,
                budget: 600,
                margin: 0.25,
            },
            (Version::Second, true) => Size {
                seeds: 5,
                tuning_seeds: 2,
                budget: 200,
                margin: 0.25,
            },
        }
    }

    /// The seeds that are scored, in TOML.
    pub(super) fn seeds(self) -> String {
        self.seeds_after(0, self.size().seeds)
    }

    /// The section `[tuning]`.
    pub(super) fn tuning(self) -> String {
        let Size {
            tuning_seeds,
            budget,
            margin,
            ..
        } = self.size();
        let seeds = self.seeds_after(TO_THE_TUNING_SEEDS, tuning_seeds);
        format!("\n[tuning]\nseed = {seeds}\nbudget = {budget}\nmargin = {margin}\n")
    }

    fn seeds_after(self, before: u64, count: u64) -> String {
        let before = before + TO_THE_NEXT_DRAW * u64::from(self.redraw);
        format!("{{ from = {}, to = {} }}", before + 1, before + count)
    }

    /// The sections `[stop]` and `[record]` that the second suite's scores are read from.
    pub(super) fn stop_and_record(self, moves: bool, metric: &str, limit: Option<u64>) -> String {
        let whole_limit = if moves {
            LIMIT_IN_MOTION
        } else {
            LIMIT_AT_REST
        };
        let limit = limit.unwrap_or(whole_limit / if self.is_quick { 2 } else { 1 });
        let stop = format!("\n[stop]\nmetric = \"{metric}\"\nmax_iterations = {limit}\n");
        let record =
            "[record]\ntraces = [\"error\", \"rounds\", \"numbers\", \"bits\", \"gradients\"]\n";
        if moves {
            return format!("{stop}tolerance = 0\n\n{record}");
        }
        format!(
            "{stop}tolerance = {LAST_TARGET:e}\nrelative = true\ntargets = {TARGETS}\n\n{record}every = 100\n"
        )
    }
}
