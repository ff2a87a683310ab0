"""A model learned from a table of simulated orbits, which any code or theory may have made."""

import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from apsidal._support.errors import InputError, InputWarning
from apsidal._support.options import SampleOptions
from apsidal.catalogue.cells import as_text
from apsidal.catalogue.meaning.fields import Fields
from apsidal.catalogue.raw import bare, flag, listing
from apsidal.catalogue.readers import parse
from apsidal.catalogue.readers.content import naming, read_bytes
from apsidal.geometry import in_plane
from apsidal.orbits import Array, Elements, wrap
from apsidal.planet.features import WITH_POLES, Features
from apsidal.planet.learn import (
    ANOMALY_SPREAD,
    MOST_SNAPSHOTS,
    Snapshots,
    held_out_gains,
    sizes_of,
)
from apsidal.planet.model import Model, reach
from apsidal.planet.settings import FEWEST_PARTICLES

#: Headers that give a particle's ID, without case or punctuation, the preferred ones first.
ID_HEADERS = ("particle", "particleid", "pid", "id", "hash", "clone", "objid", "name")
#: Headers which suggest that the rows are snapshots.
TIME_HEADERS = {"t", "time", "years", "snapshot"}
#: Fewer orbits than this are refused, and fewer than the second number bring a warning.
LEAST_ROWS, ENOUGH_ROWS = 20, 2000
#: The knots in a, q and i that are tried. Held-out particles choose between them.
KNOTS = ((1, 1, 1), (3, 2, 2), (5, 3, 3))
#: The most rows that the choice of knots looks at.
MOST_TRIED = 30_000
_NEEDS = (
    "A population needs two of a, e and q, with i, node, and peri (ω) or varpi (ϖ), all ecliptic"
)
#: A Galactic tide says nothing about the plane.
_OTHER_PLANE = re.compile(r"(?i)\b(equatorial|invariable|galactic(?= (plane|frame|coord)))")


def model_of_table(path: Path) -> Model:
    """Learn the density of the orbits in a file, as they lie. Its range is the table's own."""
    with naming(path):
        particle, orbit = read_population(path)
    rng = np.random.default_rng(0)
    orbit = in_plane(orbit)
    anomaly = rng.normal(0, ANOMALY_SPREAD, len(particle))
    snapshots = Snapshots(particle, sizes_of(orbit), orbit.varpi, orbit.node, orbit.peri, anomaly)
    snapshots = snapshots[rng.permutation(len(particle))[:MOST_SNAPSHOTS]]

    span = tuple(map(tuple, np.maximum(reach(snapshots.sizes), [[1], [1], [0]]).tolist()))
    tried = snapshots[np.arange(min(len(snapshots.particle), MOST_TRIED))]
    knots = max(KNOTS, key=lambda each: held_out_gains(tried, Features(each, span=span)).mean())
    features = Features(knots, span=span), replace(WITH_POLES, knots=knots, span=span)
    return Model.learned(snapshots, None, features)


def read_population(path: Path) -> tuple[np.ndarray, Elements]:
    """Each bound orbit in a table, and a number that is the same for one particle's snapshots."""
    file = Fields(parse(read_bytes(path)[0], None, ID_HEADERS), SampleOptions())
    _check_columns(file)
    a, e = _size_and_shape(file)
    i, node, peri = _angles(file, path)
    flag(file.problems, (i < 0) | (i > np.pi + 1e-3), "i is outside 0° to 180°")
    particle = _particles(file, path)
    if len(bad := np.flatnonzero(file.problems != "")):
        faults = [f"{file.raw.line_word} {file.raw.lines[k]}: {file.problems[k]}" for k in bad[:5]]
        count = f"{len(bad):,} of {file.size:,} rows cannot be used"
        raise InputError(f"{count}. {'; '.join(faults)}")

    bound = (a > 0) & (e < 1)
    if not bound.all():
        _warn(path, f"{np.sum(~bound):,} unbound orbits were left out")
    rows, particles = bound.sum(), len(np.unique(particle[bound]))
    if rows < LEAST_ROWS:
        raise InputError(f"{rows} bound orbits are too few to learn from")
    if rows < ENOUGH_ROWS or particles < FEWEST_PARTICLES:
        _warn(
            path,
            f"the table is too small to learn much from: it has {rows:,} orbits of {particles:,} "
            f"particles, and a result needs about {ENOUGH_ROWS:,} of at least {FEWEST_PARTICLES}",
        )
    return particle[bound], Elements(a, e, i, node, peri, np.zeros(file.size))[bound]


def _warn(path: Path, message: str) -> None:
    warnings.warn(f"{path}: {message}", InputWarning, stacklevel=5)


def _check_columns(file: Fields) -> None:
    """Refuse a table that lacks part of an orbit, or that says it is in another plane."""
    if "delta_varpi_deg" in file.raw.headers and "node" not in file.found:
        raise InputError(
            "its angles are measured from a planet's, so give the run's folder instead"
        )
    lacking = [name for name in ("i", "node") if name not in file.found]
    if len(file.found.keys() & {"a", "e", "q"}) < 2:
        lacking.insert(0, " or ".join(name for name in "aeq" if name not in file.found))
    if not file.found.keys() & {"peri", "varpi"}:
        lacking.append("peri or varpi")
    if lacking:
        columns = listing(file.raw.headers, 25)
        raise InputError(f"no column for {'; '.join(lacking)}. {_NEEDS}. It has {columns}")
    described = file.raw.about
    if "frame" in file.found:
        described = " ".join([described, *set(as_text(file.column("frame")))])
    if (plane := _OTHER_PLANE.search(described)) and "ecliptic" not in described.lower():
        raise InputError(
            f"it mentions the {plane[0].lower()} plane, but the angles must be ecliptic. Convert "
            "them, or if they are ecliptic already, say so in the file's comment"
        )


def _values(file: Fields, field: str) -> tuple[Array, Array]:
    """A field's values and last digits. A row with no value in a column that exists is faulty."""
    values, step = file.quantity(field)
    if field in file.found:
        flag(file.problems, np.isnan(values), f"no value for {file.header(field)}")
    return values, step


@np.errstate(all="ignore")
def _size_and_shape(file: Fields) -> tuple[Array, Array]:
    """a (au) and e, from any two of a, e and q. If there are three, they must agree."""
    (a, a_step), (e, e_step), (q, q_step) = (_values(file, field) for field in "aeq")
    if "q" in file.found:
        slack = q_step + a_step * abs(1 - e) + e_step * abs(a) + 1e-4 * q
        flag(file.problems, abs(a * (1 - e) - q) > slack, "q is not a (1 − e)")
        if "a" not in file.found:
            a = np.where(e == 1, -1, q / (1 - e))
        else:
            e = 1 - q / a
    flag(file.problems, (e < 0) | (a == 0), "no orbit has this size and shape")
    return a, e


def _angles(file: Fields, path: Path) -> tuple[Array, Array, Array]:
    """i, Ω and ω in radians. If the table has both ω and ϖ, they must agree."""
    read = {field: _values(file, field) for field in ("i", "node", "peri", "varpi")}
    unlabelled = file.assumed.get("deg", [])
    small = [field for field in unlabelled if not np.any(abs(read[field][0]) > np.radians(6.3))]
    if set(small) - {"i"}:
        headers = ", ".join(map(file.header, unlabelled))
        if small != unlabelled or not file.found.keys() & {"peri", "varpi"} <= set(small):
            raise InputError(
                f"cannot tell whether {headers} are in degrees or radians. End each header with "
                "_deg or _rad"
            )
        _warn(path, f"{headers} were read as radians, since none is above 2π")
        read |= {field: tuple(np.degrees(read[field])) for field in small}
    (i, _), (node, node_step), (peri, peri_step), (varpi, varpi_step) = read.values()
    if "varpi" not in file.found:
        return i, node, peri

    # For a retrograde orbit REBOUND's pomega is Ω − ω, where the usual ϖ is Ω + ω.
    reversed_sense = (i > np.pi / 2) & file.header("varpi").startswith("pomega")
    implied = np.where(reversed_sense, node - varpi, varpi - node)
    slack = node_step + peri_step + varpi_step + 1e-5
    flag(file.problems, abs(wrap(implied - peri)) > slack, "varpi is not node + peri")
    return i, node, implied


def _particles(file: Fields, path: Path) -> np.ndarray:
    """A number for each row's particle. With no column of IDs, each row is its own particle."""
    headers = {bare(header): header for header in file.raw.headers}
    for header in (headers[name] for name in ID_HEADERS if name in headers):
        ids = np.array(as_text(file.raw.cells(header)))
        if len(set(ids)) > 1:  # an empty column, or the name of the whole run, tells us nothing
            flag(file.problems, ids == "", f"no value for {header}")
            return np.unique(ids, return_inverse=True)[1]
    if headers.keys() & TIME_HEADERS:
        _warn(
            path,
            "there is a time but no particle's ID, so each row counts as a separate particle. If "
            "they are snapshots, the errors will be too small until you add a column 'particle'",
        )
    return np.arange(file.size)
