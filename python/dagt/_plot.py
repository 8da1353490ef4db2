"""Convergence curves on matplotlib's axes. The library chooses them, as it does for a report."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import refusal, warn
from ._plain import describe

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from _dagt.native import Convergence, Line

# More could not be told apart.
MAX_CURVES = 30

# With more lines of text, the legend stands beside the axes, where it covers nothing.
MAX_INSIDE = 6

# Methods often take nearly the same path, and a solid line would hide those under it.
DASHES = ("-", "--", ":")

LABEL_WIDTH = 50

# A run that diverges would flatten all other curves. So its own ends this many times above its start.
HEADROOM = 1e4

# A tracking error may start as mere rounding: less than this share of its next value.
ROUNDING = 1e-10


def draw(curves: "Convergence", ax: "Axes | None", style: dict[str, Any]) -> "Axes":
    """The colours and the fonts are those of the user's own matplotlib style."""
    # It takes a good part of a second, which only those who draw should pay.
    import matplotlib.pyplot as plt

    lines = curves["lines"]
    if curves["left_out"]:
        warn(f"{curves['left_out']} further curves are not drawn; choose among the runs with `rows`")
    is_crowded = sum(len(textwrap.wrap(line["label"], LABEL_WIDTH)) for line in lines) > MAX_INSIDE
    if ax is not None and not hasattr(ax, "plot"):
        raise refusal(f"`ax` is {describe(ax)}", "give one pair of matplotlib's axes")
    if ax is None:
        width, height = plt.rcParams["figure.figsize"]
        _, ax = plt.subplots(figsize=(1.5 * width if is_crowded else width, height), layout="constrained")
    if curves["is_log"]:
        ax.set_yscale("log")
    has_dashes = {"ls", "linestyle", "dashes"} & {*style, *plt.rcParams["axes.prop_cycle"].keys}
    for place, line in enumerate(lines):
        if curves["is_log"] and line["has_failed"]:
            _cut_off(line)
        _draw_line(ax, line, style if has_dashes else {"linestyle": DASHES[place % len(DASHES)], **style})
    ax.set_xlabel(curves["x_label"])
    ax.set_ylabel(curves["y_label"])
    if is_crowded:
        ax.legend(loc="upper left", bbox_to_anchor=(1.02, 1.0), borderaxespad=0.0, fontsize="small")
    elif lines:
        ax.legend()
    return ax


def _cut_off(line: "Line") -> None:
    """Ends a curve at the first of the points that stay far above its start."""
    y = np.array(line["y"])
    sizes = y[np.isfinite(y) & (y > 0)]
    if not sizes.size:
        return
    start = sizes[sizes > ROUNDING * sizes[:2].max()][0]
    ceiling = HEADROOM * start
    end = np.flatnonzero(y <= ceiling)[-1] + 2
    line["x"] = line["x"][:end]
    line["y"] = line["y"][:end]
    line["low"] = line["low"][:end]
    line["high"] = np.minimum(line["high"][:end], max(ceiling, np.nanmax(y[:end]))).tolist()


def _draw_line(ax: "Axes", line: "Line", style: dict[str, Any]) -> None:
    y = _drawable(line["y"])
    (drawn,) = ax.plot(line["x"], y, **{"label": _literal(line["label"]), **style})
    colour = drawn.get_color()
    if line["low"]:
        ax.fill_between(
            line["x"], _drawable(line["low"]), _drawable(line["high"]), color=colour, alpha=0.2, linewidth=0
        )
    finite = np.flatnonzero(np.isfinite(y))
    if line["has_failed"] and finite.size:
        ax.scatter(line["x"][finite[-1]], y[finite[-1]], marker="x", color=colour)


def _drawable(values: list[float]) -> Any:
    """The ticks of a logarithmic axis overflow near the largest float."""
    array = np.array(values)
    return np.where(np.abs(array) < 1e100, array, np.nan)


def _literal(label: str) -> str:
    """A label holds the user's own text, which must neither be typeset as mathematics nor be hidden."""
    wrapped = textwrap.fill(label, LABEL_WIDTH).replace("$", r"\$")
    return f" {wrapped}" if wrapped.startswith("_") else wrapped
