//! The class of each run: what the spec gives, with the rest derived.

use std::collections::HashMap;

use dagt_problems::internal::Instance;
use dagt_proofs::Class;

use super::derive::{class_of, spectrum};
use crate::plan::{Builder, Group};
use crate::text::significant;
use crate::{Error, Result};

/// A run's place among the seeds, the problems and the networks.
#[derive(PartialEq, Eq, Hash)]
struct Place {
    seed: u64,
    problem: u64,
    /// `None` for a central method.
    network: Option<u64>,
}

/// What the weights depend on.
#[derive(PartialEq, Eq, Hash)]
struct GraphKey {
    /// `None` for a graph that all seeds share.
    seed: Option<u64>,
    network: u64,
    agents: usize,
}

pub(super) struct Classes<'a> {
    builder: &'a Builder,
    known: HashMap<Place, Class>,
    /// Each takes a dense eigenvalue problem, and many problems may share a graph.
    spectra: HashMap<GraphKey, [f64; 2]>,
    pub notes: Vec<String>,
}

impl<'a> Classes<'a> {
    pub(super) fn new(builder: &'a Builder) -> Self {
        Self {
            builder,
            known: HashMap::new(),
            spectra: HashMap::new(),
            notes: Vec::new(),
        }
    }

    pub(super) fn of(&mut self, group: &Group, instance: Option<&Instance>) -> Result<Class> {
        let uses_network = !group.method.chosen.method.is_central();
        let place = Place {
            seed: group.seed,
            problem: group.places.problem,
            network: uses_network.then_some(group.places.network),
        };
        if let Some(known) = self.known.get(&place) {
            return Ok(known.clone());
        }
        let given = &group.spec.class;
        let spectrum = match given.spectrum {
            Some(spectrum) => spectrum,
            None if !uses_network => [0.0, 0.0],
            None => self.spectrum(group)?,
        };
        let mut class = match (&given.costs, instance) {
            (Some(costs), _) => Class {
                spectrum,
                ..costs.clone()
            },
            (None, Some(instance)) => class_of(instance, spectrum)
                .map_err(|error| blame(group, "problem", group.problem.kind, error))?,
            (None, None) => unreachable!("a spec with no problem has a whole class"),
        };
        class.curvature = given.curvature.or(class.curvature);
        class.sets = given.sets.unwrap_or(class.sets);
        class.nonsmooth = given.nonsmooth.unwrap_or(class.nonsmooth);
        if let Some(instance) = instance {
            self.compare(group, instance, &class)?;
        }
        self.known.insert(place, class.clone());
        Ok(class)
    }

    fn spectrum(&mut self, group: &Group) -> Result<[f64; 2]> {
        let key = GraphKey {
            seed: (!group.has_fixed_network()).then_some(group.seed),
            network: group.places.network,
            agents: group.agents,
        };
        if let Some(&known) = self.spectra.get(&key) {
            return Ok(known);
        }
        let found = spectrum(&self.builder.network(group)?.weights);
        let found =
            found.map_err(|error| blame(group, "network", group.network.graph.name(), error))?;
        self.spectra.insert(key, found);
        Ok(found)
    }

    /// Notes where the theorem on a given class need not hold for the spec's own runs.
    fn compare(&mut self, group: &Group, instance: &Instance, class: &Class) -> Result<()> {
        // The estimate lies within the true spectrum, up to rounding.
        const ROUNDING: f64 = 1e-9;
        let given = &group.spec.class;
        let mut remarks = Vec::new();
        if given.costs.is_some() || given.curvature.is_some() {
            remarks.push("the bounds of [class] are taken as they are, and the problem is not checked against them".to_owned());
        }
        if instance.local.has_term() && !class.nonsmooth {
            remarks.push("the problem has a nonsmooth term, which the class covers only with `nonsmooth = true`".to_owned());
        } else if instance.is_constrained() && !(class.sets || class.nonsmooth) {
            remarks.push(
                "the problem has sets, which the class covers only with `sets = true`".to_owned(),
            );
        }
        if let Some([low, high]) = given.spectrum
            && let Some(ends) = self.builder.network(group)?.weights.spectrum()
            && (ends.least < low - ROUNDING || ends.greatest > high + ROUNDING)
        {
            let [least, greatest] = [ends.least, ends.greatest].map(|end| significant(end, 6));
            remarks.push(format!(
                "the network `{}` is outside the class: its eigenvalues go from {least} to {greatest}",
                group.network.graph.name()
            ));
        }
        remarks.retain(|remark| !self.notes.contains(remark));
        self.notes.extend(remarks);
        Ok(())
    }
}

fn blame(group: &Group, section: &str, name: &str, error: Error) -> Error {
    error
        .about(format_args!("{section} `{name}`"))
        .in_file(&group.spec.name)
}
