"""The results of an experiment."""

import html
import os
import re
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args, overload

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from _dagt import native

from . import _plot
from ._errors import refusal
from ._pickling import File, Pickled
from ._plain import Width, describe, flag, one_of, paper_width, path, text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Row: TypeAlias = "int | np.integer[Any]"

Against: TypeAlias = Literal["iterations", "rounds", "numbers", "bits", "gradients"]
Band: TypeAlias = Literal["quartiles", "range"]

FORMATS = (".h5", ".csv", ".xlsx", ".xls", ".json", ".mat", ".npy", ".npz", ".parquet", ".pkl")

# From this many rows on, so many threads share the columns of a table.
MANY_ROWS = 100_000
READERS = 4

# The type that this version of pandas gives to text.
TEXT: Any = pd.Series([""]).dtype


class Results:
    """The runs of an experiment, from `dagt.run` or `dagt.load`.

    A run is picked by its row in `table`, from 0. Runs are read as they are asked for, so results may be
    larger than memory. A damaged run raises `InputError`.

    They can be pickled, and read by forked processes. The pickle of a file of over 8 MB only names that file.
    `close`, or the end of a `with` block, lets go of the file.
    """

    __module__ = "dagt"

    def __init__(self, stored: native.Results, file: str | None = None) -> None:
        self._native: native.Results | Pickled | None = stored
        self._file = None if file is None else File.at(file)
        self._length = len(stored)

    def __len__(self) -> int:
        """The number of runs."""
        return self._length

    def close(self) -> None:
        """Lets go of their file, or of their memory. What has been read, such as `table`, stays usable."""
        self._native = None

    def __enter__(self) -> "Results":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row for each run, in the order of the grid: its settings, and how it ended."""
        self._stored.check()
        names = self._stored.column_names()
        if len(self) < MANY_ROWS:
            columns = [self._read(name) for name in names]
        else:
            with ThreadPoolExecutor(READERS) as pool:
                columns = list(pool.map(self._read, names))
        return pd.DataFrame(dict(zip(names, columns, strict=True)), copy=False)

    @property
    def spec(self) -> str:
        """The spec as TOML, with every default written out and every function as its formula."""
        return self._stored.spec()

    @property
    def notes(self) -> list[str]:
        """The library's remarks, which were also given as warnings. A file keeps none."""
        return self._stored.notes()

    def state(self, row: Row) -> NDArray[np.float64]:
        """A run's final x, as agents × dim. It needs `record=dict(state=True)`.

        Where agents differ in the length of their x, the shorter ones end with NaN.
        """
        row = self._row(row)
        if not self._stored.has_state():
            raise refusal("the states were not recorded", "run it with `record=dict(state=True)`")
        return self._by_agent(row, _unpack(self._stored.state(row)))

    def solution(self, row: Row) -> NDArray[np.float64]:
        """The optimum or the equilibrium that a run's errors are measured from, in the shape of `state`."""
        row = self._row(row)
        return self._by_agent(row, _unpack(self._stored.solution(row)))

    @overload
    def trace(self, row: Row, name: Literal["x", "u"]) -> pd.DataFrame: ...  # type: ignore[overload-overlap]
    @overload
    def trace(self, row: Row, name: str = "error") -> "pd.Series[float]": ...
    def trace(self, row: Row, name: str = "error") -> Any:
        """A quantity along a run, as a Series indexed by iteration. It needs `record=dict(traces=[name])`.

        The traces `x` and `u`, and the names of a method's equations, are DataFrames with a column for each
        agent and coordinate. A value on links has one for each link, numbered by receiver and then by sender.
        Where a run's method lacks the name, the trace is empty.
        """
        row = self._row(row)
        name = self._traced(name)
        iterations, values = map(_unpack, self._stored.trace(row, name))
        index = pd.Index(iterations if len(values) else iterations[:0], name="iteration", copy=False)
        holders = self._stored.holders(row, name)
        if holders is None:
            return pd.Series(values, index=index, name=name, copy=False)
        if not len(values):
            return pd.DataFrame(index=index)
        samples = values.reshape(len(index), -1)
        numbers = samples.shape[1]
        if holders == self._cell("agents", row):
            # Only a value in the shape of x can differ in length between agents.
            is_x = name == "x" or (name != "u" and numbers == self._lengths(row).sum())
            holder, layout = "agent", self._layout(row, numbers, is_x=is_x)
        else:
            holder, layout = "link", np.ones((holders, numbers // holders), dtype=bool)
        columns = pd.MultiIndex.from_arrays(np.nonzero(layout), names=[holder, "coordinate"])
        return pd.DataFrame(samples, index=index, columns=columns, copy=False)

    def plot(
        self,
        name: str | None = None,
        *,
        ax: "Axes | None" = None,
        rows: Iterable[Any] | None = None,
        by: str | Iterable[str] = (),
        against: Against = "iterations",
        band: Band = "quartiles",
        **style: Any,
    ) -> "Axes":
        """Draws convergence curves, and returns the matplotlib axes for you to restyle.

        Each method gets a curve on each problem and network, at its best settings. The curve is the median
        over the seeds, and a band shows their spread. A cross ends it unless every seed converged.

        Args:
            name: The trace to draw. The default is the error, or else the first that was recorded.
            ax: The axes to draw on. By default there is a new figure.
            rows: The runs to choose from, by their rows or as a mask such as `results.table.loss == 0`.
            by: Columns whose every value gets its own curve, such as "step" or "seed".
            against: What the x axis counts: "iterations", "rounds", "numbers", "bits" or "gradients".
            band: What the bands show: the seeds' "quartiles", or their whole "range".
            style: Options for every line, as `Axes.plot` takes them.
        """
        one_of(Against, against, "against")
        scalars = [trace for trace in self._stored.traces() if self._stored.is_one_number(trace)]
        scalars.sort(key=lambda trace: trace in get_args(Against))
        traced = self._traced(name or (scalars or ["error"])[0])
        settings = [text(str(setting), "by") for setting in ([by] if np.ndim(by) == 0 else by)]  # type: ignore[arg-type]
        chosen = None if rows is None else self._rows(rows)
        wanted = dict(name=traced, against=against, rows=chosen, by=settings, limit=_plot.MAX_CURVES)
        curves = self._stored.convergence({**wanted, "band": one_of(Band, band, "band")})
        return _plot.draw(curves, ax, style)

    def save(self, file: str | os.PathLike[str], *, force: bool = False) -> None:
        """Stores them as HDF5, for `dagt.load` and for the `dagt` command.

        A file that holds anything else is replaced only with `force`.
        """
        self._stored.save(_named_as(file, ".h5"), flag(force, "force"))

    def export(self, file: str | os.PathLike[str], *, force: bool = False) -> None:
        """Writes the table as CSV, in which no text can run as a spreadsheet's formula.

        A file that holds anything else is replaced only with `force`.
        """
        self._stored.export(_named_as(file, ".csv"), flag(force, "force"))

    def report(
        self,
        directory: str | os.PathLike[str],
        *,
        width: Width | None = None,
        band: Band = "quartiles",
        force: bool = False,
    ) -> Path:
        """Writes the page, the figures and the tables of `dagt report`, and returns the page's path.

        Args:
            directory: Where they go.
            width: "column" or "page" sizes them for a two-column paper, with 8-point text.
            band: What the bands show: the seeds' "quartiles", or their whole "range".
            force: Whether files may be replaced that are not those of an earlier report.
        """
        place = path(directory, "directory")
        return self._stored.report(
            place, flag(force, "force"), paper_width(width), one_of(Band, band, "band")
        )

    def __repr__(self) -> str:
        return f"<closed results of {len(self):,} runs>" if self._native is None else self._summary

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_native": Pickled.of(self._stored, self._file)}

    @property
    def _stored(self) -> native.Results:
        if self._native is None:
            raise refusal("these results are closed", "read them before `close`, or load them again")
        # A pool hangs if a task cannot be unpickled, so whatever may fail waits for their first use.
        if isinstance(self._native, Pickled):
            self._native = self._native.restore()
        return self._native

    @cached_property
    def _summary(self) -> str:
        self._stored.check()
        return self._stored.summary()

    def _read(self, name: str) -> Any:
        packed = self._stored.column(name)
        if packed.labels is None:
            return _unpack(packed)
        # Only the few labels are converted to pandas' type for text.
        labels = (
            np.array(packed.labels, dtype=object)
            if isinstance(TEXT, np.dtype)
            else pd.array(packed.labels, TEXT)
        )
        return labels.take(_unpack(packed))

    def _cell(self, name: str, row: int) -> Any:
        """The user may have changed `table`, so this does not read that."""
        packed = self._stored.cell(name, row)
        return _unpack(packed)[0] if packed.labels is None else packed.labels[0]

    def _row(self, row: Any) -> int:
        if not isinstance(row, int | np.integer) or isinstance(row, bool):
            raise refusal(f"the row is {describe(row)}", "give a whole number from `results.table.index`")
        if not -len(self) <= row < len(self):
            raise refusal(f"there is no row {row} among {len(self):,} runs", "rows count from 0")
        return int(row) % len(self)

    def _rows(self, rows: Any) -> list[int]:
        if isinstance(rows, pd.DataFrame):
            rows = rows.index
        elif isinstance(rows, pd.Series) and pd.api.types.is_bool_dtype(rows):
            # Its own index counts, since the table may have been sorted or cut.
            rows = rows.index[rows.to_numpy(dtype=bool, na_value=False)]
        array = np.atleast_1d(rows)
        if array.dtype == bool and len(array) == len(self):
            array = np.flatnonzero(array)
        return sorted({self._row(row) for row in array.tolist()})

    def _traced(self, name: Any) -> str:
        if not isinstance(name, str):
            raise refusal(f"the trace's name is {describe(name)}", 'give text, such as "error"')
        recorded = self._stored.traces()
        if name in recorded:
            return name
        if name.lower() not in recorded:
            others = f", or choose among {', '.join(recorded)}" if recorded else ""
            raise refusal(f"{name!r} was not traced", f"run it with `record=dict(traces=[{name!r}])`{others}")
        return name.lower()

    def _lengths(self, row: int) -> NDArray[np.int_]:
        """The length of each agent's x, if they take some in turn as those of `quadratic` may."""
        if "dims" not in self._stored.column_names() or self._cell("problem", row) != "quadratic":
            return np.array([], dtype=int)
        dims = [int(digits) for digits in re.findall(r"\d+", self._cell("dims", row))]
        return np.resize(np.array(dims, dtype=int), int(self._cell("agents", row)) if dims else 0)

    def _layout(self, row: int, numbers: int, *, is_x: bool) -> NDArray[np.bool_]:
        """For each agent, which coordinates it has."""
        agents = int(self._cell("agents", row))
        lengths = None
        if 0 < agents <= numbers:
            uneven = self._lengths(row)
            lengths = uneven if is_x and uneven.size else np.full(agents, numbers // agents)
        if lengths is None or lengths.sum() != numbers:
            raise refusal(
                f"the file is damaged: {agents} agents cannot have {numbers} numbers", "copy it again"
            )
        return np.asarray(np.arange(lengths.max()) < lengths[:, np.newaxis])

    def _by_agent(self, row: int, values: NDArray[np.float64]) -> NDArray[np.float64]:
        layout = self._layout(row, len(values), is_x=True)
        table = np.full(layout.shape, np.nan)
        table[layout] = values
        return table


def load(file: str | os.PathLike[str]) -> Results:
    """Opens a results file that Python or the `dagt` command wrote, in this or any earlier release.

    Raises:
        InputError: It holds no results, or is damaged. In a file of over 8 MB a damaged run is found only
            when it is first read.
    """
    name = path(file, "file")
    return Results(native.Results(name), name)


def _named_as(file: Any, ending: str) -> str:
    """A file's name, unless it promises another format than the one that has this `ending`."""
    name = path(file, "file")
    given = Path(name).suffix.lower()
    if given != ending and given in FORMATS:
        remedy = "`save` writes HDF5 and `export` CSV; `results.table` has pandas' writers for the others"
        raise refusal(f"{name}: this would be no {given} file", remedy)
    return name


def _unpack(packed: native.Packed) -> NDArray[Any]:
    return np.frombuffer(packed.values, dtype=packed.kind)
