//! `dagt report`: the plots and tables that suit whatever a results file holds.
//!
//! `ranking` finds each method's best settings. Most other modules make one kind of figure or table
//! from that, and `contents` puts them on a page.

mod against;
mod best;
mod by_axis;
mod contents;
mod convergence;
mod curves;
mod graph_layout;
mod graphs;
mod latex;
mod methods;
mod outcomes;
mod page;
mod panels;
mod profile;
mod ranking;
mod sheets;
mod solution;
mod spectral_gap;
mod statistics;
mod summary;
mod tabular;
mod tuning;

pub use contents::Layout;
pub(crate) use contents::write;
pub use convergence::{Convergence, Line, Selection};
pub(crate) use latex::latex;
pub(crate) use methods::{FORMULA, definitions, formula_lines, zero_starts};
pub(crate) use page::{Page, Section, TableStyle};
pub(crate) use profile::{Profile, profile_panel};
pub(crate) use sheets::{cost_text, csv_file, percentage};
pub(crate) use solution::{Scene, outputs_panel};
pub use statistics::Spread;
pub(crate) use statistics::{Sample, costs};
pub(crate) use summary::summary;
pub(crate) use tabular::Tabular;
