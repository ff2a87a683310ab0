"""What every file reader hands on: columns as the file spells them, before any interpretation."""

import re
import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apsidal._support.errors import InputWarning

Column = NDArray[Any]
#: One array per quantity, one entry per object.
Rows = dict[str, Column]
Record = dict[str, Any]
#: A covariance is of these heliocentric ecliptic elements, in au, days and degrees, as JPL's are.
COVARIANCE_ORDER = ("e", "q", "tp", "node", "peri", "i")
COVARIANCE_SHAPES = {"covariance": (6, 6), "covariance_mean": (6,), "covariance_epoch_jd": ()}


@dataclass
class Raw:
    """A file's columns, and what its format says about them."""

    format: str
    headers: list[str]
    columns: dict[int, Column]  # by position among the headers; a reader may leave out unused ones
    lines: Column  # where each row is in the file, counting from 1
    line_word: str = "row"
    units: dict[int, Any] = field(default_factory=dict)
    frame: str | None = None  # as the file's metadata gives it
    fields: dict[str, str] = field(default_factory=dict)  # the headers that its format fixes
    usual: dict[str, str] = field(default_factory=dict)  # its format's defaults for the options
    hint: str = "Name each with --column FIELD=HEADER"  # the advice if a column is lacking
    about: str = ""  # its title, comments and metadata
    nearby: str = ""  # text that may be about another table, such as a workbook's other sheets
    name: str = ""  # the file's name, without its folder
    standard: bool = False  # JPL's and the MPC's formats fix the frame, the plane and the units
    notes: list[str] = field(default_factory=list)
    problems: dict[int, str] = field(default_factory=dict)  # rows that cannot be used
    cautions: dict[int, str] = field(default_factory=dict)  # rows that need a warning if kept
    ready: Rows = field(default_factory=dict)  # columns that are already in their final form

    @property
    def text(self) -> str:
        """All the text that comes with the table."""
        return f"{self.about}\n{self.nearby}"

    def spelt(self, header: str) -> str:
        """A format's header as this file spells it: saving can change case and punctuation."""
        like = (each for each in self.headers if bare(each) == bare(header))
        return header if header in self.headers else next(like, header)

    def cells(self, header: str) -> Column:
        """The column under ``header``, or blanks if there is none."""
        header = self.spelt(header)
        k = self.headers.index(header) if header in self.headers else -1
        return self.columns[k] if k in self.columns else np.full(len(self.lines), "")

    def put(self, header: str, column: Column) -> None:
        """Add a column, or replace the one under ``header``."""
        if self.spelt(header) not in self.headers:
            self.headers.append(header)
        self.columns[self.headers.index(self.spelt(header))] = column

    def at(self, lines: Column) -> "Raw":
        """Only the cells on these lines."""
        rows = np.searchsorted(self.lines, lines)
        columns = {k: column[rows] for k, column in self.columns.items()}
        return replace(self, columns=columns, lines=lines, problems={}, cautions={}, ready={})


def bare(header: str) -> str:
    return re.sub(r"[\W_]", "", header).lower()


def described_by(metadata: Any) -> str:
    """A mapping's entries as text, one on each line."""
    return "".join(f"{key}: {value}\n" for key, value in metadata.items())


def objects(values: Any) -> Column:
    """A one-dimensional array of Python objects, even when they are tuples."""
    return np.fromiter(values, dtype=object)


def from_records(format: str, records: list[Record], **known: Any) -> Raw:
    """The columns of a list of records, which need not all have the same keys."""
    headers = list(dict.fromkeys(key for record in records for key in record))
    columns = {k: objects(record.get(key) for record in records) for k, key in enumerate(headers)}
    return Raw(format, headers, columns, np.arange(1, len(records) + 1), "record", **known)


def take(rows: Rows, which: Any) -> Rows:
    return {key: column[which] for key, column in rows.items()}


def flag(messages: Column, rows: Any, message: str) -> None:
    """Give ``message`` to those of ``rows`` that have none yet, so that the first cause stands."""
    index = np.flatnonzero(rows)
    messages[index[messages[index] == ""]] = message


def listing(items: Any, limit: int = 8, separator: str = ", ") -> str:
    """The first few ``items`` for a message, and how many more there are."""
    shown = separator.join(str(item)[:300] for item in items[:limit])
    return shown + (f"{separator}and {len(items) - limit} more" if len(items) > limit else "")


def warn(what: str, names: Any, limit: int = 8) -> None:
    """One warning for all the objects that it concerns, if there are any."""
    if len(names):
        warnings.warn(f"{what}: {listing(names, limit)}", InputWarning, stacklevel=4)
