//! `dagt benchmark`: every method on one fixed suite, tuned on some seeds and scored on others.
//!
//! | file | job |
//! |---|---|
//! | `leagues`, `first` | Rank the methods by the rules of the second suite, or of the first, and show that. |
//! | `details`, `profiles`, `outcome`, `sheet` | The tables, figures and files that both have. |
//! | `compute` | Runs the entries that are not stored yet. |
//! | `lineup` | Settles who runs where. |
//! | `mistakes` | Looks for signs that a method or a problem of the user's is wrong. |
//! | `contests`, `cases` | Read what each method achieved in each scenario, and in each run. |
//! | `reruns` | Makes an entry's specs at twice the faults, and on unseen seeds. |
//! | `entry` | Makes an ordinary spec of one method in one scenario, unless it is refused. |
//! | `entrants`, `request` | The methods, and the caller's options. |
//! | `own_problems`, `suite`, `scenario` | The scenarios. |

mod cases;
mod compute;
mod contests;
mod details;
mod entrants;
mod entry;
mod first;
mod leagues;
mod lineup;
mod mistakes;
mod outcome;
mod own_problems;
mod profiles;
mod request;
mod reruns;
mod scenario;
mod sheet;
mod suite;

use compute::Computed;
use contests::Contest;
use lineup::Lineup;
use outcome::{LEADERBOARD_CSV, LEADERBOARD_LATEX, Outcome, SCENARIOS_CSV};
pub(crate) use own_problems::OwnProblems;
use rayon::prelude::*;
pub(crate) use request::Request;
use reruns::Reruns;
pub(crate) use suite::Version;

use crate::Result;
use crate::execute::{Monitor, Progress, thread_pool};
use crate::folder::Folder;
use crate::render::file_names;
use crate::report::Page;
use crate::spec::Spec;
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
    thread_pool(request.threads)?.install(|| {
        let lineup = Lineup::new(request, monitor)?;
        let is_whole = request.shard == Shard::WHOLE;
        if is_whole {
            lineup.check_the_folder()?;
        }
        let Computed { progress, reruns } = compute::all(&lineup, monitor)?;
        let leaderboard = is_whole.then(|| lineup.show(&reruns, monitor));
        Ok(Finished {
            progress,
            leaderboard: leaderboard.transpose()?,
        })
    })
}

impl Lineup<'_> {
    fn folder(&self) -> Result<Folder> {
        let Request {
            methods, problems, ..
        } = self.request;
        let mut inputs = Vec::from_iter(methods.as_ref().and_then(|file| file.path.clone()));
        inputs.extend(problems.iter().flat_map(|problems| problems.paths.clone()));
        Folder::open(
            self.request.directory,
            "benchmark",
            self.request.force,
            &inputs,
        )
    }

    /// Fails if a file could not be written, which is better known before the runs than after.
    fn check_the_folder(&self) -> Result<()> {
        let folder = self.folder()?;
        let of_suite = match self.suite.version {
            Version::First => first::FIGURES.into_iter().flat_map(file_names).collect(),
            Version::Second => leagues::file_names(),
        };
        let names = [
            Page::NAME,
            LEADERBOARD_CSV,
            LEADERBOARD_LATEX,
            SCENARIOS_CSV,
        ]
        .into_iter();
        names
            .chain(of_suite.iter().map(String::as_str))
            .try_for_each(|name| folder.check(name))
    }

    /// Reads the stored runs, and writes the tables and the page.
    fn show(&self, reruns: &[Vec<Reruns>], monitor: &mut Monitor) -> Result<Leaderboard> {
        let Self {
            request,
            suite,
            entrants,
            admissions,
            ..
        } = self;
        let read = |(place, scenario): (usize, _)| {
            Contest::read(
                scenario,
                entrants,
                &admissions[place],
                &reruns[place],
                request,
            )
        };
        let contests = self.scenarios.par_iter().enumerate().map(read);
        let mut contests: Vec<Contest> = contests.collect::<Result<_>>()?;
        let mut notes = leagues::replace_the_memorised(entrants, &mut contests);
        for (index, entrant) in entrants.iter().enumerate().filter(|(_, one)| one.is_own()) {
            notes.extend(mistakes::remarks_on(
                index,
                entrant,
                &contests,
                admissions,
                suite.version,
            ));
        }
        for note in &notes {
            monitor.note(note.clone());
        }
        let any = &self.scenarios[0];
        let outcome = Outcome {
            suite: suite.name(if request.problems.is_some() {
                "own-"
            } else {
                ""
            }),
            is_quick: suite.is_quick,
            spec: Spec::stored(&any.name(), &any.spec, &any.inputs, request.registry)?,
            entrants,
            contests: &contests,
            notes,
            width: request.width,
        };
        let shown = match suite.version {
            Version::First => first::show(&outcome)?,
            Version::Second => leagues::show(&outcome)?,
        };
        self.folder()?.write(&shown.files)?;
        Ok(Leaderboard {
            text: shown.text,
            json: sheet::json(&shown.leaderboard),
        })
    }
}
