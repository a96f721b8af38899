"""Evidence for statuses."""

from collections.abc import Iterator
from pathlib import Path

import pandas
import polars
import pytest
from conftest import benchmark, write

import smtidx

IMPOSSIBLE = "(assert (> x 7)) (check-sat)"


@pytest.fixture
def index(tmp_path: Path) -> Iterator[smtidx.Index]:
    files = {
        "known": benchmark("x", 1, "unsat").replace("(check-sat)", IMPOSSIBLE),
        "twin": benchmark("x", 1).replace("(check-sat)", IMPOSSIBLE),
        "larger": benchmark("x", 1).replace("(check-sat)", f"(assert (> x 9)) {IMPOSSIBLE}"),
        "open": benchmark("x", 2),
    }
    library = write(tmp_path / "library", {f"QF_LIA/bounds/{name}.smt2": text for name, text in files.items()})
    with smtidx.Index.build("library.db", library) as built:
        yield built


def inferred(statuses: smtidx.Statuses) -> dict[str, tuple[str, str, str]]:
    return {Path(row.path).stem: (row.status, row.how, Path(row.from_path).stem) for row in statuses.inferred}


def results(*rows: str) -> Path:
    path = Path("results.csv")
    path.write_text("benchmark,solver,result\n" + "".join(f"QF_LIA/bounds/{row}\n" for row in rows))
    return path


def test_statuses_follow_from_twins_and_by_containment(index: smtidx.Index) -> None:
    assert inferred(index.statuses()) == {"twin": ("unsat", "duplicate", "known")}
    assert index.statuses().exhausted == 0
    statuses = index.statuses(contained=True)
    assert inferred(statuses)["larger"] == ("unsat", "contained", "known")
    assert (statuses.conflicts, statuses.exhausted, statuses.refused) == ([], 0, 0)
    assert pandas.DataFrame(statuses.inferred).to_dict("records") == polars.DataFrame(statuses.inferred).to_dicts()


def test_solvers_settle_a_status_once_enough_agree(index: smtidx.Index) -> None:
    imported = index.import_statuses(results("open.smt2,z3,sat", "open.smt2,cvc5,sat", "absent.smt2,z3,sat"))
    assert (imported.answers, imported.unmatched, imported.refused) == (2, 1, [])
    [row] = [row for row in index.statuses().inferred if row.how == "solvers"]
    assert (row.status, row.source, sorted(row.solvers)) == ("sat", "results.csv", ["cvc5", "z3"])
    assert "open" not in inferred(index.statuses(agree=3))
    found = index.lookup(benchmark("y", 2))
    assert found and found.status == "sat"


def test_answers_about_a_changed_file_are_left_out(index: smtidx.Index) -> None:
    write(Path("library"), {"QF_LIA/bounds/open.smt2": benchmark("x", 100)})
    imported = index.import_statuses(results("open.smt2,z3,sat"))
    assert (imported.answers, imported.stale) == (0, 1)


def test_one_dissent_is_a_conflict(index: smtidx.Index) -> None:
    index.import_statuses(results("twin.smt2,z3,sat"), source="trial")
    statuses = index.statuses()
    [conflict] = statuses.conflicts
    said = {(claim.status, claim.source, claim.solver) for claim in conflict.claims}
    assert (statuses.inferred, said) == ([], {("unsat", None, None), ("sat", "trial", "z3")})


def test_faulty_results_have_their_position(index: smtidx.Index) -> None:
    imported = index.import_statuses(results("open.smt2,z3,sat", "open.smt2"))
    assert imported.answers == 1
    assert [(error.path, error.line) for error in imported.refused] == [(Path("results.csv"), 3)]
    with pytest.raises(smtidx.ResultsError, match="absent.csv"):
        index.import_statuses("absent.csv")
    with pytest.raises(smtidx.DatabaseError, match="at least 1"):
        index.statuses(agree=0)
