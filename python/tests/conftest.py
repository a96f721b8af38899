"""The tests run against the installed module and command."""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

import smtidx

REPOSITORY = Path(__file__).parents[2]
EXAMPLES = REPOSITORY / "examples"
COMMAND = Path(sys.executable).with_name("smtidx")


def benchmark(name: str, bound: int, status: str = "unknown", logic: str = "QF_LIA") -> str:
    """Two of these are duplicates if their bounds are equal."""
    header = f"(set-logic {logic})\n(set-info :status {status})\n"
    return f"{header}(declare-fun {name} () Int)\n(assert (< {name} {bound}))\n(check-sat)\n"


def write(folder: Path, files: dict[str, str]) -> Path:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def command_json(*arguments: str | Path) -> Any:
    """Runs the command in a folder where it prints absolute paths, as the module does."""
    command = [COMMAND, *arguments, "--format", "json"]
    done = subprocess.run(command, cwd=COMMAND.parent, capture_output=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)


@pytest.fixture(autouse=True)
def work_in_a_temporary_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def library(tmp_path: Path) -> Path:
    return Path(shutil.copytree(EXAMPLES / "library", tmp_path / "library"))


@pytest.fixture
def index(library: Path) -> Iterator[smtidx.Index]:
    with smtidx.Index.build("library.db", [library]) as built:
        yield built
