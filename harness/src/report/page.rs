//! Self-contained HTML pages. Every piece of text is escaped here.

use dagt_plot::Figure;

use crate::files::NamedBytes;
use crate::render::file_names;
use crate::text::markup;

/// A longer line of code, such as a long list in a spec, is cut to this many characters.
const MAX_LINE_LENGTH: usize = 2000;

pub(crate) struct Page {
    title: String,
    body: String,
}

/// A heading that can be linked to.
#[derive(Clone, Copy)]
pub(crate) struct Section {
    pub id: &'static str,
    pub title: &'static str,
}

/// The kinds of table that `page.css` knows.
#[derive(Clone, Copy)]
pub(crate) enum TableStyle {
    /// Settings, and then numbers.
    Figures,
    /// Names and numbers, in columns of any kind.
    Plain,
    /// Sentences.
    Claims,
}

impl TableStyle {
    fn class(self) -> &'static str {
        match self {
            Self::Figures => "figures",
            Self::Plain => "plain",
            Self::Claims => "claims",
        }
    }
}

impl Page {
    /// The name of its file.
    pub(crate) const NAME: &str = "index.html";

    pub(crate) fn new(title: &str) -> Self {
        Self {
            title: markup(title),
            body: String::new(),
        }
    }

    pub(crate) fn paragraph(&mut self, text: &str) {
        self.body += &format!("<p>{}</p>\n", markup(text));
    }

    pub(crate) fn list(&mut self, items: &[String]) {
        self.body += "<ul>\n";
        for item in items {
            self.body += &format!("<li>{}</li>\n", markup(item));
        }
        self.body += "</ul>\n";
    }

    /// Whatever `fill` adds stays out of sight until `summary` is clicked.
    pub(crate) fn folded(&mut self, summary: &str, fill: impl FnOnce(&mut Self)) {
        self.body += &format!("<details><summary>{}</summary>\n", markup(summary));
        fill(self);
        self.body += "</details>\n";
    }

    pub(crate) fn subheading(&mut self, text: &str) {
        self.body += &format!("<h3>{}</h3>\n", markup(text));
    }

    pub(crate) fn heading(&mut self, text: &str) {
        self.body += &format!("<h2>{}</h2>\n", markup(text));
    }

    pub(crate) fn section(&mut self, Section { id, title }: Section) {
        self.body += &format!("<h2 id=\"{}\">{}</h2>\n", markup(id), markup(title));
    }

    /// A line of links to sections.
    pub(crate) fn contents(&mut self, sections: &[Section]) {
        let links: Vec<String> = sections
            .iter()
            .map(|section| link(&format!("#{}", section.id), section.title))
            .collect();
        self.body += &format!("<nav>{}</nav>\n", links.join(" · "));
    }

    /// Text that keeps its lines.
    pub(crate) fn code(&mut self, text: &str) {
        self.body += "<pre>";
        for line in text.lines() {
            let line: String = line.chars().take(MAX_LINE_LENGTH).collect();
            self.body += &markup(&line);
            self.body += "\n";
        }
        self.body += "</pre>\n";
    }

    pub(crate) fn table(&mut self, style: TableStyle, titles: &[&str], rows: &[Vec<String>]) {
        let class = style.class();
        self.body += &format!("<div class=\"scroll\"><table class=\"{class}\">\n<thead><tr>");
        for title in titles {
            self.body += &format!("<th scope=\"col\">{}</th>", markup(title));
        }
        self.body += "</tr></thead>\n<tbody>\n";
        for row in rows {
            self.body += "<tr>";
            for (title, text) in titles.iter().zip(row) {
                self.body += &cell(title, text);
            }
            self.body += "</tr>\n";
        }
        self.body += "</tbody></table></div>\n";
    }

    /// Links to files beside the page, after a lead-in.
    pub(crate) fn links(&mut self, lead: &str, files: &[impl AsRef<str>]) {
        let links: Vec<String> = files
            .iter()
            .map(|file| link(file.as_ref(), file.as_ref()))
            .collect();
        self.body += &format!(
            "<p class=\"files\">{} {}</p>\n",
            markup(lead),
            links.join(" · ")
        );
    }

    /// Each figure as its SVG, with its caption and links to its files.
    pub(crate) fn figures(&mut self, figures: &[Figure], svgs: &[String]) {
        for (figure, svg) in figures.iter().zip(svgs) {
            self.body += &format!(
                "<figure id=\"{}\" class=\"columns-{}\">{svg}\n<figcaption>{}\n",
                markup(&figure.name),
                figure.columns,
                markup(&figure.caption)
            );
            self.links("", &file_names(&figure.name));
            self.body += "</figcaption></figure>\n";
        }
    }

    pub(crate) fn file(&self) -> NamedBytes {
        let Self { title, body } = self;
        let style = include_str!("page.css");
        let html = format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n\
             <body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
        );
        NamedBytes::new(Self::NAME, html)
    }
}

fn link(target: &str, text: &str) -> String {
    format!("<a href=\"{}\">{}</a>", markup(target), markup(text))
}

/// A cell carries the title of its column, for narrow screens. The style sheet colours a verdict.
fn cell(title: &str, text: &str) -> String {
    let label = markup(title);
    let text = markup(text);
    if title == "Verdict" {
        format!("<td data-label=\"{label}\" data-verdict=\"{text}\">{text}</td>")
    } else {
        format!("<td data-label=\"{label}\">{text}</td>")
    }
}
