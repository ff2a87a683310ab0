"""Compare choices of the model's terms, for the planet at Brown and Batygin's medians.

    python scripts/planet_features.py DIR [--real]

DIR holds the runs of ``planet_runs.py``. Each choice is learned from half of the particles and
scored on the others, by the mean log vote. That is how the terms are chosen, and it reads no real
object. Afterwards ``--real`` adds the Λ that each choice gives SCT26, to show how much the choice
matters, and writes data/planet_features.csv.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from planet_runs import population

from apsidal import bundled, load_sample
from apsidal._support.files import csv_text, write_atomically
from apsidal.planet.ballot import votes_from
from apsidal.planet.candidates import MEDIAN, candidates
from apsidal.planet.features import WITH_POLES, Features
from apsidal.planet.learn import Snapshots, held_out_gains, learn
from apsidal.planet.model import Model, reach
from apsidal.planet.settings import WeighOptions
from apsidal.planet.simulate import settled
from apsidal.planet.voters import Voters


def choices(chosen: Features) -> dict[str, Features]:
    """The chosen terms, and others that might have been chosen."""
    return {
        "chosen": chosen,
        "a alone": replace(chosen, knots=(5, 1, 1)),
        "few knots": replace(chosen, knots=(3, 2, 2)),
        "many knots": replace(chosen, knots=(6, 4, 3)),
        "one harmonic": replace(chosen, orders=1),
        "three harmonics": replace(chosen, orders=3),
        "no sines": replace(chosen, sines=False),
        "with ω": replace(chosen, argument=True),
        "more smoothing": replace(chosen, ridge=1.5, smoothing=7.5),
    }


def gain(snapshots: Snapshots, features: Features) -> float:
    """The mean held-out log vote beyond 250 au, weighted toward the low q that surveys find."""
    a, q, _ = snapshots.sizes.T
    return float(np.average(held_out_gains(snapshots, features), weights=(a > 250) / q**3))


def real_ratio(snapshots: Snapshots, features: Features) -> float:
    """Λ for SCT26 at the planet's published angles."""
    sample = load_sample("SCT26")
    (planet,) = candidates([MEDIAN])
    assert planet.varpi_deg is not None and planet.node_deg is not None
    theta = learn(snapshots, features, np.random.default_rng(0))
    model = Model(None, features, theta, reach(snapshots.sizes))
    voters = Voters.of(sample, sample.detection_jd())
    chances = voters.chances(model, theta[0], planet.varpi_deg, planet.node_deg)
    return float(votes_from(chances, WeighOptions.unshaped, features.orbits).prod())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--real", action="store_true")
    args = parser.parse_args()
    options, rows = population(args.folder / f"{MEDIAN}.bb21")
    snapshots = settled([rows], options)
    table = []
    for chosen in (Features(), WITH_POLES):
        for name, features in choices(chosen).items():
            row = {"orbits": features.orbits, "choice": name}
            row["gain"] = f"{gain(snapshots, features):.4f}"
            if args.real:
                row["ratio"] = f"{real_ratio(snapshots, features):.3g}"
            print(*row.values(), flush=True)
            table.append(row)
    if args.real:
        write_atomically(bundled("data/planet_features.csv"), csv_text(table))


if __name__ == "__main__":
    main()
