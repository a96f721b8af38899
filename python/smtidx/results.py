"""What queries return. A list of these goes straight into `pandas.DataFrame` or `polars.DataFrame`.

A path is an absolute `str`, as `os.fsdecode` gives it; an archive counts as a folder. A status is "sat", "unsat" or
"unknown", and a script with several queries has one for each, joined by commas. Later releases may add fields.
"""

from dataclasses import dataclass
from typing import Literal

from .errors import ResultsError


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
    """An indexed file, with the hash of its form, and the logic and status that it declares.

    `known` is its status with what follows from its duplicates, imports and solvers' answers.
    """

    path: str
    hash: str
    logic: str | None
    family: str
    status: str
    known: str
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


@dataclass(frozen=True)
class Extra:
    """A command that says something which the other script does not: its start, and how many conjuncts are its own."""

    line: int
    text: str
    conjuncts: int


@dataclass(frozen=True)
class Containment:
    """The largest query of one script that lies in a query of the other, as the checker confirms. They count from 1."""

    direction: Literal["a_in_b", "b_in_a"]
    query_a: int
    query_b: int


@dataclass(frozen=True)
class Explanation:
    """How two scripts are related.

    They are the `same` if they have one form, which is `verified` if the independent checker agrees. One is `contained`
    in the other if all its queries are. `not_verified` says why either could not be established. `renaming` leads from
    the names of a to those of b, and `redeclared` has the later symbols of a name that occurs again.
    """

    same: bool
    verified: bool
    not_verified: str | None
    contained: Literal["a_in_b", "b_in_a"] | None
    containment: Containment | None
    similarity: float
    status_a: str
    status_b: str
    renaming: dict[str, str]
    redeclared: list[tuple[str, str]]
    only_in_a: list[Extra]
    only_in_b: list[Extra]


@dataclass(frozen=True)
class Inferred:
    """A status that a query lacks. The evidence is about `from_query` of the file `from_path`; queries count from 1.

    It came from `source`, unless that file declares it. `solvers` are those whose votes were counted.
    """

    path: str
    query: int
    status: Literal["sat", "unsat"]
    how: Literal["duplicate", "imported", "solvers", "contained"]
    from_path: str
    from_query: int
    source: str | None
    solvers: list[str]


@dataclass(frozen=True)
class Claim:
    """What is said of one query: by the file itself, by a `source`, or by a `solver` in that source."""

    path: str
    query: int
    status: Literal["sat", "unsat"]
    source: str | None
    solver: str | None


@dataclass(frozen=True)
class Conflict:
    """Claims that cannot all be right: among duplicates, or since an unsat query is `contained` in a sat one."""

    hash: str
    contained: bool
    members: list[File]
    claims: list[Claim]


@dataclass(frozen=True)
class Statuses:
    """What follows from the evidence.

    The search for containments gave up on `exhausted` queries, and left out `refused` forms.
    """

    inferred: list[Inferred]
    conflicts: list[Conflict]
    exhausted: int
    refused: int


@dataclass(frozen=True)
class Imported:
    """The rows of a file: stored as `statuses` or as solvers' `answers`, or else left out.

    They were `undecided`, as a timeout is; `unmatched` by any indexed file; `unfit` for its queries; `stale`, about a
    file that has changed since the build; or `refused`. `resized` files have another size in the catalogue, and
    `reversed` statuses replace the opposite one from the same source.
    """

    statuses: int
    answers: int
    undecided: int
    unmatched: int
    unfit: int
    stale: int
    resized: int
    reversed: int
    refused: list[ResultsError]
