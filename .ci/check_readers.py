"""Checks that dagt reads what the real pandas, networkx, NumPy and SciPy write.

Random graphs and tables are saved in every usual form. dagt must read exactly what was saved, or,
where a form loses something, refuse it. It may never read something else.

Usage: check_readers.py PATH_TO_DAGT
"""

import csv
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import scipy.io

# Enough for each kind of label to meet each choice of direction and weights.
GRAPHS = 24
TABLES = 12

BAD_INPUT = 2
SPEC_ENDING = "method = { name = 'dagt', step = 0.001 }\nstop = { metric = 'gradient', max_iterations = 1 }\n"

END_TITLES = [("source", "target"), ("from_bus", "to_bus"), ("agent", "neighbour")]
CITIES = ["Ada", "Bern", "Cork", "Doha", "Évry", "Faro", "Graz", "Hue", "Ica", "Jena", "Kobe", "Lund"]
LABELS: dict[str, Callable[[int], Any]] = {
    "from zero": lambda k: k,
    "from one": lambda k: k + 1,
    "with gaps": lambda k: 7 * k + 3,
    "names": lambda k: CITIES[k],
    "tuples": lambda k: (k // 3, k % 3),
    "spaced names": lambda k: f"{'New ' * (k % 2)}{CITIES[k]}",
}


@dataclass
class Saved:
    """A graph in one form."""

    form: str
    write: Callable[[Path], Any]
    # The order in which dagt should count the nodes.
    nodes: list[Any]
    # Whether the file says which way its edges go.
    has_direction: bool = False
    # Whether the form can leave a doubt, so that a refusal is right too.
    may_be_refused: bool = False
    keys: str = ""


def run(dagt: Path, directory: Path, spec: str) -> subprocess.CompletedProcess[str]:
    """Runs a spec into `spec.h5`."""
    (directory / "spec.h5").unlink(missing_ok=True)
    (directory / "spec.toml").write_text(SPEC_ENDING + spec)
    return subprocess.run([dagt, "run", "spec.toml"], cwd=directory, capture_output=True, text=True)


def random_graph(rng: random.Random, label: Callable[[int], Any], directed: bool, weighted: bool) -> Any:
    """A connected graph whose nodes and edges come in no order."""
    nodes = [label(k) for k in range(rng.randint(4, len(CITIES)))]
    rng.shuffle(nodes)
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(nodes)
    rng.shuffle(nodes)
    if directed:
        nx.add_cycle(graph, nodes)
    else:
        graph.add_edges_from((nodes[k], rng.choice(nodes[:k])) for k in range(1, len(nodes)))
    graph.add_edges_from(rng.sample(nodes, 2) for _ in range(rng.randint(0, len(nodes))))
    if weighted:
        for edge in graph.edges:
            graph.edges[edge]["weight"] = rng.choice([rng.randint(2, 9), round(rng.uniform(0.1, 5), 2)])
    return graph


def in_listed_order(cells: list[Any]) -> list[Any]:
    """Numbers count in numeric order, and names as they first appear."""
    nodes = list(dict.fromkeys(cells))
    return sorted(nodes) if isinstance(nodes[0], int) else nodes


def text_writer(text: str) -> Callable[[Path], Any]:
    """Writes text that is already made."""
    return lambda path: path.write_text(text, encoding="utf-8")


def excel_writer(frame: Any, **options: Any) -> Callable[[Path], Any]:
    """Writes a workbook, whatever the file is called."""

    def write(path: Path) -> None:
        with path.open("wb") as file:
            frame.to_excel(file, engine="openpyxl", **options)

    return write


def as_r_writes(frame: Any, separator: str) -> str:
    """The layout of `write.table`: quoted row names from 1, which have no title, and NA."""
    named = frame.set_axis([str(k + 1) for k in range(len(frame))])
    text = named.to_csv(sep=separator, index_label=False, quoting=csv.QUOTE_NONNUMERIC, na_rep="NA")
    return str(text).replace('"NA"', "NA")


def frame_forms(frame: Any) -> dict[str, Callable[[Path], Any]]:
    """The ways to save a frame whose index means nothing."""
    levels = frame.set_axis(pd.MultiIndex.from_arrays([frame.index // 3, frame.index % 3]))
    texts = {
        "to_csv": frame.to_csv(),
        "to_csv, no index": frame.to_csv(index=False),
        "to_csv, tabs": frame.to_csv(sep="\t"),
        "to_csv, decimal commas": frame.to_csv(sep=";", decimal=","),
        "to_csv, two levels": levels.to_csv(),
        "to_csv, reset index": frame.reset_index().to_csv(),
        "to_string": frame.to_string(),
        "to_string, no index": frame.to_string(index=False),
        "to_string, named index": frame.rename_axis("k").to_string(),
        "to_string, two levels": levels.to_string(),
        "write.table": as_r_writes(frame, " "),
        "write.table, commas": as_r_writes(frame, ","),
    }
    return {
        **{form: text_writer(text) for form, text in texts.items()},
        "to_excel": excel_writer(frame),
        "to_excel, two levels": excel_writer(levels),
        "to_excel, off the corner": excel_writer(frame, index=False, startrow=2, startcol=1),
    }


def edge_lists(graph: Any, rng: random.Random) -> Iterator[Saved]:
    """The forms that list edges."""
    nodes = in_listed_order([node for edge in graph.edges for node in edge])
    is_spaced = any(isinstance(node, str) and " " in node for node in graph)
    is_numbered = isinstance(nodes[0], int)
    yield Saved("write_edgelist", lambda p: nx.write_edgelist(graph, p), nodes, may_be_refused=is_spaced)
    yield Saved("write_edgelist, commas", lambda p: nx.write_edgelist(graph, p, delimiter=","), nodes)
    yield Saved("write_edgelist, tabs", lambda p: nx.write_edgelist(graph, p, delimiter="\t"), nodes)
    yield Saved("no data", lambda p: nx.write_edgelist(graph, p, data=False), nodes, may_be_refused=is_spaced)
    yield Saved("weighted", lambda p: nx.write_weighted_edgelist(graph, p), nodes, may_be_refused=is_spaced)

    frame = nx.to_pandas_edgelist(graph)
    source, target = rng.choice(END_TITLES)
    for form, write in frame_forms(frame.rename(columns={"source": source, "target": target})).items():
        yield Saved(f"{source}, {form}", write, nodes)
    renamed = frame.rename(columns={"source": "p", "target": "q"}).assign(
        owner=nodes[0] if is_numbered else 1
    )
    text = renamed[renamed.columns[::-1]].to_csv()
    yield Saved("named columns", text_writer(text), nodes, keys="source = 'p'\ntarget = 'q'\n")

    lines = [[node, *graph[node]] for node in graph]
    if not graph.is_directed():
        place = {node: k for k, node in enumerate(graph)}
        lines = [[node for node in line if place[node] >= place[line[0]]] for line in lines]
    nodes = in_listed_order([node for line in lines for node in line])
    yield Saved("write_adjlist", lambda p: nx.write_adjlist(graph, p), nodes, may_be_refused=is_spaced)
    yield Saved("multiline", lambda p: nx.write_multiline_adjlist(graph, p), nodes, may_be_refused=True)
    yield Saved("write_pajek", lambda p: nx.write_pajek(graph, p), nodes, may_be_refused=True)


def declared_graphs(graph: Any, rng: random.Random) -> Iterator[Saved]:
    """The forms that give the nodes in order, and the direction."""
    frame = nx.to_pandas_adjacency(graph)
    shuffled = frame.iloc[:, rng.sample(range(len(graph)), len(graph))]
    matrix = nx.to_numpy_array(graph)

    def write_matrix_market(path: Path) -> None:
        with path.open("wb") as file:
            scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph))

    forms = {
        "write_gml": lambda path: nx.write_gml(graph, path, stringizer=str),
        "write_graphml": lambda path: nx.write_graphml(graph, path),
        "node_link_data, edges": text_writer(json.dumps(nx.node_link_data(graph, edges="edges"))),
        "node_link_data, links": text_writer(json.dumps(nx.node_link_data(graph, edges="links"), indent=1)),
        "adjacency, to_csv": text_writer(frame.to_csv()),
        "adjacency, no index": text_writer(frame.to_csv(index=False)),
        "adjacency, shuffled": text_writer(shuffled.to_csv()),
        "adjacency, titled corner": text_writer(shuffled.to_csv(index_label="node")),
        "adjacency, no corner": text_writer(shuffled.to_csv(index_label=False)),
        "adjacency, to_string": text_writer(shuffled.to_string()),
        "adjacency, to_excel": excel_writer(shuffled),
        "adjacency, flags": text_writer((frame > 0).to_csv()),
        "frame of an array": text_writer(pd.DataFrame(matrix).to_csv()),
        "mmwrite": write_matrix_market,
    }
    for form, write in forms.items():
        yield Saved(form, write, list(graph), has_direction=True)
    # Bare whole numbers in a square may be edges as well.
    yield Saved("savetxt", lambda p: np.savetxt(p, matrix), list(graph), True, may_be_refused=True)


def check_graph(dagt: Path, directory: Path, graph: Any, saved: Saved) -> str | None:
    """What is wrong with dagt's reading, if anything."""
    saved.write(directory / "input")
    directed = "directed = true\n" if graph.is_directed() and not saved.has_direction else ""
    done = run(
        dagt, directory, f"problem.kind = 'cournot'\n[network]\nfile = 'input'\n{directed}{saved.keys}"
    )
    if done.returncode != 0:
        return None if done.returncode == BAD_INPUT and saved.may_be_refused else done.stderr
    with h5py.File(directory / "spec.h5") as file:
        ends = file["graphs/links/values"][:].tolist()
    read = {(saved.nodes[i], saved.nodes[j]) for i, j in np.reshape(ends, (-1, 2)) % len(graph)}
    is_same = max(ends, default=0) == len(graph) - 1 and read == set(graph.to_directed().edges)
    return None if is_same else f"read another graph: {ends}"


def random_table(rng: random.Random) -> Any:
    """Numbers with few enough digits for `to_string`, some missing bounds, and perhaps names."""
    rows = range(rng.randint(2, len(CITIES)))
    columns: dict[str, list[Any]] = {
        "kappa": [round(rng.uniform(0.5, 3), 4) for _ in rows],
        "theta": [rng.randint(-20, 20) for _ in rows],
        "upper": [rng.choice([np.nan, round(rng.uniform(50, 2000), 2)]) for _ in rows],
    }
    if rng.random() < 0.5:
        columns["name"] = [LABELS["spaced names"](k) for k in rows]
    return pd.DataFrame(columns)[rng.sample(sorted(columns), len(columns))]


def check_table(dagt: Path, directory: Path, table: Any, write: Callable[[Path], Any]) -> str | None:
    """What is wrong with dagt's reading, if anything."""
    write(directory / "input")
    done = run(dagt, directory, "problem = { kind = 'cournot', data = 'input' }\n")
    if done.returncode != 0:
        return done.stderr
    with h5py.File(directory / "spec.h5") as file:
        for name in ["kappa", "theta", "upper"]:
            read = file[f"instances/data/{name}/values"][:].tolist()
            if read != table[name].fillna(np.inf).tolist():
                return f"read {name} as {read}"
    return None


def checks(dagt: Path, directory: Path) -> Iterator[tuple[str, str | None]]:
    """The name of each check, and its complaint."""
    kinds = list(LABELS)
    for seed in range(GRAPHS):
        rng = random.Random(seed)
        turn, kind = divmod(seed, len(kinds))
        graph = random_graph(rng, LABELS[kinds[kind]], directed=turn % 2 == 1, weighted=turn % 4 > 1)
        for saved in [*edge_lists(graph, rng), *declared_graphs(graph, rng)]:
            yield f"graph {seed}, {saved.form}", check_graph(dagt, directory, graph, saved)
    for seed in range(TABLES):
        table = random_table(random.Random(seed))
        for form, write in frame_forms(table).items():
            yield f"table {seed}, {form}", check_table(dagt, directory, table, write)


def main(dagt: Path) -> int:
    """Prints each file that was not read as it should be, and gives the exit code."""
    files = failures = 0
    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)
        for check, complaint in checks(dagt, directory):
            files += 1
            if complaint is not None:
                failures += 1
                contents = (directory / "input").read_bytes()
                shown = "(a workbook)" if contents.startswith(b"PK") else contents.decode()
                print(f"== {check}\n{shown}\n{complaint}")
    print(f"{files} files, {failures} failures")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
