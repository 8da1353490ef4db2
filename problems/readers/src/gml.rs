//! GML, the Graph Modelling Language: nested lists of `key value` pairs.

use crate::declarations::{Declarations, Edge, Node};
use crate::graph_file::{Direction, GraphFile};
use dagt_equations::excerpt;
use dagt_problems::{Error, Result};

/// `graph [` is looked for among this many tokens. Only a few pairs, such as `Creator` and
/// `Version`, come before it.
const PREAMBLE_TOKENS: usize = 40;

/// The number of lists that are open among the keys of the graph itself.
const IN_GRAPH: usize = 1;

/// The number of lists that are open among the keys of a node or an edge.
const IN_ITEM: usize = 2;

/// Whether `graph [` comes near the start.
pub(crate) fn is_gml(text: &str) -> bool {
    let head: Vec<Token> = Tokens::new(text).take(PREAMBLE_TOKENS).collect();
    head.array_windows()
        .any(|[key, value]| key.text.eq_ignore_ascii_case("graph") && value.text == "[")
}

pub(crate) fn read(text: &str) -> Result<GraphFile> {
    let mut tokens = Tokens::new(text);
    let mut reader = Reader::default();
    while let Some(key) = tokens.next() {
        if key.text == "]" {
            reader.close_list(key.line)?;
            continue;
        }
        match value_of(key, tokens.next())? {
            "[" => reader.open_list(key),
            value => reader.set_field(key, value.trim_matches('"')),
        }
    }
    reader.finish()
}

/// The text of the token after `key`, if the two make a pair.
fn value_of<'a>(key: Token, next: Option<Token<'a>>) -> Result<&'a str> {
    // The standard has keys begin with a letter, but igraph and Graphviz also write `_pos`.
    let is_key = key
        .text
        .starts_with(|c: char| c.is_alphabetic() || c == '_');
    match next {
        Some(value) if value.text != "]" && is_key => Ok(value.text),
        _ => {
            let cause = format!("expected a key and its value at `{}`", excerpt(key.text));
            Err(Error::new(cause)
                .remedy("put text that has spaces in double quotes")
                .at_line(key.line))
        }
    }
}

/// A word, a string with its quotes, or a bracket.
#[derive(Clone, Copy)]
struct Token<'a> {
    line: usize,
    text: &'a str,
}

/// The tokens of a text, without its comments.
struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            line: 1,
        }
    }

    /// Takes the next `length` bytes.
    fn advance(&mut self, length: usize) -> Token<'a> {
        let line = self.line;
        let (text, rest) = self.rest.split_at(length);
        self.line += text.matches('\n').count();
        self.rest = rest;
        Token { line, text }
    }

    /// The length of the token or comment that comes next, unless the text has ended.
    fn next_length(&self) -> Option<usize> {
        let ends_word = |c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"');
        let length = match self.rest.chars().next()? {
            '#' => self.rest.find('\n'),
            '[' | ']' => Some(1),
            '"' => self.rest[1..].find('"').map(|inside| inside + 2),
            _ => self.rest.find(ends_word),
        };
        Some(length.unwrap_or(self.rest.len()))
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        loop {
            let space = self.rest.len() - self.rest.trim_start().len();
            self.advance(space);
            let token = self.advance(self.next_length()?);
            if !token.text.starts_with('#') {
                return Some(token);
            }
        }
    }
}

/// A list whose `]` has not come yet.
struct List {
    line: usize,
    /// In lower case.
    key: String,
}

/// The fields of the node or edge that is being read.
#[derive(Default)]
struct Fields<'a> {
    id: Option<&'a str>,
    source: Option<&'a str>,
    target: Option<&'a str>,
}

impl<'a> Fields<'a> {
    fn into_node(self, line: usize) -> Result<Node<'a>> {
        match self.id {
            Some(id) => Ok(Node { line, id }),
            None => Err(Error::new("this node has no `id`").at_line(line)),
        }
    }

    fn into_edge(self, line: usize) -> Result<Edge<'a>> {
        match (self.source, self.target) {
            (Some(source), Some(target)) => Ok(Edge {
                line,
                source,
                target,
                direction: None,
            }),
            _ => Err(Error::new("this edge lacks its `source` or `target`").at_line(line)),
        }
    }
}

/// What has been read so far.
#[derive(Default)]
struct Reader<'a> {
    /// From the outermost to the innermost.
    open: Vec<List>,
    fields: Fields<'a>,
    declarations: Declarations<'a>,
    graphs: usize,
}

impl<'a> Reader<'a> {
    fn open_list(&mut self, key: Token) {
        let list = List {
            line: key.line,
            key: key.text.to_lowercase(),
        };
        if self.open.is_empty() && list.key == "graph" {
            self.graphs += 1;
        }
        self.open.push(list);
    }

    /// Keeps the few values that matter. Deeper lists, such as `graphics`, have ids of their own.
    fn set_field(&mut self, key: Token, value: &'a str) {
        if self.open.first().is_none_or(|list| list.key != "graph") {
            return;
        }
        match (self.open.len(), key.text.to_lowercase().as_str()) {
            (IN_GRAPH, "directed") => {
                self.declarations.direction =
                    Direction::one_way_if(!matches!(value, "0" | "false" | "False"));
            }
            (IN_ITEM, "id") => self.fields.id = Some(value),
            (IN_ITEM, "source") => self.fields.source = Some(value),
            (IN_ITEM, "target") => self.fields.target = Some(value),
            (IN_ITEM, "weight") if self.open[IN_GRAPH].key == "edge" => {
                self.declarations.weighted |= value.parse() != Ok(1.0);
            }
            _ => {}
        }
    }

    /// Closes the innermost list, and declares it if it is a node or an edge of the graph.
    fn close_list(&mut self, line: usize) -> Result<()> {
        let Some(list) = self.open.pop() else {
            return Err(Error::new("this `]` closes nothing").at_line(line));
        };
        if self.open.len() != IN_GRAPH || self.open[0].key != "graph" {
            return Ok(());
        }
        let fields = std::mem::take(&mut self.fields);
        match list.key.as_str() {
            "node" => self.declarations.nodes.push(fields.into_node(list.line)?),
            "edge" => self.declarations.edges.push(fields.into_edge(list.line)?),
            _ => {}
        }
        Ok(())
    }

    fn finish(self) -> Result<GraphFile> {
        if let Some(list) = self.open.last() {
            let cause = format!("the list `{}` is never closed", excerpt(&list.key));
            return Err(Error::new(cause)
                .remedy("the file may be cut short: copy it again")
                .at_line(list.line));
        }
        if self.graphs > 1 {
            return Err(Error::new("the file holds several graphs").remedy("keep one"));
        }
        self.declarations.resolve("GML")
    }
}
