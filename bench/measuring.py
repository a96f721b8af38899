"""Runs commands, and reports their time and memory."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int
    succeeded: bool
    output: bytes


def peak_bytes(usage: resource.struct_rusage) -> int:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def run(command: list[str], stdin: Path | None = None, capture: bool = False) -> Run:
    with open(stdin or os.devnull, "rb") as source:
        start = time.perf_counter()
        sink = subprocess.PIPE if capture else subprocess.DEVNULL
        child = subprocess.Popen(command, stdin=source, stdout=sink, stderr=subprocess.DEVNULL)
        output = child.stdout.read() if child.stdout else b""
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    return Run(time.perf_counter() - start, peak_bytes(usage), child.returncode == 0, output)


def checked(command: list[str], capture: bool = False) -> Run:
    result = run(command, capture=capture)
    if not result.succeeded:
        sys.exit(f"this command failed: {' '.join(command)}")
    return result


def cold_build(smtidx: str, paths: list[Path], threads: int) -> tuple[Run, int]:
    """One build into a new index, and that index's size."""
    with tempfile.TemporaryDirectory() as scratch:
        index = Path(scratch, "benchmark.db")
        options = ["--db", str(index), "--jobs", str(threads), "--timings", "--format", "json"]
        return checked([smtidx, "build", *options, "--", *map(str, paths)], capture=True), index.stat().st_size


def report(name: str, seconds: float, runs: list[Run], note: str) -> None:
    peak = max(one.peak_bytes for one in runs)
    # A child's peak starts at that of this process, so a smaller one cannot be seen.
    bound = "<" if peak <= peak_bytes(resource.getrusage(resource.RUSAGE_SELF)) else ""
    print(f"{name:<28}{seconds:>9.3f} s{f'{bound}{peak / 1e6:.0f}':>8} MB  {note}", flush=True)


def median_seconds(runs: list[Run]) -> float:
    return statistics.median(one.seconds for one in runs)


def median_ratio(runs: list[Run], others: list[Run]) -> float:
    """Runs that took turns are compared with their neighbours in time, since a shared machine drifts."""
    return statistics.median(a.seconds / b.seconds for a, b in zip(runs, others, strict=True))


def scripts_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*.smt2") if path.is_file())


def total_bytes(files: list[Path]) -> int:
    return sum(file.stat().st_size for file in files)
