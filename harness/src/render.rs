//! Figures as files.

use dagt_plot::{Figure, Formats, Width, render};
use rayon::prelude::*;

use crate::files::NamedBytes;
use crate::{Error, ErrorKind, Result};

/// The names of a figure's files.
pub(crate) fn file_names(figure: &str) -> [String; 3] {
    ["svg", "png", "pdf"].map(|ending| format!("{figure}.{ending}"))
}

#[derive(Default)]
pub(crate) struct Rendered {
    /// One for each figure.
    pub svgs: Vec<String>,
    /// Each figure as SVG, PNG and PDF.
    pub files: Vec<NamedBytes>,
}

/// The same panels, in figures that each fit on a page at this `width`. The further parts of a figure
/// have `-part-2` and so on after its name.
pub(crate) fn split_to_fit(figures: Vec<Figure>, width: Option<Width>) -> Vec<Figure> {
    let Some(width) = width else {
        return figures;
    };
    let mut parts = Vec::new();
    for figure in figures {
        let count = figure.panels.len().max(1);
        let in_each = count.div_ceil(count.div_ceil(width.max_panels(&figure)));
        for (index, panels) in figure.panels.chunks(in_each).enumerate() {
            let name = match index {
                0 => figure.name.clone(),
                _ => format!("{}-part-{}", figure.name, index + 1),
            };
            parts.push(Figure {
                columns: if width == Width::Column { 1 } else { 2 },
                ..Figure::new(&name, &figure.caption, panels.to_vec())
            });
        }
    }
    parts
}

/// For a screen, or at a `width` for a paper.
pub(crate) fn render_all(figures: &[Figure], width: Option<Width>) -> Result<Rendered> {
    let draw = |figure| render(figure, width);
    let drawn: Vec<_> = figures.par_iter().with_max_len(1).map(draw).collect();
    let mut all = Rendered::default();
    for (Figure { name, .. }, formats) in figures.iter().zip(drawn) {
        let failure = || Error::new(format!("cannot render {name}")).of_kind(ErrorKind::System);
        let Formats { svg, png, pdf } = formats.ok_or_else(failure)?;
        for (file, bytes) in file_names(name).iter().zip([svg.clone().into(), png, pdf]) {
            all.files.push(NamedBytes::new(file, bytes));
        }
        all.svgs.push(svg);
    }
    Ok(all)
}
