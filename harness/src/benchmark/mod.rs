//! `dagt benchmark`: every method on one fixed suite, tuned on some seeds and scored on others.
//!
//! | file | job |
//! |---|---|
//! | `page`, `profiles`, `tables` | Show the standings and the scores. |
//! | `mistakes` | Looks for signs that a method of the user's is wrong. |
//! | `standings` | Ranks the methods over all their scenarios. |
//! | `scores` | Reads what each method achieved in each scenario. |
//! | `compute` | Runs the entries that are not stored yet. |
//! | `entry` | Makes an ordinary spec of one method in one scenario, if it applies. |
//! | `entrants`, `suite`, `request` | The methods, the scenarios, and the caller's options. |

mod compute;
mod entrants;
mod entry;
mod mistakes;
mod page;
mod profiles;
mod request;
mod scores;
mod standings;
mod suite;
mod tables;

use entrants::{Entrant, Reader};
use entry::{Admission, Entry};
use page::Outcome;
use rayon::prelude::*;
pub(crate) use request::Request;
use scores::{Contest, Score};
use suite::{Scenario, Suite};

use crate::Result;
use crate::execute::{Monitor, Progress, thread_pool};
use crate::folder::Folder;
use crate::store::Shard;

pub(crate) struct Finished {
    pub progress: Progress,
    /// A shard has none.
    pub leaderboard: Option<Leaderboard>,
}

pub(crate) struct Leaderboard {
    /// For a terminal.
    pub text: String,
    /// The rows of `leaderboard.csv`.
    pub json: serde_json::Value,
}

/// Computes whatever the directory lacks, and unless this is a shard writes the tables and the page.
pub(crate) fn run(request: &Request, monitor: &mut Monitor) -> Result<Finished> {
    thread_pool(request.threads)?.install(|| run_in_pool(request, monitor))
}

fn run_in_pool(request: &Request, monitor: &mut Monitor) -> Result<Finished> {
    let suite = if request.quick {
        Suite::QUICK
    } else {
        Suite::WHOLE
    };
    let scenarios = suite.scenarios();
    let reader = Reader {
        scenario: &scenarios[0],
        registry: request.registry,
    };
    let entrants = reader.entrants(request.methods.as_ref(), monitor)?;
    let admit = |scenario| entry::admit_all(scenario, &entrants, request);
    let admissions: Vec<_> = scenarios.par_iter().map(admit).collect::<Result<_>>()?;
    if let Some(document) = &request.methods {
        mistakes::check_each_runs_somewhere(document, &entrants, &admissions)?;
    }

    let methods = request.methods.as_ref();
    let inputs = Vec::from_iter(methods.and_then(|document| document.path.clone()));
    let open_folder = || Folder::open(request.directory, "benchmark", request.force, &inputs);
    let is_whole = request.shard == Shard::WHOLE;
    if is_whole {
        page::check(&open_folder()?)?;
    }
    let mut entries: Vec<&Entry> = admissions.iter().flatten().flatten().collect();
    entries.retain(|entry| entry.is_in(request.shard));
    let progress = compute::compute(&entries, suite.seeds, request, monitor)?;

    let mut leaderboard = None;
    if is_whole {
        let contests = read_contests(&scenarios, &entrants, &admissions, request)?;
        let standings = standings::standings(&entrants, &contests, suite.seeds as usize);
        for note in standings
            .iter()
            .filter_map(|standing| mistakes::remark_on(standing, &admissions))
        {
            monitor.note(note);
        }
        let outcome = Outcome {
            suite,
            entrants: &entrants,
            contests: &contests,
            standings: &standings,
        };
        outcome.write(&mut open_folder()?)?;
        leaderboard = Some(Leaderboard {
            text: outcome.text(),
            json: tables::leaderboard(&standings, suite).json(),
        });
    }
    Ok(Finished {
        progress,
        leaderboard,
    })
}

fn read_contests<'a>(
    scenarios: &'a [Scenario],
    entrants: &[Entrant],
    admissions: &[Vec<Admission>],
    request: &Request,
) -> Result<Vec<Contest<'a>>> {
    let mut contests = Vec::new();
    for (scenario, admissions) in scenarios.iter().zip(admissions) {
        let read = |(entrant, admission)| Score::read(entrant, admission, request.directory);
        let scores = entrants.iter().zip(admissions).map(read);
        let baseline = entrants
            .iter()
            .position(|entrant| entrant.label == scenario.baseline());
        contests.push(Contest {
            scenario,
            baseline: baseline.expect("every baseline is in the catalogue"),
            scores: scores.collect::<Result<_>>()?,
        });
    }
    Ok(contests)
}
