"""What smtidx raises. A script's file that cannot be opened raises `OSError`, as `open` does."""

from pathlib import Path


class Error(Exception):
    """The base of smtidx's own exceptions."""


class InputError(Error, ValueError):
    """Some input was refused. `line` and `column` count from 1; `path` is `None` unless it came from a file."""

    def __init__(self, message: str, line: int, column: int, path: Path | None = None) -> None:
        super().__init__(message, line, column, path)
        self.message = message
        self.line = line
        self.column = column
        self.path = path

    def __str__(self) -> str:
        place = "" if self.path is None else f"{self.path}:"
        return f"{place}{self.line}:{self.column}: {self.message}"


class ScriptError(InputError):
    """A script was refused."""


class ResultsError(InputError):
    """A file of statuses or results, or a row of it, was refused. In a table, `column` is the number of the field."""


class DatabaseError(Error):
    """An index could not be opened, read or written, or a request does not fit it. What it held is kept."""


class MissingIndexError(DatabaseError, FileNotFoundError):
    """There is no index at the path."""


class IndexWarning(UserWarning):
    """The answers of an index are in doubt: it is incomplete or out of date, or its build may have met a slip."""
