"""Jobs that need no index."""

import gzip
import pickle
import subprocess
import tarfile
from pathlib import Path
from typing import Any

import pytest
from conftest import COMMAND, EXAMPLES, benchmark, command_json

import smtidx

QUERY = EXAMPLES / "query.smt2"


def test_twins_have_one_form() -> None:
    known, twin, other = map(smtidx.normalize, [benchmark("x", 1, "sat"), benchmark("y", 1), benchmark("x", 2)])
    assert (known.hash, known.text) == (twin.hash, twin.text)
    assert len({known, twin, other}) == 2
    assert (known.exact, known.status, twin.status) == (True, "sat", "unknown")
    assert bytes(known) == known.text.encode()
    assert smtidx.normalize(known.text) == known


@pytest.mark.parametrize("method", ["equisat", "canonical", "pattern", "weber"])
def test_hashes_are_the_commands(method: Any) -> None:
    form = smtidx.normalize(QUERY, method=method)
    [printed] = command_json("hash", "--method", method, QUERY)
    assert (form.hash, form.exact) == (printed["hash"], printed["exact"])


def test_a_script_may_come_in_any_shape() -> None:
    text = QUERY.read_text()
    Path("query.smt2.gz").write_bytes(gzip.compress(text.encode()))
    Path("-").write_text(text)
    with tarfile.open("library.tar.xz", "w:xz") as archive:
        archive.add(QUERY, "UF/query.smt2")
    files = [QUERY, Path("query.smt2.gz"), Path("-"), Path("library.tar.xz/UF/query.smt2")]
    texts = [text.encode(), bytearray(text.encode()), text.encode("utf-16"), "\ufeff" + text, text + " " * (2 << 20)]
    scripts: list[Any] = [*files, *texts]
    assert {smtidx.normalize(script) for script in scripts} == {smtidx.normalize(text)}


def test_bytes_that_are_not_utf8_keep_problems_apart() -> None:
    one, other = (smtidx.normalize(b'(assert (= "%c" "\xe9")) (check-sat)' % byte) for byte in (0xE8, 0xE9))
    assert one.text != other.text
    assert smtidx.normalize(one.text) == one


def test_options_do_not_outlive_their_call() -> None:
    ring = "".join(f"(declare-const v{n} Int)" for n in range(9))
    ring += "".join(f"(assert (distinct v{n} v{(n + 1) % 9}))" for n in range(9)) + "(check-sat)"
    assert [smtidx.normalize(ring, budget=budget).exact for budget in (None, 0, None)] == [True, False, True]
    assert [original for _, original in smtidx.normalize(benchmark("x", 1), names=True).names] == ["x"]
    assert smtidx.normalize(benchmark("x", 1)).names == []


def test_a_form_can_be_pickled() -> None:
    form = smtidx.normalize(benchmark("x", 1, "sat"), names=True)
    copy = pickle.loads(pickle.dumps(form))
    assert (copy, copy.hash, copy.exact, copy.status, copy.names) == (form, form.hash, True, "sat", form.names)


def test_an_error_has_its_position() -> None:
    text = "(check-sat)\n  (nonsense)"
    Path("bad.smt2").write_text(text)
    for path in (None, Path("bad.smt2")):
        with pytest.raises(smtidx.ScriptError) as caught:
            smtidx.normalize(path or text)
        error = pickle.loads(pickle.dumps(caught.value))
        assert (error.path, error.line, error.column) == (path, 2, 3)
        assert str(error) == f"{'bad.smt2:' if path else ''}2:3: {error.message}"


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        (["query.smt2"], smtidx.ScriptError, "pathlib.Path"),
        ([Path("absent.smt2")], FileNotFoundError, "absent.smt2"),
        ([Path()], IsADirectoryError, "directory"),
        ([7], TypeError, "not int"),
        (["(check-sat)", "exact"], ValueError, "equisat, canonical"),
    ],
)
def test_slips_are_explained(arguments: list[Any], kind: type[Exception], message: str) -> None:
    with pytest.raises(kind, match=message):
        smtidx.normalize(*arguments)


@pytest.mark.parametrize("scheme", ["2011", "2016", "mariposa", "strong"])
def test_scrambles_are_the_commands(scheme: Any) -> None:
    printed = subprocess.check_output([COMMAND, "scramble", "--scheme", scheme, "--seed", "7", QUERY], text=True)
    assert smtidx.scramble(QUERY, scheme, seed=7) == printed != smtidx.scramble(QUERY, scheme, seed=8)


def test_an_explanation_has_the_checked_renaming() -> None:
    explanation = smtidx.explain(benchmark("x", 1, "sat"), benchmark("y", 1))
    assert (explanation.same, explanation.verified, explanation.similarity) == (True, True, 1)
    assert (explanation.renaming, explanation.status_a, explanation.status_b) == ({"x": "y"}, "sat", "unknown")


def test_an_explanation_has_what_one_script_adds() -> None:
    part, whole = benchmark("x", 1), benchmark("y", 1).replace("(check-sat)", "(assert (> y 7))\n(check-sat)")
    explanation = smtidx.explain(part, whole)
    assert (explanation.same, explanation.contained, explanation.renaming) == (False, "a_in_b", {"x": "y"})
    assert explanation.containment == smtidx.Containment("a_in_b", 1, 1)
    assert (explanation.only_in_a, explanation.only_in_b) == ([], [smtidx.Extra(5, "(assert (> y 7))", 1)])
    assert smtidx.explain(whole, part).contained == "b_in_a"
    assert smtidx.explain(part, benchmark("x", 2)).contained is None
