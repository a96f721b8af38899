"""Times smtidx on the scripts that tests/cases/ generates: large ones, and ones that are hard to label."""

import json
import subprocess
import sys
from pathlib import Path

from measuring import checked, cold_build, median_ratio, median_seconds, report, scripts_in, total_bytes

CASES = Path(__file__).parent.parent / "tests" / "cases"


def joined(folder: Path, megabytes: int, scratch: Path) -> Path:
    script = scratch / f"{folder.name}-{megabytes}.smt2"
    if not script.exists():
        with script.open("wb") as out:
            subprocess.run([sys.executable, CASES / "large_script.py", folder, str(megabytes)], stdout=out, check=True)
    return script


def compare_large(smtidx: str, folder: Path, megabytes: int, rounds: int, scratch: Path) -> None:
    """One script joined from a folder, beside that folder, and beside a script ten times its size."""
    script, tenfold = (joined(folder, size, scratch) for size in (megabytes, 10 * megabytes))
    turns = [[cold_build(smtidx, [path], 2)[0] for path in (folder, script)] for _ in range(rounds)]
    of_folder, of_script = ([turn[side] for turn in turns] for side in (0, 1))
    size, peak = script.stat().st_size, max(one.peak_bytes for one in of_script)
    per_byte = median_ratio(of_script, of_folder) * total_bytes(scripts_in(folder)) / size
    note = f"a byte costs {per_byte:.2f} times one of the folder; memory is {peak / size:.1f} times the script"
    report(script.name, median_seconds(of_script), of_script, note)
    larger = [cold_build(smtidx, [tenfold], 2)[0] for _ in range(min(rounds, 3))]
    growth = median_seconds(larger) / median_seconds(of_script), max(one.peak_bytes for one in larger) / peak
    report(
        tenfold.name, median_seconds(larger), larger, "{:.1f} times the time, {:.1f} times the memory".format(*growth)
    )


def time_hard_cases(smtidx: str, seeds: int, scratch: Path) -> None:
    """Each seed shuffles every case anew, which must not change its hash. Seed 0 is at ten times the size."""
    folders = [scratch / f"hard-{seed}" for seed in range(seeds + 1)]
    for seed, folder in enumerate(folders):
        subprocess.run([sys.executable, CASES / "hard_cases.py", folder, str(seed), "1" if seed else "10"], check=True)
    for name in (script.name for script in scripts_in(folders[0])):
        larger, *runs = (checked([smtidx, "hash", "--format", "json", str(folder / name)], True) for folder in folders)
        forms = {(row["hash"], row["exact"]) for one in runs for row in json.loads(one.output)}
        if [exact for _, exact in forms] != [True]:
            sys.exit(f"{name} does not have one exact form: {forms}")
        growth = f"{larger.seconds / median_seconds(runs):.0f} times the time, {larger.peak_bytes / 1e6:.0f} MB"
        scales = (folders[0] / name).stat().st_size > 5 * (folders[1] / name).stat().st_size
        report(name, median_seconds(runs), runs, "exact" + (f"; at scale 10, {growth}" if scales else ""))
