//! Who runs where, with every check that can be made before a run.

use rayon::prelude::*;

use super::entrants::{Entrant, Reader, baseline_of};
use super::entry::{self, Admission};
use super::mistakes;
use super::own_problems::OwnProblems;
use super::request::Request;
use super::scenario::Scenario;
use super::suite::{Suite, Version};
use crate::execute::Monitor;
use crate::{Error, Result};

pub(super) struct Lineup<'a> {
    pub request: &'a Request<'a>,
    pub suite: Suite,
    pub scenarios: Vec<Scenario>,
    pub entrants: Vec<Entrant>,
    /// By scenario, and then by entrant.
    pub admissions: Vec<Vec<Admission>>,
}

impl<'a> Lineup<'a> {
    pub(super) fn new(request: &'a Request, monitor: &mut Monitor) -> Result<Self> {
        let suite = Suite {
            version: request.version,
            is_quick: request.quick,
            redraw: request.redraw,
        };
        let scenarios = scenarios(suite, request, monitor)?;
        let reader = Reader {
            scenarios: &scenarios,
            has_rivals: suite.version != Version::First,
            registry: request.registry,
        };
        let entrants = reader.entrants(request.methods.as_ref(), monitor)?;
        let admit = |scenario| entry::admit_all(scenario, &entrants, request);
        let admissions: Vec<_> = scenarios.par_iter().map(admit).collect::<Result<_>>()?;
        if let Some(OwnProblems { document, .. }) = &request.problems {
            for (scenario, admissions) in scenarios.iter().zip(&admissions) {
                let baseline = &admissions[baseline_of(scenario, &entrants)];
                for note in mistakes::check_scenario(document, scenario, baseline, request)? {
                    if !monitor.notes.contains(&note) {
                        monitor.note(note);
                    }
                }
            }
        }
        if let Some(document) = &request.methods {
            mistakes::check_each_runs_somewhere(document, &entrants, &admissions, request)?;
        }
        Ok(Self {
            request,
            suite,
            scenarios,
            entrants,
            admissions,
        })
    }
}

/// The suite's, or the user's own.
fn scenarios(suite: Suite, request: &Request, monitor: &mut Monitor) -> Result<Vec<Scenario>> {
    let methods = request.methods.as_ref();
    let Some(problems) = &request.problems else {
        if let Some(file) = methods.filter(|file| file.root.entries().len() > 1) {
            let name = &file.name;
            monitor.note(format!(
                "only the methods of {name} are read, since the suite fixes all else"
            ));
        }
        return suite.scenarios(request.registry);
    };
    if suite.version == Version::First {
        let error = Error::new("your own problems are ranked by the rules of suite 2");
        return Err(error.remedy("leave the choice of a suite out"));
    }
    problems.remark(methods, monitor);
    problems.scenarios(suite)
}
