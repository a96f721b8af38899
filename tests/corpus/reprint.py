"""Writes each script named on standard input into a folder, under its line number, as z3 prints it."""

import sys
from pathlib import Path

import z3

for number, line in enumerate(sys.stdin):
    solver = z3.Solver(ctx=z3.Context())
    try:
        solver.from_file(line.rstrip("\n"))
        Path(sys.argv[1], f"{number}.smt2").write_text(solver.to_smt2())
    except (z3.Z3Exception, UnicodeError):
        continue
