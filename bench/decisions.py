#!/usr/bin/env python3
"""Times select, split and diff on a real index that is filled up with altered copies of its rows.

No script is generated. Each copy of a form gets a hash and a template of its own, and a sketch in which up to a fifth
of the slots are drawn anew. So every family grows, with many members just short of being near duplicates, which is the
slow case. Needs smtidx on the PATH.
"""

import argparse
import os
import random
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from measuring import run

MOST_ALTERED = 0.2

# The parameters are the number of the copy and the id of the last real form.
COPY_ROWS = [
    "INSERT INTO forms SELECT id + ?1 * ?2, rehash(hash, ?1), size, zstd FROM forms WHERE id <= ?2",
    "INSERT INTO sketches SELECT form + ?1 * ?2, altered(sketch) FROM sketches WHERE form <= ?2",
    "INSERT INTO templates SELECT form + ?1 * ?2, version, rehash(hash, ?1) FROM templates WHERE form <= ?2",
    """INSERT INTO files (path, size, stamp, content_hash, form, logic, family, status, headers)
       SELECT path || '.' || ?1 || '.smt2', size, stamp, rehash(content_hash, ?1), form + ?1 * ?2,
              logic, family, status, headers
       FROM files WHERE form <= ?2""",
]

NEXT_RELEASE = """
    DELETE FROM files WHERE id % 10 = 0;
    UPDATE files SET path = path || '.moved.smt2' WHERE id % 10 = 1;
    UPDATE files SET form = (SELECT min(id) FROM forms), content_hash = rehash(content_hash, 99) WHERE id % 10 = 2;
    UPDATE files SET status = 'unknown', content_hash = rehash(content_hash, 99) WHERE id % 10 = 3;
"""


def altered(sketch: bytes) -> bytes:
    slots = bytearray(sketch)
    used = [slot for slot, value in enumerate(slots) if value]
    for slot in random.sample(used, round(len(used) * random.uniform(0, MOST_ALTERED))):
        slots[slot] = random.randrange(1, 256)
    return bytes(slots)


def connect(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path)
    database.execute("PRAGMA synchronous = OFF")
    database.create_function("rehash", 2, lambda digits, copy: f"{int(digits, 16) ^ copy:032x}")
    database.create_function("altered", 1, altered)
    return database


def fill(path: Path, files: int) -> int:
    """Adds whole copies until the index has at least that many files, and returns their number."""
    with closing(connect(path)) as database, database:
        real, last = database.execute("SELECT count(form), max(form) FROM files").fetchone()
        copies = range(1, -(-files // real))
        for copy in copies:
            for statement in COPY_ROWS:
                database.execute(statement, (copy, last))
    return int(real) * (1 + len(copies))


def children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("index", type=Path, help="an index of real benchmarks, which is not changed")
    parser.add_argument("--files", type=int, default=450_000)
    arguments = parser.parse_args()
    random.seed(1)
    with tempfile.TemporaryDirectory() as folder:
        old, new = Path(folder, "old.db"), Path(folder, "new.db")
        shutil.copyfile(arguments.index, old)
        subprocess.run(["smtidx", "dups", "--templates", "--top", "0", "--quiet", "--db", old], check=True)
        print(fill(old, arguments.files), "files")
        shutil.copyfile(old, new)
        with closing(connect(new)) as database:
            database.executescript(NEXT_RELEASE)
        for command in (
            ["diff", str(old), str(new)],
            ["select", "--per-logic", "1000"],
            ["split", "--test", "0.2"],
            ["dups", "--near", "0.9"],
        ):
            before = children_seconds()
            result = run(["smtidx", *command, "--format", "json", "--db", str(old)])
            if not result.succeeded and command[0] != "diff":
                raise SystemExit(f"smtidx {command[0]} failed")
            seconds = children_seconds() - before
            print(f"{command[0]}: {result.seconds:.1f} s, {seconds:.1f} CPU s, {result.peak_bytes / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
