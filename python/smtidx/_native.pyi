from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Literal, TypeAlias, final

from .results import (
    Assigned,
    Class,
    Explanation,
    Failure,
    File,
    Grouped,
    Imported,
    Redundant,
    Similar,
    Statuses,
    Summary,
)

__all__ = ["FORM_VERSION", "Form", "Index", "__version__", "explain", "normalize", "run_command", "scramble"]

_Path: TypeAlias = str | PathLike[str]
_Script: TypeAlias = str | bytes | bytearray | PathLike[str]
_Names: TypeAlias = str | Iterable[str] | None
_Method: TypeAlias = Literal["equisat", "canonical", "pattern", "weber"]
_Scheme: TypeAlias = Literal["2011", "2016", "mariposa", "strong"]
_Within: TypeAlias = Literal["index", "logic", "family"]

FORM_VERSION: int
__version__: str

def normalize(script: _Script, method: _Method = "equisat", *, budget: int | None = None, names: bool = False) -> Form:
    """The normal form of a script, which is a `str`, `bytes`, or the `pathlib.Path` of a file."""

def explain(a: _Script, b: _Script, *, budget: int | None = None) -> Explanation:
    """The checked renaming that turns one script into the other or into a part of it, and how they differ."""

def scramble(script: _Script, scheme: _Scheme = "2016", *, seed: int = 1) -> str:
    """A copy of the script with the same answers, in other names and another order, and without its statuses."""

def run_command(arguments: Sequence[str]) -> int:
    """Runs the `smtidx` command, once in a process, and returns its exit status."""

@final
class Form:
    """A normal form. Forms are equal if their texts are, so one can be the key of a `dict`."""

    @property
    def text(self) -> str:
        """The form: an SMT-LIB script with one command a line."""
    @property
    def hash(self) -> str:
        """The XXH3-128 hash of the text, as 32 hexadecimal digits. It does not resist collisions made on purpose."""
    @property
    def exact(self) -> bool:
        """Whether every script that differs only by the method's rules has this form. An inexact form is sound too."""
    @property
    def status(self) -> str:
        """The status that the original declares for each query, joined by commas."""
    @property
    def names(self) -> list[tuple[str, str]]:
        """Each name that the form declares, with the original's. Empty without `names=True`."""
    def __bytes__(self) -> bytes: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Index:
    """An existing index, open for queries. Threads may share it, and it can be pickled for other processes."""

    def __new__(cls, path: _Path) -> Index: ...
    @staticmethod
    def build(
        path: _Path,
        sources: _Path | Iterable[_Path],
        *,
        method: _Method | None = None,
        include: _Names = None,
        exclude: _Names = None,
        budget: int | None = None,
        memory: int | None = None,
        jobs: int | None = None,
    ) -> Index:
        """Creates or updates the index at `path` from folders, files and archives, and opens it."""
    @property
    def path(self) -> Path:
        """The absolute path of its file."""
    @property
    def method(self) -> _Method:
        """The kind of form that it holds."""
    @property
    def summary(self) -> Summary | None:
        """What `Index.build` did, or `None` for an index that was only opened."""
    def lookup(self, script: _Script, *, budget: int | None = None) -> Class | None:
        """The indexed files that the script duplicates, with their status, or `None`."""
    def similar(self, script: _Script, top: int = 10) -> list[Similar]:
        """The indexed files that are nearest to the script, apart from its own file."""
    def files(self, *, family: _Names = None, logic: _Names = None) -> list[File]:
        """The indexed files, by path."""
    def errors(self, *, family: _Names = None) -> list[Failure]:
        """The files that could not be indexed, by path."""
    def duplicates(self, *, family: _Names = None, logic: _Names = None) -> list[Class]:
        """The classes of two or more files of which at least one matches, largest first."""
    def templates(self, *, family: _Names = None, logic: _Names = None) -> list[Grouped]:
        """The files that differ from another only in literals, largest group first."""
    def clusters(self, threshold: float = 0.9, *, family: _Names = None, logic: _Names = None) -> list[Grouped]:
        """The files that steps of similarity `threshold` or above connect, largest group first."""
    def unique(self, within: _Within = "index", *, family: _Names = None, logic: _Names = None) -> list[File]:
        """One file of each class: in the whole "index", or in each "logic" or "family"."""
    def redundant(self, within: _Within = "index", *, family: _Names = None, logic: _Names = None) -> list[Redundant]:
        """The files that can be deleted without losing a problem or a status."""
    def select(
        self,
        count: int,
        *,
        per_logic: bool = False,
        seed: int = 0,
        near: float = 0.9,
        family: _Names = None,
        logic: _Names = None,
    ) -> list[File]:
        """A varied set without duplicates: `count` files in all, or from each logic."""
    def split(
        self,
        test: float = 0.2,
        validation: float = 0.0,
        *,
        seed: int = 0,
        near: float = 0.9,
        family: _Names = None,
        logic: _Names = None,
    ) -> list[Assigned]:
        """Gives each file a part, so that no class, template or pair of similarity `near` is in two."""
    def statuses(
        self,
        *,
        contained: bool = False,
        agree: int = 2,
        budget: int | None = None,
        family: _Names = None,
        logic: _Names = None,
    ) -> Statuses:
        """The statuses that files lack and that follow from the evidence, and what contradicts itself."""
    def import_statuses(self, path: _Path, *, source: str | None = None, solver: str | None = None) -> Imported:
        """Stores SMT-COMP's results or catalogue, SMT-LIB's catalogue database, or a table of statuses or results."""
    def close(self) -> None:
        """Closes the file. Later queries raise `ValueError`."""
    def __enter__(self) -> Index: ...
    def __exit__(self, *_exception: object) -> None: ...
