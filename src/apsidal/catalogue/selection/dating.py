"""When each object of a sample counts as detected, from the sources that ``--date`` names.

A source is one of the ``DATES``, a calendar date or a column's header. No source ever stands in for
another unless the user lists both, because the choice changes the result.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from shlex import quote

import numpy as np
from astropy.table import QTable

from apsidal._support.errors import InputError
from apsidal._support.options import DATES, SampleOptions
from apsidal.catalogue.dates import designation_jd, full_date
from apsidal.catalogue.meaning.advice import unread_dates
from apsidal.catalogue.meaning.fields import Fields
from apsidal.catalogue.raw import Column, Raw, listing, warn
from apsidal.orbits import Array

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass(frozen=True)
class Dating:
    """All that a sample knows of its objects' dates. The attributes are those of ``Sample``."""

    name: str
    table: QTable
    options: SampleOptions
    partial_dates: Mapping[str, frozenset[str]]
    cells: tuple[tuple[Column, Raw], ...]

    @property
    def names(self) -> Column:
        return np.asarray(self.table["designation"])

    @property
    def headers(self) -> list[str]:
        """The headers of all the sample's files."""
        return list(dict.fromkeys(header for _, raw in self.cells for header in raw.headers))

    def sources(self, date: str) -> list[str]:
        """The sources in a list. A header or a calendar date may have a comma of its own."""
        parts = [date] if date in self.headers else [part.strip() for part in date.split(",")]
        parts = [self._standard(part) for part in parts]
        unknown = [part for part in parts if not self._is_source(part)]
        if not unknown:
            return parts
        if self._is_source(date) and not any(map(_could_be_header, parts)):
            return [date]  # such as "Friday, November 14, 2003"
        raise InputError(
            f"date must be one of {', '.join(DATES)}, a whole date such as 2030-06-30, or a "
            f"column's exact header, not {unknown[0]!r}. "
            f"The columns are {listing(self.headers, 25)}"
        )

    def jd(self, date: str) -> Array:
        """Each object's Julian date, from the first of the sources in ``date`` that it has."""
        sources = self.sources(date)
        jd = np.full(len(self.table), np.nan)
        uses = []
        for source in sources:
            dates, partial = self._read(source)
            used = np.isnan(jd) & ~np.isnan(dates)
            jd[used] = dates[used]
            uses.append((source, self.names[used], partial))
        if np.isnan(jd).any():
            raise InputError(self._advice(sources, np.isnan(jd)))
        for source, names, partial in uses:
            _caution(source, names, partial)
        idle = [source for source, names, _ in uses if not len(names) and source not in DATES]
        warn("--date gives each object the first date that it has, so none was placed at", idle)
        return jd

    def _standard(self, source: str) -> str:
        """A keyword in any case, unless that spelling is a header."""
        return source.lower() if source.lower() in DATES and source not in self.headers else source

    def _day(self, source: str) -> float:
        return full_date(source, self.options.date_order)

    def _is_source(self, source: str) -> bool:
        return source in DATES or source in self.headers or not np.isnan(self._day(source))

    def _read(self, source: str) -> tuple[Array, frozenset[str]]:
        """One source's dates, NaN where it has none, and the objects whose date is partial."""
        if source in DATES:
            return self._keyword_jd(source), self.partial_dates.get(source, frozenset())
        if source not in self.headers:
            return np.full(len(self.table), self._day(source)), frozenset()
        if not np.isnan(self._day(source)):
            raise InputError(f"--date {source!r} is both a date and a column; rename the column")
        return self._column_jd(source)

    def _keyword_jd(self, keyword: str) -> Array:
        if keyword == "designation":
            return np.array([designation_jd(name) for name in self.table["designation"]])
        return np.array(self.table[f"{keyword}_jd"])

    def _column_jd(self, header: str) -> tuple[Array, frozenset[str]]:
        """The dates under ``header`` in the objects' own files, and whose are partial."""
        options = replace(self.options, column=[f"first_obs={header}"], ignore_column=())
        dates: dict[str, float] = {}
        partial: set[str] = set()
        for names, raw in self.cells:
            if header not in raw.headers or not len(names):
                continue
            if raw.headers.count(header) > 1:
                raise InputError(f"{self.name}: more than one column is called {header!r}")
            if raw.headers.index(header) not in raw.columns:
                way = quote(f"first_obs={header}")
                raise InputError(f"{self.name}: {header!r} was not kept; pass --column {way}")
            file = Fields(raw, options)
            jd, span = file.date("first_obs")
            if (bad := file.problems != "").any():
                faults = [f"{names[k]}: {file.problems[k]}" for k in np.flatnonzero(bad)]
                faults = [fault.replace("first_obs", header, 1) for fault in faults]
                raise InputError(f"{self.name}: {listing(faults, separator='; ')}")
            dates |= dict(zip(names, jd, strict=True))
            partial.update(names[span > 0])
        return np.array([dates.get(name, np.nan) for name in self.names]), frozenset(partial)

    def _unread_columns(self, lacking: Column) -> list[str]:
        """The unread columns that look like dates, in the files of the objects that lack one."""
        headers = []
        for names, raw in self.cells:
            own = np.isin(names, self.names[lacking])
            if own.any() and not raw.standard:
                headers += unread_dates(Fields(raw.at(raw.lines[own]), self.options))
        return list(dict.fromkeys(headers))

    def _advice(self, sources: list[str], lacking: Column) -> str:
        """Which objects have no date, and each way forward that would work for this sample."""
        complete = [key for key in DATES[:3] if not np.isnan(self._keyword_jd(key)[lacking]).any()]
        some_have_one = not lacking.all()

        def flag(source: str) -> str:
            """The flag that adds a source without moving the objects that have a date."""
            return "--date " + quote(",".join([*sources, source]) if some_have_one else source)

        ways = [
            f"if {header!r} holds the dates at which to place them, pass {flag(header)}"
            for header in self._unread_columns(lacking)
            if header not in sources
        ]
        last = sources[-1]
        if last not in DATES:
            ways.append("fill in the column")
        elif last != "designation":
            ways.append(f"add a column called {last}, or name yours with --column {last}=HEADER")
        elif "first_obs" not in complete:
            ways.append(f"add a column called first_obs, and pass {flag('first_obs')}")
        for key in complete:
            meaning = ", for the half-month in each designation" if key == "designation" else ""
            ways.append(f"pass {flag(key)}{meaning}")
        if "designation" not in (*complete, *sources):
            ways.append(f"give each its provisional designation and pass {flag('designation')}")
        if some_have_one:
            ways.append("leave these objects out with --exclude")
            ways.append(f"if one survey found them, pass its midpoint as {flag('YYYY-MM-DD')}")
        else:
            midpoint = flag("YYYY-MM-DD")
            ways.append(f"for one survey, pass --detections FILE, or its midpoint as {midpoint}")
        ways.append(f"for simulated objects detected at their epoch, pass {flag('epoch')}")
        what = " and no ".join(map(_described, sources))
        fault = f"{self.name}: no {what} for {listing(self.names[lacking])}. You can:"
        return "\n  - ".join([fault, *ways])


def _could_be_header(part: str) -> bool:
    """Whether this is one word, and no weekday. The reader of dates would skip "sat_date" too."""
    return part.isidentifier() and not any(day.startswith(part.lower()) for day in _WEEKDAYS)


def _described(source: str) -> str:
    if source == "designation":
        return "provisional designation"
    return f"{source} date" if source in DATES else f"date in the column {source!r}"


def _caution(source: str, names: Column, partial: frozenset[str]) -> None:
    """Warn of whatever is approximate in placing these objects at this source's dates."""
    if source == "epoch":
        wrong = "the element epoch is the wrong date for a real survey, as objects have moved"
        warn(f"{wrong} since they were selected; used for", names)
    elif source == "designation":
        warn("detection dates inferred as the middle of the designation's half-month", names)
    if source in DATES:
        what = f"partial {source} dates, taken as the middle of their year, month or half-month"
    else:
        what = f"partial dates in {source!r}, taken at their middle"
    warn(what, [name for name in names if name in partial])
