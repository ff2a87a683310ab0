"""Check an orbit against everything else that its file says, allowing for rounding."""

from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np
from numpy.linalg import norm

from apsidal._support.errors import InputError
from apsidal.catalogue.columns import ANOMALIES, STATE
from apsidal.catalogue.dates import DAY_ZERO
from apsidal.catalogue.frames import ecliptic_from_equatorial
from apsidal.catalogue.meaning.barycentric import mean_anomaly, motion, state_at
from apsidal.catalogue.meaning.fields import Fields
from apsidal.catalogue.raw import Column, Rows, flag, take
from apsidal.orbits import Array, wrap

UNBOUND = "unbound orbit (e ≥ 1 or a < 0)"
#: A distance or sky position may be from the Earth, which is up to this far from the barycentre.
PARALLAX_AU = 1.1
#: It may also be for a date that the file does not give, this many days from one that it does.
DRIFT_DAYS = 3652.5


def ranges(file: Fields, given: Rows) -> None:
    """Mark the rows whose elements are not those of an orbit that could be bound."""
    a, q, e = (given[key] for key in "aqe")
    problems = file.problems
    # The Sun's own motion can make a very long orbit just hyperbolic about it.
    barely = given["heliocentric"] & (e > 1) & (e < 1.05) & ~(a > 0)
    flag(problems, ((e >= 1) | (a < 0)) & ~barely, UNBOUND)
    flag(problems, (e < 0) | (a == 0) | (q <= 0), "e is negative, or a or q is not positive")
    flag(problems, np.fmax(a, q) > 1e7, "a or q is over 10⁷ au (if they are in km, pass --unit km)")
    flag(problems, np.fmax(abs(a), q) < 1e-3, "a or q is inside the Sun; check its unit")
    flag(problems, (given["i"] < 0) | (given["i"] > np.pi + 1e-9), "i is not between 0° and 180°")
    for key in ("node", "peri", "varpi", "mean_anomaly", "true_anomaly"):
        flag(problems, abs(given[key]) > 4 * np.pi, f"{key} is beyond ±720°")
    if "tp" in file.found:
        days = abs(given["epoch"] - given["tp"])
        period = 2 * np.pi / motion(given)
        mixed = (days > period) & (abs(days - 2400000.5) < period) & np.isnan(given["mean_anomaly"])
        flag(problems, mixed, f"{file.header('tp')} is a JD read as an MJD, or the reverse")


def lookalikes(file: Fields, given: Rows) -> None:
    """Stop if the one column that places the objects along their orbits seems to be another."""
    placing = [key for key in ANOMALIES if np.isfinite(given[key]).any()]
    if placing == ["mean_anomaly"] and not file.found["mean_anomaly"][0].named:
        header = file.header("mean_anomaly")
        values = np.degrees(given["mean_anomaly"])
        by_letter = header == "m" or header == "M" and file.size > 2
        if by_letter and np.all((values > 15) & (values < 30)):
            raise InputError(
                f"every value of {header!r} is between 15 and 30, like a magnitude. If it is one, "
                f"pass --ignore-column {header}; if not, pass --column mean_anomaly={header}"
            )
    if placing == ["tp"] and np.nanmax(abs(given["tp"] - DAY_ZERO["mjd"])) < 1000:
        labelled = file.found["tp"][0].unit or "tp" in dict(file.units) or file.options.day_count
        if not labelled:
            raise InputError(
                f"the numbers in {file.header('tp')!r} are too small to be dates of perihelion. "
                "As MJDs, they would all lie within three years of 1858"
            )


def _unexplained(miss: Callable[[Rows], Array], given: Rows, steps: Rows) -> Column:
    """Where ``miss`` is beyond ±1 by more than a unit in the inputs' last digits can explain."""
    bad = abs(miss(given)) > 1
    given, steps = take(given, bad), take(steps, bad)
    centre = miss(given)
    allowed = np.ones(bad.sum())
    for key, step in steps.items():
        nudged = given[key] - np.copysign(0.99 * np.nan_to_num(step), given[key] - 1e-30)
        allowed += np.nan_to_num(abs(miss(given | {key: nudged}) - centre))
    bad[bad] = abs(centre) > allowed
    return bad


def _size_miss(given: Rows) -> Array:
    return (given["a"] * (1 - given["e"]) / given["q"] - 1) / 1e-3


def _varpi_miss(given: Rows) -> Array:
    """ϖ = Ω + ω, though some take Ω − ω for a retrograde orbit."""
    plus, minus = (wrap(given["varpi"] - given["node"] - s * given["peri"]) for s in (1, -1))
    return np.where((given["i"] > np.pi / 2) & (abs(minus) < abs(plus)), minus, plus) / 1e-3


def _anomaly_miss(given: Rows, first: str, second: str) -> Array:
    """The slack is two days, and an error in the mean motion.

    The two centres' differ by 0.07%, and the MPC takes t_p from one rounded to 10⁻⁷ degrees a day.
    """
    one, other = mean_anomaly(given, first), mean_anomaly(given, second)
    elapsed = mean_anomaly(given, "tp") if "tp" in (first, second) else wrap(one)
    n = motion(given)
    return wrap(one - other) / (2 * n + (2e-3 + np.radians(1e-7) / n) * abs(elapsed) + 1e-6)


def elements(file: Fields, given: Rows, steps: Rows) -> None:
    """Compare the elements that a file gives twice: a and q, ω and ϖ, and the anomalies."""
    if {"a", "q"} <= file.found.keys():
        size, implied = given["a"], given["q"] / (1 - given["e"])
        a, q = map(file.header, "aq")
        clash = f"au contradicts {q} and e, which give"
        bad = _unexplained(_size_miss, given, steps)
        file.conflict(bad, (a, q), lambda k: f"{a} = {size[k]:g} {clash} {implied[k]:g} au")
    pairs: dict[tuple[str, str], Callable[[Rows], Array]] = {
        pair: partial(_anomaly_miss, first=pair[0], second=pair[1])
        for pair in combinations(ANOMALIES, 2)
    }
    for pair, miss in {**pairs, ("peri", "varpi"): _varpi_miss}.items():
        if set(pair) <= file.found.keys():
            file.disagree(_unexplained(miss, given, steps), *map(file.header, pair))


def state(file: Fields, rows: Rows, equatorial: Column) -> Rows:
    """Compare converted elements with the state beside them, and return that, with its plane.

    It is often equatorial and in other units, so of the velocity only the direction counts.
    """
    read = {key: file.witness(key) for key in STATE}
    stated = np.array([read[key][0] for key in STATE]).reshape(2, 3, -1).transpose(0, 2, 1)
    step = np.array([read[key][1] for key in STATE]).reshape(2, 3, -1).sum(axis=1)
    computed = np.array(state_at(rows, rows["epoch_jd"]))
    size, length = norm(computed, axis=-1), norm(stated, axis=-1)
    scale = np.array([np.where(length[0] > 1e6, 1 / 149597870.7, 1), size[1] / length[1]])
    allowed = size * (2e-3 + 4 * rows["blur"]) + step * scale + [[0.02], [2e-5]]  # or the Sun's
    as_given, turned = (
        np.any(norm(each * scale[..., None] - computed, axis=-1) > allowed, axis=0)
        for each in (stated, ecliptic_from_equatorial(stated))
    )
    tilted = turned.sum() < as_given.sum() or turned.sum() == as_given.sum() and equatorial.all()
    x, e = file.header("x"), file.header("e")
    clash = f"the state ({x!r} and the rest) contradicts the elements ({e!r} and the rest)"
    file.conflict(turned if tilted else as_given, (x, e), lambda _: clash)
    known = np.where(np.all(abs(length / size - 1) < 0.02, axis=0), 1, np.nan)  # its units
    return {key: known * read[key][0] for key in STATE} | {"equatorial": np.full(file.size, tilted)}


def sighting(file: Fields, rows: Rows, dates: list[tuple[Column, Column]]) -> None:
    """Compare a stated distance and sky position with those at each of ``dates`` (JD and span)."""
    (distance, step), (ra, ra_step), (dec, dec_step) = map(file.witness, ("distance", "ra", "dec"))
    if "ra" in file.found and not (np.degrees(ra) > 24).any() and not file.found["ra"][0].unit:
        ra = ra * np.nan  # these could be hours
    sky = np.stack([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)], axis=-1)
    days = np.full((2, file.size), np.nan)  # how long the object would take to close each gap
    for jd, span in dates:
        position, velocity = state_at(rows, jd)
        r, speed = norm(position, axis=-1), norm(velocity, axis=-1)
        radial = abs(r - np.where(distance > 0, distance, np.nan)) - step
        across = norm(position - r[:, None] * ecliptic_from_equatorial(sky), axis=-1)
        gaps = np.array([radial, across - r * (ra_step + dec_step)])
        gaps -= PARALLAX_AU + r * (0.01 + 4 * rows["blur"])
        rates = np.array([speed * rows["e"], speed])
        days = np.fmin(days, np.where(r > 5, gaps / rates - span, np.nan))
    for fields, late in zip((["distance"], ["ra", "dec"]), days, strict=True):
        if (late > 0).any():
            headers = [file.header(key) for key in fields]
            text = f"{' and '.join(map(repr, headers))} cannot be where the orbit puts the object"
            file.conflict(late > DRIFT_DAYS, headers[:1], lambda _, text=text: text)  # type: ignore[misc]
            file.caution(late > 0, f"{text} at any date in the file")
