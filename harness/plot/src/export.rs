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
use crate::medium::{Medium, Width};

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

/// Draws `figure` for a screen, or at a `width` for a paper. It fails only if the machine does, as when
/// memory runs out.
pub fn render(figure: &Figure, width: Option<Width>) -> Option<Formats> {
    let svg = layout::svg(figure, width);
    let tree = parse(&svg)?;
    let medium = Medium::of(width);
    Some(Formats {
        png: png(&tree, medium.png_pixels_in_unit)?,
        pdf: pdf(&tree, medium.pdf_points_in_unit as f32)?,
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

fn png(tree: &Tree, scale: f32) -> Option<Vec<u8>> {
    let size = tree.size().to_int_size().scale_by(scale)?;
    let mut pixels = Pixmap::new(size.width(), size.height())?;
    // Writing fresh pages before they are read spares the system a fault and a copy for each.
    pixels.fill(resvg::tiny_skia::Color::WHITE);
    let enlargement = Transform::from_scale(scale, scale);
    resvg::render(tree, enlargement, &mut pixels.as_mut());
    pixels.encode_png().ok()
}

fn pdf(tree: &Tree, scale: f32) -> Option<Vec<u8>> {
    let size = Size::from_wh(tree.size().width() * scale, tree.size().height() * scale)?;
    let mut document = Document::new();
    let mut page = document.start_page_with(PageSettings::new(size));
    let mut surface = page.surface();
    surface.draw_svg(tree, size, SvgSettings::default());
    surface.finish();
    page.finish();
    document.finish().ok()
}
