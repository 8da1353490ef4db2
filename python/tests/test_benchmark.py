"""`dagt.benchmark`, and seeds that are set aside for tuning."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import dagt

MINE = dict(
    name="=mine",
    equations="""
    u = track(phi(x))
    s = track(grad2(x, u))
    x' = project(x - step*(grad1(x, u) + jacobian(x, s)))
    """,
)


GAME = dict(
    problem=dict(
        kind="formula", cost=lambda x, u, r: (x - r) ** 2 + x * u, data=dict(r=[1, 2, 4]), solution="nash"
    ),
    network=nx.path_graph(3),
)


def test_it_returns_the_leaderboard_of_the_command(command):
    table = dagt.benchmark(MINE, output="out", quick=True)
    assert len(table) == 23
    scores = table.set_index("method").score
    assert scores["=mine"] == scores["dagt"] < scores["dagt-hb"]

    Path("mine.toml").write_text(f'[[method]]\nname = "=mine"\nequations = """{MINE["equations"]}"""')
    assert len(dagt.benchmark("mine.toml", output="out", quick=True)) == 23

    assert "(0 runs computed" in command("benchmark", "--quick", "-o", "out")
    written = pd.read_csv("out/leaderboard.csv")
    pd.testing.assert_frame_equal(dagt.benchmark(output="out", quick=True), written, check_dtype=False)


def test_own_problems_may_have_functions_and_graphs():
    with pytest.warns(dagt.Note) as notes:
        table = dagt.benchmark(problems=GAME, output="out", quick=True, width="column", redraw=2)
    assert any("all seeds are one instance" in str(note.message) for note in notes)
    assert set(table.league) == {"games"}
    assert set(table.suite) == {"own-quick-2-redraw-2"}
    assert table.set_index("method").score["nash-tracking"] == 1
    assert "fontsize{8}" in Path("out/leaderboard.tex").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (dict(method=dict(name="mine", equations="x' = x - stpe*x")), "stpe"),
        (dict(method="absent.toml"), "absent.toml"),
        (dict(method=3), "method"),
        (dict(quick="yes"), "quick"),
        (dict(output=3), "output"),
        (dict(problems=3), "problems"),
        (dict(problems=dict(kind="cornot")), "cournot"),
        (dict(problems=GAME, suite=1), "suite 2"),
        (dict(suite=3), "suite"),
        (dict(redraw=-1), "redraw"),
        (dict(width="wide"), "column"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_left(arguments, words):
    with pytest.raises(dagt.InputError, match=words):
        dagt.benchmark(**arguments)
    assert list(Path().iterdir()) == []


def test_a_choice_on_other_seeds_serves_them_all():
    arguments = dict(problem=dict(kind="cournot", agents=10), method="dagt", seed=range(3))
    assert dagt.run(**arguments).table.step.nunique() == 3
    shared = dagt.run(**arguments, tuning=dict(seed=range(101, 104))).table.step
    assert shared.nunique() == 1
    assert dagt.analyze(**arguments, tuning=dict(seed=[101, 102, 103])).step.tolist() == shared.tolist()
