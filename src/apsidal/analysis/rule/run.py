"""Apply the rule: keep the starting sample as it was, and bet on each new object in turn."""

import warnings
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from astropy.table import Table

from apsidal._support import progress
from apsidal._support.errors import InputError, InputWarning
from apsidal._support.options import DATES, ReadingOptions, UpdateOptions, takes
from apsidal.analysis.rule import known
from apsidal.analysis.rule.result import Joined, Update
from apsidal.analysis.rule.terms import CUTS, DATE, DIMS, FIXED, MIDPOINT, PRIOR_SCALE
from apsidal.catalogue import Sample, load_sample
from apsidal.catalogue.placed import Placed
from apsidal.catalogue.raw import bare, listing
from apsidal.catalogue.selection.select import BY_NAME, NothingLeft
from apsidal.inference.evidence import log_e_value, running_log_e
from apsidal.orbits import Array

if TYPE_CHECKING:
    from apsidal._support import keywords

#: An orbit from a shorter arc than this, in days, is named as one that may yet change.
SETTLED_ARC = 365


@takes(UpdateOptions, ReadingOptions)
def update_evidence(
    source: str | Path | Table | Any, **options: "Unpack[keywords.update_evidence]"
) -> Update:
    """Apply the book's fixed rule to the objects that have been found since October 2026.

    The census objects that passed the rule's cuts in that month always count, on that month's
    orbits, and the rest of the census never does. Any other object joins if it passes the cuts.

    Parameters
    ----------
    source : str, path, Table or DataFrame
        Every new object so far, either alone or within a whole census.

    Returns
    -------
    Update
        Print it for the verdict, and for the factor by which each new object moved the evidence.

    Raises
    ------
    InputError
        If the orbits cannot be read, or a new object that passes the cuts has no date.

    Warns
    -----
    InputWarning
        For each assumption made in reading, and for each departure from the rule.

    Examples
    --------
    >>> update = update_evidence("census")
    >>> update.n, update.gain
    (54, 1.0)
    """
    reading: dict[str, Any] = dict(options)
    date = UpdateOptions(date=reading.pop("date", None)).date
    if isinstance(source, Sample):
        raise InputError("the rule makes its own cuts, so give it the file and not a loaded sample")
    with warnings.catch_warnings(record=True, action="always") as caught:
        # Dates from designations are the rule's own choice, and need no warning here.
        warnings.filterwarnings("ignore", "detection dates inferred", InputWarning)
        update = _apply(source, date, reading)
    given = {str(each.message): each.category for each in caught}
    given |= dict.fromkeys(update.departures, InputWarning)
    for message, category in given.items():
        warnings.warn(message, category, stacklevel=3)
    return replace(update, warnings=tuple(given))


def _apply(source: Any, date: str | None, reading: dict[str, Any]) -> Update:
    census = load_sample("census")
    start = load_sample("census", **CUTS)
    counted = set(start.table["designation"].tolist())
    before = Placed.of(start, start.detection_jd(DATE)).contrast(DIMS)
    log_e_start = log_e_value(before, PRIOR_SCALE)

    with progress.step("reading the orbits"):
        sample = _read(source, reading, census)
    places = known.places_in_census(sample, census)
    new = replace(sample, table=sample.table[places == known.NEW])
    date = date or ",".join([*_midpoints(new), DATE])
    jd = new.detection_jd(date) if len(new.table) else np.empty(0)
    with progress.step("weighing each new object"):
        joined, log_e = _bet(before, log_e_start, new, jd)

    old_dropped, dropped = known.split_dropped(sample, census)
    old = known.remarks_on_kept(sample, places, census, counted)
    old += known.remarks_on_dropped(old_dropped, counted)
    excluded = [each.designation for each in dropped if each.reason == BY_NAME]
    return Update(
        name=sample.name,
        sha256=sample.sha256,
        settings=_settings(date, reading),
        n_start=len(counted),
        log_e_start=log_e_start,
        log_e_value=log_e,
        joined=joined,
        n_old=int(np.sum(places != known.NEW)) + len(old_dropped),
        old=old,
        dropped=dropped,
        departures=_departures(new, date, excluded),
        notes=_notes(new, date),
        reading_notes=sample.notes,
    )


def _read(source: Any, reading: dict[str, Any], census: Sample) -> Sample:
    """The objects that pass the rule's cuts. Here it is no error if there are none."""
    try:
        return load_sample(source, **CUTS, **reading)
    except NothingLeft as nothing:
        return Sample(
            name=nothing.name,
            table=census.table[:0],
            dropped=nothing.dropped,
            notes=nothing.notes,
            sha256=nothing.sha256,
            options=census.options,
        )


def _settings(date: str, reading: dict[str, Any]) -> dict[str, Any]:
    """The cuts and the options, as they were used. The sample's name lists any added files."""
    chosen = UpdateOptions(date=date, exclude=reading.get("exclude", ()))
    how_read = asdict(ReadingOptions.taken_from(dict(reading)))
    return CUTS | {"date": chosen.date, "exclude": chosen.exclude} | how_read


def _midpoints(new: Sample) -> list[str]:
    """The headers that stand for a survey's midpoint, however they are spaced or capitalised."""
    return [header for header in new._dating.headers if bare(header) == bare(MIDPOINT)]


def _bet(before: Array, log_e_start: float, new: Sample, jd: Array) -> tuple[list[Joined], float]:
    """The new objects in order of date, each with its factor; and ln E after the last."""
    if not len(jd):
        return [], log_e_start
    order = np.argsort(jd, kind="stable")
    placed = Placed.of(new, jd)
    contrast = np.concatenate([before, placed.contrast(DIMS)[order]])
    # Each factor costs an integral over the whole sample, so a large update gets only a few.
    itemised = min(len(order), int(np.clip(10**5 // len(contrast), 10, 200)))
    sizes = len(before) + np.arange(1, itemised + 1)
    *path, log_e = running_log_e(contrast, [*sizes, len(contrast)], PRIOR_SCALE).tolist()
    factors = np.exp(np.diff([log_e_start, *path])).tolist() + [None] * (len(order) - itemised)
    inbound = placed.seen(DIMS).anomaly < 0
    joined = [
        Joined(
            designation=placed.names[k],
            a_au=float(placed.orbit.a[k]),
            q_au=float(placed.orbit.q[k]),
            detection_jd=float(jd[k]),
            inbound=bool(inbound[k]),
            factor=factor,
        )
        for k, factor in zip(order, factors, strict=True)
    ]
    return joined, log_e


def _departures(new: Sample, date: str, excluded: list[str]) -> tuple[str, ...]:
    """The ways in which the user's options leave the rule."""
    departures = []
    if len(new.table):
        # Any other column, or a calendar date, is taken to be a survey's midpoint.
        sources = new._dating.sources(date)
        if others := [each for each in sources if each in DATES and each != DATE]:
            departures.append(f"the rule does not place objects at {listing(others)}")
        if unused := [header for header in _midpoints(new) if header not in sources]:
            departures.append(f"the rule would use the dates in the column {listing(unused)}")
    if excluded:
        departures.append(f"the rule would not exclude {listing(excluded)} by name")
    return tuple(departures)


def _notes(new: Sample, date: str) -> tuple[str, ...]:
    """What limits the guarantee for these new objects."""
    if not len(new.table):
        return ()
    notes = [
        f"The gain is counted from {FIXED}, so give every new object each time. An object that "
        "was known by then, but is not in the bundled census, cannot be told from a new one."
    ]
    unsettled = new.table["designation"][new.table["arc_days"] < SETTLED_ARC].tolist()
    if unsettled:
        notes.append(
            "The rule needs settled orbits, but these are from arcs of under a year, and their "
            f"factors may change: {listing(unsettled)}."
        )
    if set(new._dating.sources(date)) - set(DATES):
        notes.append("A survey's midpoint is an approximate cure, so the 5% is not a strict bound.")
    return tuple(notes)
