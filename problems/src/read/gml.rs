//! GML, the Graph Modelling Language: nested lists of `key value` pairs.

use super::graph_file::GraphFile;
use crate::error::excerpt;
use crate::{Error, Result};

/// Words, quoted strings and brackets, each with its line.
struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.advance(self.rest.len() - self.rest.trim_start().len());
            let (line, all) = (self.line, self.rest.len());
            let length = match self.rest.chars().next()? {
                '#' => self.rest.find('\n').unwrap_or(all),
                '[' | ']' => 1,
                '"' => self.rest[1..].find('"').map_or(all, |at| at + 2),
                _ => self
                    .rest
                    .find(|c: char| c.is_whitespace() || "[]\"".contains(c))
                    .unwrap_or(all),
            };
            let token = self.advance(length);
            if !token.starts_with('#') {
                return Some((line, token));
            }
        }
    }
}

/// Whether `graph [` comes near the start.
pub(super) fn is_gml(text: &str) -> bool {
    let head: Vec<&str> = Tokens {
        rest: text,
        line: 1,
    }
    .take(40)
    .map(|(_, token)| token)
    .collect();
    head.array_windows()
        .any(|[key, value]| key.eq_ignore_ascii_case("graph") && *value == "[")
}

pub(super) fn read(text: &str) -> Result<GraphFile> {
    let mut tokens = Tokens {
        rest: text,
        line: 1,
    };
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    let (mut directed, mut graphs) = (false, 0);
    // The keys of the lists that are open, and the fields of the open node or edge.
    let mut open: Vec<(usize, String)> = Vec::new();
    let (mut id, mut source, mut target) = (None, None, None);
    while let Some((line, key)) = tokens.next() {
        if key == "]" {
            let Some((start, list)) = open.pop() else {
                return Err(Error::new("this `]` closes nothing").at_line(line));
            };
            if !matches!(&open[..], [(_, outer)] if outer == "graph") {
                continue;
            }
            match (list.as_str(), id.take(), source.take(), target.take()) {
                ("node", Some(id), ..) => nodes.push((start, id)),
                ("edge", _, Some(source), Some(target)) => edges.push((start, [source, target])),
                ("node", ..) => return Err(Error::new("this node has no `id`").at_line(start)),
                ("edge", ..) => {
                    return Err(
                        Error::new("this edge lacks its `source` or `target`").at_line(start)
                    );
                }
                _ => {}
            }
            continue;
        }
        let value = tokens.next().map(|(_, value)| value);
        let Some(value) =
            value.filter(|&value| value != "]" && key.starts_with(char::is_alphabetic))
        else {
            return Err(Error::new(format!(
                "expected a key and its value at `{}`",
                excerpt(key)
            ))
            .remedy("put text that has spaces in double quotes")
            .at_line(line));
        };
        match (open.len(), key.to_lowercase(), value.trim_matches('"')) {
            (depth, key, _) if value == "[" => {
                graphs += usize::from(depth == 0 && key == "graph");
                open.push((line, key));
            }
            (1, key, value) if key == "directed" => directed = value != "0",
            (2, key, value) if key == "id" => id = Some(value),
            (2, key, value) if key == "source" => source = Some(value),
            (2, key, value) if key == "target" => target = Some(value),
            _ => {}
        }
    }
    if let Some((line, list)) = open.pop() {
        return Err(
            Error::new(format!("the list `{}` is never closed", excerpt(&list)))
                .remedy("the file may be cut short: copy it again")
                .at_line(line),
        );
    }
    if graphs > 1 {
        return Err(Error::new("the file holds several graphs").remedy("keep one"));
    }
    let edges: Vec<_> = edges
        .into_iter()
        .map(|(line, ends)| (line, ends, directed))
        .collect();
    GraphFile::from_declarations(&nodes, &edges, directed)
}
