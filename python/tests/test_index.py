"""Building and asking an index."""

import dataclasses
import os
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas
import polars
import pytest
from conftest import COMMAND, EXAMPLES, benchmark, command_json, write

import smtidx


def names(files: Sequence[smtidx.File]) -> list[str]:
    return [Path(file.path).stem for file in files]


def test_the_main_job(index: smtidx.Index, library: Path) -> None:
    assert index.summary == smtidx.Summary(7, unchanged=0, removed=0, failed=0, classes=4, duplicates=3, inexact=0)
    assert [(twins.status, names(twins.members)) for twins in index.duplicates()] == [
        ("unsat", ["mean", "rule-117", "rule-117b"]),
        ("unsat", ["dock-tight", "schedule-04"]),
    ]
    found = smtidx.Index("library.db").lookup((EXAMPLES / "query.smt2").read_text())
    assert found and (found.status, found.conflict) == ("unsat", False)
    assert [file.path for file in found.members] == [str(library / "UF/2024-orders/acyclic.smt2")]
    assert index.lookup(benchmark("x", 1)) is None


def test_a_second_build_follows_changes(index: smtidx.Index, library: Path) -> None:
    (library / "UF/2024-orders/acyclic.smt2").unlink()
    write(library, {"QF_LIA/new/good.smt2": benchmark("x", 1, "sat"), "QF_LIA/new/bad.smt2": "\n  (assert"})
    summary = smtidx.Index.build(index.path, library, jobs=1).summary
    assert summary and (summary.files, summary.unchanged, summary.removed, summary.failed) == (8, 6, 1, 1)
    assert [(Path(error.path).name, error.line) for error in index.errors()] == [("bad.smt2", 2)]
    assert index.lookup(benchmark("y", 1))


def test_a_build_takes_options(library: Path) -> None:
    index = smtidx.Index.build("a.db", library.glob("QF_*"), method="canonical", exclude="rule-*", memory=1 << 20)
    assert (index.method, len(index.files())) == ("canonical", 4)
    assert index.lookup(library / "QF_BV/2022-bit-tricks/mean.smt2")
    assert names(smtidx.Index.build("b.db", library, include=["UF", "mean.*"]).files()) == ["mean", "acyclic"]


def test_a_conflict_gives_no_status(tmp_path: Path) -> None:
    write(tmp_path / "library", {"a.smt2": benchmark("x", 1, "sat"), "b.smt2": benchmark("y", 1, "unsat")})
    index = smtidx.Index.build("a.db", "library")
    found = index.lookup(benchmark("z", 1))
    assert found and (found.status, found.conflict) == ("unknown", True)
    assert index.redundant() == []


Listing = Callable[[smtidx.Index], Sequence[Any]]
TIGHT = "QF_LIA/2023-depot/dock-tight.smt2"
LISTINGS: dict[str, Listing] = {
    "list": lambda index: index.files(),
    "list --logic UF --logic QF_BV": lambda index: index.files(logic=["UF", "QF_BV"]),
    "list --family 2023-depot": lambda index: index.files(family="2023-depot"),
    "list --unique": lambda index: index.unique(),
    "list --redundant": lambda index: index.redundant(),
    "select --count 2 --seed 3 --near 0.5": lambda index: index.select(2, seed=3, near=0.5),
    "select --per-logic 1": lambda index: index.select(1, per_logic=True),
    "split --test 0.3 --validation 0.2 --seed 5": lambda index: index.split(0.3, 0.2, seed=5),
    f"similar {TIGHT} --top 2": lambda index: index.similar(Path("library", TIGHT), top=2),
}


@pytest.mark.parametrize("command", LISTINGS)
def test_rows_are_the_commands_and_make_data_frames(index: smtidx.Index, command: str) -> None:
    rows = LISTINGS[command](index)
    expected = command_json(*command.split(), "--db", index.path)
    assert expected and [dataclasses.asdict(row) for row in rows] == expected
    assert pandas.DataFrame(rows).to_dict("records") == polars.DataFrame(rows).to_dicts() == expected


def test_a_column_may_start_with_many_missing_values(tmp_path: Path) -> None:
    files = {f"{number}.smt2": "(check-sat)" for number in range(150)} | {"last.smt2": benchmark("x", 1)}
    rows = smtidx.Index.build("a.db", write(tmp_path / "library", files)).files()
    assert polars.DataFrame(rows)["logic"].drop_nulls().to_list() == ["QF_LIA"]


def test_classes_make_data_frames(index: smtidx.Index) -> None:
    assert len(pandas.DataFrame(index.duplicates()).explode("members")) == 5
    assert polars.DataFrame(index.duplicates())["members"].list.len().to_list() == [3, 2]


def test_groups(index: smtidx.Index) -> None:
    for rows in (index.templates(logic="QF_LIA"), index.clusters(0.5, logic="QF_LIA")):
        assert names(rows) == ["dock-relaxed", "dock-tight", "schedule-04"]
        assert {row.group for row in rows} == {rows[0].hash}


def test_a_text_is_similar_to_its_own_file(index: smtidx.Index, library: Path) -> None:
    similar = index.similar((library / TIGHT).read_text(), top=3)
    assert names(similar) == ["dock-tight", "schedule-04", "dock-relaxed"]
    assert 1 == similar[1].similarity > similar[2].similarity > 0.5


def test_paths_are_exact_and_survive_a_change_of_folder(tmp_path: Path) -> None:
    name = os.fsdecode(b"caf\xe9.smt2")
    index = smtidx.Index.build("a.db", write(tmp_path / "library", {name: benchmark("x", 1)}))
    os.chdir("library")
    assert [file.path for file in index.files()] == [str(tmp_path / "library" / name)]


@pytest.mark.parametrize(
    ("slip", "kind", "message"),
    [
        (lambda _: smtidx.Index("absent.db"), FileNotFoundError, "Index.build"),
        (lambda _: smtidx.Index(EXAMPLES / "query.smt2"), smtidx.DatabaseError, "not an smtidx index"),
        (lambda _: smtidx.Index.build("a.db", ["absent"]), FileNotFoundError, "absent"),
        (lambda _: smtidx.Index.build("a.db", []), ValueError, "empty"),
        (lambda _: smtidx.Index.build("library.db", "library", method="weber"), smtidx.DatabaseError, "one method"),
        (lambda index: index.files(logic="QF_LAI"), smtidx.DatabaseError, "QF_LIA"),
        (lambda index: index.redundant(family=[]), ValueError, "empty"),
        (lambda index: index.unique("year"), ValueError, "logic"),
        (lambda index: index.clusters(90), smtidx.DatabaseError, "at most 1"),
        (lambda index: index.lookup("(assert"), smtidx.ScriptError, "1:"),
        (lambda index: (index.close(), index.files()), ValueError, "closed"),
    ],
)
def test_slips_are_explained(index: smtidx.Index, slip: Listing, kind: type[Exception], message: str) -> None:
    with pytest.raises(kind, match=message):
        slip(index)
    assert not Path("a.db").exists()


def test_a_shard_is_not_taken_for_the_whole(library: Path) -> None:
    subprocess.run([COMMAND, "build", "--shard", "0/2", library], check=True)
    with pytest.warns(smtidx.IndexWarning, match="shard 0/2"):
        smtidx.Index("smtidx.db")


def test_a_library_that_has_moved_is_noticed(index: smtidx.Index, library: Path) -> None:
    library.rename("moved")
    with pytest.warns(smtidx.IndexWarning, match="library is missing"):
        smtidx.Index(index.path)


def test_a_build_warns_of_likely_slips(library: Path, tmp_path: Path) -> None:
    with pytest.warns(smtidx.IndexWarning, match="'QF_LAI' matches nothing"):
        smtidx.Index.build("a.db", library, exclude="QF_LAI")
    with pytest.warns(smtidx.IndexWarning, match="no .smt2 file"):
        smtidx.Index.build("b.db", write(tmp_path / "notes", {"a.txt": ""}))
    with pytest.warns(smtidx.IndexWarning, match="a.smt2:2:.*exit"):
        smtidx.Index.build("c.db", write(tmp_path / "joined", {"a.smt2": "(check-sat) (exit)\n(check-sat)"}))
