"""Make data/warp_checks.csv: the test of the nodes on simulated cold belts (2 core-minutes).

Each belt has orbits that are spread evenly about a known plane. A survey finds an object in
proportion to the number of OSSOS's real cold objects within 1.5° of it on the sky, which copies
that survey's fields and their depths. Each survey is analysed as the real one is in the book.
"""

from collections.abc import Callable
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from apsidal._support.files import csv_text, write_atomically
from apsidal.geometry import GIANTS_PLANE, Plane, detect, node_contrast
from apsidal.inference.signflip import sign_flip_test
from apsidal.orbits import Array, Elements, elements_from_state, state_from_elements
from apsidal.studies import warp
from apsidal.studies.secular import Complex

PATH = Path(__file__).resolve().parents[1] / "data" / "warp_checks.csv"
SURVEYS = 1000
#: The first of the surveys also have their best plane found, which is far slower.
SEARCHED = 60
GIANTS = GIANTS_PLANE.i * np.exp(1j * GIANTS_PLANE.node)
#: Chiang & Choi's (2008) plane at 43 au.
PREDICTED = np.radians(1.9) * np.exp(1j * np.radians(78.3))
#: The planes that are searched: steps of 0.1° about a point between those two.
STEPS = np.radians(np.arange(-12, 13) / 10)
GRID = (GIANTS + PREDICTED) / 2 + STEPS + 1j * STEPS[:, None]

#: Each belt's true tilt at given semimajor axes.
BELTS: dict[str, Callable[[Array], Complex]] = {
    "giants": lambda a: np.full(a.shape, GIANTS),
    "predicted": lambda a: np.full(a.shape, PREDICTED),
    "warped": warp.forced_tilt,
}


def tilted(orbit: Elements, tilt: Complex) -> Elements:
    """Orbits that are spread about the ecliptic, each turned to be spread about its own plane."""
    rotation = Rotation.from_rotvec(np.column_stack([tilt.real, tilt.imag, np.zeros(len(tilt))]))
    return elements_from_state(*map(rotation.apply, state_from_elements(orbit)))


def detected(
    true_tilt: Callable[[Array], Complex], draws: int, rng: np.random.Generator
) -> Elements:
    """The objects that are found among ``draws`` from a belt with the real one's a and e."""
    real = warp.cold_about(warp.belt("OSSOS"), GIANTS_PLANE)
    fields = KDTree(detect(real, 0, 0).position @ GIANTS_PLANE.axes)
    like = rng.integers(len(real.a), size=draws)
    i = rng.rayleigh(np.radians(1.7), draws)
    free = Elements(real.a[like], real.e[like], i, *rng.uniform(0, 2 * np.pi, (3, draws)))
    orbit = tilted(free, true_tilt(real.a)[like])
    radius = np.radians(1.5)
    near = fields.query_ball_point(detect(orbit, 0, 0).position, radius, return_length=True)
    return orbit[rng.random(draws) * near.max() < near]


def rejects(orbit: Elements, plane: Plane, rng: np.random.Generator) -> bool:
    """Whether the nodes of the cold orbits cluster about this plane, at the 5% level."""
    return sign_flip_test(node_contrast(warp.cold_about(orbit, plane)), 199, rng).p <= 0.05


def measure(name: str, rng: np.random.Generator) -> dict[str, Any]:
    """Each plane's rate of rejection, and where the best planes lie, for one kind of belt."""
    parts = [astuple(detected(BELTS[name], 500_000, rng)) for _ in range(12)]
    pool = Elements(*np.concatenate(parts, axis=1))
    objects = len(warp.cold_about(warp.belt("OSSOS"), GIANTS_PLANE).a)
    surveys = [pool[rng.integers(len(pool.a), size=objects)] for _ in range(SURVEYS)]
    row = {"belt": name, "pool": len(pool.a), "surveys": SURVEYS, "searched": SEARCHED}
    for label, tilt in {"giants": GIANTS, "predicted": PREDICTED}.items():
        plane = warp.plane_of(tilt)
        row[f"rejects_{label}"] = np.mean([rejects(each, plane, rng) for each in surveys])
    best = np.array([GRID.flat[warp.plane_scores(s, GRID).argmin()] for s in surveys[:SEARCHED]])
    error = best - BELTS[name](pool.a).mean()
    return row | {
        "bias_deg": np.degrees(abs(error.mean())).round(3),
        "median_error_deg": np.degrees(np.median(abs(error))).round(3),
    }


def main() -> None:
    rows = [measure(name, np.random.default_rng(seed)) for seed, name in enumerate(BELTS)]
    write_atomically(PATH, csv_text(rows))


if __name__ == "__main__":
    main()
