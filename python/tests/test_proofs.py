import subprocess
import sys

import numpy as np
import pytest

import dagt

MARKET = dict(
    hessian_lower=np.array([[1, 0.5], [0.5, 0]]),
    hessian_upper=[[5, 0.5], [0.5, 0]],
    phi=1,
    spectrum=(-0.3, 0.5),
)


def test_a_class_gives_a_row_for_each_method(tmp_path):
    methods = [dict(name="dagt", step=0.2), dict(name="diminishing", step=0.2)]
    table = dagt.prove(class_=MARKET, method=methods, output=tmp_path / "proofs.json")
    assert table.proved_rate[0] == pytest.approx(0.87016, abs=2e-5)
    assert "0.87016^k" in table.theorem[0]
    assert np.isnan(table.proved_rate[1])
    assert "`k`" in table.no_proof[1]
    subprocess.run([sys.executable, "-m", "dagt", "verify", tmp_path / "proofs.json"], check=True)
    assert dagt.prove({"class": MARKET, "method": methods}).equals(table)


def test_a_derived_class_can_be_given_again():
    problem = dict(kind="formula", cost=lambda x, u, r: r * (x - 1) ** 2 + x * u, data=dict(r=[1, 2, 3]))
    derived = dagt.prove(problem=problem, method="dagt")
    assert derived["class"][0]["hessian_upper"] == [[6, 1], [1, 0]]
    assert derived.step[0] < derived.longest_step[0]
    method = dict(name="dagt", step=derived.step[0])
    assert dagt.prove(class_=derived["class"][0], method=method).proved_rate[0] == derived.proved_rate[0]
    assert dagt.analyze(problem=problem, method=method).exact_rate[0] <= derived.proved_rate[0]


def test_costs_that_are_not_quadratic_need_a_class():
    with pytest.raises(dagt.InputError, match="class"):
        dagt.prove(problem=dict(kind="formula", agents=3, cost=lambda x, u: x**2 + np.exp(u)))
