//! Figures as files.

use std::sync::{Arc, LazyLock};

use krilla::Document;
use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use rayon::prelude::*;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree, fontdb};

use super::figure::Figure;
use super::layout;
use crate::files::NamedBytes;
use crate::{Error, ErrorKind, Result};

/// Pixels of the PNG, and points of the PDF, to a unit of the SVG. A two-panel figure then spans a
/// two-column page, at about 340 dots to the inch.
const PNG_SCALE: f32 = 3.0;
const PDF_SCALE: f32 = 0.64;

static FONTS: LazyLock<Arc<fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    Arc::new(fonts)
});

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
    let one_by_one = figures.par_iter().with_max_len(1);
    let each: Vec<Result<Rendered>> = one_by_one.map(render).collect();
    let mut all = Rendered::default();
    for rendered in each {
        let Rendered { svgs, files } = rendered?;
        all.svgs.extend(svgs);
        all.files.extend(files);
    }
    Ok(all)
}

fn render(figure: &Figure) -> Result<Rendered> {
    let name = &figure.name;
    let cannot_render = || Error::new(format!("cannot render {name}")).of_kind(ErrorKind::System);
    let svg = layout::svg(figure);
    let tree = parse(&svg).ok_or_else(cannot_render)?;
    let png = png(&tree).ok_or_else(cannot_render)?;
    let pdf = pdf(&tree).ok_or_else(cannot_render)?;
    Ok(Rendered {
        files: vec![
            NamedBytes::new(&format!("{name}.svg"), svg.as_bytes()),
            NamedBytes::new(&format!("{name}.png"), png),
            NamedBytes::new(&format!("{name}.pdf"), pdf),
        ],
        svgs: vec![svg],
    })
}

fn parse(svg: &str) -> Option<Tree> {
    let options = Options {
        fontdb: Arc::clone(&FONTS),
        ..Options::default()
    };
    Tree::from_str(svg, &options).ok()
}

fn png(tree: &Tree) -> Option<Vec<u8>> {
    let size = tree.size().to_int_size().scale_by(PNG_SCALE)?;
    let mut pixels = Pixmap::new(size.width(), size.height())?;
    // Writing fresh pages before they are read spares the system a fault and a copy for each.
    pixels.fill(resvg::tiny_skia::Color::WHITE);
    resvg::render(
        tree,
        Transform::from_scale(PNG_SCALE, PNG_SCALE),
        &mut pixels.as_mut(),
    );
    pixels.encode_png().ok()
}

fn pdf(tree: &Tree) -> Option<Vec<u8>> {
    let size = Size::from_wh(
        tree.size().width() * PDF_SCALE,
        tree.size().height() * PDF_SCALE,
    )?;
    let mut document = Document::new();
    let mut page = document.start_page_with(PageSettings::new(size));
    let mut surface = page.surface();
    surface.draw_svg(tree, size, SvgSettings::default());
    surface.finish();
    page.finish();
    document.finish().ok()
}
