"""Exact normal forms for SMT-LIB scripts, and an index of benchmark collections built on them.

Scripts that differ only in names, order and notation get the same form, and scripts with the same form are
equisatisfiable:

>>> import smtidx
>>> known = smtidx.normalize("(declare-const x Int) (assert (> x 3)) (assert (< x 2)) (check-sat)")
>>> twin = smtidx.normalize("(declare-fun y () Int) (assert (and (> 2 y) (< 3 y))) (check-sat)")
>>> known == twin
True

`Index` stores the forms of a whole collection. Wherever a script is asked for, a `str` or `bytes` is the script
itself, and a `pathlib.Path` names its file. All work is done without the GIL.
"""

from ._native import FORM_VERSION, Form, Index, __version__, explain, normalize, scramble
from .errors import DatabaseError, Error, IndexWarning, InputError, MissingIndexError, ResultsError, ScriptError
from .results import (
    Assigned,
    Claim,
    Class,
    Conflict,
    Containment,
    Explanation,
    Extra,
    Failure,
    File,
    Grouped,
    Imported,
    Inferred,
    Redundant,
    Similar,
    Statuses,
    Summary,
)

__all__ = [
    "FORM_VERSION",
    "Assigned",
    "Claim",
    "Class",
    "Conflict",
    "Containment",
    "DatabaseError",
    "Error",
    "Explanation",
    "Extra",
    "Failure",
    "File",
    "Form",
    "Grouped",
    "Imported",
    "Index",
    "IndexWarning",
    "Inferred",
    "InputError",
    "MissingIndexError",
    "Redundant",
    "ResultsError",
    "ScriptError",
    "Similar",
    "Statuses",
    "Summary",
    "__version__",
    "explain",
    "normalize",
    "scramble",
]
