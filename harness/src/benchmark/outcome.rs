//! All that has been measured, and the files that every suite makes of it.

use dagt_plot::{Figure, Width};

use super::contests::Contest;
use super::entrants::Entrant;
use super::sheet::Row;
use crate::files::NamedBytes;
use crate::render::{Rendered, render_all, split_to_fit};
use crate::report::{Page, Tabular};
use crate::spec::Spec;
use crate::text::{count, counted};
use crate::{Result, VERSION};

pub(super) const LEADERBOARD_CSV: &str = "leaderboard.csv";
pub(super) const LEADERBOARD_LATEX: &str = "leaderboard.tex";
pub(super) const SCENARIOS_CSV: &str = "scenarios.csv";

pub(super) struct Outcome<'a> {
    /// The suite's name.
    pub suite: String,
    pub is_quick: bool,
    /// That of any scenario, since all have the same seeds.
    pub spec: Spec,
    pub entrants: &'a [Entrant],
    pub contests: &'a [Contest<'a>],
    /// Remarks on the user's methods.
    pub notes: Vec<String>,
    pub width: Option<Width>,
}

/// What a suite makes of an outcome.
pub(super) struct Shown {
    pub files: Vec<NamedBytes>,
    /// The leaderboard for a terminal.
    pub text: String,
    /// The rows of `leaderboard.csv`.
    pub leaderboard: Vec<Row>,
}

impl Outcome<'_> {
    /// A page that begins by saying what was run.
    pub(super) fn page(&self) -> Page {
        let tuning = &self.spec.tuning;
        let mut text = format!(
            "This is the suite {}, run by dagt {VERSION}. It has {}. In each, every method was tuned on \
             {} with at most {} candidates, and then scored on {}.",
            self.suite,
            counted(self.contests.len() as u64, "scenario"),
            counted(tuning.seeds.len() as u64, "seed"),
            count(tuning.budget.map_or(0, |budget| budget.candidates as u64)),
            counted(self.spec.seeds.len(), "seed"),
        );
        if self.is_quick {
            text += " The quick suite is for trying a method out. Publish the whole one.";
        }
        let mut page = Page::new("A benchmark of distributed aggregative methods");
        page.paragraph(&text);
        for note in &self.notes {
            page.paragraph(&format!("Note: {note}."));
        }
        page
    }

    /// Puts `figures` on the page, and returns their files.
    pub(super) fn draw(&self, figures: Vec<Figure>, page: &mut Page) -> Result<Vec<NamedBytes>> {
        let figures = split_to_fit(figures, self.width);
        let Rendered { svgs, files } = render_all(&figures, self.width)?;
        page.figures(&figures, &svgs);
        Ok(files)
    }

    /// A file of LaTeX, whose first line says where its `table` comes from, and what its `units` are.
    pub(super) fn latex_file(&self, name: &str, units: &str, table: &Tabular) -> NamedBytes {
        let table = table.latex(self.width);
        let text = format!("% dagt {VERSION}, suite {}. {units}\n{table}", self.suite);
        NamedBytes::new(name, text)
    }
}
