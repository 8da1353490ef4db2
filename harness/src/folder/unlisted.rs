//! Recognising a command's files in a directory that has no manifest, as the first release left it.
//!
//! The texts here are that release's, and so do not follow changes to today's pages.

use std::path::Path;

use crate::files::read_regular_file;

const BEFORE_THE_TITLE: &str = "<link rel=\"icon\" href=\"data:,\">\n<title>";
const IN_EVERY_FIGURE: &str = "role=\"img\" font-family=\"DejaVu Sans, Verdana, sans-serif\"";

pub(super) fn is_written_by(command: &str, path: &Path) -> bool {
    match command {
        "reproduce" => is_part_of_page("Accelerated Distributed Aggregative Optimization, ", path),
        "report" => is_part_of_page("Report on ", path),
        "analyze" => text_of(&path.with_extension("svg")).contains(IN_EVERY_FIGURE),
        _ => false,
    }
}

/// Whether it is a page whose title begins so, or a file that such a page beside it links to.
fn is_part_of_page(title: &str, path: &Path) -> bool {
    let index = path.with_file_name("index.html");
    let page = text_of(&index);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_linked = page.contains(&format!("<a href=\"{name}\">{name}</a>"));
    page.contains(&format!("{BEFORE_THE_TITLE}{title}")) && (path == index || is_linked)
}

fn text_of(path: &Path) -> String {
    String::from_utf8_lossy(&read_regular_file(path).unwrap_or_default()).into_owned()
}
