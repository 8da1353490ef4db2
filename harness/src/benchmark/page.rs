//! The files that the benchmark makes of its scores.

use super::entrants::Entrant;
use super::profiles;
use super::scores::{COSTS, Contest, PENALTY, Score};
use super::standings::Standing;
use super::suite::{NETWORKS, PROBLEMS, Scenario, Suite};
use super::tables::{self, DOES_NOT_APPLY};
use crate::files::NamedBytes;
use crate::folder::Folder;
use crate::render::{Rendered, file_names, render_all};
use crate::report::{Page, TableStyle, cost_text, latex_table, percentage};
use crate::text::{aligned, count};
use crate::{Result, VERSION};

const LEADERBOARD_CSV: &str = "leaderboard.csv";
const LEADERBOARD_LATEX: &str = "leaderboard.tex";
const SCENARIOS_CSV: &str = "scenarios.csv";

const UNITS: &str = "Costs are multiples of the baseline's, with 95% intervals. Less is better.";

/// The leaderboard's columns of text: what a method seeks, its rank and its name.
const TEXT_COLUMNS: usize = 3;

/// Fails if `write` would be refused, which is better known before the runs than after.
pub(super) fn check(folder: &Folder) -> Result<()> {
    folder.check(Page::NAME)?;
    folder.check(LEADERBOARD_CSV)?;
    folder.check(LEADERBOARD_LATEX)?;
    folder.check(SCENARIOS_CSV)?;
    for file in profiles::NAMES.into_iter().flat_map(file_names) {
        folder.check(&file)?;
    }
    Ok(())
}

/// All that has been measured.
pub(super) struct Outcome<'a> {
    pub suite: Suite,
    pub entrants: &'a [Entrant],
    pub contests: &'a [Contest<'a>],
    pub standings: &'a [Standing<'a>],
}

impl Outcome<'_> {
    pub(super) fn write(&self, folder: &mut Folder) -> Result<()> {
        let figures = profiles::figures(self.standings, self.contests, self.suite.seeds as usize);
        let Rendered { svgs, mut files } = render_all(&figures)?;

        let mut page = Page::new("A benchmark of distributed aggregative methods");
        page.paragraph(&self.introduction());
        page.heading("Leaderboard");
        let titles = tables::standing_titles();
        let rows = self.readable_standings();
        page.table(TableStyle::Plain, &titles, &rows);
        page.paragraph(&self.how_to_read());
        page.links("Also as", &[LEADERBOARD_CSV, LEADERBOARD_LATEX]);
        page.heading("Performance profiles");
        page.figures(&figures, &svgs);
        self.add_problems(&mut page);

        let leaderboard = tables::leaderboard(self.standings, self.suite);
        let scenarios = tables::scenarios(self.entrants, self.contests);
        let latex = format!(
            "% dagt {VERSION}, suite {}. {UNITS}\n{}",
            self.suite.name(),
            latex_table(&titles, TEXT_COLUMNS, &rows)
        );
        files.extend([
            NamedBytes::new(LEADERBOARD_CSV, leaderboard.csv()),
            NamedBytes::new(LEADERBOARD_LATEX, latex),
            NamedBytes::new(SCENARIOS_CSV, scenarios.csv()),
            page.file(),
        ]);
        folder.write(&files)
    }

    /// The leaderboard, for a terminal.
    pub(super) fn text(&self) -> String {
        let titles = tables::standing_titles().into_iter().map(str::to_owned);
        let rows = [vec![titles.collect()], self.readable_standings()].concat();
        format!("{}{UNITS}\n", aligned(&rows))
    }

    fn readable_standings(&self) -> Vec<Vec<String>> {
        self.standings
            .iter()
            .map(tables::readable_standing)
            .collect()
    }

    fn introduction(&self) -> String {
        let suite = self.suite;
        let mut text = format!(
            "This is the suite {}, run by dagt {VERSION}. In each of its {} scenarios, every method \
             was tuned on {} seeds with at most {} candidates, and then scored on {} other seeds.",
            suite.name(),
            self.contests.len(),
            suite.tuning_seeds,
            count(suite.budget),
            suite.seeds
        );
        if suite.is_quick {
            text += " The quick suite is for trying a method out. Publish the whole one.";
        }
        text
    }

    fn how_to_read(&self) -> String {
        format!(
            "Each cost is a multiple of the baseline's on the same seed, so less is better. The \
             baseline is dagt, or primal-dual in dispatch, or nash-tracking in the game. A run that \
             fails counts as {PENALTY} times what the baseline would spend by the iteration limit. \
             The table gives the geometric mean over a method's scenarios: its median over the seeds, \
             and a 95% bootstrap interval. A scenario to which a method does not apply is left \
             out of its row. Ranks come from comparing each pair of methods on the scenarios that \
             they share: a method's rank is 1 more than the number that need fewer rounds, by over 1%."
        )
    }

    fn add_problems(&self, page: &mut Page) {
        page.heading("Scenarios");
        page.paragraph(
            "These are the median rounds to the tolerance. Where some runs failed, the share that \
             converged follows.",
        );
        page.links("All the figures are in", &[SCENARIOS_CSV]);
        let networks =
            NETWORKS.map(|network| format!("{}: {}", network.name, on_one_line(network.text)));
        page.list(&networks);
        for problem in &PROBLEMS {
            let is_of_it = |contest: &&Contest| contest.scenario.problem == problem.name;
            let contests: Vec<&Contest> = self.contests.iter().filter(is_of_it).collect();
            page.subheading(problem.name);
            self.add_rounds(page, &contests);
            let summary = "Every cost, the tuned settings, and what does not apply";
            page.folded(summary, |page| self.add_details(page, &contests));
            let Scenario { network, spec, .. } = contests[0].scenario;
            let summary = format!("The spec on the {network} network");
            page.folded(&summary, |page| page.code(spec));
        }
    }

    /// A row for each method that applies to the problem, and a column for each network.
    fn add_rounds(&self, page: &mut Page, contests: &[&Contest]) {
        let mut titles = vec!["method"];
        titles.extend(contests.iter().map(|contest| contest.scenario.network));
        let mut rows = Vec::new();
        let mut others = Vec::new();
        for standing in self.standings {
            let label = standing.entrant.label.clone();
            let scores = contests
                .iter()
                .map(|contest| &contest.scores[standing.index]);
            if scores.clone().any(|score| score.runs().is_some()) {
                rows.push([label].into_iter().chain(scores.map(rounds_text)).collect());
            } else {
                others.push(label);
            }
        }
        page.table(TableStyle::Plain, &titles, &rows);
        if !others.is_empty() {
            page.paragraph(&format!("These do not apply: {}.", others.join("; ")));
        }
    }

    fn add_details(&self, page: &mut Page, contests: &[&Contest]) {
        let mut ran = Vec::new();
        let mut excluded = Vec::new();
        for contest in contests {
            for standing in self.standings {
                let network = contest.scenario.network.to_owned();
                let names = vec![network, standing.entrant.label.clone()];
                match &contest.scores[standing.index] {
                    Score::Ran(runs) => ran.push([names, tables::readable_runs(runs)].concat()),
                    Score::DoesNotApply { reason } => {
                        excluded.push([names, vec![reason.clone()]].concat());
                    }
                }
            }
        }
        let titles = [vec!["network", "method"], tables::runs_titles()].concat();
        page.table(TableStyle::Plain, &titles, &ran);
        let titles = ["network", "method", "why it does not apply"];
        page.table(TableStyle::Plain, &titles, &excluded);
    }
}

fn on_one_line(keys: &str) -> String {
    keys.trim().replace('\n', ", ")
}

fn rounds_text(score: &Score) -> String {
    let Some(runs) = score.runs() else {
        return DOES_NOT_APPLY.to_owned();
    };
    let median = cost_text(runs.costs(COSTS[0]).median());
    if runs.successes() == 0 || runs.successes() == runs.len() {
        median
    } else {
        format!("{median} ({})", percentage(runs.success_rate()))
    }
}
