//! GraphML.

use roxmltree::{Document, Node};

use super::graph_file::GraphFile;
use crate::{Error, Result};

/// Deeper XML is refused, because the parser recurses on each level.
const MAX_DEPTH: usize = 200;

pub(super) fn read(text: &str) -> Result<GraphFile> {
    let skipped = text.len() - text.trim_start().len();
    check_depth(text)?;
    let document = Document::parse(&text[skipped..]).map_err(|error| {
        Error::new(format!(
            "this is not well-formed XML without a DTD: {error}"
        ))
        .remedy("export the graph again as GraphML")
    })?;
    let breaks: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line = |node: Node| 1 + breaks.partition_point(|&at| at < skipped + node.range().start);
    let named = |name: &'static str| {
        let structural = |node: &Node| {
            node.ancestors()
                .all(|outer| outer.tag_name().name() != "data")
        };
        document
            .descendants()
            .filter(move |node| node.tag_name().name() == name && structural(node))
    };
    let root = document.root_element().tag_name().name();
    let Some(graph) = named("graph").next().filter(|_| root == "graphml") else {
        return Err(
            Error::new("this XML holds no GraphML <graph>").remedy("export the graph as GraphML")
        );
    };
    if let Some(extra) = named("graph").nth(1).or_else(|| named("hyperedge").next()) {
        return Err(
            Error::new("nested graphs, several graphs and hyperedges are not supported")
                .remedy("export one flat graph")
                .at_line(line(extra)),
        );
    }
    let directed = graph
        .attribute("edgedefault")
        .is_some_and(|kind| kind.trim() == "directed");
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    for node in named("node") {
        nodes.push((line(node), attribute(node, "id", line(node))?));
    }
    for edge in named("edge") {
        let at = line(edge);
        let one_way = edge
            .attribute("directed")
            .map_or(directed, |flag| flag == "true" || flag == "1");
        edges.push((
            at,
            [
                attribute(edge, "source", at)?,
                attribute(edge, "target", at)?,
            ],
            one_way,
        ));
    }
    GraphFile::from_declarations(&nodes, &edges, directed)
}

fn attribute<'a>(node: Node<'a, '_>, name: &str, line: usize) -> Result<&'a str> {
    let tag = node.tag_name().name();
    node.attribute(name)
        .ok_or_else(|| Error::new(format!("this <{tag}> has no `{name}`")).at_line(line))
}

fn check_depth(text: &str) -> Result<()> {
    let mut depth = 0usize;
    for tag in text.split('<').skip(1) {
        // Text inside quotes could pass for the end of an empty element.
        let mut quote = None;
        let end = tag.find(|c| {
            match quote {
                None if c == '"' || c == '\'' => quote = Some(c),
                Some(open) if c == open => quote = None,
                _ => {}
            }
            quote.is_none() && c == '>'
        });
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['?', '!']) && !end.is_some_and(|end| tag[..end].ends_with('/'))
        {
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
