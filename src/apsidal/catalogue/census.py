"""The bundled census, and what it can supply that a user's file lacks."""

import csv
import io
from dataclasses import dataclass, replace
from functools import cache
from hashlib import sha256

import numpy as np

from apsidal._support.errors import InputError
from apsidal._support.files import bundled
from apsidal._support.options import SampleOptions
from apsidal.catalogue.dates import calendar_jd
from apsidal.catalogue.meaning.fields import Fields
from apsidal.catalogue.meaning.identities import identities
from apsidal.catalogue.meaning.known import allowance, gaps_between, matches
from apsidal.catalogue.meaning.understand import understand
from apsidal.catalogue.names import COMET, PROVISIONAL, identify
from apsidal.catalogue.raw import Column, Raw, Rows, listing, objects, take, warn
from apsidal.catalogue.readers import parse
from apsidal.catalogue.readers.content import read_bytes

BUNDLED = {name.lower(): name for name in ("BB21", "SCT25", "SCT26", "census")}
#: What a file is compared with when the census is not to be consulted.
NO_CENSUS: Rows = {"keys": objects([])}
NOT_IN_CENSUS = "not in the bundled census"
#: A warning names this many of the objects that the census lacks.
MAX_NAMED = 100


@dataclass
class Part:
    """The rows from one source."""

    name: str
    rows: Rows
    notes: list[str]
    sha256: str
    raw: Raw
    #: With ``--from-census``, the names in the file that the census lacks.
    lacking: tuple[str, ...] = ()


def combined(digests: list[str]) -> str:
    """One hash for several inputs."""
    return digests[0] if len(digests) == 1 else sha256("".join(digests).encode()).hexdigest()


@cache
def _members() -> tuple[dict[str, dict[str, str]], str]:
    """The row of each object in the list of the published samples, and the list's hash."""
    data, digest = read_bytes(bundled("data/samples.csv"))
    return {row["designation"]: row for row in csv.DictReader(io.StringIO(data.decode()))}, digest


@cache
def whole() -> Part:
    """The census, read once. Its rows are shared, so take a copy before changing them."""
    data, digest = read_bytes(bundled("data/census.csv"))
    raw = parse(data, None, ())
    rows = understand(Fields(raw, SampleOptions()), NO_CENSUS)[0]
    members, members_digest = _members()
    jd, span = rows["discovery_jd"], rows["discovery_span"]
    for k, row in enumerate(map(members.get, rows["designation"])):
        if row and np.isnan(jd[k]):  # the samples also have dates that the MPC's lists lack
            jd[k] = calendar_jd(row["discovery_date"], None)[0]
            span[k] = 15 * ("half-month" in row["discovery_date_source"])
    note = "Bundled heliocentric orbits from JPL's Small-Body Database, made barycentric."
    raw = replace(raw, line_word="census line")
    return Part("census", rows, [note], combined([digest, members_digest]), raw)


def sample(name: str) -> Part:
    """A copy of one of the ``BUNDLED`` samples."""
    census = whole()
    members = _members()[0]
    listed = [members.get(designation, {}) for designation in census.rows["designation"]]
    chosen = np.array([name == "census" or row.get(name) == "1" for row in listed])
    return replace(census, name=name, rows=take(census.rows, chosen), notes=list(census.notes))


def count(names: Column) -> int:
    """How many of these names are in the census."""
    return len(matches(objects(identify([name])[1] for name in names), whole().rows))


def by_names(name: str, file: Fields, digest: str) -> Part:
    """The census's orbits and dates for the objects that a file names.

    Those that it lacks are named in a warning. Raises InputError if it has none of them.
    """
    census = whole()
    names = identities(file)
    pairs = matches(names["keys"], census.rows)
    lacking = tuple(each for k, each in enumerate(names["designation"]) if k not in pairs)
    scope = "which has the most distant objects, under their provisional designations"
    if not any(names["keys"]):
        columns = listing(file.raw.headers, 25)
        raise InputError(f"no column of names among {columns}; pass --column designation=HEADER")
    if not pairs:
        raise InputError(f"none of {listing(lacking)} is in the bundled census, {scope}")
    if lacking:
        left_out = f"left out {len(lacking)} of {name} that are {NOT_IN_CENSUS}, {scope}"
        warn(left_out, lacking, MAX_NAMED)
    own = take(names, list(pairs))
    rows = take(census.rows, list(pairs.values()))
    both = zip(rows["keys"], own["keys"], strict=True)
    rows["keys"] = objects(tuple(dict.fromkeys(theirs + mine)) for theirs, mine in both)
    rows["label"] = own["label"]
    rows["line"] = file.raw.lines[list(pairs)]
    notes = [f"Only its names were read; the census has {len(pairs)} of them.", *census.notes]
    return Part(name, rows, notes, combined([digest, census.sha256]), file.raw, lacking)


def _vouched_for(rows: Rows, among: Column) -> tuple[Column, Rows]:
    """Those of the rows ``among`` with a census object's name and orbit, and the census's rows."""
    census = whole().rows
    pairs = matches(rows["keys"][among], census)
    places = among[list(pairs)]
    mine = take(rows, places)
    known = take(census, list(pairs.values()))
    agree = gaps_between(mine, known)[0] <= allowance(mine["condition_code"], mine["blur"], known)
    return places[agree], take(known, agree)


def _dates_to_fill(rows: Rows, among: Column, known: Column) -> tuple[str, ...]:
    """Both kinds of date, unless that would mix the census's with a whole set of the file's own.

    A survey's catalogue dates all its discoveries. First observations for just the few ``known``
    rows would be of no use, and would lead the user to place those few by another rule.
    """
    others = np.setdiff1d(among, known)
    all_dated = not np.isnan(rows["discovery_jd"][among]).any()
    if all_dated and np.isnan(rows["first_obs_jd"][others]).any():
        return ()
    return "first_obs", "discovery"


def fill_gaps(rows: Rows, among: Column, dates: bool) -> list[str]:
    """Give known objects the designation, and if asked the dates, that they lack. Returns notes.

    Only the rows ``among`` are looked at, and nothing that a file gives is replaced.
    """
    places, known = _vouched_for(rows, among)
    filled = {}
    for date in _dates_to_fill(rows, among, places) if dates else ():
        lacks = np.isnan(rows[f"{date}_jd"][places]) & ~np.isnan(known[f"{date}_jd"])
        for key in (f"{date}_jd", f"{date}_span"):
            rows[key][places[lacks]] = known[key][lacks]
        filled[f"{date} date"] = rows["designation"][places[lacks]]
    names = rows["designation"][places]
    lacks = np.array([not (PROVISIONAL.match(n) or COMET.match(n)) for n in names], dtype=bool)
    filled["designation"] = names[lacks]
    rows["designation"][places[lacks]] = known["designation"][lacks]
    return [
        f"The bundled census gave the {what} of {len(names)}: {listing(names, 4)}."
        for what, names in filled.items()
        if len(names)
    ]
