"""Reproducible benchmarks for distributed aggregative optimization.

N agents minimise the sum of f_i(x_i, u), where u is the average of phi_i(x_i), and each talks only to its
neighbours. `run` computes a grid of such runs and returns their `Results`, `load` opens stored ones,
`analyze` says what the paper's theory promises, `prove` proves a rate for a whole class of problems, and
`benchmark` ranks methods on a fixed suite.

>>> results = dagt.run(
...     problem=dict(kind="formula", cost=lambda x, u, r: (x - r) ** 2 + u**2, data=dict(r=[1, 2, 6])),
...     method="dagt-hb",
... )
>>> results.solution(0).round(6).ravel().tolist()
[-0.5, 0.5, 4.5]
"""

from _dagt.native import VERSION, InputError

from ._errors import Note
from ._experiments import analyze, benchmark, prove, run
from ._results import Results, load

__all__ = ["InputError", "Note", "Results", "analyze", "benchmark", "load", "prove", "run"]
__version__ = VERSION
