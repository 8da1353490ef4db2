"""Python and the command line give the same rows, and the package brings the command."""

import io
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dagt

pytestmark = pytest.mark.filterwarnings("ignore::dagt.Note")

GRID = """
seed = [0, 1, 2]
problem = { kind = "cournot", agents = [6, 9] }
network = { topology = ["ring", "random"], loss = [0.0, 0.2] }
method = [
    { name = "dagt-hb", tracker = "push-sum", step = [0.01, 0.02, 5.0], momentum = 0.3 },
    { name = "dagt", tracker = "push-sum" },
]
stop.tolerance = 1e-8
record = { state = true, traces = ["error"] }
"""


def rows_of(lines):
    return pd.DataFrame([json.loads(line) for line in lines.splitlines()])


def test_arguments_give_the_bytes_of_the_spec_that_says_the_same(command):
    Path("grid.toml").write_text(GRID)
    command("run", "grid.toml")
    arguments = dict(
        seed=range(3),
        problem=dict(kind="cournot", agents=np.array([6, 9])),
        network=dict(topology=("ring", "random"), loss=np.linspace(0, 0.2, 2)),
        method=[
            dict(name="dagt-hb", tracker="push-sum", step=pd.Series([0.01, 0.02, 5]), momentum=0.3),
            dict(name="dagt", tracker="push-sum", step=None),
        ],
        stop=dict(tolerance=1e-8),
        record=dict(state=True, traces=["error"]),
    )
    dagt.run(**arguments, output="direct.h5", threads=3)
    dagt.run(**arguments).save("saved.h5")
    dagt.run("grid.toml").save("file.h5")
    dagt.run(GRID).save("text.h5")
    dagt.run({**arguments, "seed": 7}, seed=[0, 1, 2]).save("dict.h5")
    dagt.load("grid.h5").save("copy.h5")
    for name in ["direct", "saved", "file", "text", "dict", "copy"]:
        assert Path(f"{name}.h5").read_bytes() == Path("grid.h5").read_bytes(), name


def test_the_table_and_the_states_are_the_commands_rows(command):
    Path("grid.toml").write_text(GRID)
    expected = rows_of(command("run", "grid.toml", "--json"))
    results = dagt.run("grid.toml")
    assert set(results.table.status) == {"converged", "diverged"}
    pd.testing.assert_frame_equal(results.table, expected.drop(columns="x"), check_exact=True)
    for row, x in enumerate(expected.x):
        assert results.state(row).ravel().tolist() == x


@pytest.mark.parametrize(
    "starter", ["charging", "demand-response", "dispatch", "market-game", "pursuit", "formula"]
)
def test_every_key_of_a_starter_is_an_argument(command, starter):
    tomllib = pytest.importorskip("tomllib")
    command("init", starter, "-o", "spec.toml")
    command("run", "spec.toml")
    dagt.run(**tomllib.loads(Path("spec.toml").read_text(encoding="utf-8"))).save("python.h5")
    assert Path("python.h5").read_bytes() == Path("spec.h5").read_bytes()


def test_functions_arrays_and_graphs_give_the_rows_of_formulas_and_files(command):
    graph = nx.petersen_graph()
    data = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, (10, 3)), columns=["r_1", "r_2", "c"])
    data.to_csv("data", index=False)
    nx.write_graphml(graph, "Petersen Graph")
    Path("spec.toml").write_text("""
        network.file = "Petersen Graph"
        [problem]
        kind = "formula"
        dim = 2
        data = "data"
        cost = "c*sum((x - r)^2) + sum(log1p(exp(x - u)))"
    """)
    results = dagt.run(
        problem=dict(
            kind="formula",
            dim=2,
            data=dict(r=data[["r_1", "r_2"]].to_numpy(), c=data.c),
            cost=lambda x, u, r, c: c * np.sum((x - r) ** 2) + np.sum(np.log1p(np.exp(x - u))),
        ),
        network=graph,
        output="python.h5",
    )
    pd.testing.assert_frame_equal(
        results.table, rows_of(command("run", "spec.toml", "--json")), check_exact=True
    )
    assert "every bit" in command("verify", "python.h5")


def test_an_export_is_what_the_command_prints(command):
    results = dagt.run(GRID, output="grid.h5")
    results.export("grid.csv")
    assert Path("grid.csv").read_text() == command("export", "grid.h5")
    assert len(pd.read_csv(io.StringIO(command("export", "grid.h5")))) == len(results) == 96


def test_an_analysis_has_the_commands_figures(command):
    Path("spec.toml").write_text("""
        problem = { kind = "cournot", agents = 8 }
        method = { name = ["dagt", "central-gd"], step = [0.0001, 0.01] }
    """)
    expected = [json.loads(line) for line in command("analyze", "spec.toml", "--json").splitlines()]
    table = dagt.analyze(
        problem=dict(kind="cournot", agents=8), method=dict(name=["dagt", "central-gd"], step=[1e-4, 0.01])
    )
    pd.testing.assert_frame_equal(table, dagt.analyze("spec.toml"))
    for name in ["mu", "l1", "exact_rate", "certified_rate", "step"]:
        np.testing.assert_array_equal(
            table[name].to_numpy(), np.array([row[name] for row in expected], float)
        )
    assert table["ideal.rate"].tolist() == [row["ideal"]["rate"] for row in expected]
    assert "certificate" not in table and table.closed_form_rate.dtype == float


def test_the_packages_command_has_the_usual_exit_codes(installed):
    version = subprocess.run([installed, "--version"], capture_output=True, text=True, check=True)
    assert version.stdout == f"dagt {dagt.__version__}\n"
    missing = subprocess.run(
        [sys.executable, "-m", "dagt", "run", "none.toml"], capture_output=True, text=True
    )
    assert missing.returncode == 2 and "none.toml" in missing.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_ctrl_c_stops_the_packages_command(installed):
    Path("endless.toml").write_text("""
        problem.kind = "cournot"
        method = { name = "dagt", step = 0.001 }
        stop = { tolerance = 0, max_iterations = 1e15 }
    """)
    # A script's background job, as CI may be, passes on that it ignores this signal.
    heed = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    words = [installed, "run", "endless.toml"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as process:
        while not Path("endless.h5.journal").exists():
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().startswith("interrupted after 0 of 1 run")
        assert process.wait() == 130
