#!/usr/bin/env python3
"""Times `smtidx.normalize` from Python: on two threads beside one, and on scripts of 1 kB beside Rust.

Needs the module, from a release build. The Rust side is built with cargo, unless --rust names it.
"""

import argparse
import random
import statistics
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import smtidx

MANIFEST = Path(__file__).parent.parent / "Cargo.toml"
CARGO_RUN = ["cargo", "run", "-q", "--release", "--manifest-path", str(MANIFEST), "--example", "time-normalize", "--"]
SAMPLE = 2000
SMALL_SCRIPTS = 9
CALLS = 2000


def is_readable(script: Path) -> bool:
    try:
        smtidx.normalize(script)
    except smtidx.ScriptError:
        return False
    return True


def normalize_all(scripts: list[bytes]) -> float:
    """Seconds for all."""
    start = time.perf_counter()
    for script in scripts:
        smtidx.normalize(script)
    return time.perf_counter() - start


def speedup(scripts: list[bytes], pool: ThreadPoolExecutor) -> float:
    """Both sides normalize every script twice."""
    start = time.perf_counter()
    list(pool.map(normalize_all, [scripts, scripts]))
    together = time.perf_counter() - start
    return normalize_all(scripts + scripts) / together


def costs(script: Path, rust: list[str]) -> tuple[float, float]:
    """Seconds for one call, from Python and from Rust."""
    from_rust = float(subprocess.run([*rust, str(script), str(CALLS)], check=True, stdout=subprocess.PIPE).stdout)
    return normalize_all([script.read_bytes()] * CALLS) / CALLS, from_rust


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of .smt2 files")
    parser.add_argument("--rust", help="the built example time-normalize")
    parser.add_argument("--runs", type=int, default=5, help="paired runs to take the median of (default: 5)")
    args = parser.parse_args()
    scripts = sorted(path for path in args.folder.rglob("*.smt2") if path.is_file())
    sample = list(filter(is_readable, random.Random(0).sample(scripts, min(SAMPLE, len(scripts)))))
    if not sample or args.runs < 1:
        parser.error("the folder needs .smt2 files, and --runs must be at least 1")
    small = sorted(sample, key=lambda script: abs(script.stat().st_size - 1000))[:SMALL_SCRIPTS]
    size = statistics.median(script.stat().st_size for script in small)

    pairs = [costs(script, [args.rust] if args.rust else CARGO_RUN) for _ in range(args.runs) for script in small]
    python, rust = (statistics.median(seconds) * 1e6 for seconds in zip(*pairs))
    ratio = statistics.median(python / rust for python, rust in pairs)
    print(f"a script of {size:.0f} bytes: {python:.1f} us from Python, {rust:.1f} us from Rust, {ratio:.2f} times")

    workloads = {f"{len(sample)} random scripts": sample, f"scripts of {size:.0f} bytes": small * CALLS}
    with ThreadPoolExecutor(2) as pool:
        for name, paths in workloads.items():
            texts = [path.read_bytes() for path in paths]
            gain = statistics.median(speedup(texts, pool) for _ in range(args.runs))
            print(f"{name}: 2 Python threads are {gain:.2f} times as fast as 1")


if __name__ == "__main__":
    main()
