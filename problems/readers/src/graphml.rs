//! GraphML.

use std::collections::HashSet;

use roxmltree::{Document, Node as Element};

use dagt_problems::{Error, Result};

use crate::declarations::{Declarations, Edge, Node};
use crate::graph_file::{Direction, GraphFile};

/// Deeper XML is refused, because the parser recurses on each level.
const MAX_DEPTH: usize = 200;

pub(crate) fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

pub(crate) fn read(text: &str) -> Result<GraphFile> {
    let xml = Xml::parse(text)?;
    let edge_default = xml.only_graph()?.attribute("edgedefault");
    let one_way = edge_default.is_some_and(|kind| kind.trim() == "directed");
    let mut declarations = Declarations {
        direction: Direction::one_way_if(one_way),
        ..Declarations::default()
    };
    for node in xml.elements("node") {
        declarations.nodes.push(Node {
            line: xml.line(node),
            id: xml.attribute(node, "id")?,
        });
    }
    for edge in xml.elements("edge") {
        declarations.edges.push(Edge {
            line: xml.line(edge),
            source: xml.attribute(edge, "source")?,
            target: xml.attribute(edge, "target")?,
            direction: edge
                .attribute("directed")
                .map(|flag| Direction::one_way_if(flag == "true" || flag == "1")),
        });
    }
    declarations.weighted = xml.has_weights();
    declarations.resolve("GraphML")
}

/// A parsed document that knows the lines of its elements.
struct Xml<'a> {
    document: Document<'a>,
    /// The bytes of white space before the document, where XML allows none before `<?xml`.
    skipped: usize,
    /// The place of each line break in the whole text.
    line_breaks: Vec<usize>,
}

impl<'a> Xml<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        check_depth(text)?;
        let trimmed = text.trim_start();
        let document = Document::parse(trimmed).map_err(|error| {
            let cause = format!("this is not well-formed XML without a DTD: {error}");
            Error::new(cause).remedy("export the graph again as GraphML")
        })?;
        Ok(Self {
            document,
            skipped: text.len() - trimmed.len(),
            line_breaks: text.match_indices('\n').map(|(at, _)| at).collect(),
        })
    }

    fn line(&self, element: Element) -> usize {
        let start = self.skipped + element.range().start;
        1 + self.line_breaks.partition_point(|&at| at < start)
    }

    /// The elements of one name, apart from those inside `<data>`, which may hold any XML.
    fn elements(&self, name: &'static str) -> impl Iterator<Item = Element<'_, 'a>> {
        let in_data = |element: Element| element.ancestors().any(|outer| tag(outer) == "data");
        self.document
            .descendants()
            .filter(move |&element| tag(element) == name && !in_data(element))
    }

    /// An attribute that `element` must have.
    fn attribute<'e>(&self, element: Element<'e, 'a>, name: &str) -> Result<&'e str> {
        element.attribute(name).ok_or_else(|| {
            let cause = format!("this <{}> has no `{name}`", tag(element));
            Error::new(cause).at_line(self.line(element))
        })
    }

    /// Whether an edge has data under the name `weight`, other than 1.
    fn has_weights(&self) -> bool {
        let is_weight = |key: &Element| {
            let name = key.attribute("attr.name").unwrap_or("");
            name.eq_ignore_ascii_case("weight")
        };
        let keys = self.elements("key").filter(is_weight);
        let ids: HashSet<&str> = keys.filter_map(|key| key.attribute("id")).collect();
        !ids.is_empty()
            && self
                .elements("edge")
                .flat_map(|edge| edge.children())
                .filter(|data| data.attribute("key").is_some_and(|id| ids.contains(id)))
                .any(|data| data.text().unwrap_or("").trim().parse() != Ok(1.0))
    }

    /// The `<graph>`, which must be the only one, and flat.
    fn only_graph(&self) -> Result<Element<'_, 'a>> {
        let mut graphs = self.elements("graph");
        let graph = match graphs.next() {
            Some(graph) if tag(self.document.root_element()) == "graphml" => graph,
            _ => {
                let error = Error::new("this XML holds no GraphML <graph>");
                return Err(error.remedy("export the graph as GraphML"));
            }
        };
        if let Some(extra) = graphs.chain(self.elements("hyperedge")).next() {
            let cause = "nested graphs, several graphs and hyperedges are not supported";
            return Err(Error::new(cause)
                .remedy("export one flat graph")
                .at_line(self.line(extra)));
        }
        Ok(graph)
    }
}

/// The name of an element, without its namespace.
fn tag<'e>(element: Element<'e, '_>) -> &'e str {
    element.tag_name().name()
}

fn check_depth(text: &str) -> Result<()> {
    let mut depth: usize = 0;
    for tag in text.split('<').skip(1) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['?', '!']) && !closes_itself(tag) {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return Err(Error::new(format!(
                "the XML is nested more than {MAX_DEPTH} levels deep"
            )));
        }
    }
    Ok(())
}

/// Whether the tag that `text` begins with ends in `/>`. Text inside quotes could pass for that.
fn closes_itself(text: &str) -> bool {
    let mut open_quote = None;
    for (at, c) in text.char_indices() {
        match open_quote {
            Some(quote) if c == quote => open_quote = None,
            None if c == '"' || c == '\'' => open_quote = Some(c),
            None if c == '>' => return text[..at].ends_with('/'),
            _ => {}
        }
    }
    false
}
