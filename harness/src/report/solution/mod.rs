//! Drawings of the solution, in the forms that the field's papers use.
//!
//! | file | draws |
//! |---|---|
//! | `outputs` | One number for each agent, against its limits. |
//! | `plane` | The paths of agents in the plane. |
//! | `load` | An aggregate with many coordinates, such as the load over a day. |
//! | `scene` | Nothing: it builds a stored run's problem again, for the others. |

mod load;
mod outputs;
mod plane;
mod scene;

pub(crate) use outputs::panel as outputs_panel;
pub(crate) use scene::Scene;

use dagt_plot::{Figure, Panel};

use super::page::{Page, TableStyle};
use super::panels::MAX_PANELS;
use super::ranking::{Ranking, Scenario, describe};
use super::statistics::costs;
use crate::Result;
use crate::plan::{Anarchy, Builder};
use crate::spec::Spec;
use crate::store::column::{ERROR, ITERATIONS, PROBLEM};
use crate::store::{Results, Table};
use crate::text::significant;

/// A form of drawing. `panel` gives nothing for a problem that it does not suit.
struct Form {
    name: &'static str,
    caption: &'static str,
    panel: fn(&Scene) -> Option<Panel>,
}

const FORMS: [Form; 3] = [
    Form {
        name: "solution-load",
        caption: "The aggregate u at the solution, coordinate by coordinate.",
        panel: load::panel,
    },
    Form {
        name: "solution-paths",
        caption: "The agents' paths in the best run.",
        panel: plane::panel,
    },
    Form {
        name: "solution-outputs",
        caption: "Each agent's x at the solution.",
        panel: outputs::panel,
    },
];

/// The first problems of a file, each on its first seed.
pub(super) struct Scenes(Vec<Scene>);

impl Scenes {
    /// There are none if the spec cannot be read, as when it names a plug-in of another program.
    pub(super) fn of(results: &Results, ranking: &Ranking, spec: &Result<Spec>) -> Self {
        let Ok(spec) = spec else {
            return Self(Vec::new());
        };
        let builder = Builder::new(None);
        let is_of_the_problem = |name: &&str| {
            let mut dimensions = spec.grids.problem.dimensions();
            *name == PROBLEM || dimensions.any(|dimension| &*dimension.name == *name)
        };
        let axes: Vec<&str> = ranking
            .axes
            .iter()
            .copied()
            .filter(is_of_the_problem)
            .collect();
        let mut labels = Vec::new();
        let mut scenes = Vec::new();
        for scenario in &ranking.scenarios {
            let row = best_row(ranking.table, scenario);
            let label = describe(ranking.table, row, &axes);
            if labels.len() < MAX_PANELS && !labels.contains(&label) {
                scenes.extend(Scene::of(results, row, &label, spec, &builder));
                labels.push(label);
            }
        }
        Self(scenes)
    }

    pub(super) fn figures(&self) -> Vec<Figure> {
        let figure = |form: &Form| {
            let panels = self.0.iter().filter_map(form.panel).collect();
            let caption = format!("{} The problems are those of the first seed.", form.caption);
            Figure::new(form.name, &caption, panels)
        };
        FORMS.iter().map(figure).collect()
    }

    /// Adds a table of the games, if there are any.
    pub(super) fn add_games(&self, page: &mut Page) {
        let mut rows = Vec::new();
        for scene in &self.0 {
            if let Some(anarchy) = Anarchy::of(scene.instance()) {
                rows.push(vec![
                    scene.label.clone(),
                    significant(anarchy.equilibrium, 7),
                    significant(anarchy.optimum, 7),
                    anarchy
                        .price()
                        .map_or("none".to_owned(), |ratio| significant(ratio, 5)),
                ]);
            }
        }
        if rows.is_empty() {
            return;
        }
        page.heading("The price of anarchy");
        page.paragraph(
            "It is the total cost at the equilibrium over that at the optimum, on the first seed. \
             Where both are negative, it is the optimum's profit over the equilibrium's.",
        );
        let titles = [
            "Problem",
            "Cost at the equilibrium",
            "At the optimum",
            "Price of anarchy",
        ];
        // A file with one problem has nothing to tell its problems apart by.
        let skipped = usize::from(rows[0][0].is_empty());
        let rows: Vec<_> = rows.iter().map(|row| row[skipped..].to_vec()).collect();
        page.table(TableStyle::Figures, &titles[skipped..], &rows);
    }
}

/// Of each method's best run on the first seed, the one that converged soonest, or came nearest.
fn best_row(table: &Table, scenario: &Scenario) -> usize {
    let rank = |row: usize| costs(table, &[row], ITERATIONS).median();
    let rows = scenario.entries.iter().map(|entry| entry.best[0]);
    let by_error = |a: usize, b: usize| table.number(ERROR, a).total_cmp(&table.number(ERROR, b));
    let best = rows.min_by(|&a, &b| rank(a).total_cmp(&rank(b)).then(by_error(a, b)));
    best.unwrap_or(scenario.first_row())
}
