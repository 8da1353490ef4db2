//! `dagt benchmark`: every method on one fixed suite, tuned on some seeds and scored on others.
//!
//! | file | job |
//! |---|---|
//! | `leagues`, `first` | Rank the methods by the rules of the second suite, or of the first, and show that. |
//! | `details`, `profiles`, `outcome`, `sheet` | The tables, figures and files that both have. |
//! | `mistakes` | Looks for signs that a method or a problem of the user's is wrong. |
//! | `contests`, `cases` | Read what each method achieved in each scenario, and in each run. |
//! | `compute` | Runs the entries that are not stored yet. |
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
mod mistakes;
mod outcome;
mod own_problems;
mod profiles;
mod request;
mod reruns;
mod scenario;
mod sheet;
mod suite;

use contests::Contest;
use entrants::{Entrant, Reader, baseline_of};
use entry::{Admission, Entry};
use outcome::{LEADERBOARD_CSV, LEADERBOARD_LATEX, Outcome, SCENARIOS_CSV};
pub(crate) use own_problems::OwnProblems;
use rayon::prelude::*;
pub(crate) use request::Request;
use reruns::{Rerunner, Reruns};
use scenario::Scenario;
use suite::Suite;
pub(crate) use suite::Version;

use crate::execute::{Monitor, Progress, thread_pool};
use crate::folder::Folder;
use crate::render::file_names;
use crate::report::Page;
use crate::spec::Spec;
use crate::store::Shard;
use crate::{Error, Result};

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
        let benchmark = Benchmark::new(request, monitor)?;
        let is_whole = request.shard == Shard::WHOLE;
        if is_whole {
            benchmark.check_the_folder()?;
        }
        let Computed { progress, reruns } = benchmark.compute(monitor)?;
        let leaderboard = is_whole.then(|| benchmark.show(&reruns, monitor));
        Ok(Finished {
            progress,
            leaderboard: leaderboard.transpose()?,
        })
    })
}

/// Who runs where.
struct Benchmark<'a> {
    request: &'a Request<'a>,
    suite: Suite,
    scenarios: Vec<Scenario>,
    entrants: Vec<Entrant>,
    /// By scenario, and then by entrant.
    admissions: Vec<Vec<Admission>>,
}

struct Computed {
    progress: Progress,
    /// In the order of the admissions.
    reruns: Vec<Vec<Reruns>>,
}

impl<'a> Benchmark<'a> {
    fn new(request: &'a Request, monitor: &mut Monitor) -> Result<Self> {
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

    /// Tunes and runs this shard's entries, and then makes their reruns.
    fn compute(&self, monitor: &mut Monitor) -> Result<Computed> {
        let request = self.request;
        let rerunner = |(scenario, admissions): (_, _)| Rerunner {
            scenario,
            entrants: &self.entrants,
            admissions,
            request,
        };
        let of_scenarios = self
            .scenarios
            .iter()
            .zip(self.admissions.iter().map(Vec::as_slice));
        let rerunners: Vec<Rerunner> = of_scenarios.map(rerunner).collect();
        let mut entries: Vec<&Entry> = Vec::new();
        let mut total = 0;
        for rerunner in &rerunners {
            for (index, admission) in rerunner.admissions.iter().enumerate() {
                if let Some(entry) = admission
                    .as_ref()
                    .ok()
                    .filter(|entry| entry.is_in(request.shard))
                {
                    entries.push(entry);
                    total += entry.runs * (1 + rerunner.count(index));
                }
            }
        }
        let progress = compute::compute(&entries, Progress::none_of(total), request, monitor)?;

        let of_all = |rerunner: &Rerunner| {
            (0..self.entrants.len())
                .map(|index| rerunner.of(index))
                .collect()
        };
        let reruns: Vec<Vec<Reruns>> = rerunners.par_iter().map(of_all).collect::<Result<_>>()?;
        let entries: Vec<&Entry> = reruns.iter().flatten().flat_map(Reruns::entries).collect();
        let total = progress.finished() + entries.iter().map(|entry| entry.runs).sum::<u64>();
        let progress =
            compute::compute(&entries, Progress { total, ..progress }, request, monitor)?;
        Ok(Computed { progress, reruns })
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
