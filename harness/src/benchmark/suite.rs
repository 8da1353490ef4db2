//! The scenarios on which every method is scored.
//!
//! Published tables cite the suite by its version. So any change to the numbers in this file, or in
//! `suite/`, needs a new one.

use crate::spec::{EmbeddedSpec, embedded};

pub(super) const VERSION: u64 = 1;

/// Each has a spec's `[problem]` and `[stop]`.
pub(super) const PROBLEMS: [EmbeddedSpec; 7] = embedded!(
    "suite/": "placement", "cournot", "quadratic", "charging", "game", "dispatch", "pursuit"
);

/// Each has the keys of a spec's `[network]`.
pub(super) const NETWORKS: [EmbeddedSpec; 4] = [
    EmbeddedSpec {
        name: "good",
        text: "topology = \"random\"\nprobability = 0.5\n",
    },
    EmbeddedSpec {
        name: "poor",
        text: "topology = \"ring\"\n",
    },
    EmbeddedSpec {
        name: "one-way",
        text: "topology = \"directed-random\"\nprobability = 0.5\n",
    },
    EmbeddedSpec {
        name: "faulty",
        text: "topology = \"regular\"\ndegree = 4\ndelay = 1\nloss = 0.2\n",
    },
];

/// The scenarios of the quick suite. Every problem and every network is among them.
const QUICK_SCENARIOS: [(&str, &str); 8] = [
    ("placement", "one-way"),
    ("cournot", "good"),
    ("cournot", "faulty"),
    ("quadratic", "good"),
    ("charging", "poor"),
    ("game", "poor"),
    ("dispatch", "poor"),
    ("pursuit", "good"),
];

/// The tuning seeds are those after this, and the scored ones begin at 1.
const BEFORE_THE_TUNING_SEEDS: u64 = 100;

#[derive(Clone, Copy)]
pub(super) struct Suite {
    pub is_quick: bool,
    /// How many seeds are scored.
    pub seeds: u64,
    pub tuning_seeds: u64,
    /// The candidates that each method may try in each scenario.
    pub budget: u64,
}

/// One problem on one network.
pub(super) struct Scenario {
    pub problem: &'static str,
    pub network: &'static str,
    /// An ordinary spec, with no method.
    pub spec: String,
}

impl Scenario {
    pub(super) fn name(&self) -> String {
        format!("{}-{}", self.problem, self.network)
    }

    /// The method that all others are measured against: the plainest that applies on every network.
    pub(super) fn baseline(&self) -> &'static str {
        match self.problem {
            "game" => "nash-tracking",
            "dispatch" => "primal-dual",
            _ => "dagt",
        }
    }
}

impl Suite {
    pub(super) const WHOLE: Self = Self {
        is_quick: false,
        seeds: 20,
        tuning_seeds: 5,
        budget: 2000,
    };

    pub(super) const QUICK: Self = Self {
        is_quick: true,
        seeds: 5,
        tuning_seeds: 3,
        budget: 300,
    };

    /// What the results call it.
    pub(super) fn name(self) -> String {
        let size = if self.is_quick { "quick" } else { "whole" };
        format!("{size}-{VERSION}")
    }

    pub(super) fn scenarios(self) -> Vec<Scenario> {
        let mut scenarios = Vec::new();
        for problem in &PROBLEMS {
            for network in &NETWORKS {
                if !self.is_quick || QUICK_SCENARIOS.contains(&(problem.name, network.name)) {
                    scenarios.push(Scenario {
                        problem: problem.name,
                        network: network.name,
                        spec: self.spec(problem, network),
                    });
                }
            }
        }
        scenarios
    }

    fn spec(self, problem: &EmbeddedSpec, network: &EmbeddedSpec) -> String {
        let Self { seeds, budget, .. } = self;
        let first = BEFORE_THE_TUNING_SEEDS + 1;
        let last = BEFORE_THE_TUNING_SEEDS + self.tuning_seeds;
        format!(
            "seed = {{ from = 1, to = {seeds} }}\n\n{}\n[network]\n{}\n\
             [tuning]\nseed = {{ from = {first}, to = {last} }}\nbudget = {budget}\nmargin = 0.1\n",
            problem.text, network.text
        )
    }
}
