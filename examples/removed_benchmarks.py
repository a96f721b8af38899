#!/usr/bin/env python3
"""Prints the redundant files of each logic as entries for `removed_benchmarks` in SMT-COMP's smtcomp/defs.py."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import smtidx

TRACKS = ["incremental", "non-incremental"]


def entries(index: smtidx.Index, library: Path) -> Iterator[str]:
    """A problem that two logics have stays in both, since each logic is scored on its own."""
    other_tracks = [library.parent / track for track in TRACKS if track != library.name]
    for file in index.redundant(within="logic"):
        if not all(Path(path).is_relative_to(library) for path in (file.path, file.keeper)):
            continue
        path, keeper = Path(file.path).relative_to(library), Path(file.keeper).relative_to(library)
        # SMT-COMP takes the logic from the folder, and applies each entry to both tracks.
        logic, family = path.parts[0], "/".join(path.parts[1:-1])
        if logic.isidentifier() and logic == keeper.parts[0] and not any((t / path).exists() for t in other_tracks):
            entry = f'{{"logic": int(Logic.{logic}), "family": {family!r}, "name": {path.name!r}}}'
            yield f"{entry},  # duplicates {str(keeper)!r}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path, help="an unpacked folder of LOGIC/FAMILY/..., such as non-incremental")
    parser.add_argument("--db", default="smtidx.db", help="the index to make or update (default: smtidx.db)")
    args = parser.parse_args()
    with smtidx.Index.build(args.db, args.library) as index:
        for entry in entries(index, args.library.resolve()):
            print(entry)


if __name__ == "__main__":
    main()
