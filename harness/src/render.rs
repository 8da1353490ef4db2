//! Figures as files.

use dagt_plot::{Figure, Formats, render};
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

pub(crate) fn render_all(figures: &[Figure]) -> Result<Rendered> {
    let drawn: Vec<_> = figures.par_iter().with_max_len(1).map(render).collect();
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
