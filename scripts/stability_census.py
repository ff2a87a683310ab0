"""Integrate the census's clones, most useful first, and remake data/stability.csv from them.

Each finished clone is a row of data/stability_clones.csv, which is all that the script needs to
continue, on any machine. Stop it whenever you like: that loses up to ten minutes of each core's
work. An object with no clones yet keeps its row of data/stability_physics1.csv.
"""

import argparse
import csv
import os
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from apsidal import load_sample
from apsidal._support.files import csv_text, write_atomically
from apsidal.dynamics import kernel, screen
from apsidal.dynamics.batch import BINDING, CLOSEST, FARTHEST, LOST, TIME, Batch
from apsidal.dynamics.lanes import workspace
from apsidal.dynamics.planets import GM
from apsidal.stability import StabilityOptions
from apsidal.stability.clones import Uncertainty, uncertainties
from apsidal.stability.track import Track
from apsidal.stability.verdict import summary

DATA = Path(__file__).resolve().parents[1] / "data"
#: The paper's cuts.
CUTS: dict[str, Any] = {"a_min": 90, "a_max": 1000, "q_min": 30, "max_condition_code": 6}
#: An object's class is looked at when it has this many clones.
LOOKS = (32, 64, 128, 200)
#: Clones, of any objects, that one core takes at a time.
UNIT = 256
#: The bundled census was made from clones that vary a alone.
USUAL = StabilityOptions(errors="a")
RUNS = {
    "census": USUAL,
    "no tide": replace(USUAL, tide=0, eject_au=1e6),
    "circular": USUAL,  # with circular, coplanar planets
    "covariance": USUAL,  # with clones from JPL's covariances of 2021
}
DISPUTED = ["2015 BP519", "2016 SD106", "2021 DK18", "2017 OF201", "2003 SS422"]
COVARIANCES = Path(os.environ.get("APSIDAL_REFERENCE", "")) / "sbdb_covariances_2021.csv"

Row = dict[str, Any]
#: The clones of each run and object, in order.
Stored = dict[tuple[str, str], list[Row]]
#: A run, an object, and the numbers of some of its clones.
Job = tuple[str, str, range]


def read(path: Path) -> list[Row]:
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


@cache
def names(sample: str, **cuts: Any) -> list[str]:
    return [str(name) for name in load_sample(sample, **cuts).table["designation"]]


@cache
def orbits(real: bool = False) -> dict[str, Uncertainty]:
    """The census's orbits. A ``real`` covariance is of an older fit, so it gives offsets only."""
    found = {orbit.designation: orbit for orbit in uncertainties(load_sample("census", **CUTS))}
    if not real:
        return found
    labels = ("e", "q", "tp", "node", "peri", "i")
    return {
        row["designation"]: replace(
            found[row["designation"]],
            covariance=np.array([[float(row[f"{j}_{k}"]) for k in labels] for j in labels]),
            source="covariance",
        )
        for row in read(COVARIANCES)
        if row["designation"] in found
    }


def spread_ratios() -> dict[str, float]:
    """The approximate clones' spread in 1/a = (1 − e)/q, over that of the real covariance."""

    def spread(orbit: Uncertainty) -> float:
        e, q = orbit.mean[:2]
        slope = np.array([1 / q, (1 - e) / q**2])
        return float(np.sqrt(slope @ orbit.covariance[:2, :2] @ slope))

    return {name: spread(orbits()[name]) / spread(real) for name, real in orbits(True).items()}


def advance(clones: np.ndarray, until: float, run: str, eject_au: float) -> np.ndarray:
    """Move the clones on, in place, and return their semimajor axes."""
    options = RUNS[run]
    forces = screen.forces(options)
    forces = forces._replace(modes=forces.modes[:0]) if run == "circular" else forces
    rows = np.flatnonzero((clones[:, LOST] == 0) & (clones[:, TIME] < until))
    rows = screen.slowest_first(clones, rows)
    times, limits = np.full(len(clones), until), (GM, eject_au, options.inner_au)
    kernel.run(clones, rows, workspace(), times, forces, limits, 0, False)
    return np.where(clones[:, LOST] == 0, GM / (2 * clones[:, BINDING]), np.nan)


def begin(jobs: list[Job]) -> np.ndarray:
    """The same clones as ``apsidal stability --errors a`` draws."""
    parts = []
    for run, name, numbers in jobs:
        track = Track.start(orbits(run == "covariance")[name], RUNS[run])
        parts.append(np.vstack([batch.clones for batch in track.batches])[numbers])
    return np.vstack(parts)


def integrate(jobs: list[Job], clones: np.ndarray) -> list[Row]:
    """Follow clones of one run to the end. Those that cross the boundary go on to twice as far."""
    run, options = jobs[0][0], RUNS[jobs[0][0]]
    times = options.years * np.arange(options.snapshots + 1) / options.snapshots
    start = GM / (2 * clones[:, BINDING])
    a = np.array([start, *(advance(clones, t, run, options.eject_au) for t in times[1:])])
    lost, spin = clones[:, LOST] == 1, np.cross(clones[:, :3], clones[:, 3:6])
    p = np.sum(spin**2, axis=1) / GM
    beyond = clones.copy()
    beyond[:, LOST] = clones[:, FARTHEST] < options.eject_au
    columns = {
        "a_start_au": start,
        "a_end_au": a[-1],
        "a_least_au": np.nanmin(a, axis=0),
        "a_most_au": np.nanmax(a, axis=0),
        # a counts the tide's energy, so e² can come out below 0 for a round orbit far away.
        "q_end_au": p / (1 + np.sqrt(np.maximum(1 - p / a[-1], 0))),
        "lost_myr": np.where(lost, clones[:, TIME] / 1e6, np.nan),
        "closest_au": clones[:, CLOSEST],
        "farthest_au": clones[:, FARTHEST],
        "a_doubled_au": advance(beyond, options.years, run, 2 * options.eject_au),
    }
    digits = {"a_start_au": 6, "a_end_au": 6, "closest_au": 3, "farthest_au": 6}
    labels = [(name, number) for _, name, numbers in jobs for number in numbers]
    return [
        {"run": run, "designation": name, "clone": number}
        | {key: f"{values[k]:.{digits.get(key, 4)}g}" for key, values in columns.items()}
        | {"format_version": 1}
        for k, (name, number) in enumerate(labels)
    ]


def verdict(stored: Stored, run: str, name: str) -> Row:
    """An object's row of stability.csv."""
    rows = stored[run, name]
    start, end, closest = (
        [row[key] for row in rows] for key in ("a_start_au", "a_end_au", "closest_au")
    )
    clones = np.zeros((len(rows), FARTHEST + 1))
    clones[:, CLOSEST] = closest
    options = replace(RUNS[run], clones=len(rows), no_early_stop=True)
    a_au = np.array([start] * options.snapshots + [end])
    return summary(Track(orbits()[name], options, [Batch(clones, np.zeros(0))], a_au), len(LOOKS))


def plan(stored: Stored) -> Iterator[tuple[str, list[str], int]]:
    """Runs, objects and how many clones each should have, in order of usefulness."""
    sample, distant = names("SCT26"), names("census", **CUTS | {"a_min": 160})
    listed = [row["designation"] for row in read(DATA / "stability_physics1.csv")]
    nearer = [name for name in listed if name not in distant]
    published = [row["designation"] for row in read(DATA / "published_stability.csv")]
    published += [name for name in sample if name not in names("SCT25")]

    def verdicts(objects: list[str], run: str = "census") -> list[Row]:
        return [verdict(stored, run, name) for name in objects if (run, name) in stored]

    def until_clear(objects: list[str]) -> Iterator[tuple[str, list[str], int]]:
        for now, more in zip(LOOKS, LOOKS[1:], strict=False):
            unclear = [row for row in verdicts(objects) if "near threshold" in row["flags"]]
            yield "census", [row["designation"] for row in unclear if row["clones"] == now], more

    yield "census", sample, 32
    yield "no tide", published, 32
    yield "census", distant, 32
    yield from until_clear(sample)
    moving = [r["designation"] for r in verdicts(published, "no tide") if r["shift_mean_pct"] > 10]
    yield "no tide", moving, 128
    yield from until_clear(distant)
    yield "circular", DISPUTED, 128
    if ratios := spread_ratios():  # where the approximation is at its worst
        ranked = sorted(ratios, key=ratios.__getitem__)
        yield "covariance", ranked[:4] + ranked[-4:], 32
        yield "census", ranked[:4] + ranked[-4:], 32
    yield "census", [r["designation"] for r in verdicts(distant) if r["class"] != "unstable"], 200
    yield "census", nearer, 32
    yield from until_clear(nearer)


def next_unit(stored: Stored, busy: list[Job]) -> list[Job]:
    """The most useful clones that nobody is working on, all of one run."""
    jobs: list[Job] = []
    for run, objects, count in plan(stored):
        for name in objects if not jobs or jobs[0][0] == run else ():
            numbers = range(len(stored.get((run, name), [])), count)
            if numbers and (run, name) not in [job[:2] for job in busy + jobs]:
                jobs.append((run, name, numbers))
            if sum(len(job[2]) for job in jobs) >= UNIT:
                return jobs
        if jobs and jobs[0][0] != run:
            break
    return jobs


def add(stored: Stored, rows: list[Row]) -> None:
    """Take in the rows that continue an object's clones."""
    for row in rows:
        clones = stored.setdefault((row["run"], row["designation"]), [])
        if int(row["clone"]) == len(clones):
            measured = [key for key in row if key.endswith(("_au", "_myr"))]
            clones.append(row | {key: float(row[key] or "nan") for key in measured})


def write(stored: Stored) -> None:
    clones = [row for key in sorted(stored) for row in stored[key]]
    write_atomically(DATA / "stability_clones.csv", csv_text(clones))
    if ratios := spread_ratios():
        spreads = [
            {"designation": name, "spread_ratio": f"{ratio:.3g}", "format_version": 1}
            for name, ratio in ratios.items()
        ]
        write_atomically(DATA / "stability_spreads.csv", csv_text(spreads))
    rows = []
    for old in read(DATA / "stability_physics1.csv"):
        key, version = ("census", old["designation"]), old.pop("format_version")
        old |= {"physics": 1, "tide": 0.0, "errors": "a", "looks": 1, "format_version": version}
        rows.append(verdict(stored, *key) if key in stored else old)
    write_atomically(DATA / "stability.csv", csv_text(rows))


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument(
        "--take", type=Path, metavar="FILE", help="only take in another copy's stability_clones.csv"
    )
    args, stored = parser.parse_args(arguments), Stored()
    add(stored, read(DATA / "stability_clones.csv"))
    if args.take:
        add(stored, list(csv.DictReader(args.take.read_text().splitlines())))
        return write(stored)
    running: dict[Future[list[Row]], list[Job]] = {}
    with ThreadPoolExecutor(args.workers) as pool:
        while True:
            while len(running) < args.workers and (
                jobs := next_unit(stored, sum(running.values(), []))
            ):
                running[pool.submit(integrate, jobs, begin(jobs))] = jobs
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                add(stored, future.result())
                write(stored)
                jobs = running.pop(future)
                print(jobs[0][0], *(f"{job[1]} ({job[2].stop})" for job in jobs), flush=True)


if __name__ == "__main__":
    main()
