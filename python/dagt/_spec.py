"""From the arguments of `run`, `analyze`, `prove` and `benchmark` to an experiment."""

import difflib
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from _dagt.native import Experiment, Input

from . import _functions
from ._errors import refusal, warn
from ._functions import Block
from ._graphs import is_graph, is_networkx, read_graph
from ._plain import describe, items, listed, path, plain
from ._tables import is_inline, is_table, read_table
from ._warnings import warnings_on

# A section may be given by the value of this key alone.
SHORTHANDS = {"problem": "kind", "network": "topology", "method": "name"}

SECTIONS = (*SHORTHANDS, "tuning", "stop", "record", "measures", "seed", "class")


def experiment(spec: Any = None, /, **sections: Any) -> Experiment:
    """The experiment in a file, a spec's text or a dict. The `sections` replace the dict's own."""
    given = items(sections, "the arguments")
    if spec is None or isinstance(spec, Mapping):
        return _Reader().read({**_in_lower_case(spec or {}, "spec"), **given})
    if not isinstance(spec, str | os.PathLike):
        raise refusal(f"`spec` is {describe(spec)}", "give a file's name, a spec's text, or a dict")
    if given:
        remedy = "to change a spec, read it with `tomllib` and give the dict"
        raise refusal(f"`{next(iter(given))}` cannot be given beside a spec's file or text", remedy)
    is_text = isinstance(spec, str) and ("\n" in spec or spec.startswith("{") or " = " in spec)
    if is_text and not os.path.exists(spec):
        return Experiment.from_text(plain(spec, "spec"))
    file = path(spec, "spec")
    if file.isidentifier() and not os.path.exists(file):
        raise refusal(f"there is no file `{file}`", f"for a built-in problem, write `problem={file!r}`")
    return Experiment.from_file(file)


def methods_to_rank(given: Any) -> Experiment:
    """The experiment of the methods of a benchmark, which may also be given as a whole spec."""
    if given is None:
        # A method of the catalogue is there anyway, so this adds nothing.
        return experiment(method="dagt")
    is_spec = isinstance(given, str | os.PathLike) or (isinstance(given, Mapping) and "method" in given)
    return experiment(given) if is_spec else experiment(method=given)


def problems_to_rank_on(given: Any) -> Experiment:
    """The experiment of a benchmark's own problems. A dict with a `kind` or a `cost` is one problem."""
    if not isinstance(given, str | os.PathLike | Mapping):
        remedy = "give a spec's file or text, or a dict such as dict(problem=…, network=…)"
        raise refusal(f"`problems` is {describe(given)}", remedy)
    is_one_problem = isinstance(given, Mapping) and {"kind", "cost"} & set(given)
    return experiment(problem=given) if is_one_problem else experiment(given)


def _check_sections(given: Block) -> None:
    for key in given:
        if key not in SECTIONS:
            near = difflib.get_close_matches(key, [*SECTIONS, "output", "threads", "progress"], 1, 0.75)
            guess = f"did you mean `{near[0]}`? " if near else ""
            example = "as in `problem=dict(cost=…)` or `method=dict(step=…)`"
            raise refusal(
                f"unknown argument `{key}`", f"{guess}a key goes in one of {', '.join(SECTIONS)}, {example}"
            )


def _in_lower_case(table: Mapping[Any, Any], place: str) -> Block:
    folded: Block = {}
    for key, value in items(table, place).items():
        if key.lower() in folded:
            raise refusal(f"the key `{key.lower()}` is given twice in `{place}`", "keep one of them")
        folded[key.lower()] = value
    return folded


def _blocks(section: str, value: Any) -> list[Block]:
    """A section is one dict, or a list of them for a union."""
    # One of SciPy's sparse matrices is also a dict.
    if section == "network" and is_graph(value):
        return [{"graph": value}]
    if isinstance(value, Mapping):
        return [_in_lower_case(value, section)]
    if isinstance(value, list | tuple) and value and not all(isinstance(item, str) for item in value):
        if any(isinstance(item, list | tuple) and not is_graph(item) for item in value):
            raise refusal(f"`{section}` is a list of lists", "give a dict, or a list of dicts")
        return [block for item in value for block in _blocks(section, item)]
    if isinstance(value, str | list | tuple | np.ndarray):
        return [{SHORTHANDS[section]: value}]
    raise refusal(
        f"`{section}` is {describe(value)}", f'give a dict, such as dict({SHORTHANDS[section]}="…")'
    )


class _Reader:
    """Takes the tables and the graphs out of a spec, and leaves their names in it."""

    def __init__(self) -> None:
        self._inputs: dict[str, Input] = {}
        # The names that the spec has for files and topologies, which no input may hide.
        self._taken: set[str] = set()
        self._graphs: list[Any] = []

    def read(self, given: Block) -> Experiment:
        _check_sections(given)
        sections = {key: _blocks(key, given[key]) for key in SHORTHANDS if key in given}
        for block in [*sections.get("problem", []), *sections.get("network", [])]:
            for key in ("data", "file", "graph", "topology", "sequence"):
                self._taken.update(item for item in listed(block.get(key)) if isinstance(item, str))

        spec = {key: plain(value, key) for key, value in given.items() if key not in SHORTHANDS}
        if "network" in sections:
            spec["network"] = [self._network(block) for block in sections["network"]]
        if "method" in sections:
            spec["method"] = [plain(block, "method") for block in sections["method"]]

        def ask(problem: Block) -> Experiment:
            others: Block = {key: spec[key] for key in ("seed", "network") if key in spec}
            return self._experiment({**others, "problem": [problem]})

        if "problem" in sections:
            blocks = [self._problem(block) for block in sections["problem"]]
            spec["problem"] = [traced for block in blocks for traced in _functions.with_formulas(block, ask)]
        return self._experiment(spec)

    def _experiment(self, spec: Block) -> Experiment:
        named = [listed(block.get("data")) for block in spec.get("problem", [])]
        named += [listed(block.get("file")) for block in spec.get("network", [])]
        sequences = [listed(block.get("sequence")) for block in spec.get("network", [])]
        named += [listed(turns) for given in sequences for turns in given]
        names = {name for given in named for name in given if isinstance(name, str)}
        return Experiment(spec, [content for name, content in self._inputs.items() if name in names])

    def _problem(self, given: Block) -> Block:
        block = {}
        for key, value in given.items():
            if key == "data":
                tables = [self._table(item) for item in listed(value)]
                block[key] = tables[0] if len(tables) == 1 else tables
            elif key in _functions.KEYS:
                block[key] = _functions.prepare(value, key, _functions.spellings_in(given))
            else:
                block[key] = plain(value, f"problem.{key}")
        for warning in warnings_on(given, self._graphs):
            warn(warning)
        return block

    def _table(self, value: Any) -> Any:
        if isinstance(value, str | os.PathLike):
            return path(value, "problem.data")
        if is_inline(value):
            return plain(value, "problem.data")
        if not is_table(value):
            remedy = "give a DataFrame, a dict of arrays, or a file's name"
            raise refusal(f"`problem.data` is {describe(value)}", remedy)
        name = self._free_name("data")
        self._inputs[name] = read_table(name, value)
        return name

    def _network(self, given: Block) -> Block:
        for key, value in given.items():
            if key not in ("graph", "sequence") and is_networkx(value):
                remedy = "give it as `graph`; for several under names, write `graph=dict(a=…, b=…)`"
                raise refusal(f"`network.{key}` is a networkx graph", remedy)
        others = {key: setting for key, setting in given.items() if key not in ("graph", "sequence")}
        block: Block = plain(others, "network")
        if "sequence" in given:
            block["sequence"] = self._turns(given["sequence"])
        if "graph" not in given:
            return block
        graphs = given["graph"]
        if is_graph(graphs):
            named = [("", graphs)]
        elif isinstance(graphs, Mapping):
            named = list(items(graphs, "network.graph").items())
        else:
            named = [("", graph) for graph in listed(graphs)]
        uses_numbers = "given" in [str(scheme).lower() for scheme in listed(block.get("weights"))]
        names = [self._graph(name, graph, uses_numbers) for name, graph in named]
        if not names:
            raise refusal("`network.graph` is empty", "give at least one graph")
        return {**block, "file": [*listed(block.get("file")), *names]}

    def _turns(self, given: Any) -> Any:
        """A file's name or a graph, or a list of those, or a list of such lists."""
        if isinstance(given, str | os.PathLike):
            return path(given, "network.sequence")
        if is_graph(given):
            return self._graph("", given, uses_numbers=False)
        if not isinstance(given, list | tuple | np.ndarray):
            raise refusal(
                f"`network.sequence` has {describe(given)}", "give a list of graphs or of files' names"
            )
        return [self._turns(item) for item in given]

    def _graph(self, wanted: str, graph: Any, uses_numbers: bool) -> str:
        if not is_graph(graph):
            remedy = "give a networkx graph or a square matrix; a name goes under `topology` or `file`"
            raise refusal(f"`network.graph` is {describe(graph)}", remedy)
        if is_networkx(graph):
            if uses_numbers:
                remedy = "give the matrix whose row i holds the weights that agent i applies"
                raise refusal('`weights="given"` needs a matrix, and not a networkx graph', remedy)
            wanted = wanted or (
                graph.name if isinstance(graph.name, str) and graph.name.isprintable() else ""
            )
        name = self._free_name(wanted or "graph")
        self._inputs[name] = read_graph(name, graph)
        self._graphs.append(graph)
        return name

    def _free_name(self, wanted: str) -> str:
        name = wanted
        count = 1
        while name in self._inputs or name in self._taken:
            count += 1
            name = f"{wanted} {count}"
        return name
