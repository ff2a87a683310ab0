"""Simulated samples that are awkward for a chapter, and the chapters that take a sample."""

import json

import numpy as np
from astropy.table import Table
from parameters import defaults

from apsidal import bundled
from apsidal.orbits import mean_from_true

#: For each sample, its size and the concentration of its perihelia. None shares an object with
#: the paper's.
AWKWARD = {
    "three": (3, 0),
    "separated": (12, 1000),
    "strong": (200, 4),
    "large": (5000, 0),
    "unshared": (30, 0),
}


def takes_a_sample(path):
    cells = json.loads(path.read_bytes())["cells"]
    has_parameters = any("parameters" in cell["metadata"].get("tags", ()) for cell in cells)
    return has_parameters and {"sample", "label", "options"} <= set(defaults(path.stem))


CHAPTERS = sorted(p.stem for p in bundled("notebooks").glob("*.ipynb") if takes_a_sample(p))


def write_awkward(name, folder):
    """Write one of ``AWKWARD``. The three objects have no errors, and one has an awkward name."""
    n, kappa = AWKWARD[name]
    rng = np.random.default_rng(0)
    a = np.exp(rng.uniform(np.log(165), np.log(900), n))
    e = 1 - rng.uniform(36, 70, n) / a
    node = rng.uniform(0, 360, n)
    varpi = np.degrees(rng.vonmises(2, kappa, n))
    columns = {
        "designation": [r"_$\x{ <b>", *(f"sim {k}" for k in range(1, n))],
        "frame": ["barycentric"] * n,
        "a": a,
        "e": e,
        "i": rng.uniform(1, 30, n),
        "node": node,
        "peri": (varpi - node) % 360,
        "ma": np.degrees(mean_from_true(rng.uniform(-1.4, 1.4, n), e)) % 360,
    }
    columns["epoch"] = columns["first_obs"] = rng.uniform(2455e3, 2461e3, n).round()
    if n > 3:
        columns["condition_code"] = rng.integers(1, 7, n)
    path = folder / f"{name}.csv"
    Table(columns).write(path, overwrite=True)
    return path
