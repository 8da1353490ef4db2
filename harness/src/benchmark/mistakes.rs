//! Signs that a method or a problem of the user's is not what they meant.

use super::contests::{Contest, Score};
use super::entrants::Entrant;
use super::entry::{Admission, Exclusion, admit_all};
use super::request::Request;
use super::scenario::{League, Scenario};
use super::suite::{Suite, Version};
use crate::plan::ON_THE_SEEDS;
use crate::spec::Document;
use crate::{Event, Experiment, Result};

/// A method that every scenario refuses has a mistake in it, such as a name that nothing defines.
pub(super) fn check_each_runs_somewhere(
    document: &Document,
    entrants: &[Entrant],
    admissions: &[Vec<Admission>],
    request: &Request,
) -> Result<()> {
    for (index, entrant) in entrants.iter().enumerate() {
        let Some(line) = entrant.line else { continue };
        let mut of_entrant: Vec<&Admission> = admissions.iter().map(|all| &all[index]).collect();
        let is_shortcut = |admission: &&Admission| matches!(admission, Err(Exclusion::Shortcut(_)));
        let with_shortcuts;
        if of_entrant.iter().any(is_shortcut) {
            with_shortcuts = admit_with_shortcuts(entrant, request)?;
            of_entrant = with_shortcuts.iter().collect();
        }
        if of_entrant.iter().any(|admission| admission.is_ok()) {
            continue;
        }
        for admission in of_entrant {
            if let Err(Exclusion::Refused(refusal)) = admission {
                let error = refusal.clone().without_place();
                let error = error.about("no scenario can run this method");
                return Err(error.at_line(line).in_file(&document.name));
            }
        }
    }
    Ok(())
}

/// A name that no problem of any suite has is a slip of the pen, and no column.
fn admit_with_shortcuts(entrant: &Entrant, request: &Request) -> Result<Vec<Admission>> {
    let mut admissions = Vec::new();
    for version in [Version::Second, Version::First] {
        let suite = Suite {
            version,
            is_quick: true,
            redraw: 0,
        };
        for mut scenario in suite.scenarios(request.registry)? {
            scenario.allows_shortcuts = true;
            admissions.extend(admit_all(
                &scenario,
                std::slice::from_ref(entrant),
                request,
            )?);
        }
    }
    Ok(admissions)
}

/// Fails if the baseline cannot run in a scenario of the user's, which is then at fault. Otherwise it gives
/// the notes on its problem and its network.
pub(super) fn check_scenario(
    document: &Document,
    scenario: &Scenario,
    baseline: &Admission,
    request: &Request,
) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    let checked = match baseline {
        Ok(entry) => Experiment::from_stored(&entry.spec, &entry.inputs)
            .registry(request.registry.clone())
            .builder(entry.builder.for_the_same_problems())
            .observer(|event| {
                if let Event::Note(note) = event {
                    notes.push(note.to_owned());
                }
            })
            .prepare()
            .and_then(|prepared| prepared.check_space()),
        Err(Exclusion::Refused(error)) => Err(error.clone()),
        Err(_) => unreachable!("a baseline seeks its scenario's point, and takes no shortcut"),
    };
    checked.map_err(|error| {
        let Scenario {
            problem, network, ..
        } = scenario;
        let error = error.without_place();
        error
            .about(format_args!("`{problem}` on `{network}`"))
            .in_file(&document.name)
    })?;
    if let Some(note) = notes.iter_mut().find(|note| *note == ON_THE_SEEDS) {
        *note = format!(
            "nothing is random in `{}` on `{}`, so all seeds are one instance, which the tuning has seen",
            scenario.problem, scenario.network
        );
    }
    Ok(notes)
}

/// Notes on a method of the user's that some problems refuse, or that solves nothing.
pub(super) fn remarks_on(
    index: usize,
    entrant: &Entrant,
    contests: &[Contest],
    admissions: &[Vec<Admission>],
    version: Version,
) -> Vec<String> {
    let label = &entrant.label;
    let mut notes = Vec::new();
    let scores = contests.iter().map(|contest| &contest.scores[index]);
    let mut runs = scores.filter_map(Score::runs).peekable();
    if runs.peek().is_some() && runs.all(|runs| runs.successes() == 0) {
        notes.push(format!(
            "`{label}` converged in no run; check its equations, and that `seeks` says what they find"
        ));
    }
    let refusal = contests
        .iter()
        .zip(admissions)
        .find_map(|(contest, admissions)| {
            let exclusion = admissions[index].as_ref().err()?;
            let is_unexpected = match exclusion {
                Exclusion::Shortcut(_) => true,
                // Only an error in the equations has a line.
                Exclusion::Refused(error) if version == Version::First => error.line().is_some(),
                Exclusion::Refused(_) => contest.scenario.league != League::Bounds,
                Exclusion::OtherGoal | Exclusion::Biased(_) => false,
            };
            is_unexpected.then_some(exclusion)
        });
    notes.extend(refusal.map(|exclusion| {
        let verdict = match exclusion {
            Exclusion::Shortcut(_) => "is refused in every scenario, and scored as that",
            _ if version == Version::First => "does not apply to some problems",
            _ => "is refused in some scenarios, which count as failures",
        };
        format!("`{label}` {verdict}: {}", exclusion.reason(entrant))
    }));
    notes
}
