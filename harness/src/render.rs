//! Figures as files.

use dagt_plot::{Figure, Formats, render};
use rayon::prelude::*;

use crate::files::NamedBytes;
use crate::{Error, ErrorKind, Result};

/// The endings of a figure's files.
pub(crate) const ENDINGS: [&str; 3] = ["svg", "png", "pdf"];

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
        for (ending, bytes) in ENDINGS.into_iter().zip([svg.clone().into(), png, pdf]) {
            let file = NamedBytes::new(&format!("{name}.{ending}"), bytes);
            all.files.push(file);
        }
        all.svgs.push(svg);
    }
    Ok(all)
}
