#!/usr/bin/env python3
"""A cache in front of z3, which answers a query without solving if it has seen it under other names."""

import z3

import smtidx


class CachedSolver:
    """Remembers `sat` and `unsat` under the normal form of the query."""

    def __init__(self) -> None:
        self.answers: dict[smtidx.Form, z3.CheckSatResult] = {}
        self.solved = 0

    def check(self, *assertions: z3.BoolRef) -> z3.CheckSatResult:
        solver = z3.Solver()
        solver.add(*assertions)
        script = solver.sexpr()
        try:
            # z3 prints some different things alike, such as `true` and `Bool("true")`, and then cannot read its text.
            z3.parse_smt2_string(script, ctx=z3.Context())
            form = smtidx.normalize(script + "(check-sat)")
        except (z3.Z3Exception, smtidx.ScriptError):
            return self.solve(solver)
        if form in self.answers:
            return self.answers[form]
        answer = self.solve(solver)
        if answer != z3.unknown:
            self.answers[form] = answer
        return answer

    def solve(self, solver: z3.Solver) -> z3.CheckSatResult:
        self.solved += 1
        return solver.check()


def main() -> None:
    x, y, width, height = z3.Ints("x y width height")
    queries = {
        "first": [x + y == 10, x > 7, y > 2],
        "renamed": [2 < height, 7 < width, height + width == 10],
        "weaker": [x + y == 10, x > 6, y > 2],
    }
    cache = CachedSolver()
    for name, assertions in queries.items():
        print(f"{name}: {cache.check(*assertions)}, {cache.solved} solved so far")


if __name__ == "__main__":
    main()
