"""Simulate the bundled planets, the grid and the runs that check them, most useful first.

    python scripts/planet_runs.py DIR

Each run gets a folder in DIR, and continues from there if the script is stopped and started again.
``planet_models.py`` and ``planet_checks.py`` then turn the populations into the bundled data.
"""

import argparse
import csv
import itertools
import os
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from apsidal import InputError, InputWarning, bundled
from apsidal.orbits import Array
from apsidal.planet.model import Model
from apsidal.planet.settings import PlanetOptions
from apsidal.planet.simulate import simulate_planet

ELEMENTS = ("mass", "semimajor", "eccentricity", "inclination")
#: The planet of the full N-body run in data/planet_nbody.csv.
CHECK: dict[str, Any] = dict(zip(ELEMENTS, (5, 300, 0.15, 17), strict=True))
GRID = list(itertools.product((2.5, 5, 10), (300, 475, 750), (0.15, 0.35, 0.55), (16,)))

Run = tuple[str, dict[str, Any]]


def candidates(table: str = "planets") -> dict[str, dict[str, Any]]:
    """The elements of each planet in one of the bundled tables."""
    with bundled(f"data/{table}.csv").open(encoding="utf-8") as file:
        columns = dict(zip(ELEMENTS, ("mass_earth", "a_au", "e", "i_deg"), strict=True))
        return {
            row["name"]: {key: float(row[column]) for key, column in columns.items()}
            for row in csv.DictReader(file)
        }


def draws(particles: int) -> Iterator[Run]:
    """The planets drawn from the posterior. Each has its own seed, so their errors average out."""
    for seed, (name, planet) in enumerate(candidates("planet_draws").items(), start=1):
        yield f"{name}.bb21", planet | {"particles": particles, "seed": seed}


def published(names: list[str], particles: int, disc: str = "bb21") -> Iterator[Run]:
    for name in names:
        yield f"{name}.{disc}", candidates()[name] | {"particles": particles, "disc": disc}


def grid(particles: int, disc: str = "bb21") -> Iterator[Run]:
    for elements in GRID:
        name = "grid-{:g}-{:g}-{:g}".format(*elements)
        planet: dict[str, Any] = dict(zip(ELEMENTS, elements, strict=True))
        yield f"{name}.{disc}", planet | {"particles": particles, "disc": disc}


def plan() -> Iterator[Run]:
    """Folders and their settings. Raise a number of particles to add to a finished run."""
    others = [name for name in candidates() if name != "BB21"]
    yield from draws(800)
    yield "check", CHECK | {"particles": 5000}
    yield from published(["BB21"], 10_000)
    yield from published(["BB21"], 3000, "b19")
    yield "half-step", CHECK | {"particles": 600, "step": 0.15}
    yield "no-planet", CHECK | {"particles": 300, "mass": 0}
    yield from published(others, 3000)
    yield from published(others, 1500, "b19")
    yield from published(["BB21-median"], 1500, "wide")
    yield from grid(800)


def particles_in(path: Path) -> int:
    """How many particles the model in this file was learned from."""
    options = Model.read(path).options
    return options.particles if options else 0


def population(folder: Path) -> tuple[PlanetOptions, Array]:
    """A finished run's settings, and the rows of its population."""
    rows = np.loadtxt(folder / "population.csv", delimiter=",", skiprows=1)
    options = Model.read(folder / "model.json").options
    assert options is not None
    return options, rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    args = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)  # no planet at all is an untested planet

    def simulate(run: Run) -> None:
        (name, settings), began = run, time.monotonic()
        done = args.folder / name / "model.json"
        if done.exists() and particles_in(done) >= settings["particles"]:
            return
        try:
            simulate_planet(args.folder / name, workers=1, **settings)
        except InputError as error:  # another process has it
            print(error, flush=True)
        else:
            print(
                f"{name}: {settings['particles']} in {time.monotonic() - began:.0f} s", flush=True
            )

    with ThreadPoolExecutor(args.workers) as pool:
        list(pool.map(simulate, plan()))


if __name__ == "__main__":
    main()
