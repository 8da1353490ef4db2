"""The GIL, Ctrl-C and the progress bar. The grids here end only if they are stopped."""

import json
import multiprocessing.pool
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from contextlib import contextmanager
from pathlib import Path

import pytest

import dagt

pytestmark = pytest.mark.filterwarnings("ignore::dagt.Note")

QUICK = dict(name="dagt", step=[0.01, 0.02, 0.03])
FOREVER = dict(tolerance=0, max_iterations=10**15)
ENDLESS = dict(problem="cournot", method=dict(name="dagt", step=0.001), stop=FOREVER)


@contextmanager
def ctrl_c(when):
    """Another Python thread presses it, which it could not while the library held the GIL."""

    def press():
        while not when():
            time.sleep(0.01)
        signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread = threading.Thread(target=press, daemon=True)
    with pytest.raises(KeyboardInterrupt):
        thread.start()
        yield
    thread.join()
    signal.signal(signal.SIGINT, before)


def after(seconds):
    end = time.monotonic() + seconds
    return lambda: time.monotonic() > end


def test_ctrl_c_keeps_the_finished_runs_and_the_next_call_reuses_them():
    journal = Path("out.h5.journal")
    stops = [dict(tolerance=1e-6), FOREVER]
    # It is longer than this once it holds a run.
    with ctrl_c(when=lambda: journal.exists() and journal.stat().st_size > 64):
        dagt.run(problem="cournot", method=QUICK, stop=stops, output="out.h5", threads=1)
    assert not Path("out.h5").exists()

    resumed = dagt.run(problem="cournot", method=QUICK, stop=stops[0], output="out.h5")
    assert json.loads(Path("out.h5.json").read_text())["reused"] >= 1
    assert resumed.table.equals(dagt.run(problem="cournot", method=QUICK).table)


@pytest.mark.parametrize("work", [dagt.run, dagt.analyze])
def test_ctrl_c_stops_a_search(work):
    with ctrl_c(when=after(0.3)):
        work(problem="cournot", method="dagt", stop=FOREVER, seed=range(10**5))
    assert len(dagt.run(problem="placement")) == 3


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs a named pipe")
def test_ctrl_c_does_not_wait_for_work_that_cannot_be_cancelled():
    os.mkfifo("agents.csv")
    pipes = []

    def is_being_read():
        # Opening a pipe waits for its reader, who then waits for the table.
        pipes.append(open("agents.csv", "w"))  # noqa: SIM115
        return True

    def give_the_table():
        with pipes[0] as pipe:
            pipe.write("kappa,theta\n1,10\n2,12\n")

    with ctrl_c(when=is_being_read):
        dagt.run(problem=dict(kind="cournot", data="agents.csv"), output="out.h5")
    # The abandoned work goes on once it has its table, and the next call waits for its end.
    feed = threading.Timer(0.2, give_the_table)
    feed.start()
    assert dagt.run(problem="placement", output="out.h5").table.problem[0] == "placement"
    feed.join()
    assert sorted(os.listdir()) == ["agents.csv", "out.h5", "out.h5.json"]


def test_a_note_that_is_made_an_error_stops_the_runs():
    with pytest.raises(dagt.Note, match="no effect"), warnings.catch_warnings():
        warnings.simplefilter("error")
        dagt.run(**ENDLESS, record=dict(every=2))


def test_a_long_grid_has_a_bar_in_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = []

    def is_shown():
        shown.append(capsys.readouterr().err)
        return "0/1" in "".join(shown)

    with ctrl_c(when=is_shown):
        dagt.run(**ENDLESS)
    assert "runs" in "".join(shown)


def test_there_is_a_bar_elsewhere_only_if_it_is_asked_for(capsys):
    with ctrl_c(when=after(0.8)):
        dagt.run(**ENDLESS)
    assert capsys.readouterr() == ("", "")
    dagt.run(problem="cournot", method=QUICK, progress=True)
    assert "3/3" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="it limits a process's memory")
def test_a_problem_that_is_too_large_does_not_end_the_interpreter():
    script = """
import dagt, resource
resource.setrlimit(resource.RLIMIT_AS, (8 << 30, 8 << 30))
try:
    dagt.run(problem=dict(kind="cournot", agents=[10, 10**8]), threads=1)
except dagt.InputError as error:
    print(error)
"""
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert "100,000,000 agents would take about" in printed and "memory" in printed


def final_error(seed):
    """So many agents are shared among threads, even in one run."""
    problem = dict(kind="separable", agents=20_000, condition=2)
    method = dict(name="dagt", step=0.1)
    return dagt.run(problem=problem, method=method, stop=dict(tolerance=1), seed=seed).table.error[0]


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_and_forked_processes_may_run_experiments():
    expected = [final_error(seed) for seed in range(4)]
    with multiprocessing.pool.ThreadPool(4) as pool:
        assert pool.map(final_error, range(4)) == expected
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(final_error, range(4)) == expected


def test_the_diagnosis_can_be_left_out():
    failing = dict(problem="cournot", method=dict(name="dagt", step=3))
    assert "too large" in "".join(dagt.run(**failing, output="with.h5").notes)
    assert dagt.run(**failing, output="without.h5", diagnose=False).notes == []
    assert Path("with.h5").read_bytes() == Path("without.h5").read_bytes()
    with pytest.raises(dagt.InputError, match="diagnose"):
        dagt.run(**failing, diagnose="no")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs a named pipe")
def test_an_interpreter_that_ends_after_ctrl_c_leaves_no_lock():
    # The sidecar is read while the lock is held, and nothing ever comes through this pipe.
    os.mkfifo("out.h5.json")
    script = """
import dagt, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
dagt.run(problem="placement", output="out.h5")
"""
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True) as child:
        with open("out.h5.json", "w"):
            assert Path("out.h5.lock").exists()
            child.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in child.communicate(timeout=120)[1]
        assert not Path("out.h5.lock").exists() and len(dagt.load("out.h5")) == 3
