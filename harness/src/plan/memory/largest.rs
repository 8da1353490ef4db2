//! Finds the group of a grid that takes the most memory, without looking at every group.
//!
//! Memory grows with a setting or falls with it, whatever the other settings are. So it is enough to
//! move one setting at a time, and to try only the least and the greatest of its numbers.

use std::collections::HashMap;

use super::footprint::Footprint;
use super::sample::{Builders, Sample};
use crate::plan::build::Builder;
use crate::plan::group::Group;
use crate::settings::{Axis, Value, method};
use crate::spec::{Branch, Dimension, Grid, Section, Spec};

/// A run of the largest group, and that group's footprint.
pub(super) struct Largest {
    pub run: u64,
    pub footprint: Footprint,
}

pub(super) fn largest(spec: &Spec, builder: &Builder) -> Largest {
    let mut search = Search {
        spec,
        builders: Builders::beside(builder),
        known: HashMap::new(),
    };
    let mut run = 0;
    // The second pass lets the problem answer the choice of a network, and so on.
    for _ in 0..2 {
        let mut stride = spec.runs_per_seed();
        for section in Section::ALL {
            let grid = spec.grids.get(section);
            stride /= grid.len();
            run = search.best_in_grid(grid, run, stride);
        }
    }
    let footprint = search.footprint(run).clone();
    Largest { run, footprint }
}

struct Search<'a> {
    spec: &'a Spec,
    builders: Builders<'a>,
    /// By run.
    known: HashMap<u64, Footprint>,
}

impl Search<'_> {
    fn footprint(&mut self, run: u64) -> &Footprint {
        self.known.entry(run).or_insert_with(|| {
            let mut group = Group::of(self.spec, run);
            // Another seed may draw more agents.
            group.agents = group.agents.max(group.problem.task.max_agents.unwrap_or(0));
            Footprint::of(&group, &Sample::of(&group, &self.builders))
        })
    }

    /// The first of the largest.
    fn best(&mut self, runs: Vec<u64>) -> u64 {
        let mut best = runs[0];
        for run in runs {
            if self.footprint(run).rank() > self.footprint(best).rank() {
                best = run;
            }
        }
        best
    }

    /// Moves `run` within one section, whose neighbouring points are `stride` runs apart.
    fn best_in_grid(&mut self, grid: &Grid, run: u64, stride: u64) -> u64 {
        let mut first = run - run / stride % grid.len() * stride;
        let mut candidates = Vec::new();
        for branch in &grid.branches {
            candidates.push(self.best_in_branch(branch, first, stride));
            first += branch.len() * stride;
        }
        self.best(candidates)
    }

    fn best_in_branch(&mut self, branch: &Branch, first: u64, stride: u64) -> u64 {
        let mut run = first;
        let mut stride = stride * branch.len();
        for dimension in &branch.dimensions {
            stride /= dimension.axis.len();
            let places = places_to_try(dimension).into_iter();
            run = self.best(places.map(|place| run + place * stride).collect());
        }
        run
    }
}

fn places_to_try(dimension: &Dimension) -> Vec<u64> {
    let name = &*dimension.name;
    // These vary within a group.
    if [method::STEP, method::MOMENTUM].contains(&name) || method::parameter_name(name).is_some() {
        return vec![0];
    }
    let Axis::List(values) = &dimension.axis else {
        return vec![0, dimension.axis.len() - 1];
    };
    let number = |place: u64| match values[place as usize] {
        Value::Count(count) => Some(count as f64),
        Value::Real(real) => Some(real),
        _ => None,
    };
    let (mut numbers, mut places): (Vec<u64>, Vec<u64>) =
        (0..dimension.axis.len()).partition(|&place| number(place).is_some());
    numbers.sort_by(|&a, &b| {
        number(a)
            .unwrap_or(0.0)
            .total_cmp(&number(b).unwrap_or(0.0))
    });
    places.extend(numbers.first().into_iter().chain(numbers.last()));
    places
}
