"""A file's columns as numbers and dates, with a note of each assumption and each row's fault."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from shlex import quote
from typing import Any

import astropy.units as u
import numpy as np

from apsidal._support.errors import InputError
from apsidal._support.options import SampleOptions
from apsidal.catalogue.cells import as_text, numbers
from apsidal.catalogue.columns import FIELDS, ORBITAL, STATE, Match, assign
from apsidal.catalogue.dates import infer_order, read_dates
from apsidal.catalogue.raw import Column, Raw
from apsidal.orbits import wrap

#: For each kind of column, the unit assumed when the file gives none, and the unit worked in.
KINDS = {
    "length": ("au", "au"),
    "angle": ("deg", "rad"),
    "speed": ("au/d", "au/d"),
    "days": ("d", "d"),
    "number": ("", ""),
}
#: Another way to read a file: flags to add to the command, each as its option's name and value.
Reading = list[tuple[str, str]]


def as_flags(reading: Reading) -> str:
    """A reading as it would be typed."""
    return " ".join(f"--{name} {quote(value)}" for name, value in reading)


class Fields:
    """Reads the fields of one file. Where two columns hold the same field, it compares them."""

    def __init__(self, raw: Raw, options: SampleOptions) -> None:
        if raw.standard:  # the overrides are meant for other files in the same sample
            options = replace(options, plane=None, unit=(), day_count=None)
        self.raw = raw
        self.options = options
        self.size = len(raw.lines)
        if not self.size:
            raise InputError("there are no rows")
        named = raw.fields
        for field, _, header in (choice.partition("=") for choice in options.column):
            # A column can be two dates, but only one part of an orbit.
            named = {key: h for key, h in named.items() if h != header or key not in ORBITAL}
            named[field] = header
        unused = {k for k, header in enumerate(raw.headers) if header in options.ignore_column}
        unused |= {k for k, unit in raw.units.items() if str(unit) == "mag"}
        #: The headers of the columns that may be read, and blanks for the others.
        self.headers = [
            header if k in raw.columns and k not in unused else ""
            for k, header in enumerate(raw.headers)
        ]
        self.found = assign(self.headers, options.frame, named)
        self.notes = [f"Read as {raw.format}; rows: {self.size}.", *raw.notes]
        self.problems, self.cautions = np.full((2, self.size), "", dtype=object)
        self.problems[list(raw.problems)] = list(raw.problems.values())
        self.cautions[list(raw.cautions)] = list(raw.cautions.values())
        self.assumed: dict[str, list[str]] = {}
        #: The size of each field's own unit, in au, radians and days.
        self.scales: dict[str, float] = {}
        self.absent = (np.broadcast_to(np.nan, self.size),) * 2
        # A comma is a decimal mark wherever it does not stand before a group of three digits.
        numeric = [key for key in self.found if key in STATE or key in ("a", "q", "e", "i")]
        cells = (cell for key in numeric for cell in as_text(self.column(key)[:100]))
        commas = any(re.search(r"(^-?0?,\d+|,(?!\d{3}$)\d+)$", cell) for cell in cells)
        self.decimal = "," if commas else "."
        dated = [self.column(key) for key in self.found if FIELDS[key][0] == "date"]
        spelt = {cell for column in dated if column.dtype.kind != "f" for cell in as_text(column)}
        self.order = options.date_order or infer_order(spelt)
        if self.order and not options.date_order:
            self.notes.append(f"Dates are in the order {self.order} (override: --date-order).")

    def at(self, rows: Any, reading: Reading | None = None) -> "Fields":
        """Some of the rows, to be read afresh and perhaps in another way.

        They keep the whole file's order of dates, which a few rows alone may not show.
        """
        changes: dict[str, Any] = {"date_order": self.order}
        for name, value in reading or ():
            old = changes.get(name, getattr(self.options, name))
            changes[name] = (*old, value) if isinstance(old, tuple) else value
        return Fields(self.raw.at(self.raw.lines[rows]), replace(self.options, **changes))

    @property
    def units(self) -> list[tuple[str, str]]:
        """The units that were chosen for single fields, and under "" for unlabelled columns."""
        return [choice.rpartition("=")[::2] for choice in self.options.unit]

    def choose_unit(self, choice: str) -> None:
        """Read on as if the user had passed ``--unit choice``."""
        self.options = replace(self.options, unit=(*self.options.unit, choice))

    def assumed_unit(self, field: str) -> str | None:
        """The unit that a field would be given because nothing names one, if that is so."""
        return self._unit(self.found[field][0])[1]

    def in_degrees(self, field: str) -> bool:
        """Whether an angle is being read as degrees, for whatever reason."""
        return bool(np.isclose(self._unit(self.found[field][0])[0], np.pi / 180))

    def unread(self) -> list[int]:
        """The places of the columns that hold no field, and that the user has not set aside."""
        read = {match.place for columns in self.found.values() for match in columns}
        return [place for place, header in enumerate(self.headers) if header and place not in read]

    def header(self, field: str) -> str:
        return self.found[field][0].header

    def column(self, field: str) -> Column:
        return self.raw.columns[self.found[field][0].place]

    def numbers(self, field: str, count: int | None = None) -> Column:
        """A field's numbers as they are written, in all its rows or in the first ``count``."""
        return numbers(self.column(field)[:count], self.decimal)[0]

    def lacks(self, group: Sequence[str]) -> bool:
        """Whether some row has a value for none of these fields."""
        columns = [as_text(self.column(field)) for field in group if field in self.found]
        return not columns or not all(map(any, zip(*columns, strict=True)))

    def caution(self, rows: Any, message: str) -> None:
        """Add a line to the warnings of some rows, which are given only if the rows are kept."""
        for before in set(self.cautions[np.broadcast_to(rows, self.size)]):
            self.cautions[rows & (self.cautions == before)] = f"{before}\n{message}"

    def conflict(self, bad: Column, suspects: Sequence[str], say: Callable[[int], str]) -> None:
        """Mark the rows in which columns disagree. If most do, a whole column is at fault."""
        rows = np.flatnonzero(bad & (self.problems == "")).tolist()
        if len(rows) > self.size / 2:
            ways = " or ".join(f"--ignore-column {quote(header)}" for header in suspects)
            raise InputError(
                f"{self.raw.line_word} {self.raw.lines[rows[0]]}: {say(rows[0])} ({len(rows)} of "
                f"{self.size} rows disagree). Check the units, plane and dates. To leave out a "
                f"column that means something else, pass {ways}"
            )
        self.problems[rows] = [say(k) for k in rows]

    def disagree(self, bad: Column, first: str, second: str) -> None:
        """A conflict between the columns under two headers."""

        def cell(header: str, row: int) -> str:
            return f"{header!r} = {as_text(self.raw.cells(header)[row : row + 1])[0]}"

        headers = first, second
        self.conflict(bad, headers, lambda k: f"{cell(first, k)} contradicts {cell(second, k)}")

    def _unit(self, match: Match) -> tuple[float, str | None]:
        """A column's unit in au, radians and days; and its name if it is only assumed."""
        usual, target = KINDS[FIELDS[match.field][0]]
        forced = dict(self.units).get(match.field)
        stated = forced or self.raw.units.get(match.place) or match.unit
        if isinstance(stated, u.UnrecognizedUnit):  # FITS files often shout: "DEG"
            stated = stated.name.lower().removesuffix("s")
        asked = [unit for key, unit in self.units if not key and u.Unit(unit).is_equivalent(target)]
        try:
            scale = u.Unit(stated or (asked[-1] if asked else usual)).to(target)
            if match.unit and not forced and abs(u.Unit(match.unit).to(target) / scale - 1) > 1e-5:
                raise ValueError
        except ValueError:
            raise InputError(
                f"the unit '{stated}' does not suit {match.header!r}; correct it, or pass "
                f"--ignore-column {quote(match.header)}"
            ) from None
        return scale, None if stated or asked else usual

    def _unreadable(self, field: str, values: Column, required: bool) -> None:
        header = self.header(field)
        unread = np.flatnonzero(np.isnan(values))
        for row, cell in zip(unread, as_text(self.column(field)[unread]), strict=True):
            if cell and required and not self.problems[row]:
                self.problems[row] = f"{header} = {cell!r} is not a clear number"
                if re.fullmatch(r"-?\d+[.,]\d{3}", cell):
                    self.problems[row] += ": is that a decimal mark or a thousands separator?"
            elif any(map(str.isdigit, cell)):  # the MPC's U may rightly be a letter
                self.cautions[row] += f"\n{header} is not a clear number, and was left empty"

    def _scaled(self, match: Match) -> tuple[Column, Column]:
        values, step = numbers(self.raw.columns[match.place], self.decimal)
        scale = self._unit(match)[0]
        self.scales.setdefault(match.field, scale)
        return values * scale, step * scale

    def witness(self, field: str) -> tuple[Column, Column]:
        """Like :meth:`quantity`, for a field that only checks others: it need not be readable."""
        with suppress(InputError, KeyError):
            return self._scaled(self.found[field][0])
        return self.absent

    def quantity(self, field: str, required: bool = True) -> tuple[Column, Column]:
        """A field's values and last digits in au, radians and days. All NaN if it is absent."""
        if field not in self.found:
            return self.absent
        best, *rivals = self.found[field]
        values, step = self._scaled(best)
        if required and (assumed := self._unit(best)[1]):
            self.assumed.setdefault(assumed, []).append(field)
        if self.column(field).dtype.kind != "f":
            self._unreadable(field, values, required)
        for rival in rivals:
            other, other_step = self._scaled(rival)
            gap = wrap(values - other) if FIELDS[field][0] == "angle" else values - other
            bad = abs(gap) > step + other_step + 1e-6 * abs(values)
            self.disagree(bad, best.header, rival.header)
        return values, step

    def _dates(self, match: Match) -> tuple[Column, Column, dict[int, str], str]:
        column = self.raw.columns[match.place]
        unit = {"yr": "year", "mjd": "mjd"}.get(str(self.raw.units.get(match.place)))
        said = dict(self.units).get(match.field, match.unit)
        label = said if said in ("jd", "mjd", "year") else unit
        settings = label, self.options.day_count, self.order, self.decimal, match.field == "tp"
        try:
            jd, span, failed, reading = read_dates(column, *settings)
        except InputError as error:
            raise InputError(f"the column {match.header!r} {error}") from None
        if match.field == "tp" and reading == "year":
            span = np.fmax(span, 365 * numbers(column, self.decimal)[1])
        return jd, span, failed, "" if reading.lower() == label else reading

    def date(self, field: str, required: bool = True) -> tuple[Column, Column]:
        """A field's Julian dates, and the days that each spans if it is partial."""
        if field not in self.found:
            return self.absent
        best, *rivals = self.found[field]
        jd, span, failed, reading = self._dates(best)
        for row, cause in failed.items():
            if required:
                self.problems[row] = self.problems[row] or f"{self.header(field)} = {cause}"
            else:
                self.cautions[row] += f"\n{best.header} is no clear date, so it checked nothing"
        if reading:
            self.notes.append(f"Numbers in {field} were read as {reading} (override: --day-count).")
        for rival in rivals:
            other, other_span, *_ = self._dates(rival)
            slack = np.where(jd < 2299161, 14, 1)  # before 1582, JPL uses the Julian calendar
            bad = abs(jd - other) > slack + span + other_span
            self.disagree(bad, best.header, rival.header)
        return jd, span
