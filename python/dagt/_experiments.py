"""`run`, `analyze`, `prove` and `benchmark`."""

import json
import operator
import os
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack, closing
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ._errors import refusal
from ._observer import Observer
from ._plain import Width, describe, flag, paper_width, path
from ._results import Results
from ._spec import experiment, methods_to_rank, problems_to_rank_on

Spec = str | os.PathLike[str] | Mapping[str, Any] | None

# The library has a lower limit of its own.
MAX_THREADS = 2**31

MAX_REDRAW = 2**32 - 1


def run(
    spec: Spec = None,
    *,
    problem: Any = None,
    network: Any = None,
    method: Any = None,
    tuning: Mapping[str, Any] | None = None,
    stop: Any = None,
    record: Mapping[str, Any] | None = None,
    measures: Mapping[str, str] | None = None,
    seed: Any = None,
    output: str | os.PathLike[str] | None = None,
    force: bool = False,
    diagnose: bool = True,
    threads: int | None = None,
    progress: bool | None = None,
    **unknown: NoReturn,
) -> Results:
    """Computes every run of a grid, with the same bits as `dagt run`.

    Each section of a spec is a dict with that section's keys, or a list of dicts for a union. Any list,
    range or array in them is an axis of the grid. The command `dagt list` shows every key.

    >>> results = dagt.run(problem="cournot", method=dict(name="dagt", step=[0.01, 0.02]), seed=range(3))
    >>> len(results.table)
    6

    Args:
        spec: A TOML or JSON file, its text, or a dict of sections. It may be left out.
        problem: What is solved. `data` may be a DataFrame or a dict of arrays. `cost`, `phi`,
            `nonsmooth` and each of `subject_to` may be functions of NumPy operations, whose arguments are
            named `x`, `u`, or after the data.
        network: Who hears whom. `graph` may be a networkx graph, or a dense or sparse matrix, and
            `sequence` a list of those that take turns.
        method: The methods, each by its `name` or as its `equations`.
        tuning: How `"auto"` searches: `objective`, and the `seed`, `budget` and `margin` to tune with.
        stop: When a run ends: `metric`, `tolerance` and `max_iterations`.
        record: What is kept beside the table: `state`, `traces` and `every`.
        measures: Numbers of your own, as formulas by their names. Each is a column, and may be a trace or
            the metric.
        seed: The seeds.
        output: An HDF5 file to store the results in. Runs that it already holds are reused.
        force: Whether `output` may be replaced even if some of its runs are lost.
        diagnose: Whether to make trial runs that find out why runs did not converge. They can take many
            times as long as the runs, and decide only the notes.
        threads: How many threads work. The default is one for each core.
        progress: Whether to show a bar. By default a long grid has one in a terminal or a notebook.

    Raises:
        InputError: Something that was given is wrong. A run that diverges is no error.
        KeyboardInterrupt: On Ctrl-C. With an `output`, the same call resumes from the finished runs.
        OSError: The machine failed, as when the disk is full.

    Warns:
        Note: For each remark on the spec, and on runs that did not converge.
    """
    count = _threads(threads)
    file = None if output is None else path(output, "output")
    sections = dict(problem=problem, network=network, method=method, tuning=tuning, stop=stop, record=record)
    prepared = experiment(spec, seed=seed, measures=measures, **sections, **unknown)
    with closing(Observer(progress)) as observer:
        stored = prepared.run(observer, count, file, flag(force, "force"), flag(diagnose, "diagnose"))
    results = Results(stored, file)
    # These end with the reasons why some runs did not converge.
    for note in results.notes:
        observer.note(note)
    return results


def analyze(
    spec: Spec = None,
    *,
    problem: Any = None,
    network: Any = None,
    method: Any = None,
    tuning: Mapping[str, Any] | None = None,
    stop: Any = None,
    record: Mapping[str, Any] | None = None,
    measures: Mapping[str, str] | None = None,
    seed: Any = None,
    threads: int | None = None,
    progress: bool | None = None,
    **unknown: NoReturn,
) -> pd.DataFrame:
    """What the theory says of each run of a grid, which is given as to `run`.

    There is one row for each run, with the keys of `dagt analyze --json` as columns. Among them are the
    constants `mu`, `l1`, `l2` and `l3`, the `certified_rate` of the paper's theorems, and the `exact_rate`.
    A rate that is not known is NaN, and `no_certificate` or `no_exact_rate` says why. Nested keys are joined
    by a dot, as in `ideal.rate`.
    """
    count = _threads(threads)
    sections = dict(problem=problem, network=network, method=method, tuning=tuning, stop=stop, record=record)
    prepared = experiment(spec, seed=seed, measures=measures, **sections, **unknown)
    with closing(Observer(progress)) as observer:
        table = pd.json_normalize(json.loads(prepared.analyze(observer, count)))
    for name in list(table.columns):
        if table[name].isna().all():
            # A group of keys is null in a row that has none of them.
            is_group = any(other.startswith(f"{name}.") for other in table.columns)
            table = table.drop(columns=name) if is_group else table.assign(**{name: np.nan})
    return table


def prove(
    spec: Spec = None,
    *,
    class_: Mapping[str, Any] | None = None,
    problem: Any = None,
    network: Any = None,
    method: Any = None,
    seed: Any = None,
    output: str | os.PathLike[str] | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    **others: Any,
) -> pd.DataFrame:
    """Proves a linear rate for each method, on a whole class of costs and graphs, as `dagt prove` does.

    There is one row for each run, with the keys of `dagt prove --json` as columns. Where `proved_rate` is
    NaN, `no_proof` says why. `theorem` has the result in words, and `latex` the same for a paper.

    >>> table = dagt.prove(problem="cournot", network="complete", method=dict(name="dagt", step=0.1))
    >>> bool(table.proved_rate[0] < 0.95)
    True

    Args:
        spec: A TOML or JSON file, its text, or a dict of sections. It may be left out.
        class_: The keys of `[class]`: `hessian_lower`, `hessian_upper`, `phi` or `phi_norm`, `curvature`,
            `sets`, `nonsmooth` and `spectrum`. What it lacks is derived from the problem and the network.
        problem: As for `run`. Bounds can be derived only from quadratic costs.
        network: As for `run`.
        method: As for `run`. Whatever is `"auto"` is searched for the best proved rate.
        seed: The seeds of the problem and the network.
        output: A JSON file to store the certificates in, for `dagt verify`.
        force: Whether `output` may be replaced even if it holds something else.
        threads: How many threads work. The default is one for each core.
        progress: Whether to show a bar. By default a long search has one in a terminal or a notebook.
        others: Any other sections, which no proof reads.

    Raises:
        InputError: Something that was given is wrong, or a class is needed. To find no proof is no error.
    """
    count = _threads(threads)
    file = None if output is None else path(output, "output")
    if class_ is not None:
        if "class" in others:
            raise refusal("both `class_` and `class` are given", "keep one of them")
        others["class"] = class_
    prepared = experiment(spec, problem=problem, network=network, method=method, seed=seed, **others)
    with closing(Observer(progress)) as observer:
        rows = json.loads(prepared.prove(observer, count, file, flag(force, "force")))
    # A class stays one dict, so that it can be given again.
    classes = [row.pop("class") for row in rows]
    table = pd.json_normalize(rows).assign(**{"class": classes})
    return table.astype(dict.fromkeys(["step", "momentum", "proved_rate", "longest_step"], float))


def benchmark(
    method: Any = None,
    *,
    problems: Spec = None,
    output: str | os.PathLike[str] | None = None,
    quick: bool = False,
    suite: int = 2,
    redraw: int = 0,
    width: Width | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Ranks the catalogue, and your own methods, on the fixed suite of `dagt benchmark`.

    It returns the rows of `leaderboard.csv`, one for each method. The whole suite takes minutes.

    Args:
        method: Your methods: a dict or a list of dicts as for `run`, or a spec's file or text.
        problems: A spec whose problems and networks take the place of the suite's: a file, its text, or a
            dict of sections such as `dict(problem=…, network=…)`, which are as for `run`.
        output: A directory for the runs, the page and the tables, among them `leagues.csv` and
            `scenarios.csv`. Runs that it already holds are reused. Without it nothing is kept.
        quick: Whether to use fewer scenarios and seeds, and a smaller budget.
        suite: The version of the suite and of its rules, 1 or 2.
        redraw: Any number but 0 draws every scenario from other seeds.
        width: "column" or "page" sizes the figures and tables for a two-column paper, with 8-point text.
        force: Whether files in `output` that dagt did not write may be replaced.
        threads: How many threads work. The default is one for each core.
        progress: Whether to show a bar. By default there is one in a terminal or a notebook.

    Raises:
        InputError: Something that was given is wrong.
        KeyboardInterrupt: On Ctrl-C. With an `output`, the same call resumes.
    """
    if not isinstance(redraw, int | np.integer) or not 0 <= redraw <= MAX_REDRAW:
        raise refusal(f"`redraw` is {describe(redraw)}", f"give a whole number from 0 to {MAX_REDRAW:,}")
    options = dict(
        problems=None if problems is None else problems_to_rank_on(problems),
        suite=str(suite),
        quick=flag(quick, "quick"),
        redraw=int(redraw),
        width=paper_width(width),
        force=flag(force, "force"),
        threads=_threads(threads),
    )
    prepared = methods_to_rank(method)
    with ExitStack() as stack:
        if output is None:
            output = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        observer = stack.enter_context(closing(Observer(progress)))
        rows = prepared.benchmark(observer, {**options, "output": path(output, "output")})
    return pd.DataFrame(json.loads(rows))


def _threads(threads: Any) -> int:
    """0 stands for one thread for each core."""
    if threads is None:
        return 0
    if not isinstance(threads, int | np.integer) or threads < 0:
        given = threads if isinstance(threads, int | np.integer) else describe(threads)
        raise refusal(f"`threads` is {given}", "give a whole number, or leave it out to use every core")
    return min(operator.index(threads), MAX_THREADS)
