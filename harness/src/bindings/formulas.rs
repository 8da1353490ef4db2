//! What a program that writes an experiment's formulas needs to know about them.

use dagt_problems::internal::{Lengths, Sample, Unfinished};

use crate::plan::{Builder, Estimate, Group, ask_formulas};
use crate::{Data, Error, Experiment, Result};

/// The shape that each of `names` has in the formulas of an experiment, or why they cannot read it.
///
/// The first and the last problem of the grid are looked at, and must agree.
pub fn shapes(experiment: &Experiment, names: &[&str]) -> Result<Vec<Result<Lengths>>> {
    let mut answers = at_both_ends(experiment, |formulas, data| formulas.shapes(data, names))?;
    if let [first, last] = &answers[..]
        && let Some(place) =
            (0..names.len()).find(|&k| first[k].as_ref().ok() != last[k].as_ref().ok())
    {
        let cause = format!("`{}` changes its shape along an axis", names[place]);
        return Err(Error::new(cause).remedy("give a list of problems, one for each shape"));
    }
    Ok(answers.swap_remove(0))
}

/// The values of the formulas and of `names` at a few points, in the first and the last problem.
pub fn formula_samples(experiment: &Experiment, names: &[&str]) -> Result<Vec<Sample>> {
    let answers = at_both_ends(experiment, |formulas, data| formulas.samples(data, names))?;
    Ok(answers.into_iter().flatten().collect())
}

/// One answer or two, for the ends of the grid of problems.
fn at_both_ends<T>(
    experiment: &Experiment,
    ask: impl Fn(&Unfinished, &mut Data) -> Result<T>,
) -> Result<Vec<T>> {
    let (spec, _) = experiment.read()?;
    Estimate::of(&spec, &Builder::new(None))?;
    let last = (spec.grids.problem.len() > 1).then(|| spec.runs_per_seed() - 1);
    let mut answers = Vec::new();
    for run in [0].into_iter().chain(last) {
        answers.extend(ask_formulas(&Group::of(&spec, run), &ask)?);
    }
    if answers.is_empty() {
        let error = Error::new("only the kind `formula` can have functions");
        return Err(error.remedy(
            "give that kind a problem of its own, or write `subject_to` and `nonsmooth` as text",
        ));
    }
    Ok(answers)
}
