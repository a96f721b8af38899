"""What queries return. A list of these goes straight into `pandas.DataFrame` or `polars.DataFrame`.

A path is an absolute `str`, as `os.fsdecode` gives it; an archive counts as a folder. A status is "sat", "unsat" or
"unknown", and a script with several queries has one for each, joined by commas. Later releases may add fields.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Summary:
    """What a build did: `files`, `unchanged`, `removed` and `failed`. The other counts are of the whole index."""

    files: int
    unchanged: int
    removed: int
    failed: int
    classes: int
    duplicates: int
    inexact: int


@dataclass(frozen=True)
class File:
    """An indexed file, with the hash of its form, and the logic and status that it declares."""

    path: str
    hash: str
    logic: str | None
    family: str
    status: str
    exact: bool
    size: int


@dataclass(frozen=True)
class Class:
    """The files that are one problem. `status` is all that is known of it, and "unknown" if there is a `conflict`."""

    hash: str
    status: str
    conflict: bool
    members: list[File]


@dataclass(frozen=True)
class Failure:
    """A file that could not be indexed, with the position and the cause."""

    path: str
    line: int
    column: int
    message: str


@dataclass(frozen=True)
class Similar(File):
    """A file near some script. The similarity is above 0, and 1 only for a duplicate."""

    similarity: float


@dataclass(frozen=True)
class Grouped(File):
    """A file of a template or a near cluster. `group` is the hash of that group's first file."""

    group: str


@dataclass(frozen=True)
class Redundant(File):
    """A file that can go, with the path of its duplicate that stays."""

    keeper: str


@dataclass(frozen=True)
class Assigned(File):
    """A file with its part of a split: "train", "validation" or "test"."""

    part: str
