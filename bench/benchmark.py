#!/usr/bin/env python3
"""Times smtidx on a folder of SMT-LIB scripts, beside zstd, cvc5's normalizer and the SMT-COMP scrambler.

Needs zstd. cvc5 is measured if its Python package is installed, and the scrambler if `scrambler` is on PATH.
"""

import argparse
import importlib
import importlib.util
import json
import os
import random
import resource
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

CVC5_CHILD = "--time-cvc5-on"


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
    print(f"{name:<28}{seconds:>9.2f} s{f'{bound}{peak / 1e6:.0f}':>8} MB  {note}", flush=True)


def compare_builds(smtidx: str, folder: Path, input_bytes: int, rounds: int) -> float:
    """Runs the baseline and both builds in turn, so that each ratio compares neighbours in time."""
    zstd = ["zstd", "-3", "-q", "-r", "-c", "--single-thread", str(folder)]
    checked(zstd)  # Warms the page cache.
    baselines: list[Run] = []
    builds: dict[int, list[Run]] = {1: [], 2: []}
    index_bytes = 0
    for _ in range(rounds):
        baselines.append(checked(zstd))
        for threads in (2, 1):
            build, index_bytes = cold_build(smtidx, [folder], threads)
            builds[threads].append(build)

    def median_seconds(runs: list[Run]) -> float:
        return statistics.median(one.seconds for one in runs)

    def median_ratio(runs: list[Run], others: list[Run]) -> float:
        return statistics.median(a.seconds / b.seconds for a, b in zip(runs, others, strict=True))

    report("zstd -3, 1 thread", median_seconds(baselines), baselines, "the baseline")
    for threads, runs in builds.items():
        note = f"{median_ratio(runs, baselines):.2f} times the baseline"
        report(f"smtidx build --jobs {threads}", median_seconds(runs), runs, note)
        timings = [json.loads(one.output)["timings"] for one in runs]
        for stage in timings[0]:
            print(f"  {stage:<26}{statistics.median(timing[stage] for timing in timings):>9.2f} s of CPU")
    print(f"2 threads are {median_ratio(builds[1], builds[2]):.2f} times as fast as 1")
    print(f"the index has {index_bytes / 1e6:.1f} MB, {index_bytes / input_bytes:.1%} of the input")
    return median_seconds(builds[2])


def compare_scrambler(scrambler: str, scripts: list[Path], build_seconds: float) -> None:
    # It recurses on term depth.
    _, ceiling = resource.getrlimit(resource.RLIMIT_STACK)
    stack = 1 << 30 if ceiling == resource.RLIM_INFINITY else ceiling
    resource.setrlimit(resource.RLIMIT_STACK, (stack, ceiling))
    start = time.perf_counter()
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda script: run([scrambler, "-term_annot", "pattern", "-seed", "1"], script), scripts))
    seconds = time.perf_counter() - start
    failures = sum(not one.succeeded for one in runs)
    report("scrambler, 2 processes", seconds, runs, f"{seconds / build_seconds:.1f} times the build; {failures} failed")


def time_cvc5(script: str, limit: int) -> None:
    """Runs in a child process: prints the seconds that cvc5 takes on one script, after its start-up."""
    cvc5 = importlib.import_module("cvc5")
    result = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("output", "normalize")
    solver.setOption("preprocess-only", "true")
    parser = cvc5.InputParser(solver)
    signal.alarm(limit)
    start = time.perf_counter()
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, script)
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    print(time.perf_counter() - start, file=result, flush=True)


def compare_cvc5(smtidx: str, sample: list[Path], limit: int) -> None:
    runs = {
        script: run([sys.executable, __file__, CVC5_CHILD, str(script), str(limit)], capture=True) for script in sample
    }
    finished = {script: one for script, one in runs.items() if one.succeeded}
    print(f"cvc5 normalized {len(finished)} of a sample of {len(sample)} within {limit} s each; on those:")
    if finished:
        seconds = sum(float(one.output) for one in finished.values())
        ours, _ = cold_build(smtidx, list(finished), 1)
        report("cvc5's normalizer", seconds, list(finished.values()), f"{seconds / ours.seconds:.0f} times the build")
        report("smtidx build --jobs 1", ours.seconds, [ours], "start-up included")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of .smt2 files")
    parser.add_argument("--smtidx", default="smtidx", help="the binary to time (default: the one on PATH)")
    parser.add_argument("--runs", type=int, default=5, help="paired runs to take the median of (default: 5)")
    parser.add_argument("--sample", type=int, default=200, help="files for cvc5 (default: 200)")
    parser.add_argument("--limit", type=int, default=30, help="seconds for cvc5 on one file (default: 30)")
    args = parser.parse_args()
    folder = args.folder.resolve()
    scripts = sorted(path for path in folder.rglob("*.smt2") if path.is_file())
    if not scripts or args.runs < 1:
        parser.error("the folder needs .smt2 files, and --runs must be at least 1")
    for tool in (args.smtidx, "zstd"):
        if not shutil.which(tool):
            parser.error(f"{tool} was not found")

    input_bytes = sum(script.stat().st_size for script in scripts)
    print(f"{len(scripts)} files, {input_bytes / 1e6:.1f} MB; wall time (median of {args.runs}) and peak memory")
    build_seconds = compare_builds(args.smtidx, folder, input_bytes, args.runs)
    if importlib.util.find_spec("cvc5"):
        compare_cvc5(args.smtidx, random.Random(0).sample(scripts, min(args.sample, len(scripts))), args.limit)
    else:
        print("cvc5 is left out: its Python package is not installed")
    if scrambler := shutil.which("scrambler"):
        compare_scrambler(scrambler, scripts, build_seconds)
    else:
        print("the scrambler is left out: there is no `scrambler` on PATH")


if __name__ == "__main__":
    if sys.argv[1:2] == [CVC5_CHILD]:
        time_cvc5(sys.argv[2], int(sys.argv[3]))
    else:
        main()
