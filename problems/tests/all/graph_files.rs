use dagt_problems::Result;
use dagt_problems::read::{GraphFile, Layout};

use crate::support::{assert_close, assert_says};

/// A graph as it was read.
#[derive(Debug, PartialEq)]
struct Read {
    /// The agents that each agent hears.
    sources: Vec<Vec<usize>>,
    notes: String,
}

fn read(text: &str) -> Result<Read> {
    let (graph, notes) = GraphFile::read(text.as_bytes(), None)?.graph(None)?;
    Ok(Read {
        sources: (0..graph.nodes())
            .map(|node| graph.sources(node).collect())
            .collect(),
        notes: notes.join("; "),
    })
}

/// A triangle 0, 1, 2 with a tail from 2 to 3, in every format.
pub const KITE: [&str; 19] = [
    "0 1\n0 2\n1 2\n2 3\n",
    "3,4\r\n1,2\r\n1,3\r\n2,3",
    "# Nodes: 4\n# FromNodeId\tToNodeId\n100\t30\n5\t9\n5\t30\n9\t30\n",
    "zug bern {'weight': 1, 'km': 2}\nzug sion {}\nbern sion {}\nsion chur {}\n",
    "Id,Target,Source,Type\n0,\"b, c\",a,Undirected\n1,d,a,Undirected\n\
     2,d,\"b, c\",Undirected\n3,e,d,Undirected\n",
    "My network\nnode a;node b;km\n0;1;2,5\n0;2;1,0\n1;2;7\n2;3;4\n",
    "0.000e+00 1.000e+00\n0.000e+00 2.000e+00\n1.000e+00 2.000e+00\n2.000e+00 3.000e+00\n",
    "0 1 5 1\n0 2 7 1\n1 2 2 1\n2 3 1 1\n",
    "u v\nu w\nv w\nw z\n",
    "0\t1\n0 2\n1\t\t2\n2 3 # the tail\n",
    "0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n",
    ",a,b,c,d\na,0,1,1,0\nb,1,0,1,0\nc,1,1,0,1\nd,0,0,1,0\n",
    ",0,1,2,3\n0,0,1,1,0\n1,1,0,1,0\n2,1,1,0,1\n3,0,0,1,0\n",
    "0,1,2,3\n0.0,1.0,1.0,0.0\n1.0,0.0,1.0,0.0\n1.0,1.0,0.0,1.0\n0.0,0.0,1.0,0.0\n",
    "a;b;c;d\n0;2,5;1;0\n2,5;0;1;0\n1;1;0;1\n0;0;1;0\n",
    "%%MatrixMarket matrix coordinate pattern symmetric\n% a kite\n4 4 4\n2 1\n3 1\n3 2\n4 3\n",
    "%%MatrixMarket matrix array real symmetric\n4 4\n0\n1\n1\n0\n0\n1\n0\n0\n1\n0\n",
    "Creator \"x\"\ngraph [ # a kite\n node [ id 7 label \"a ] b\" graphics [ id 1 ] ] \
     node [ id 5 ] node [ id 1 ] node [ id 2 ]\n\
     edge [ source 7 target 5 id \"e\" ] edge [ source 7 target 1 ] \
     edge [ source 5 target 1 ] edge [ source 1 target 2 ] ]",
    "<?xml version='1.0'?><graphml xmlns='http://graphml.graphdrawing.org/xmlns'>\
     <graph edgedefault='undirected'>\
     <node id='z'/><node id='y'><data key='d'><node/></data></node><node id='x'/>\
     <node id='w'/><edge source='z' target='y'/>\
     <edge source='z' target='x'/><edge source='y' target='x'/><edge source='x' target='w'/>\
     </graph></graphml>",
];

#[test]
fn every_format_gives_the_same_graph() {
    for text in KITE {
        let expected = vec![vec![1, 2], vec![0, 2], vec![0, 1, 3], vec![2]];
        assert_eq!(read(text).map(|read| read.sources), Ok(expected), "{text}");
    }
}

#[test]
fn parallel_edges_and_loops_are_noted() {
    assert_eq!(
        read("0 1\n1 0\n1 1\n1 2\n").unwrap().notes,
        "merged 1 parallel edges; dropped 1 self-loops"
    );
    assert_eq!(read(KITE[10]).unwrap().notes, "");
}

#[test]
fn direction_follows_the_file() {
    let cycle = vec![vec![2], vec![0], vec![1]];
    for text in [
        "0,1,0\n0,0,1\n1,0,0\n",
        "Source,Target,Type\n0,1,Directed\n1,2,Directed\n2,0,Directed\n",
        "graph [ directed 1 node [ id 0 ] node [ id 1 ] node [ id 2 ] edge [ source 0 target 1 ] \
         edge [ source 1 target 2 ] edge [ source 2 target 0 ] ]",
    ] {
        assert_eq!(read(text).unwrap().sources, cycle, "{text}");
    }
    let (graph, _) = GraphFile::read(b"0 1\n1 2\n2 0\n", None)
        .unwrap()
        .graph(Some(true))
        .unwrap();
    assert_eq!(graph.links(), 3);
}

#[test]
fn broken_graphs_are_refused() {
    assert_says(read("a b\nc d\n"), &["disconnected", "`c`"]);
    assert_says(read("0 1\n1\n"), &["line 2", "two nodes"]);
    assert_says(read("0 1\n1 2.5\n2 3\n"), &["line 2", "2.5"]);
    assert_says(read("0,1,1,0\n1,0,1,0\n1,1,0,1\n"), &["line 1", "3 rows"]);
    assert_says(
        read("graph [ node [ id 0 ]\nedge [ source 0 target 1 ] ]"),
        &["line 2", "undeclared"],
    );
    assert_says(read("graph [ node [ id 0 ]"), &["never closed"]);
    assert_says(read("<graphml><graph>"), &["XML"]);
    assert_says(read(&"<a>".repeat(100_000)), &["nested"]);
    assert_says(
        read("%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n"),
        &["cut short"],
    );
    assert_says(
        read("%%MatrixMarket matrix coordinate pattern general\n1e15 1e15 1\n1 2\n"),
        &["disconnected"],
    );
    assert_says(read("# nothing\n"), &["no graph"]);
}

#[test]
fn a_small_square_file_that_reads_both_ways_asks_which() {
    let text = "0 1 2\n1 0 3\n2 3 0\n";
    assert_eq!(read(text).unwrap().sources.len(), 3);
    let both = "0 5 2\n5 0 3\n2 4 0\n";
    assert_says(read(both), &["edges or a matrix", "say whether"]);
    assert!(
        GraphFile::read(both.as_bytes(), Some(Layout::Matrix))
            .unwrap()
            .graph(None)
            .is_ok()
    );
}

#[test]
fn a_users_weights_are_checked_row_by_row() {
    let weights = |text: &str| GraphFile::read(text.as_bytes(), None)?.weights();
    let printed =
        weights("0.66667,0.33333,0\n0.33333,0.33333,0.33333\n0,0.33333,0.66667\n").unwrap();
    assert_close(&[printed.rho().unwrap()], &[2.0 / 3.0], 1e-5);
    assert!(printed.bad_row().is_none() && printed.bad_column().is_none());
    let by_rows = weights("0.5,0.5,0\n0,0.2,0.8\n0.1,0,0.9\n").unwrap();
    assert_eq!(by_rows.heard(1).collect::<Vec<_>>(), [(2, 0.8)]);
    assert!(by_rows.bad_row().is_none() && by_rows.bad_column().is_some());
    assert_says(
        weights("0.5,0.5,0\n0.5,0.2,0.2\n0,0.2,0.8\n"),
        &["row 2", "sums to 0.8999"],
    );
    assert_says(weights("-0.5,1.5\n1.5,-0.5\n"), &["cannot mix"]);
    assert_says(weights("0 1\n1 2\n2 3\n"), &["needs a matrix"]);
}

#[test]
fn a_spreadsheets_cells_are_read_or_named_and_never_dropped() {
    assert_eq!(
        read("0E+00,1\n0,2\n1E+00,2\n2,3\n").unwrap(),
        read(KITE[0]).unwrap()
    );
    assert_says(
        read("source,target\n#N/A,1\n0,1\n1,2\n"),
        &["line 2", "#N/A"],
    );
    assert!(
        read("0,1\n1,2\nn/a,2\n2,3\n")
            .unwrap()
            .notes
            .contains("`n/a` is not")
    );
}
