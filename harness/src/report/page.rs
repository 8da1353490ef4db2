//! Self-contained HTML pages. Every piece of text is escaped here.

use std::path::Path;

use crate::Result;
use crate::files::write_file;
use crate::plot::Figure;
use crate::text::markup;

pub(crate) struct Page {
    title: String,
    body: String,
}

/// A table whose first row is its header. Each cell is labelled, for narrow screens.
fn table(class: &str, rows: &[Vec<String>]) -> String {
    let header: String = rows[0]
        .iter()
        .map(|title| format!("<th scope=\"col\">{}</th>", markup(title)))
        .collect();
    let row = |cells: &Vec<String>| {
        let cell = |(text, title): (&String, &String)| {
            let verdict = if title == "Verdict" {
                format!(" data-verdict=\"{}\"", markup(text))
            } else {
                String::new()
            };
            format!(
                "<td data-label=\"{}\"{verdict}>{}</td>",
                markup(title),
                markup(text)
            )
        };
        format!(
            "<tr>{}</tr>\n",
            cells.iter().zip(&rows[0]).map(cell).collect::<String>()
        )
    };
    let body: String = rows[1..].iter().map(row).collect();
    format!(
        "<div class=\"scroll\"><table class=\"{class}\">\n<thead><tr>{header}</tr></thead>\n<tbody>\n{body}</tbody></table></div>\n"
    )
}

impl Page {
    pub(crate) fn new(title: &str) -> Self {
        Self {
            title: markup(title),
            body: String::new(),
        }
    }

    pub(crate) fn text(&mut self, tag: &str, text: &str) {
        self.body += &format!("<{tag}>{}</{tag}>\n", markup(text));
    }

    pub(crate) fn heading(&mut self, id: &str, text: &str) {
        self.body += &format!("<h2 id=\"{}\">{}</h2>\n", markup(id), markup(text));
    }

    /// Links to headings, by their ids and texts.
    pub(crate) fn contents(&mut self, headings: &[(&str, &str)]) {
        let link =
            |(id, text): &(&str, &str)| format!("<a href=\"#{}\">{}</a>", markup(id), markup(text));
        self.body += &format!(
            "<nav>{}</nav>\n",
            headings.iter().map(link).collect::<Vec<_>>().join(" · ")
        );
    }

    /// Text that keeps its lines, of which very long ones are cut short.
    pub(crate) fn code(&mut self, text: &str) {
        let line = |line: &str| markup(&line.chars().take(2000).collect::<String>()) + "\n";
        self.body += &format!(
            "<pre>{}</pre>\n",
            text.lines().map(line).collect::<String>()
        );
    }

    pub(crate) fn table(&mut self, class: &str, rows: &[Vec<String>]) {
        self.body += &table(class, rows);
    }

    /// Links to files beside the page, after a lead-in.
    pub(crate) fn links(&mut self, lead: &str, files: &[impl AsRef<str>]) {
        let links: Vec<_> = files
            .iter()
            .map(|file| format!("<a href=\"{0}\">{0}</a>", markup(file.as_ref())))
            .collect();
        self.body += &format!(
            "<p class=\"files\">{} {}</p>\n",
            markup(lead),
            links.join(" · ")
        );
    }

    pub(crate) fn figure(&mut self, figure: &Figure, svg: &str) {
        let (name, columns) = (markup(&figure.name), figure.columns);
        self.body += &format!(
            "<figure id=\"{name}\" class=\"columns-{columns}\">{svg}\n<figcaption>{}\n",
            markup(&figure.caption)
        );
        self.links(
            "",
            &["svg", "png", "pdf"].map(|extension| format!("{}.{extension}", figure.name)),
        );
        self.body += "</figcaption></figure>\n";
    }

    pub(crate) fn save(&self, directory: &Path) -> Result<()> {
        let Self { title, body } = self;
        let html = format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n\
             <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n",
            include_str!("page.css")
        );
        write_file(directory, "index.html", html.as_bytes())
    }
}
