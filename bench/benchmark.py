#!/usr/bin/env python3
"""Times smtidx on a folder of SMT-LIB scripts, beside zstd, cvc5's normalizer and the SMT-COMP scrambler.

Needs zstd and tar. cvc5 is measured if its Python package is installed, and the scrambler if `scrambler` is on PATH.
"""

import argparse
import importlib.util
import json
import random
import shutil
import statistics
import tempfile
from pathlib import Path

from generated import compare_large, time_hard_cases
from measuring import Run, checked, cold_build, median_ratio, median_seconds, report, scripts_in, total_bytes
from rivals import compare_cvc5, compare_scrambler

PARTS = ["folder", "big", "archives", "large", "hard", "rivals"]
BIG_FILE = 100_000


def compare_builds(smtidx: str, folder: Path, rounds: int) -> None:
    """Runs the baseline and both builds in turn."""
    scripts = scripts_in(folder)
    input_bytes = total_bytes(scripts)
    print(f"{len(scripts)} files, {input_bytes / 1e6:.1f} MB; wall time (median of {rounds}) and peak memory")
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

    report("zstd -3, 1 thread", median_seconds(baselines), baselines, "the baseline")
    for threads, runs in builds.items():
        note = f"{median_ratio(runs, baselines):.2f} times the baseline"
        report(f"smtidx build --jobs {threads}", median_seconds(runs), runs, note)
        timings = [json.loads(one.output)["timings"] for one in runs]
        for stage in timings[0]:
            print(f"  {stage:<26}{statistics.median(timing[stage] for timing in timings):>9.2f} s of CPU")
    print(f"2 threads are {median_ratio(builds[1], builds[2]):.2f} times as fast as 1")
    print(f"the index has {index_bytes / 1e6:.1f} MB, {index_bytes / input_bytes:.1%} of the input")


def compare_big_files(smtidx: str, folder: Path, rounds: int, scratch: Path) -> None:
    big = [script for script in scripts_in(folder) if script.stat().st_size > BIG_FILE]
    for script in big:
        copy = scratch / "big" / script.relative_to(folder)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(script, copy)
    if big:
        compare_builds(smtidx, scratch / "big", rounds)


def compare_archives(smtidx: str, folder: Path, rounds: int, scratch: Path) -> None:
    """Packs each subfolder by itself, as SMT-LIB's releases do."""
    parts = sorted(path for path in folder.iterdir() if path.is_dir()) or [folder]
    archives = [scratch / f"{part.name}.tar.zst" for part in parts]
    for part, archive in zip(parts, archives):
        checked(["tar", "--zstd", "-cf", str(archive), "-C", str(part.parent), f"./{part.name}"])
    turns = [[cold_build(smtidx, paths, 2)[0] for paths in (archives, parts)] for _ in range(rounds)]
    packed, plain = ([turn[side] for turn in turns] for side in (0, 1))
    note = f"{median_ratio(packed, plain):.2f} times the build from folders"
    report(f"{len(archives)} archives", median_seconds(packed), packed, note)


def compare_rivals(smtidx: str, folder: Path, sample: int, limit: int) -> None:
    scripts = scripts_in(folder)
    if importlib.util.find_spec("cvc5"):
        compare_cvc5(smtidx, random.Random(0).sample(scripts, min(sample, len(scripts))), limit)
    else:
        print("cvc5 is left out: its Python package is not installed")
    if scrambler := shutil.which("scrambler"):
        compare_scrambler(scrambler, scripts, cold_build(smtidx, [folder], 2)[0].seconds)
    else:
        print("the scrambler is left out: there is no `scrambler` on PATH")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of .smt2 files")
    parser.add_argument("--smtidx", default="smtidx", help="the binary to time (default: the one on PATH)")
    parser.add_argument("--runs", type=int, default=5, help="paired runs to take the median of (default: 5)")
    parser.add_argument("--sample", type=int, default=200, help="files for cvc5 (default: 200)")
    parser.add_argument("--limit", type=int, default=30, help="seconds for cvc5 on one file (default: 30)")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to run (default: all)")
    parser.add_argument(
        "--join",
        nargs="+",
        default=["QF_BV", "QF_LIA", "QF_IDL"],
        metavar="SUBFOLDER",
        help="each is joined into a large script, if it exists (default: QF_BV QF_LIA QF_IDL)",
    )
    parser.add_argument("--megabytes", type=int, default=100, help="the size of a large script (default: 100)")
    parser.add_argument("--scratch", type=Path, help="keeps generated inputs for the next run (3.7 GB by default)")
    args = parser.parse_args()
    if not scripts_in(args.folder) or args.runs < 1:
        parser.error("the folder needs .smt2 files, and --runs must be at least 1")
    for tool in (args.smtidx, "zstd", "tar"):
        if not shutil.which(tool):
            parser.error(f"{tool} was not found")
    return args


def run_part(part: str, args: argparse.Namespace, scratch: Path) -> None:
    folder = args.folder.resolve()
    match part:
        case "folder":
            compare_builds(args.smtidx, folder, args.runs)
        case "big":
            compare_big_files(args.smtidx, folder, args.runs, scratch)
        case "archives":
            compare_archives(args.smtidx, folder, args.runs, scratch)
        case "large":
            for name in filter(lambda name: (folder / name).is_dir(), args.join):
                compare_large(args.smtidx, folder / name, args.megabytes, args.runs, scratch)
        case "hard":
            time_hard_cases(args.smtidx, args.runs, scratch)
        case "rivals":
            compare_rivals(args.smtidx, folder, args.sample, args.limit)


def main() -> None:
    args = arguments()
    with tempfile.TemporaryDirectory() as temporary:
        scratch = args.scratch or Path(temporary)
        scratch.mkdir(parents=True, exist_ok=True)
        for part in args.only:
            print(f"== {part}", flush=True)
            run_part(part, args, scratch)


if __name__ == "__main__":
    main()
