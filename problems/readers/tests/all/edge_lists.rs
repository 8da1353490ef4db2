use dagt_problems::Result;
use dagt_readers::{ColumnName, GraphFile, Hints, Layout};

use crate::support::{Read, assert_says, ends, layout, read_graph as read, read_graph_with};
use crate::workbooks::{rows, workbook};

/// A triangle 0, 1, 2 with a tail from 2 to 3.
fn kite() -> Vec<Vec<usize>> {
    vec![vec![1, 2], vec![0, 2], vec![0, 1, 3], vec![2]]
}

/// The kite as programs write it, each with a part of its note, or none.
pub const WRITTEN: [(&str, &str); 39] = [
    // networkx
    (
        "(0, 0) (0, 1) {}\n(0, 0) (1, 0) {}\n(0, 1) (1, 0) {}\n(1, 0) (1, 1) {}\n",
        "",
    ),
    (
        "(0, 0),(0, 1),{}\n(0, 0),(1, 0),{}\n(0, 1),(1, 0),{}\n(1, 0),(1, 1),{}\n",
        "",
    ),
    (
        "((0, 'a b'), 1) x\n((0, 'a b'), 1) (2,)\nx (2,)\n(2,) y\n",
        "",
    ),
    (
        "0,1,{'weight': 2, 'km': 3}\n0,2,{}\n1,2,{}\n2,3,{}\n",
        "`weight` is ignored",
    ),
    (
        "New York\tBoston\t{}\nNew York\tNew Haven\t{}\nBoston\tNew Haven\t{}\nNew Haven\tRye\t{}\n",
        "",
    ),
    ("0 1 2.5\n0 2\n1 2 1\n2 3 4\n", "give a matrix"),
    ("a b 2\na c\nb c 1\nc d 4\n", "give a matrix"),
    ("a b red\na c blue\nb c red\nc d red\n", "`red`"),
    (
        "#x.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n0 1 2\n1 2\n2 3\n3\n",
        "",
    ),
    // pandas
    (",from_bus,to_bus\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n", ""),
    (",a,b\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n", "under `a` and `b`"),
    (",0,1\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n", "under `0` and `1`"),
    (
        ",,p,q\nx,0,1,2\nx,1,1,3\ny,0,2,3\ny,1,3,4\n",
        "under `p` and `q`",
    ),
    (
        ",Unnamed: 0,p,q\n0,0,1,2\n1,1,1,3\n2,2,2,3\n3,3,3,4\n",
        "under `p` and `q`",
    ),
    ("0,1\na,b\na,c\nb,c\nc,d\n", "line 1 for a header"),
    (" source target\n0 1 2\n1 1 3\n2 2 3\n3 3 4\n", ""),
    (
        "   source  target\n0       1       2\n1       1       3\n2       2       3\n3       3       4",
        "",
    ),
    (
        "  source   target\nNew York   Boston\nNew York San Jose\n  Boston San Jose\nSan Jose      Rye",
        "",
    ),
    (
        ",name,bus0,bus1,weight\n0,l,1,2,1\n1,l,1,3,2\n2,l,2,3,1\n3,l,3,4,1\n",
        "column `weight`",
    ),
    ("id,source,target\n7,1,2\nx,1,3\n3,2,3\n1,3,4\n", ""),
    // R
    (
        "\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"a\" \"c\"\n\"3\" \"b\" \"c\"\n\"4\" \"c\" \"d\"\n",
        "",
    ),
    (
        "\"V1\" \"V2\"\n\"2\" 1 2\n\"5\" 1 3\n\"6\" 2 3\n\"9\" 3 4\n",
        "under `V1` and `V2`",
    ),
    ("from\tto\n1\t1\t2\n2\t1\t3\n3\t2\t3\n4\t3\t4\n", ""),
    // SNAP and KONECT
    (
        "# Undirected graph: a kite\n# Nodes: 5 Edges: 4\n0\t1\n0\t2\n1\t2\n2\t3\n",
        "announces 5 nodes",
    ),
    ("% sym unweighted\n% 4 4 4\n1 2\n1 3\n2 3\n3 4\n", ""),
    ("# directed: false\n0 1\n0 2\n1 2\n2 3\n", ""),
    // People
    (
        "agent,neighbour\na,b\na,c\nb,c\nc,d\n",
        "line 1 for a header",
    ),
    ("id,a,b\n1,0,1\n2,0,2\n3,1,2\n4,2,3\n", "under `a` and `b`"),
    (
        "line,a,b\nL1,w,x\nL2,w,y\nL3,x,y\nL4,y,z\n",
        "under `a` and `b`",
    ),
    (
        "weight,a,b\n5,0,1\n7,0,2\n5,1,2\n1,2,3\n",
        "column `weight`",
    ),
    ("start,end,u,v\n9,10,0,1\n9,11,0,2\n8,12,1,2\n7,9,2,3\n", ""),
    (
        "Bus #1,Bus #2\nBus #1,Bus #3\nBus #2,Bus #3 # a remark\nBus #3,Bus #4\n",
        "",
    ),
    // A stacked adjacency frame has the ends in its index.
    (",,0\n0,1,1\n0,2,1\n1,2,1\n2,3,1\n", "nodes in the index"),
    (
        ",,weight,km\n0,1,1,5\n0,2,1,6\n1,2,1,7\n2,3,1,8\n",
        "nodes in the index",
    ),
    (",,0\na,b,1\na,c,1\nb,c,1\nc,d,1\n", "nodes in the index"),
    (
        "source,target\na,b\n#e,a\na,c\nb,c\nc,d\n",
        "left out line 3",
    ),
    ("4 4\n0 1\n0 2\n1 2\n2 3\n", "line 1 for the counts"),
    ("4\n0 1\n0 2\n1 2\n2 3\n", "line 1 for the counts"),
    ("4 4 4\n1 2\n1 3\n2 3\n3 4\n", "line 1 for the counts"),
];

#[test]
fn edge_lists_as_programs_write_them_give_the_same_graph() {
    for (text, note) in WRITTEN {
        let graph = read(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(graph.sources, kite(), "{text}");
        let is_noted = graph.notes.contains(note) && graph.notes.is_empty() == note.is_empty();
        assert!(is_noted, "{text}\n{}", graph.notes);
    }
}

/// Files that would be another graph if their first two cells were taken, each with its error.
pub const IN_DOUBT: [(&str, [&str; 2]); 21] = [
    (
        "New York Boston {}\nBoston New Haven {}\nNew Haven New York {}\n",
        ["line 1", "delimiter"],
    ),
    ("Rye Boston\nBoston New Haven\n", ["line 2", "delimiter"]),
    ("Bus 1 Bus 2\nBus 2 Bus 3\n", ["line 1", "delimiter"]),
    ("Hub Bus 1\nHub Bus 2\n", ["line 1", "delimiter"]),
    (
        "New York San Jose\nSan Jose Los Angeles\n",
        ["line 1", "delimiter"],
    ),
    (
        "source target\nNew York San Jose\nNew Haven San Diego\n",
        ["line 2", "delimiter"],
    ),
    (
        "name from to\nl a b\nmain line b c\n",
        ["line 3", "delimiter"],
    ),
    ("a,knows,b\nb,knows,c\n", ["line 1", "`source`"]),
    (
        "0,1,2\n1,2,3\n2,3,4\n3,4,5\n4,5,1\n",
        ["column 1 may", "`source`"],
    ),
    ("e1,a,b\ne2,b,c\ne3,c,a\n", ["column 1 may", "`source`"]),
    (
        "k,a,b\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
        ["column 1 may", "`source`"],
    ),
    ("0 1 2\n1 2\n2 3\n3\n", ["line 1", "adjacency-list"]),
    ("0 1 3\n1 0 2\n2 1 3\n3 0 2\n", ["line 1", "adjacency-list"]),
    (
        "#x\n# GMT Mon\n# \nNew York Rye\nRye\n",
        ["line 4", "`York`"],
    ),
    (
        "#x\n# GMT Mon\n# \n0 1\n1 {}\n1 0\n",
        ["multiline", "write_graphml"],
    ),
    ("4 3\n3 2\n2 1\n1 4\n", ["line 1", "counts"]),
    ("0,1,2\n0,2,0.5\n2,3,1.5\n1,3,1.0\n", ["line 1", "pandas"]),
    ("0 -> 1\n1 -> 2\n", ["line 1", "`->`"]),
    ("0: 1\n1: 0\n", ["line 1", "`0:`"]),
    ("0 1 2,5\n1 2 3,5\n", ["line 1", "one kind of delimiter"]),
    (
        "a,b\nsource,target\nb,c\nc,a\n",
        ["line 1", "above the header"],
    ),
];

#[test]
fn a_file_with_a_rival_explanation_is_refused_with_its_line() {
    for (text, words) in IN_DOUBT {
        assert!(read(text).is_err(), "{text}");
        assert_says(read(text), &words);
    }
}

#[test]
fn weights_are_not_taken_for_nodes_because_the_sources_are_in_order() {
    let ring = [[1, 3], [0, 2], [1, 3], [0, 2]];
    for text in [
        "0 1 2\n1 2 4\n2 3 1\n3 0 1\n",
        "from to\n1 2 5\n2 3 7\n3 4 9\n4 1 6\n",
        "id,neighbour,weight\n0,1,2\n1,2,3\n2,3,4\n3,0,1\n",
    ] {
        assert_eq!(read(text).unwrap().sources, ring, "{text}");
    }
}

#[test]
fn a_count_line_is_no_edge() {
    let graph = read("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n").unwrap();
    assert_eq!(
        graph.sources,
        [vec![1, 2, 3], vec![0, 2], vec![0, 1, 3], vec![0, 2]]
    );
    let from_networkx = read("4 3 {}\n3 2 {}\n2 1 {}\n1 4 {}\n").unwrap();
    assert_eq!(from_networkx.sources, [[1, 3], [0, 2], [1, 3], [0, 2]]);
    let ring = read_graph_with(b"4 3\n3 2\n2 1\n1 4\n", &layout(Layout::Edges)).unwrap();
    assert_eq!(ring.sources, [[1, 3], [0, 2], [1, 3], [0, 2]]);
}

#[test]
fn comments_declare_the_direction_and_the_sides() {
    for comment in [
        "# Directed graph: a ring",
        "% asym unweighted",
        "# directed",
    ] {
        let graph = read(&format!("{comment}\n0\t1\n1\t2\n2\t0\n")).unwrap();
        assert_eq!(graph.sources, [[2], [0], [1]], "{comment}");
    }
    let both_ways = b"# Directed graph (each pair is saved once)\n0 1\n1 0\n1 2\n2 1\n";
    assert!(
        !GraphFile::read(both_ways, &Hints::default())
            .unwrap()
            .is_directed()
    );
    let sides = read("% bip unweighted\n1 1\n1 2\n2 2\n2 3\n").unwrap();
    assert_eq!(
        sides.sources,
        [vec![2, 3], vec![3, 4], vec![0], vec![0, 1], vec![1]]
    );
}

#[test]
fn titles_in_a_comment_are_not_overruled_by_the_order_of_the_columns() {
    for (text, line, source, target) in [
        (
            "# time,source,target\n9,0,1\n9,0,2\n9,1,2\n9,2,3\n",
            "line 1",
            2,
            3,
        ),
        (
            "% from weight to\n// ---\n0 2 1\n0 3 2\n1 3 2\n2 1 3\n",
            "line 1",
            1,
            3,
        ),
        (
            "// A kite\n\n#ToNodeId\tFromNodeId\n1\t0\n2\t0\n2\t1\n3\t2\n",
            "line 3",
            2,
            1,
        ),
    ] {
        let columns = format!("column {source} and the target in column {target}");
        assert_says(read(text), &[line, &columns]);

        // Both remedies work.
        let hints = ends(ColumnName::Place(source), ColumnName::Place(target));
        let numbered = read_graph_with(text.as_bytes(), &hints);
        assert_eq!(numbered.unwrap().sources, kite(), "{text}");
        let uncommented = text.replace(['#', '%'], "");
        assert_eq!(read(&uncommented).unwrap().sources, kite(), "{text}");
    }
    for comment in ["# source target", "# an edge goes from i to j"] {
        let graph = read(&format!("{comment}\n0 1\n0 2\n1 2\n2 3\n")).unwrap();
        assert_eq!(graph.sources, kite(), "{comment}");
    }
}

#[test]
fn the_user_may_name_the_columns_or_the_layout() {
    let named = |text: &str, source: ColumnName, target: ColumnName| -> Result<Read> {
        read_graph_with(text.as_bytes(), &ends(source, target))
    };
    let title = |title: &str| ColumnName::Title(title.to_owned());
    let place = ColumnName::Place;
    let titled = "k,A,from,to,b\n0,1,x,y,2\n1,1,x,y,3\n2,2,x,y,3\n3,3,x,y,4\n";
    assert_eq!(
        named(titled, title("a"), title("b")).unwrap().sources,
        kite()
    );
    assert_eq!(named(titled, place(2), place(5)).unwrap().sources, kite());
    let triples = "a knows b\na knows c\nb knows c\nc knows d\n";
    assert_eq!(named(triples, place(1), place(3)).unwrap().sources, kite());
    assert_says(
        named(titled, title("a"), title("c")),
        &["line 1", "`c`", "k, A, from"],
    );
    assert_says(named(triples, place(1), place(4)), &["no column 4"]);
    assert_says(named(titled, title("a"), place(2)), &["same column"]);
    let gml = named("graph [ node [ id 0 ] ]", title("a"), title("b")).unwrap();
    assert!(gml.notes.contains("no effect on GML"));

    let neighbours = read_graph_with(b"a b c\nb c\nc d\n", &layout(Layout::AdjacencyList));
    assert_eq!(neighbours.unwrap().sources, kite());
}

#[test]
fn names_that_look_alike_are_noted() {
    let case = read("Bern Zug\nZug bern\n").unwrap();
    assert!(
        case.notes
            .contains("`Bern` and `bern` differ only in letter case")
    );
    let form = read("Gen\u{e8}ve Zug\nZug Gene\u{300}ve\n").unwrap();
    assert!(form.notes.contains("Unicode form"));
    assert_says(read("a b\nb c\nC d\n"), &["disconnected", "`c` and `C`"]);
}

#[test]
fn a_workbook_may_hold_one_graph() {
    let read = |sheets: &[&String]| read_graph_with(&workbook(sheets, "x"), &Hints::default());
    let edges = rows(",source,target\n0,1,2\n1,1,3\n2,2,3\n3,3,4");
    let matrix = rows(",a,b,c,d\na,0,1,1,0\nb,1,0,1,0\nc,1,1,0,1\nd,0,0,1,0");
    assert_eq!(read(&[&edges]).unwrap().sources, kite());
    assert_eq!(read(&[&matrix]).unwrap().sources, kite());
    assert_says(read(&[&edges, &matrix]), &["`S1` and `S2`"]);
}

#[test]
fn a_header_with_nothing_below_it_is_no_edge() {
    assert_says(read(",a,b,c,d\n"), &["line 1", "two nodes"]);
    assert_eq!(read("a,b,2.5\n").unwrap().sources, [[1], [0]]);
}

#[test]
fn a_few_edges_after_their_index_are_not_taken_for_a_matrix() {
    let path = [vec![1], vec![0, 2], vec![1]];
    for text in [
        "\"V1\" \"V2\"\n\"1\" 0 1\n\"2\" 1 2\n",
        "\"a\" \"b\"\n\"1\" 1 2\n\"2\" 2 3\n",
        "   0  1\n0  1  2\n1  2  3\n",
        ",0,1\n0,a,b\n1,b,c\n",
    ] {
        assert_eq!(read(text).unwrap().sources, path, "{text}");
    }
    assert_says(
        read(",0,1,2\n0,0,1,5\n1,1,2,1\n2,2,3,2\n"),
        &["edges or a matrix"],
    );
    assert_eq!(read(",0,1\n0,0,1\n1,1,0\n").unwrap().sources, [[1], [0]]);
    assert_eq!(
        read(",0,1,2\n0,0,2,0\n1,2,0,3\n2,0,3,0\n").unwrap().sources,
        path
    );
}

#[test]
fn labels_that_differ_by_a_pasted_character_get_a_note() {
    for twin in ["Aix\u{2013}Sud", "Aix-\u{200b}Sud"] {
        let text = format!("source,target\nAix-Sud,Nice\nNice,{twin}\n");
        let notes = crate::support::read_graph(&text).unwrap().notes;
        assert!(notes.contains("Unicode form"), "{notes}");
    }
}
