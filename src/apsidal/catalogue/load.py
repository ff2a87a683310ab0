"""Gather a sample from bundled lists, files and tables."""

import os
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import astropy.units as u
import numpy as np
from astropy.table import QTable, Table

from apsidal._support.errors import InputError
from apsidal._support.options import SampleOptions, takes
from apsidal.catalogue import census
from apsidal.catalogue.census import BUNDLED, Part, combined
from apsidal.catalogue.columns import FIELDS
from apsidal.catalogue.meaning.barycentric import ANGLES
from apsidal.catalogue.meaning.fields import Fields
from apsidal.catalogue.meaning.understand import census_offer, understand
from apsidal.catalogue.raw import COVARIANCE_SHAPES, Column, Raw, Rows, take, warn
from apsidal.catalogue.readers import parse, parse_names, tables, with_conventions
from apsidal.catalogue.readers.content import naming, read_bytes
from apsidal.catalogue.readers.delimited import NoHeader
from apsidal.catalogue.readers.mpc import U_NOTE
from apsidal.catalogue.sample import Sample
from apsidal.catalogue.selection import duplicates
from apsidal.catalogue.selection.classes import read_classes
from apsidal.catalogue.selection.detections import read_detections
from apsidal.catalogue.selection.select import NothingLeft, named, select

if TYPE_CHECKING:
    from apsidal._support import keywords

#: Text that is no table of orbits is searched for names only if it has at most this many bytes.
MAX_LIST_BYTES = 1_000_000


def _is_table(source: Any) -> bool:
    """Whether this is an Astropy table or a DataFrame, without importing pandas."""
    return (
        isinstance(source, Table) or hasattr(source, "reset_index") and hasattr(source, "columns")
    )


def _parse(data: bytes, options: SampleOptions) -> Raw:
    """A file's columns. With ``--from-census`` it may be a bare list of names."""
    headers = [choice.partition("=")[2] for choice in options.column]
    try:
        return parse(data, options.encoding, headers)
    except NoHeader as error:
        if len(data) > MAX_LIST_BYTES:
            raise
        names = parse_names(data, options.encoding)
        if options.from_census:
            return names
        offer = census_offer(census.count(names.columns[0]), len(names.lines))
        raise InputError(f"{error}{offer}") from None


def _open(path: Path, options: SampleOptions) -> tuple[Raw, str]:
    """A file's columns, with whatever a ReadMe beside it says of them; and their hash."""
    data, digest = read_bytes(path)
    general = ""
    if (readme := path.with_name("ReadMe")).is_file():
        description, readme_digest = read_bytes(readme)
        layout, general = tables.described(path.name, description)
        if layout:
            data = layout + data
            digest = combined([digest, readme_digest])
    raw = _parse(data, options)
    return replace(raw, nearby=f"{raw.nearby}\n{general}", name=path.name), digest


def _open_table(table: Any) -> tuple[Raw, str]:
    """The columns of an Astropy table or a DataFrame, and their hash."""
    reader = tables.from_table if isinstance(table, Table) else tables.from_dataframe
    raw = with_conventions(reader(table))
    columns = [column.tolist() for column in (*raw.columns.values(), *raw.ready.values())]
    return raw, sha256(repr((raw.headers, raw.units, raw.frame, columns)).encode()).hexdigest()


def _read(source: Any, options: SampleOptions) -> Part:
    if _is_table(source):
        name = "table"
        raw, digest = _open_table(source)
    elif not isinstance(source, str | os.PathLike):
        kind = type(source).__name__
        raise InputError(f"a sample is a name, a path, a Table or a DataFrame, not {kind}")
    elif isinstance(source, str) and source.lower() in BUNDLED:
        return census.sample(BUNDLED[source.lower()])
    elif os.path.exists(path := Path(os.path.expanduser(source))):
        name = path.name
        with naming(source):
            raw, digest = _open(path, options)
    else:
        raise InputError(f"{source}: no such file, and not one of {', '.join(BUNDLED.values())}")
    with naming(name):
        file = Fields(raw, options)
        if options.from_census:
            return census.by_names(name, file, digest)
        known = census.NO_CENSUS if options.skip_census_check else census.whole().rows
        rows, notes = understand(file, known)
    return Part(name, rows, notes, digest, raw)


def _check_unit(choice: str) -> None:
    """Raise InputError unless this is a unit, or FIELD=UNIT, that ``--unit`` can take."""
    field, _, unit = choice.rpartition("=")
    if field and field not in FIELDS:
        raise InputError(f"--unit: {field!r} is not one of {', '.join(FIELDS)}")
    if field and FIELDS[field][0] == "date":
        if unit not in ("jd", "mjd"):
            raise InputError(f"--unit {unit!r} is not a unit of dates, which are jd or mjd")
    elif not u.Unit(unit, parse_strict="silent").is_equivalent((u.au, u.deg, u.au / u.d)):
        raise InputError(f"--unit {unit!r} is not a unit of length, angle or speed")


def _options(given: dict[str, Any]) -> tuple[SampleOptions, list[Any]]:
    """The checked options, and the sources to add (which may be tables, unlike any option)."""
    add = given.get("add")
    if add is None:
        add = []
    added = list(add) if isinstance(add, list | tuple) else [add]
    given["add"] = ["(table)" if _is_table(source) else source for source in added]
    options = SampleOptions(**given)
    for field in {choice.partition("=")[0] for choice in options.column} - FIELDS.keys():
        raise InputError(f"--column: {field!r} is not one of {', '.join(FIELDS)}")
    for choice in options.unit:
        _check_unit(choice)
    return options, [source for source in added if not isinstance(source, str) or source.strip()]


def _gather(sources: list[Any], options: SampleOptions) -> tuple[str, dict[int, Part]]:
    """The sample's name and numbered parts. Of two rows for one object, the higher part's wins."""
    parts = {number: _read(source, options) for number, source in enumerate(sources)}
    name = " + ".join(part.name for part in parts.values())
    asked = {f"--column {choice}": choice.partition("=")[2] for choice in options.column}
    if not options.detections:  # whose columns may be ignored too
        asked |= {f"--ignore-column {header}": header for header in options.ignore_column}
    for option, header in asked.items():
        if all(header not in part.raw.headers for part in parts.values()):
            raise InputError(f"{option}: {name} has no such column")
    if options.pick:
        whole = census.sample("census")
        picked = named(whole.rows, options.pick, "pick", "the census")
        parts[-1] = replace(whole, rows=take(whole.rows, picked))
        name += f" + {picked.sum()} from the census"
    return name, parts


def _join(parts: dict[int, Part]) -> Rows:
    """All the parts' rows, each with its part's number. A part with no covariances gets NaN."""
    shapes = COVARIANCE_SHAPES if any("covariance" in p.rows for p in parts.values()) else {}
    for number, part in parts.items():
        size = len(part.rows["a"])
        part.rows["source"] = np.full(size, number, dtype=np.int16)
        for key, shape in shapes.items():
            part.rows.setdefault(key, np.full((size, *shape), np.nan))
    keys = list(parts[0].rows)
    return {key: np.concatenate([part.rows.pop(key) for part in parts.values()]) for key in keys}


def _table(rows: Rows) -> QTable:
    table = QTable({"designation": rows["designation"].astype(str)}, meta={"frame": "barycentric"})
    table["a"], table["e"], table["q"] = rows["a"] * u.au, rows["e"], rows["q"] * u.au
    for key in ANGLES:
        table[key] = np.degrees(rows[key]) * u.deg
    for key in ("epoch_jd", "first_obs_jd", "discovery_jd", "condition_code", "arc_days"):
        table[key] = rows[key]
    table["sigma_a"] = rows["sigma_a"] * u.au
    for key in COVARIANCE_SHAPES if "covariance" in rows else ():
        table[key] = rows[key]
    return table


def _dropped(rows: Rows, reasons: Column, parts: dict[int, Part]) -> Table:
    """Each object that was left out, and why."""
    gone = reasons != ""
    lacking = np.array([name for part in parts.values() for name in part.lacking], dtype=object)
    names = np.concatenate([rows["designation"][gone], lacking])
    why = np.concatenate([reasons[gone], np.full(len(lacking), census.NOT_IN_CENSUS, dtype=object)])
    return Table({"designation": names, "reason": why})


def _partial_dates(rows: Rows) -> dict[str, frozenset[str]]:
    """For each kind of date, the objects for which it is only the middle of an interval."""
    return {
        date: frozenset(rows["designation"][rows[f"{date}_span"] > 0])
        for date in ("first_obs", "discovery")
    }


def _cells(rows: Rows, parts: dict[int, Part]) -> tuple[tuple[Column, Raw], ...]:
    """For each part, the names of its objects among ``rows``, and their cells."""
    owners = [(part, rows["source"] == number) for number, part in parts.items()]
    return tuple((rows["designation"][own], part.raw.at(rows["line"][own])) for part, own in owners)


@takes(SampleOptions)
def load_sample(
    source: str | Path | Table | Sample | Any, **options: "Unpack[keywords.load_sample]"
) -> Sample:
    """Read a sample of orbits, make them barycentric, check them, and apply any cuts.

    Nothing is cut unless you ask. Every assumption made in reading is kept in the sample's notes.

    Parameters
    ----------
    source : str, path, astropy.table.Table, pandas.DataFrame or Sample
        ``"BB21"``, ``"SCT25"``, ``"SCT26"`` or ``"census"`` for bundled orbits, or else your own,
        with one row for each object. A sample that is already loaded is returned as it is.

    Returns
    -------
    Sample
        The objects kept, and the reason why each of the others was dropped.

    Raises
    ------
    InputError
        If the input cannot be used, seems to have been misread, or leaves no object. The message
        names the file, the row and the cause, and the option that would mend it if there is one.

    Examples
    --------
    >>> from apsidal import load_sample
    >>> sample = load_sample("SCT26", a_min=500)
    >>> len(sample.table), len(sample.dropped)
    (5, 20)
    """
    if isinstance(source, Sample):
        if options:
            late = ", ".join(options)
            raise InputError(f"the sample is already loaded; give {late} to load_sample")
        return source
    chosen, added = _options(dict(options))
    name, parts = _gather([source, *added], chosen)
    notes = [f"{part.name}: {note}" for part in parts.values() for note in part.notes]
    digests = [part.sha256 for part in parts.values()]
    classes = None
    if chosen.stability:
        classes, digest = read_classes(chosen.stability)
        digests.append(digest)

    rows = _join(parts)
    duplicates.link(rows, census.whole().rows)
    if chosen.detections:
        digest, note = read_detections(rows, chosen)
        digests.append(digest)
        notes.append(note)
    places = {number: f"{part.name}, {part.raw.line_word}" for number, part in parts.items()}
    reasons, near = select(rows, places, chosen, classes)
    kept = np.flatnonzero(reasons == "")
    dropped = _dropped(rows, reasons, parts)
    if not len(kept):
        raise NothingLeft(name, dropped, tuple(notes), combined(digests))

    if not chosen.skip_census_check:
        dated = not chosen.detections  # a survey's own dates are never mixed with others
        notes += census.fill_gaps(rows, kept, dated)
        census.fill_gaps(rows, near, dated)
    cut = chosen.a_min or chosen.a_max or chosen.q_min
    near_misses = _table(take(rows, near)) if cut else None
    rows = take(rows, kept)
    if chosen.max_condition_code is not None:
        by_u = [part.name for part in parts.values() if U_NOTE in part.notes]
        warn("the cut used the MPC's U, which is often larger than JPL's condition code", by_u)
    partial = _partial_dates(rows)
    if count := len(partial["first_obs"]):
        notes.append(f"Partial first_obs dates ({count}) were set to the middle of their interval.")
    return Sample(
        name=name,
        table=_table(rows),
        dropped=dropped,
        notes=tuple(notes),
        sha256=combined(digests),
        options=replace(chosen, plane=chosen.plane or "ecliptic"),
        partial_dates=partial,
        near_misses=near_misses,
        _cells=_cells(rows, parts),
    )
