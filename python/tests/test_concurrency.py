"""Threads, processes and Ctrl-C."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import COMMAND, EXAMPLES, write

import smtidx

QUERY = EXAMPLES / "query.smt2"
CHAIN = "".join(f"(declare-const v{n} Int) (assert (< v{n // 2} (+ v{n} {n})))\n" for n in range(4000))


@pytest.mark.parametrize("job", [smtidx.normalize, smtidx.scramble])
def test_other_threads_run_meanwhile(job: Callable[[str], object]) -> None:
    gate = threading.Event()
    other = threading.Thread(target=gate.wait)
    interval = sys.getswitchinterval()
    # Now the other thread runs only while this one gives up the GIL.
    sys.setswitchinterval(1000)
    try:
        other.start()
        gate.set()
        assert any(job(CHAIN) and not other.is_alive() for _ in range(200))
    finally:
        sys.setswitchinterval(interval)


def ask(index: smtidx.Index) -> tuple[str | None, int]:
    found = index.lookup(QUERY)
    return found.status if found else None, len(index.redundant())


def test_threads_share_an_index(index: smtidx.Index) -> None:
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(ask, [index] * 40)) == {("unsat", 3)}


def test_forked_processes_inherit_an_index_or_get_it_pickled(index: smtidx.Index) -> None:
    expected = ask(index)
    context = multiprocessing.get_context("fork")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        child = context.Process(target=lambda: sys.exit(ask(index) != expected), daemon=True)
        child.start()
        child.join(120)
        assert child.exitcode == 0
        with context.Pool(1) as pool:
            assert pool.apply_async(ask, [index]).get(120) == expected


BUILD = "import smtidx; smtidx.Index.build('smtidx.db', 'library', jobs=1)"


@pytest.mark.parametrize(
    ("program", "status"),
    [([sys.executable, "-c", BUILD], -signal.SIGINT), ([COMMAND, "build", "-j1", "library"], 130)],
)
def test_ctrl_c_stops_a_build_and_the_next_resumes(tmp_path: Path, program: list[str], status: int) -> None:
    files = {f"{number}.smt2": f"{CHAIN} (assert (= v0 {number})) (check-sat)" for number in range(400)}
    library = write(tmp_path / "library", files)
    # A shell starts its background jobs with the signal ignored, which the child would inherit.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(program) as child:
        while child.poll() is None and not os.path.exists("smtidx.db-wal"):
            time.sleep(0.005)
        child.send_signal(signal.SIGINT)
    assert child.returncode == status
    with pytest.warns(smtidx.IndexWarning, match="not finished"), smtidx.Index("smtidx.db") as index:
        assert len(index.files()) < len(files)
    for name in list(files)[3:]:
        (library / name).unlink()
    assert len(smtidx.Index.build("smtidx.db", library).files()) == 3
