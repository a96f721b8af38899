"""Times the SMT-COMP scrambler and cvc5's normalizer. Run as a program, it is the child that holds cvc5."""

import importlib
import os
import resource
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measuring import cold_build, report, run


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
    runs = {script: run([sys.executable, __file__, str(script), str(limit)], capture=True) for script in sample}
    finished = {script: one for script, one in runs.items() if one.succeeded}
    print(f"cvc5 normalized {len(finished)} of a sample of {len(sample)} within {limit} s each; on those:")
    if finished:
        seconds = sum(float(one.output) for one in finished.values())
        ours, _ = cold_build(smtidx, list(finished), 1)
        report("cvc5's normalizer", seconds, list(finished.values()), f"{seconds / ours.seconds:.0f} times the build")
        report("smtidx build --jobs 1", ours.seconds, [ours], "start-up included")


if __name__ == "__main__":
    time_cvc5(sys.argv[1], int(sys.argv[2]))
