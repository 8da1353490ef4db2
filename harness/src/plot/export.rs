//! Figures as files.

use std::path::Path;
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
use crate::files::{write_file, writing};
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

/// Writes each figure into `directory` as SVG, PNG and PDF, and returns the SVGs.
pub(crate) fn save_all(figures: &[Figure], directory: &Path) -> Result<Vec<String>> {
    std::fs::create_dir_all(directory).map_err(writing(directory))?;
    figures
        .par_iter()
        .with_max_len(1)
        .map(|figure| save(figure, directory))
        .collect()
}

fn save(figure: &Figure, directory: &Path) -> Result<String> {
    let name = &figure.name;
    let cannot_render = || Error::new(format!("cannot render {name}")).of_kind(ErrorKind::System);
    let svg = layout::svg(figure);
    let tree = parse(&svg).ok_or_else(cannot_render)?;
    let png = png(&tree).ok_or_else(cannot_render)?;
    let pdf = pdf(&tree).ok_or_else(cannot_render)?;
    write_file(directory, &format!("{name}.svg"), svg.as_bytes())?;
    write_file(directory, &format!("{name}.png"), &png)?;
    write_file(directory, &format!("{name}.pdf"), &pdf)?;
    Ok(svg)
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
