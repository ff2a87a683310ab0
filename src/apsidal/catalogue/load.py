"""Gather a sample from bundled lists, files and tables."""

import csv
import io
import os
from dataclasses import dataclass, replace
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import astropy.units as u
import numpy as np
from astropy.table import QTable, Table

from apsidal._support.errors import InputError
from apsidal._support.files import bundled
from apsidal._support.options import SampleOptions, takes
from apsidal.catalogue.columns import FIELDS
from apsidal.catalogue.dates import calendar_jd
from apsidal.catalogue.meaning import advice, known
from apsidal.catalogue.meaning.barycentric import ANGLES
from apsidal.catalogue.meaning.fields import Fields
from apsidal.catalogue.meaning.interpret import LacksColumns, interpret
from apsidal.catalogue.raw import COVARIANCE_SHAPES, Raw, Rows, listing, take, warn
from apsidal.catalogue.readers import parse, tables, with_conventions
from apsidal.catalogue.readers.content import naming, read_bytes
from apsidal.catalogue.readers.mpc import U_NOTE
from apsidal.catalogue.sample import Sample
from apsidal.catalogue.selection import duplicates
from apsidal.catalogue.selection.classes import read_classes
from apsidal.catalogue.selection.detections import read_detections
from apsidal.catalogue.selection.select import NothingLeft, named, select

if TYPE_CHECKING:
    from apsidal._support import keywords

BUNDLED = {name.lower(): name for name in ("BB21", "SCT25", "SCT26", "census")}
#: Advice is tried out on this many rows.
TRIAL_ROWS = 200


@dataclass
class Part:
    """The rows from one source."""

    name: str
    rows: Rows
    notes: list[str]
    sha256: str
    raw: Raw


def _combined(digests: list[str]) -> str:
    return digests[0] if len(digests) == 1 else sha256("".join(digests).encode()).hexdigest()


def _is_table(source: Any) -> bool:
    """Whether this is an Astropy table or a DataFrame, without importing pandas."""
    return (
        isinstance(source, Table) or hasattr(source, "reset_index") and hasattr(source, "columns")
    )


@cache
def _census() -> Part:
    """The census file, read once. Its rows are shared, so take a copy before changing them."""
    return _read(bundled("data/census.csv"), SampleOptions(skip_census_check=True))


def _read_bundled(name: str) -> Part:
    census = _census()
    data, digest = read_bytes(bundled("data/samples.csv"))
    members = {row["designation"]: row for row in csv.DictReader(io.StringIO(data.decode()))}
    listed = [members.get(designation, {}) for designation in census.rows["designation"]]
    rows = take(census.rows, np.array([name == "census" or row.get(name) == "1" for row in listed]))
    jd, span = rows["discovery_jd"], rows["discovery_span"]
    for k, row in enumerate(map(members.get, rows["designation"])):
        if row and np.isnan(jd[k]):  # the samples also have dates that the MPC's lists lack
            jd[k] = calendar_jd(row["discovery_date"], None)[0]
            span[k] = 15 * ("half-month" in row["discovery_date_source"])
    note = "Bundled heliocentric orbits from JPL's Small-Body Database, made barycentric."
    raw = replace(census.raw, line_word="census line")
    return Part(name, rows, [note], _combined([census.sha256, digest]), raw)


def _open(path: Path, options: SampleOptions) -> tuple[Raw, str]:
    """A file's columns, with whatever a ReadMe beside it says of them; and their hash."""
    (data, digest), about = read_bytes(path), ""
    if (readme := path.with_name("ReadMe")).is_file():
        description, readme_digest = read_bytes(readme)
        layout, about = tables.described(path.name, description)
        if layout:
            data, digest = layout + data, _combined([digest, readme_digest])
    raw = parse(data, options.encoding, [choice.partition("=")[2] for choice in options.column])
    return replace(raw, about=f"{raw.about}\n{about}"), digest


def _understand(file: Fields) -> tuple[Rows, list[str]]:
    """A source's rows and notes, checked against the census, with advice on unread columns."""
    try:
        rows, notes = interpret(file)
    except LacksColumns as error:
        flags, raw = advice.column_flags(file.at(slice(TRIAL_ROWS))), file.raw
        way = f"If these are what they seem, pass {flags}" if flags else raw.hint
        raise InputError(f"{error}. The columns are {listing(raw.headers, 25)}. {way}") from None
    blank = np.flatnonzero([problem.startswith("no value for") for problem in rows["problem"]])
    if len(blank) and (flags := advice.column_flags(file.at(blank[:TRIAL_ROWS]))):
        rows["problem"][blank] += f"; if it is in another column, pass {flags}"
    if not file.options.skip_census_check:
        notes.append(known.check(file, rows, _census().rows))
    return rows, notes


def _read(source: Any, options: SampleOptions) -> Part:
    if _is_table(source):
        reader = tables.from_table if isinstance(source, Table) else tables.from_dataframe
        name, raw = "table", with_conventions(reader(source))
        columns = [column.tolist() for column in (*raw.columns.values(), *raw.ready.values())]
        digest = sha256(repr((raw.headers, raw.units, raw.frame, columns)).encode()).hexdigest()
    elif not isinstance(source, str | os.PathLike):
        kind = type(source).__name__
        raise InputError(f"a sample is a name, a path, a Table or a DataFrame, not {kind}")
    elif isinstance(source, str) and source.lower() in BUNDLED:
        return _read_bundled(BUNDLED[source.lower()])
    elif os.path.exists(path := Path(os.path.expanduser(source))):
        with naming(source):
            name, (raw, digest) = path.name, _open(path, options)
    else:
        raise InputError(f"{source}: no such file, and not one of {', '.join(BUNDLED.values())}")
    with naming(name):
        return Part(name, *_understand(Fields(raw, options)), digest, raw)


def _options(given: dict[str, Any]) -> tuple[SampleOptions, list[Any]]:
    """The checked options, and the sources to add (which may be tables, unlike any option)."""
    add = given.get("add")
    added = list(add) if isinstance(add, list | tuple) else [] if add is None else [add]
    given["add"] = ["(table)" if _is_table(source) else source for source in added]
    options = SampleOptions(**given)
    for field in {choice.partition("=")[0] for choice in options.column} - FIELDS.keys():
        raise InputError(f"--column: {field!r} is not one of {', '.join(FIELDS)}")
    for field, _, unit in (choice.rpartition("=") for choice in options.unit):
        if field and field not in FIELDS:
            raise InputError(f"--unit: {field!r} is not one of {', '.join(FIELDS)}")
        physical = u.Unit(unit, parse_strict="silent").is_equivalent((u.au, u.deg, u.au / u.d))
        dated = field and FIELDS[field][0] == "date"
        if not (unit in ("jd", "mjd") if dated else physical):
            kind = "dates, which are jd or mjd" if dated else "length, angle or speed"
            raise InputError(f"--unit {unit!r} is not a unit of {kind}")
    return options, [source for source in added if not isinstance(source, str) or source.strip()]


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
    # Of two rows for one object, that from the part with the higher number is used.
    parts = {number: _read(each, chosen) for number, each in enumerate((source, *added))}
    name = " + ".join(part.name for part in parts.values())
    asked = {f"--column {choice}": choice.partition("=")[2] for choice in chosen.column}
    if not chosen.detections:  # whose columns may be ignored too
        asked |= {f"--ignore-column {header}": header for header in chosen.ignore_column}
    for option, header in asked.items():
        if all(header not in part.raw.headers for part in parts.values()):
            raise InputError(f"{option}: {name} has no such column")
    if chosen.pick:
        census = _read_bundled("census")
        picked = named(census.rows, chosen.pick, "pick", "the census")
        parts[-1] = replace(census, rows=take(census.rows, picked))
        name += f" + {picked.sum()} from the census"
    digests, classes = [part.sha256 for part in parts.values()], None
    if chosen.stability:
        classes, digest = read_classes(chosen.stability)
        digests.append(digest)

    rows = _join(parts)
    notes = [f"{part.name}: {note}" for part in parts.values() for note in part.notes]
    duplicates.link(rows, _census().rows)
    if chosen.detections:
        digest, note = read_detections(rows, chosen)
        digests.append(digest)
        notes.append(note)
    places = {number: f"{part.name}, {part.raw.line_word}" for number, part in parts.items()}
    reasons, near = select(rows, places, chosen, classes)
    keep = reasons == ""
    dropped = Table({"designation": rows["designation"][~keep], "reason": reasons[~keep]})
    if not keep.any():
        raise NothingLeft(name, dropped, tuple(notes), _combined(digests))
    near_misses = _table(take(rows, near)) if chosen.a_min or chosen.a_max or chosen.q_min else None
    rows = take(rows, keep)
    if chosen.max_condition_code is not None:
        by_u = [part.name for part in parts.values() if U_NOTE in part.notes]
        warn("the cut used the MPC's U, which is often larger than JPL's condition code", by_u)
    partial = {
        date: frozenset(rows["designation"][rows[f"{date}_span"] > 0])
        for date in ("first_obs", "discovery")
    }
    if count := len(partial["first_obs"]):
        notes.append(f"Partial first_obs dates ({count}) were set to the middle of their interval.")
    owners = [(part, rows["source"] == number) for number, part in parts.items()]
    sources = tuple(
        (rows["designation"][own], part.raw.at(rows["line"][own])) for part, own in owners
    )
    digest, chosen = _combined(digests), replace(chosen, plane=chosen.plane or "ecliptic")
    return Sample(
        name, _table(rows), dropped, tuple(notes), digest, chosen, partial, near_misses, sources
    )
