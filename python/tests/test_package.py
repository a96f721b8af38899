"""The command, the examples and the documentation."""

import ast
import doctest
import enum
import inspect
import os
import runpy
import shutil
import subprocess
import sys
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import z3
from conftest import COMMAND, EXAMPLES, REPOSITORY, benchmark, write

import smtidx
from smtidx import _native


def run_example(name: str, *arguments: str | Path) -> str:
    return subprocess.check_output([sys.executable, EXAMPLES / name, *arguments], text=True)


def test_the_command_has_its_exit_statuses(library: Path) -> None:
    def run(*arguments: str | Path) -> int:
        return subprocess.run([COMMAND, *arguments], input=benchmark("x", 1), text=True, check=False).returncode

    assert [run("build", library), run("lookup", "-"), run("lookup", "absent.smt2"), run("nonsense")] == [0, 1, 2, 2]


def test_there_is_one_version() -> None:
    printed = subprocess.check_output([sys.executable, "-m", "smtidx", "--version"], text=True)
    assert printed.split() == ["smtidx", smtidx.__version__] == ["smtidx", metadata.version("smtidx")]


def test_the_cache_answers_a_renamed_query_without_solving() -> None:
    assert run_example("z3_cache.py").splitlines() == [
        "first: unsat, 1 solved so far",
        "renamed: unsat, 1 solved so far",
        "weaker: sat, 2 solved so far",
    ]


def test_the_cache_minds_the_bodies_of_recursive_functions() -> None:
    cache = runpy.run_path(str(EXAMPLES / "z3_cache.py"))["CachedSolver"]()
    n, answers = z3.Int("n"), []
    for step in (1, 2):
        count = z3.RecFunction(f"count{step}", z3.IntSort(), z3.IntSort())
        z3.RecAddDefinition(count, n, z3.If(n <= 0, 0, step + count(n - 1)))
        answers.append(cache.check(count(3) == 3))
    assert answers == [z3.sat, z3.unsat]


def test_the_cache_keeps_apart_what_z3_prints_alike() -> None:
    cache = runpy.run_path(str(EXAMPLES / "z3_cache.py"))["CachedSolver"]()
    for one, other in [(z3.Bool("true"), z3.BoolVal(True)), (z3.Bool(0), z3.Bool("k!0"))]:
        assert [cache.check(one, other, z3.Not(one)), cache.check(other, other, z3.Not(one))] == [z3.unsat, z3.sat]


def test_removed_benchmarks_keep_each_problem_in_each_logic(tmp_path: Path) -> None:
    files = {
        "non-incremental/QF_LIA/old/a.smt2": benchmark("a", 1, "sat"),
        "non-incremental/QF_LIA/new/deep/it's\n.smt2": benchmark("b", 1),
        "non-incremental/QF_LIA/new/both.smt2": benchmark("c", 1),
        "incremental/QF_LIA/new/both.smt2": benchmark("c", 2),
        "non-incremental/QF_NIA/old/a.smt2": benchmark("d", 1, logic="QF_NIA"),
        "non-incremental/QF_IDL/misfiled/a.smt2": benchmark("e", 1),
    }
    printed = run_example("removed_benchmarks.py", write(tmp_path, files) / "non-incremental")
    entries = eval(f"[{printed}]", {"Logic": enum.IntEnum("Logic", "QF_IDL QF_LIA QF_NIA")})
    assert entries == [{"logic": 2, "family": "new/deep", "name": "it's\n.smt2"}]


def test_the_documentation_runs() -> None:
    shutil.copytree(EXAMPLES, "examples")
    assert doctest.testmod(smtidx).failed == 0
    for page in ("README.md", "docs/python.md"):
        text = (REPOSITORY / page).read_text().replace("```", "")
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        test = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
        result = doctest.DocTestRunner(optionflags=flags).run(test)
        assert result.attempted and not result.failed


def test_the_readme_shows_what_its_commands_print() -> None:
    shutil.copytree(EXAMPLES, "examples")
    session = (REPOSITORY / "README.md").read_text().split("```console")[1].split("\n```")[0]
    steps = [step.partition("\n") for step in session.split("\n$ ")[1:]]
    environment = os.environ | {"PATH": str(COMMAND.parent)}
    assert steps
    for command, _, shown in steps:
        printed = subprocess.check_output(command, shell=True, env=environment, stderr=subprocess.STDOUT, text=True)
        assert printed.rstrip("\n") == shown


def test_editors_see_the_summaries_that_help_shows() -> None:
    def compare(stubs: list[ast.stmt], owner: Any) -> None:
        for stub in stubs:
            if isinstance(stub, ast.FunctionDef | ast.ClassDef) and not stub.name.startswith("_"):
                item = getattr(owner, stub.name)
                assert ast.get_docstring(stub) == (inspect.getdoc(item) or "").split("\n\n")[0]
                compare(stub.body, item)

    compare(ast.parse(resources.files(smtidx).joinpath("_native.pyi").read_text()).body, _native)
