//! The sizes of a figure on a screen, and in a two-column paper.

use std::collections::HashSet;

use crate::figure::Figure;
use crate::label::{FONT, SMALL_FONT};

/// The size of all text in a paper, in points.
const POINTS_OF_TEXT: f64 = 8.0;

/// TeX has 72.27 points to the inch, and PDF 72.
const PDF_POINTS_IN_TEX_POINT: f64 = 72.0 / 72.27;

/// In a column, a legend of so many lines fits under three panels.
const SHORT_LEGEND: usize = 9;

/// The room that a figure or a table has in a paper of the class IEEEtran.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// One column.
    Column,
    /// Both.
    Page,
}

impl Width {
    /// Each, with the name that users give it.
    pub const NAMED: [(&str, Self); 2] = [("column", Self::Column), ("page", Self::Page)];

    /// In TeX's points.
    pub fn points(self) -> f64 {
        match self {
            Self::Column => 252.0,
            Self::Page => 516.0,
        }
    }

    /// The most panels of `figure` that leave room on the page for its legend and a caption.
    pub fn max_panels(self, figure: &Figure) -> usize {
        let series = figure.panels.iter().flat_map(|panel| &panel.series);
        let labels: HashSet<&str> = series.map(|series| &*series.label).collect();
        match self {
            Self::Column if labels.len() > SHORT_LEGEND => 2,
            Self::Column => 3,
            Self::Page => 6,
        }
    }
}

/// Lengths in the units of the SVG.
#[derive(Clone, Copy)]
pub(crate) struct Medium {
    /// Of titles and the labels of axes.
    pub font: f64,
    /// No title shrinks below this.
    pub least_font: f64,
    /// The room around a panel's data, for the labels of its axes.
    pub left: f64,
    pub right: f64,
    pub below: f64,
    pub pdf_points_in_unit: f64,
    pub png_pixels_in_unit: f32,
}

impl Medium {
    /// A figure of two panels spans a two-column page, at about 340 dots to the inch.
    const SCREEN: Self = Self {
        font: FONT,
        least_font: 9.0,
        left: 32.0,
        right: 24.0,
        below: 44.0,
        pdf_points_in_unit: 0.64,
        png_pixels_in_unit: 3.0,
    };

    /// Its PNG has about 570 dots to the inch.
    const PAPER: Self = Self {
        font: SMALL_FONT,
        least_font: SMALL_FONT,
        left: 26.0,
        right: 16.0,
        below: 40.0,
        pdf_points_in_unit: POINTS_OF_TEXT / SMALL_FONT,
        png_pixels_in_unit: 6.0,
    };

    pub(crate) fn of(width: Option<Width>) -> Self {
        width.map_or(Self::SCREEN, |_| Self::PAPER)
    }

    /// The whole units that fit into `width`.
    pub(crate) fn units_in(self, width: Width) -> f64 {
        (width.points() * PDF_POINTS_IN_TEX_POINT / self.pdf_points_in_unit).floor()
    }
}
