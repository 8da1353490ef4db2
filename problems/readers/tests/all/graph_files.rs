use dagt_readers::{GraphFile, Hints, Layout};

use crate::support::{assert_close, assert_says, layout, read_graph as read};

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
    let (graph, _) = GraphFile::read(b"0 1\n1 2\n2 0\n", &Hints::default())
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
    let ring = "0 7 0 0\n0 0 8 0\n0 0 0 3\n9 0 0 0\n";
    assert_eq!(read(ring).unwrap().sources, [[3], [0], [1], [2]]);
    let both = "0 5 2\n5 0 3\n2 4 0\n";
    assert_says(read(both), &["edges or a matrix", "`format = "]);
    assert!(
        GraphFile::read(both.as_bytes(), &layout(Layout::Matrix))
            .unwrap()
            .graph(None)
            .is_ok()
    );
}

#[test]
fn a_users_weights_are_checked_row_by_row() {
    let weights = |text: &str| GraphFile::read(text.as_bytes(), &Hints::default())?.weights();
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
    assert_says(read("0,1\n1,2\nn/a,2\n2,3\n"), &["line 3", "`n/a`"]);
    let stray = read("0,1\n1,2\nhub,2\n2,3\n").unwrap();
    assert!(stray.notes.contains("`hub` is not"));
}

/// The kite as node-link JSON: from networkx, from its older releases, and as D3 has it.
pub const KITE_IN_JSON: [&str; 3] = [
    r#"{"directed": false, "graph": {"name": "NaN \" ["}, "nodes": [{"id": "z", "size": NaN},
    {"id": "y"}, {"id": 1, "cost": -Infinity}, {"id": 0}], "edges": [{"source": "z", "target": "y"},
    {"source": "z", "target": 1}, {"source": "y", "target": 1}, {"source": 1, "target": 0}]}"#,
    r#"{"nodes": [{"id": [0, 0]}, {"id": [0, 1]}, {"id": [1, 0]}, {"id": [1, 1]}], "links": [
    {"source": [0, 0], "target": [0, 1]}, {"source": [0, 0], "target": [1, 0]},
    {"source": [0, 1], "target": [1, 0]}, {"source": [1, 0], "target": [1, 1]}]}"#,
    r#"{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}, {"name": "d"}], "links": [
    {"source": 0, "target": 1}, {"source": 0, "target": 2}, {"source": 1, "target": 2},
    {"source": 2, "target": 3}]}"#,
];

#[test]
fn node_link_json_is_read_and_other_json_is_refused() {
    for text in KITE_IN_JSON {
        assert_eq!(read(text), read(KITE[0]), "{text}");
    }
    let one_way = r#"{"directed": true, "nodes": [{"id": 0}, {"id": 1}, {"id": 2}], "links": [
        {"source": 0, "target": 1, "weight": 2}, {"source": 1, "target": 2}, {"source": 2, "target": 0}]}"#;
    let graph = read(one_way).unwrap();
    assert_eq!(graph.sources, [[2], [0], [1]]);
    assert!(graph.notes.contains("`weight` is ignored"));
    assert_says(
        read(&one_way.replace("source", "from")),
        &["link 1", "keys"],
    );
    assert_says(read(&one_way[..40]), &["not valid JSON", "line 1"]);
    assert_says(read(r#"{"0": [1, 2], "1": [2]}"#), &["no list `nodes`"]);
    assert_says(read("[[0, 1], [1, 2]]"), &["node_link_data"]);
}

#[test]
fn other_formats_are_refused_by_name() {
    for (text, name) in [
        ("*Vertices 3\n1 a\n2 b\n3 c\n*Edges\n1 2\n2 3\n", "Pajek"),
        ("digraph G {\n a -> b;\n}\n", "DOT"),
        ("c a path\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
    ] {
        assert_says(read(text), &[name, "GraphML"]);
    }
}

#[test]
fn gml_takes_only_what_is_inside_the_graph() {
    let pair = "graph [ node [ id 0 _pos \"0.1, 0.2\" ] node [ id 1 ] edge [ source 0 target 1 ] ]";
    let graph = read(&format!("style [ directed 1 ]\n{pair}")).unwrap();
    assert_eq!(graph.sources, [[1], [0]]);
    assert_says(
        read("style [ font [ id 5 ] ]\ngraph [ node [ label \"a\" ] ]"),
        &["line 2", "no `id`"],
    );
}

#[test]
fn a_bad_banner_is_reported_at_its_own_line() {
    assert_says(
        read("\n\n%%MatrixMarket matrix coordinate complex general\n"),
        &["line 3", "unsupported"],
    );
}

/// The kite as a matrix with labels, an index or a size.
pub const KITE_AS_MATRIX: [&str; 16] = [
    ",d,c,a,b\na,0,1,0,1\nb,0,1,1,0\nc,1,0,1,1\nd,0,1,0,0\n",
    ",1,2,3,4\n4,0,1,1,0\n3,0,1,0,1\n2,1,0,1,1\n1,0,1,0,0\n",
    "node,0,1,2,3\n0,0,1,1,0\n1,1,0,1,0\n2,1,1,0,1\n3,0,0,1,0\n",
    ",u,v,i,j\nu,0,1,1,0\nv,1,0,1,0\ni,1,1,0,1\nj,0,0,1,0\n",
    "node,V1,V2,V3,V4\n1,0,1,1,0\n2,1,0,1,0\n3,1,1,0,1\n4,0,0,1,0\n",
    "0,0,1,1,0\n1,1,0,1,0\n2,1,1,0,1\n3,0,0,1,0\n",
    "\"V1\" \"V2\" \"V3\" \"V4\"\n\"1\" 0 1 1 0\n\"2\" 1 0 1 0\n\"3\" 1 1 0 1\n\"4\" 0 0 1 0\n",
    "\"\",\"X9\",\"X7\",\"X5\",\"X6\"\n\"5\",0,1,0,1\n\"6\",0,1,1,0\n\"7\",1,0,1,1\n\"9\",0,1,0,0\n",
    "d c a b\na 0 1 0 1\nb 0 1 1 0\nc 1 0 1 1\nd 0 1 0 0\n",
    "   0  1  2  3\n0  0  1  1  0\n1  1  0  1  0\n2  1  1  0  1\n3  0  0  1  0",
    "     10   3    24   17\n17  0.0  1.0  1.0  0.0\n3   0.0  0.0  1.0  1.0\n\
     24  1.0  1.0  0.0  1.0\n10  0.0  0.0  1.0  0.0",
    "17,3,24,10\n0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n",
    ";a;b;c;d\na;0;1;1;0\nb;1;0;1;0\nc;1;1;0;1\nd;0;0;1;0\n",
    "4\n0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n",
    "FALSE,TRUE,TRUE,FALSE\nTRUE,FALSE,TRUE,FALSE\nTRUE,TRUE,FALSE,TRUE\nFALSE,FALSE,TRUE,FALSE\n",
    ",,0,1,1,0\n,,1,0,1,0\n,,1,1,0,1\n,,0,0,1,0\n",
];

#[test]
fn the_columns_of_a_matrix_are_matched_to_its_rows_by_label() {
    for text in KITE_AS_MATRIX {
        assert_eq!(read(text), read(KITE[0]), "{text}");
    }
    assert_says(
        read(",b,a,x\na,1,0,0\nb,0,1,1\nc,1,0,0\n"),
        &["line 1", "`x` has no row"],
    );
    assert_says(
        read(",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\nAll,2,2,2\n"),
        &["4 rows"],
    );
    assert_says(
        read(",a,b,Sum\na,0,1,1\nb,1,0,1\nSum,1,1,2\n"),
        &["line 4", "total"],
    );
}

#[test]
fn a_gap_in_a_matrix_is_named() {
    for (gap, word) in [("NaN", "NaN"), ("NA", "`NA`"), ("", "empty"), ("l", "`l`")] {
        let text = format!("0,{gap},1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n");
        assert_says(read(&text), &["line 1", "column 2", word]);
    }
    assert_says(read(",1,1\n1,,1\n1,1,\n"), &["line 1", "write 0"]);
    assert_says(read(",a,b\na,0,1\nb,1,\n"), &["line 3", "write 0"]);
}

#[test]
fn a_disconnected_graph_gives_the_sizes_of_its_components() {
    assert_says(
        read("0 1\n2 3\n3 4\n5 6\n"),
        &[
            "its 3 components have 3, 2 and 2 nodes",
            "largest component",
        ],
    );
    assert_says(
        read("% asym\n0 1\n1 0\n1 2\n"),
        &["strongly", "have 2 and 1 nodes", "two-way"],
    );
    assert_says(
        read("%%MatrixMarket matrix coordinate pattern symmetric\n12 12 1\n2 1\n"),
        &["the largest of its 11 components have 2, 1, 1,"],
    );
}

#[test]
fn the_largest_component_is_that_of_mutual_reach() {
    // A fixed pseudo-random series of one-way graphs, against Warshall's closure.
    const N: usize = 9;
    let mut state: u64 = 1;
    let mut draw = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        (state >> 33) as usize % N
    };
    for _ in 0..300 {
        let mut reaches = [[false; N]; N];
        let mut text = "graph [ directed 1\n".to_owned();
        for (node, row) in reaches.iter_mut().enumerate() {
            row[node] = true;
            text += &format!("node [ id {node} ]\n");
        }
        for _ in 0..12 {
            let (from, to) = (draw(), draw());
            reaches[from][to] = true;
            text += &format!("edge [ source {from} target {to} ]\n");
        }
        for via in 0..N {
            let onward = reaches[via];
            for row in reaches.iter_mut().filter(|row| row[via]) {
                *row = std::array::from_fn(|to| row[to] || onward[to]);
            }
        }
        let with = |i: usize| Vec::from_iter((0..N).filter(|&j| reaches[i][j] && reaches[j][i]));
        let expected = (0..N)
            .rev()
            .map(with)
            .max_by_key(|nodes| (nodes.len(), N - nodes[0]));
        let file = GraphFile::read((text + "]").as_bytes(), &Hints::default()).unwrap();
        let component = file.largest_component(None);
        assert_eq!(Some(&component.nodes), expected.as_ref());
        assert!(component.file.graph(None).is_ok());
    }
}

#[test]
fn a_matrix_market_banner_is_known_as_programs_write_it() {
    let kite = read(KITE[0]).unwrap().sources;
    for banner in [
        "%%MatrixMarket matrix coordinate unsigned-integer symmetric",
        "%MatrixMarket matrix coordinate integer symmetric",
        "%% MatrixMarket matrix coordinate real symmetric",
    ] {
        // As edges, the sizes would be a loop and the nodes would be the same.
        let text = format!("{banner}\n4 4 5\n2 1 1\n3 1 1\n3 2 1\n4 3 1\n4 1 0\n");
        assert_eq!(read(&text).unwrap().sources, kite, "{banner}");
    }
    let remark = format!("% MatrixMarket file, turned into edges\n{}", KITE[0]);
    assert_eq!(read(&remark).unwrap().sources, kite);
}

#[test]
fn an_incidence_matrix_is_neither_edges_nor_an_adjacency_matrix() {
    for text in [
        "line,a,b,c,d\n1,1,-1,0,0\n2,0,1,-1,0\n3,0,0,1,-1\n",
        "Our grid\nbranch;1;2;3;4\nL1;1;-1;;\nL2;;1;-1;\nL3;;;1;-1\n",
        ",0,1,2,3\n0,1.0,-1.0,0.0,0.0\n1,0.0,1.0,-1.0,0.0\n2,0.0,0.0,1.0,-1.0\n",
        "1 -1 0\n0 1 -1\n",
        "bus,p,q,r\n1,-1,0,0\n2,1,-1,0\n3,0,1,-1\n4,0,0,1\n",
        "bus,p,q,r\n1,1,0,0\n2,1,1,0\n3,0,1,1\n4,0,0,1\n",
        "line,a,b,c\n1,1,1,0\n2,0,1,1\n",
        // A ring has as many edges as nodes.
        "1,-1,0,0\n0,1,-1,0\n0,0,1,-1\n-1,0,0,1\n",
        "line,a,b,c,d\nL1,1,1,0,0\nL2,0,1,1,0\nL3,0,0,1,1\nL4,1,0,0,1\n",
    ] {
        assert_says(read(text), &["incidence matrix", "format"]);
    }
    let laplacian = b"1,-1,0\n0,1,-1\n-1,0,1\n";
    let (ring, _) = GraphFile::read(laplacian, &layout(Layout::Matrix))
        .unwrap()
        .graph(None)
        .unwrap();
    assert_eq!((ring.nodes(), ring.links()), (3, 3));
    for (text, nodes) in [
        ("0,1,0,1\n1,0,1,0\n0,1,0,1\n1,0,1,0\n", 4),
        ("0,1,1,0\n0,0,1,1\n1,0,0,1\n1,1,0,0\n", 4),
        ("0,1,0,-1\n1,0,-1,0\n0,-1,0,1\n-1,0,1,0\n", 4),
        ("0 1 1\n1 0 1\n", 2),
        ("2 1 -1\n3 1 -1\n4 1 -1\n5 1 1\n", 5),
    ] {
        assert_eq!(read(text).unwrap().sources.len(), nodes, "{text}");
    }
}
