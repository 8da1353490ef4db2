"""What every test has: an empty directory, a way to run the command, and no window."""

import os
import subprocess
import sysconfig
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

matplotlib.use("Agg")

# By default the command that came with the package. CI names the one that cargo built.
INSTALLED = Path(sysconfig.get_path("scripts")) / "dagt"
COMMAND = os.environ.get("DAGT", INSTALLED)


@pytest.fixture(autouse=True)
def in_an_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


@pytest.fixture
def command():
    def output_of(*words):
        finished = subprocess.run([COMMAND, *words], capture_output=True, text=True)
        assert finished.returncode == 0, finished.stderr
        return finished.stdout

    return output_of


@pytest.fixture
def installed():
    return INSTALLED


@pytest.fixture
def checkout():
    return Path(__file__).resolve().parents[2]
