"""Make data/angle_checks.csv: how often each test rejects, in simulations (90 core-seconds).

Every simulated survey starts from whole orbits with uniform Ω, ω and M, and keeps those that fall
in its fields, so the selection knows nothing of the mirrors. A cluster, a Kozai cycle or a
resonance is then a weight on each orbit, by which samples are drawn from the survey's pool.
"""

from collections.abc import Callable, Iterator
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from apsidal import load_sample
from apsidal._support.files import csv_text, write_atomically
from apsidal.analysis.angles import peri_explains
from apsidal.catalogue.placed import Placed
from apsidal.estimators import conditional
from apsidal.geometry import (
    detect,
    four_orbits,
    in_plane,
    latitude_of,
    longitude_of,
    node_contrast,
    peri_detections,
    unit_vector,
)
from apsidal.inference.signflip import flip_p_values
from apsidal.orbits import Array, Elements, advance, mean_motion, wrap
from apsidal.studies.false_alarms import alarm_rate
from apsidal.surveys import LongSurvey, discover

PATH = Path(__file__).resolve().parents[1] / "data" / "angle_checks.csv"
TRIALS = 2000
#: Each simulated cluster is tried toward this many directions, which share the trials equally.
DIRECTIONS = 8
FLIPS = 199
YEAR = 365.25

Row = dict[str, Any]
Rng = np.random.Generator
#: Says which of some unit vectors, shape (..., 3), a survey looks at.
Field = Callable[[Array], Array]


def box(longitude: float, latitude: float, width: float, height: float, slant: float = 0) -> Field:
    """A rectangle in ecliptic coordinates, turned about its centre by ``slant``. All in degrees."""

    def holds(position: Array) -> Array:
        east = np.degrees(wrap(longitude_of(position) - np.radians(longitude)))
        north = np.degrees(latitude_of(position)) - latitude
        offset = (east + 1j * north) * np.exp(-1j * np.radians(slant))
        return (abs(offset.real) < width / 2) & (abs(offset.imag) < height / 2)

    return holds


FIELDS = {"near the ecliptic": box(30, 0, 90, 20), "far from it": box(30, -30, 90, 30)}
WATCHED = {"a level strip": box(30, 0, 60, 10), "a slanted strip": box(30, 0, 60, 10, slant=45)}

#: The log of each population's density, given the direction in which it is to cluster.
CLUSTERS: dict[str, Callable[[Elements, float], Array]] = {
    "nothing": lambda orbit, toward: 0 * orbit.a,
    "varpi": lambda orbit, toward: np.cos(orbit.varpi - toward),
    "node": lambda orbit, toward: np.cos(orbit.node - toward),
    "peri": lambda orbit, toward: np.cos(orbit.peri - toward),
    "Kozai": lambda orbit, toward: -np.cos(2 * orbit.peri),
}


def resonant(orbit: Elements, toward: float) -> Array:
    """The log density of plutinos whose resonant angle stays near 180°, with Neptune ``toward``."""
    return -3 * np.cos(3 * orbit.mean_anomaly + 2 * (orbit.varpi - toward))


def oriented(a: Array, e: Array, mean_anomaly: Array, rng: Rng) -> Elements:
    """Orbits with uniform Ω and ω, and inclinations from a Rayleigh law of width 15°."""
    i = rng.rayleigh(np.radians(15), len(a))
    node, peri = rng.uniform(0, 2 * np.pi, (2, len(a)))
    return Elements(a, e, i, node, peri, mean_anomaly)


def distant(count: int, rng: Rng) -> Elements:
    """Some of the paper's simulated orbits, with uniform M, that are within 100 au."""
    a = rng.uniform(200, 500, count)
    q = rng.uniform(30, 80, count)
    mean_anomaly = rng.uniform(-0.3, 0.3, count)  # beyond 0.3, even the smallest is past 100 au
    orbit = oriented(a, 1 - q / a, mean_anomaly, rng)
    return orbit[detect(orbit, 0, 0, 2).distance < 100]


def plutinos(count: int, rng: Rng) -> Elements:
    """Orbits of a plutino's size and shape, with uniform M."""
    mean_anomaly = rng.uniform(-np.pi, np.pi, count)
    return oriented(np.full(count, 39.4), rng.uniform(0.1, 0.3, count), mean_anomaly, rng)


def gather(find: Callable[[], Array], size: int) -> Array:
    """Call ``find`` until it has given ``size`` columns."""
    parts = [find()]
    while sum(part.shape[1] for part in parts) < size:
        parts.append(find())
    return np.concatenate(parts, axis=1)[:, :size]


def seen_once(draw: Callable[[int, Rng], Elements], field: Field, size: int, rng: Rng) -> Elements:
    """A pool of the objects that lie in a field on one night."""

    def find() -> Array:
        orbit = draw(100_000, rng)
        return np.array(astuple(orbit[field(detect(orbit, 0, 0).position)]))

    return Elements(*gather(find, size))


def watched(field: Field, size: int, rng: Rng) -> tuple[Elements, Array]:
    """A pool of the objects that are in a field at any of ten yearly looks.

    It gives their orbits at the midpoint, and the days from then until each was first seen. They
    are chosen by their distance at the midpoint, so only their drift across the sky can matter.
    """
    days = YEAR * (np.arange(10) - 4.5)

    def find() -> Array:
        orbit = distant(100_000, rng)
        fastest = mean_motion(orbit.q) * np.sqrt(1 + orbit.e)
        reach = np.radians(31) + fastest * days[-1]  # either strip is within 31° of its centre
        orbit = orbit[detect(orbit, 0, 0).position @ unit_vector(np.radians(30), 0) > np.cos(reach)]
        inside = field(detect(orbit, 0, days[:, None]).position)
        return np.array([*astuple(orbit), days[inside.argmax(axis=0)]])[:, inside.any(axis=0)]

    *elements, first = gather(find, size)
    return Elements(*elements), first


def contrasts(orbit: Elements) -> dict[str, Array]:
    """The contrasts of each of the four tests."""
    return {
        "2D": detect(orbit, 0, 0, 2).contrast,
        "3D": detect(orbit, 0, 0, 3).contrast,
        "node": node_contrast(orbit),
        "peri": peri_detections(orbit).contrast,
    }


def rates(samples: Elements, rng: Rng) -> Row:
    """How often each test rejects at the 5% level, for samples of shape (trials, N).

    ``blames_peri`` is the share of the 3D test's rejections in which the verdict would blame ω.
    """
    contrast = contrasts(samples)
    rejects = {test: flip_p_values(d, FLIPS, rng) <= 0.05 for test, d in contrast.items()}
    gain = {test: conditional.fit(contrast[test]).delta_log_l for test in ("peri", "3D")}
    blamed = peri_explains(gain["peri"], gain["3D"])[rejects["3D"]]
    trials, objects = samples.a.shape
    rayleigh = np.exp(-(abs(np.exp(1j * samples.node).sum(axis=1)) ** 2) / objects)
    shares = rejects | {"simple_node": rayleigh <= 0.05, "blames_peri": blamed}
    return {"objects": objects, "trials": trials} | {
        name: round(float(each.mean()), 4) for name, each in shares.items()
    }


def weighted(pool: Elements, log_density: Callable[[Elements, float], Array], rng: Rng) -> Elements:
    """Samples of 100 objects from a pool, drawn by a density that is turned round the sky."""
    chosen = []
    for toward in np.arange(DIRECTIONS) * 2 * np.pi / DIRECTIONS:
        weight = np.exp(log_density(pool, toward))
        chosen.append(rng.choice(len(weight), (TRIALS // DIRECTIONS, 100), p=weight / weight.sum()))
    return pool[np.concatenate(chosen)]


def lopsided_surveys(rng: Rng) -> Iterator[Row]:
    """False alarms, power and leakage in one field, with clusters of κ = 1."""
    for name, field in FIELDS.items():
        pool = seen_once(distant, field, 100_000, rng)
        for cause, density in CLUSTERS.items():
            yield {"survey": name, "cause": cause} | rates(weighted(pool, density, rng), rng)
        pool = seen_once(plutinos, field, 100_000, rng)
        yield {"survey": name, "cause": "resonance"} | rates(weighted(pool, resonant, rng), rng)


def long_surveys(rng: Rng) -> Iterator[Row]:
    """False alarms in ten-year surveys of an unclustered population."""
    pools = {name: watched(field, 300_000, rng) for name, field in WATCHED.items()}
    found = discover(LongSurvey(kappa=0), 300_000, rng)
    pools["Rubin"] = found.orbit, found.days
    for name, (orbit, days) in pools.items():
        for date, placed in {"discovery": advance(orbit, days), "midpoint": orbit}.items():
            contrast = contrasts(placed)
            for objects in (100, 1000):
                row: Row = {"survey": name, "cause": date, "objects": objects, "trials": TRIALS}
                for test in ("node", "peri"):
                    row[test] = round(alarm_rate(contrast[test], objects, TRIALS, rng), 4)
                yield row


def among_four(orbit: Elements, log_density: Callable[[Elements], Array], rng: Rng) -> Elements:
    """Samples in which each real object is given one of its four orbits, by their densities."""
    four = four_orbits(orbit)
    n = len(orbit.a)
    choice = np.argmax(log_density(four) + rng.gumbel(size=(2 * TRIALS, 4, n)), axis=1)
    return four[choice, np.arange(n)]


def real_geometry(rng: Rng) -> Iterator[Row]:
    """Leakage where the real objects were found, from each angle's own fitted cluster."""
    samples = {name: load_sample(name) for name in ("SCT25", "SCT26")}
    samples["census"] = load_sample("census", a_min=160, a_max=1000, q_min=30, max_condition_code=6)
    for name, sample in samples.items():
        orbit = in_plane(Placed.of(sample, sample.detection_jd()).orbit)
        contrast = contrasts(orbit)
        for angle, test in {"varpi": "2D", "node": "node", "peri": "peri"}.items():
            theta = conditional.fit(contrast[test]).theta

            def density(four: Elements, angle: str = angle, theta: Array = theta) -> Array:
                return unit_vector(getattr(four, angle)) @ theta

            yield {"survey": name, "cause": angle} | rates(among_four(orbit, density, rng), rng)


def main() -> None:
    rows: list[Row] = []
    for seed, experiment in enumerate((lopsided_surveys, real_geometry, long_surveys)):
        rows += experiment(np.random.default_rng(seed))
    write_atomically(PATH, csv_text(dict.fromkeys(rows[0], "") | row for row in rows))


if __name__ == "__main__":
    main()
