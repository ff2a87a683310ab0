"""What a column could be, judged by its values and not by its header."""

import numpy as np

from apsidal._support.errors import InputError
from apsidal.catalogue.cells import as_text, numbers
from apsidal.catalogue.columns import FIELDS, ORBITAL
from apsidal.catalogue.dates import infer_order, read_dates
from apsidal.catalogue.meaning.fields import Fields
from apsidal.catalogue.names import is_name
from apsidal.catalogue.raw import Column

#: A column is judged by this many of its first rows.
SAMPLE = 200
#: The largest number of radians in each angle. ϖ is often an unreduced sum, and M often unreduced.
RADIANS = {"i": np.pi, "node": 2 * np.pi, "peri": 2 * np.pi, "varpi": 4 * np.pi}
RADIANS |= {"mean_anomaly": 15, "true_anomaly": 2 * np.pi}
#: For each unit that a file may mention, the one that would be assumed in its place.
ASSUMED = {"rad": "deg", "km": "au", "km/s": "au/d", "au/yr": "au/d"}
#: Sizes that no orbit reaches in the assumed units, and every orbit does in the others.
TOO_LARGE = {"au": 1e6, "au/d": 0.1}


def _dates(file: Fields, column: Column) -> tuple[Column, Column]:
    """The cells as years and the days that each spans, with NaN for what is no modern date."""
    order = file.order or infer_order(as_text(column)) or "dmy"
    try:
        jd, span, *_ = read_dates(column, None, "mjd", order, file.decimal, True)
    except InputError:
        jd = span = np.full(len(column), np.nan)
    values = numbers(column, file.decimal)[0]
    years = np.where((values > 1000) & (values < 3000), values, 2000 + (jd - 2451545) / 365.25)
    return years, span


def _fit_dates(file: Fields, column: Column, field: str) -> bool:
    years, span = _dates(file, column)
    years = years[np.isfinite(years)]
    if len(years) <= len(column) / 2:
        return False
    if field == "tp":  # perihelia lie decades apart, unlike the dates of discovery
        modern = 1900 < np.median(years) < 2300
        return bool(modern and (np.ptp(years) > 40 or len(years) < 3))
    modern = np.all((years > 1930) & (years < 2100))
    if field == "epoch":  # most rows share one
        shared = np.unique(years, return_counts=True)[1].max() >= len(years) / 2
        return bool(modern and shared and not np.any(span > 0))
    return bool(modern)


def _fit_numbers(values: Column, field: str) -> bool:
    least, most = values.min(), values.max()
    if field == "e":
        return bool(least >= 0 and most < 1.05)
    if field in ("a", "q"):
        return bool(np.median(values) > 5)
    if field == "i":
        return bool(least >= 0 and most <= 180 and np.median(values) < 60)
    if FIELDS[field][0] == "angle":  # unlike a magnitude, it is not confined to the first quadrant
        return bool(least >= -360 and most <= 720 and (most > 90 or least < 0))
    return True


def fit(file: Fields, place: int, field: str) -> bool:
    """Whether the values in a column are plausible for a field."""
    column = file.raw.columns[place][:SAMPLE]
    cells = np.array(as_text(column), dtype=object)
    column, cells = column[cells != ""], cells[cells != ""]
    if not len(cells):
        return False
    if field == "designation":
        names = {cell for cell in cells if not cell.isdigit() and is_name(cell)}
        return len(names) > len(cells) / 2
    if FIELDS[field][0] == "date":
        return _fit_dates(file, column, field)
    values = numbers(column, file.decimal)[0]
    values = values[np.isfinite(values)]
    return len(values) > len(cells) / 2 and _fit_numbers(values, field)


def near_perihelion(file: Fields, place: int) -> bool:
    """Whether a column's angles crowd about zero, as the mean anomalies of observed objects do."""
    degrees = numbers(file.raw.columns[place][:SAMPLE], file.decimal)[0]
    return bool(np.nanmedian(abs((degrees + 180) % 360 - 180)) < 20)


def _fits_radians(values: Column, field: str) -> bool:
    values = values[np.isfinite(values)]
    if field == "mean_anomaly" and np.any(values < 0):
        return bool(np.all(abs(values) <= np.pi))
    return bool(np.all(abs(values) <= RADIANS[field] + 0.01))


def could_be_radians(file: Fields, field: str) -> bool:
    """Whether all of an angle's numbers are small enough. Its first rows nearly always decide."""
    return all(_fits_radians(file.numbers(field, count), field) for count in (SAMPLE, None))


def unlabelled(file: Fields, unit: str) -> list[str]:
    """The fields of the orbits that ``--unit`` with this unit would change."""
    fields = [key for key in file.found if key in ORBITAL and FIELDS[key][0] != "date"]
    return [key for key in fields if file.assumed_unit(key) == ASSUMED[unit]]


def could_be_in(file: Fields, unit: str) -> list[str]:
    """Those of the :func:`unlabelled` fields whose numbers could be in ``unit``."""
    fields = unlabelled(file, unit)
    if unit == "rad":
        return [key for key in fields if could_be_radians(file, key)]
    large = any(np.any(abs(file.numbers(key)) > TOO_LARGE[ASSUMED[unit]]) for key in fields)
    return fields if large else []
