//! Recognising a command's files in a directory that has no manifest, as the first release left it.
//!
//! The texts here are that release's, and so do not follow changes to today's pages.

use std::path::Path;
use std::time::{Duration, SystemTime};

use crate::files::read_regular_file;

const PAGE: &str = "index.html";
const BEFORE_THE_TITLE: &str = "<link rel=\"icon\" href=\"data:,\">\n<title>";
const IN_EVERY_FIGURE: &str = "role=\"img\" font-family=\"DejaVu Sans, Verdana, sans-serif\"";

/// A file that is this much newer than the end of its command has been edited. Copying a directory
/// gives its files new times, but within about this of one another.
const SLACK: Duration = Duration::from_secs(2);

/// What a command left in a directory.
#[derive(Default)]
pub(super) struct Unlisted {
    /// The files that seem to be as it wrote them.
    pub names: Vec<String>,
    /// When it ended, if that can be told.
    ended: Option<SystemTime>,
}

impl Unlisted {
    pub(super) fn find(command: &str, directory: &Path) -> Self {
        match command {
            "reproduce" => Self::page(
                directory,
                "Accelerated Distributed Aggregative",
                "claims.json",
            ),
            "report" => Self::page(directory, "Report on ", "best.tex"),
            "analyze" => Self::figures(directory),
            _ => Self::default(),
        }
    }

    /// A page whose title begins so, and the files that it links to. The file `last` was written
    /// just before it.
    fn page(directory: &Path, title: &str, last: &str) -> Self {
        let page = text_of(&directory.join(PAGE));
        if !page.contains(&format!("{BEFORE_THE_TITLE}{title}")) {
            return Self::default();
        }
        // Either of the two may have been edited since.
        let times = [PAGE, last].map(|name| modified(&directory.join(name)));
        let mut found = Self {
            names: Vec::new(),
            ended: times.into_iter().flatten().min(),
        };
        let links = page.split("<a href=\"").skip(1);
        let linked = links.filter_map(|rest| Some(rest.split_once('"')?.0));
        for name in linked.chain([PAGE]) {
            let path = directory.join(name);
            // The page holds a copy of every SVG.
            let is_altered = name.ends_with(".svg") && !page.contains(&text_of(&path));
            if !is_altered && !found.is_newer(&path) {
                found.names.push(name.to_owned());
            }
        }
        found
    }

    /// The plots of `analyze`, which has no page.
    fn figures(directory: &Path) -> Self {
        let mut found = Self::default();
        for entry in std::fs::read_dir(directory).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let svg = entry.path().with_extension("svg");
            if name.starts_with("stability-") && text_of(&svg).contains(IN_EVERY_FIGURE) {
                let siblings =
                    ["svg", "png", "pdf"].map(|ending| modified(&svg.with_extension(ending)));
                found.ended = siblings.into_iter().flatten().min();
                if !found.is_newer(&entry.path()) {
                    found.names.push(name);
                }
            }
        }
        found
    }

    /// Whether a file has been changed since the command ended.
    pub(super) fn is_newer(&self, path: &Path) -> bool {
        self.ended
            .is_some_and(|ended| modified(path) > Some(ended + SLACK))
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}

fn text_of(path: &Path) -> String {
    String::from_utf8_lossy(&read_regular_file(path).unwrap_or_default()).into_owned()
}
