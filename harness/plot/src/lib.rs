//! Figures: a description, its drawing as SVG, and the PNG and PDF made from that.
//!
//! The legend stands below the panels, so it never covers data. Fonts are built in, and so the
//! bytes are the same on any machine.
//!
//! `figure` and `series` describe a figure. `layout` draws it, by way of `panel` and `legend`, on a
//! `canvas`, and `export` makes the files. This crate serves `dagt`, and may change in any release.

mod axes;
mod canvas;
mod export;
mod figure;
mod geometry;
mod heatmap;
mod inset;
mod label;
mod layout;
mod legend;
mod medium;
mod panel;
mod scale;
mod series;
mod view;

pub use export::{Formats, render};
pub use figure::{Axis, Figure, Heatmap, Panel, Tile};
pub use geometry::{Interval, LINE_BREAK, Point};
pub use label::{math, on_baseline};
pub use medium::Width;
pub use series::{BLACK, Band, Mark, Series, all_points};
