"""Dates in any common spelling, as Julian dates.

Every date is taken as TDB. UTC differs by about a minute, in which these objects hardly move.
"""

import calendar
import re
from collections.abc import Iterable
from datetime import date

import numpy as np

from apsidal._support.errors import InputError
from apsidal.catalogue.cells import as_text, numbers
from apsidal.catalogue.names import BASE62, LETTERS, PROVISIONAL
from apsidal.catalogue.raw import Column
from apsidal.orbits import Array

#: The Julian date of day zero in each count of days.
DAY_ZERO = {"jd": 0.0, "mjd": 2400000.5, "spreadsheet": 2415018.5}
MONTHS = "january february march april may june july august september october november december"
CLOCK = re.compile(
    r"[T ,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d*)?))? ?([AP]M)? ?(?:Z|([-+]\d\d):?(\d\d)?)?$", re.I
)
YEAR_LAST = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?\d{4}\b")


def julian(year: int, month: int = 0, day: float = 0) -> tuple[float, float]:
    """A Gregorian date's JD and 0; or, without the day or month, an interval's middle and days."""
    start = date(year, month or 1, int(day) or 1).toordinal() + 1721424.5
    if month and day:
        return start + day % 1, 0
    days = calendar.monthrange(year, month)[1] if month else 365 + calendar.isleap(year)
    return start + days / 2, days


def designation_jd(designation: str) -> float:
    """The middle of the half-month that a provisional designation encodes, or NaN."""
    match = PROVISIONAL.fullmatch(designation) or re.match(r"[A-Z]/(\d{4}) ([A-HJ-Y])", designation)
    if not match:
        return np.nan
    month, late = divmod(LETTERS.index(match[2][0].upper()), 2)
    middle, days = julian(int(match[1]), month + 1)
    return middle + 7.5 if late else middle - days / 2 + 7.5


def infer_order(texts: Iterable[str]) -> str | None:
    """``"dmy"`` or ``"mdy"`` if the dates that end in a year show which comes first."""
    orders = set()
    for match in filter(None, map(YEAR_LAST.match, texts)):
        if int(match[3]) > 12:
            orders.add("mdy")
        elif int(match[1]) > 12 or match[2] == ".":  # nobody who uses dots puts the month first
            orders.add("dmy")
    return orders.pop() if len(orders) == 1 else None


def calendar_jd(text: str, order: str | None) -> tuple[float, float]:
    """Like :func:`julian`, from text. Raises ValueError if that is not a date."""
    if len(text) > 80:
        raise ValueError(text)
    if re.fullmatch(r"[IJK]\d\d[1-9A-C][1-9A-V]", text):  # the MPC's packed form
        century, month, day = (BASE62.index(text[k]) for k in (0, 3, 4))
        return julian(100 * century + int(text[1:3]), month, day)
    if match := re.fullmatch(r"(M?JD) ?(\d+\.?\d*)", text, re.I):
        return DAY_ZERO[match[1].lower()] + float(match[2]), 0
    if match := re.fullmatch(r"J(\d{4}(\.\d*)?)", text):  # a Julian epoch
        return 2451545 + (float(match[1]) - 2000) * 365.25, 0
    if match := re.fullmatch(r"(\d{4}) ?[-–] ?\d{4}", text):  # an arc starts in its first year
        return julian(int(match[1]))
    bare = re.sub(r"^'|^A\.D\. | ?(UTC?|GMT|TDB|TT)$", "", text)
    hours = 0.0
    if clock := CLOCK.search(bare):
        hour, minute, second, half, zone, zone_minutes = clock.groups("0")
        hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half.upper() == "PM")
        hours += int(minute) / 60 + float(second) / 3600 - float(f"{zone}.0")
        hours -= int(zone[0] + zone_minutes) / 60
        bare = bare[: clock.start()]
    bare = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)\w*|(?<=\d)(st|nd|rd|th)\b", "", bare.lower())
    dotted = bare.count(".") > 1
    parts = re.findall(r"[^\W\d]+|\?+|" + (r"\d+" if dotted else r"\d+(?:\.\d+)?"), bare)
    month_at = None
    for k, part in enumerate(parts):
        named = [n for n, name in enumerate(MONTHS.split(), 1) if name.startswith(part)]
        if part[0] == "?":
            parts[k] = "0"
        elif named and len(part) > 2:
            parts[k], month_at = str(named[0]), k
    if not 0 < len(parts) <= 3 or not all(part[0].isdigit() for part in parts):
        raise ValueError(text)
    if len(parts[0]) == 4:
        order = "ymd"
    elif len(parts[-1]) == 4 and (len(parts) == 2 or month_at is not None or parts[0] == parts[1]):
        order = "my" if len(parts) == 2 else "mdy" if month_at == 0 else "dmy"
    elif len(parts) < 3:
        raise ValueError(text)
    elif order is None:
        raise InputError("could be read in more than one order; pass --date-order dmy, mdy or ymd")
    found = dict(zip(order, parts, strict=False))
    year = int(found["y"])
    if len(found["y"]) == 2:
        year += 2000 if year < 50 else 1900
    jd, days = julian(year, int(found.get("m", 0)), float(found.get("d", 0)))
    return jd + hours / 24, days


def full_date(text: str, order: str | None) -> float:
    """The JD of a date that a user typed: a JD, an MJD or a whole calendar date. Otherwise NaN."""
    jd, span, *_ = read_dates(np.array([text], dtype=object), None, "mjd", order, ".", False)
    return jd[0] if span[0] == 0 else np.nan


def _number_jd(value: float, count: str) -> tuple[float, float]:
    if count == "YYYYMMDD":
        return julian(int(value // 10000), int(value // 100 % 100), value % 100)
    if count == "year":
        return julian(int(value)) if value % 1 == 0 else (2451545 + (value - 2000) * 365.25, 0)
    return value + DAY_ZERO[count], 0


def _checked_label(values: Array, label: str, count: str | None) -> str:
    """A header's JD or MJD, unless most of its numbers are modern dates in the other count."""
    other = "mjd" if label == "jd" else "jd"
    modern = values[abs(values + DAY_ZERO[other] - 2451545) < 3e5]
    if 2 * len(modern) <= np.isfinite(values).sum():
        return label
    if count != other:
        raise InputError(
            f"is labelled {label.upper()}, but numbers such as {modern[0]:.1f} are like "
            f"today's {other.upper()}s. Correct it, or pass --day-count {other} to read them so"
        )
    return other


def _count(value: float, usual: str | None, count: str | None, tp: bool) -> str:
    """What an unlabelled number is. For a time of perihelion, ``usual`` is what most others are."""
    if usual == "year" or not tp and 1000 < value < 3000:
        return "year"
    if usual == "mjd" and abs(value - 2451545) > 3e5:
        return usual  # on a long orbit, an MJD can be in the millions
    if 1e7 < value < 3e7 and (not tp or usual == "YYYYMMDD"):
        return "YYYYMMDD"
    return "jd" if value > 1e6 or usual == "jd" else count or "mjd"


def read_dates(
    column: Column, label: str | None, count: str | None, order: str | None, decimal: str, tp: bool
) -> tuple[Array, Array, dict[int, str], str]:
    """Julian dates, the days spanned by partial ones, the unreadable cells, and how numbers read.

    ``label`` is "jd", "mjd" or "year" if the header says so; ``count`` is the user's choice for
    unlabelled day numbers. A time of perihelion (``tp``) may lie thousands of years away.
    """
    values = numbers(column, decimal)[0]
    small = values[np.abs(values) < 1e6]
    usual = None
    if label in DAY_ZERO:
        label = _checked_label(values, label, count)
    elif label == "year" and 2 * np.sum(abs(values) > 3e4) > len(values):
        raise InputError("is labelled as years, but holds day numbers; label it as JD or MJD")
    elif tp and np.isfinite(values).any():
        typical = _count(np.nanmedian(values), None, count, False)
        usual = typical if count is None or typical in ("mjd", "YYYYMMDD") else None
    elif label is None and count is None and len(small) and 10000 < small.max() < 50000:
        raise InputError(
            f"holds {small.max():g}, which could be an MJD or a spreadsheet's day number; "
            "pass --day-count mjd or --day-count spreadsheet"
        )
    elif count == "spreadsheet" and not tp and np.all(small > 50000):
        count = "mjd"  # as a spreadsheet's day numbers, these would all be after 2036
    cells = values if column.dtype.kind in "fiu" else np.array(as_text(column))
    distinct, first, inverse = np.unique(cells, return_index=True, return_inverse=True)
    read = np.full((len(distinct), 2), np.nan)
    errors = {}
    kinds = set()
    for k, (cell, value) in enumerate(zip(distinct.tolist(), values[first].tolist(), strict=True)):
        try:
            if not np.isnan(value):
                kind = label or _count(value, usual, count, tp)
                if not (tp or kind == "year" or value > 1e6 or 10000 < value < 99999):
                    raise ValueError(cell)  # a stand-in for no date, such as 0 or -99
                read[k] = _number_jd(value, kind)
                kinds.add(kind)
            elif isinstance(cell, str) and cell:
                read[k] = calendar_jd(cell, order)
            if not tp and abs(read[k, 0] - 2.1e6) > 0.5e6:
                raise ValueError(cell)
        except (ValueError, OverflowError) as error:
            cause = error if isinstance(error, InputError) else "is not a date"
            read[k], errors[k] = np.nan, f"{cell!r} {cause}"
    failed = {int(row): errors[inverse[row]] for row in np.flatnonzero(np.isin(inverse, [*errors]))}
    reading = " or ".join(sorted(kinds)).replace("mjd", "MJD").replace("jd", "JD")
    return read[inverse, 0], read[inverse, 1], failed, reading
