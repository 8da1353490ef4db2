//! Figures as files.

use std::sync::{Arc, LazyLock};

use krilla::Document;
use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree, fontdb};

use crate::figure::Figure;
use crate::layout;

/// Pixels of the PNG, and points of the PDF, to a unit of the SVG. A two-panel figure then spans a
/// two-column page, at about 340 dots to the inch.
const PNG_SCALE: f32 = 3.0;
const PDF_SCALE: f32 = 0.64;

static FONTS: LazyLock<Arc<fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    Arc::new(fonts)
});

/// A figure in each format.
pub struct Formats {
    /// The drawing, from which the others are made.
    pub svg: String,
    /// The bytes of its PNG file.
    pub png: Vec<u8>,
    /// The bytes of its PDF file.
    pub pdf: Vec<u8>,
}

/// Draws `figure`. It fails only if the machine does, as when memory runs out.
pub fn render(figure: &Figure) -> Option<Formats> {
    let svg = layout::svg(figure);
    let tree = parse(&svg)?;
    Some(Formats {
        png: png(&tree)?,
        pdf: pdf(&tree)?,
        svg,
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
    let enlargement = Transform::from_scale(PNG_SCALE, PNG_SCALE);
    resvg::render(tree, enlargement, &mut pixels.as_mut());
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
