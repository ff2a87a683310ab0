"""Learn the bundled models from finished runs, and keep a sample of one population to draw.

    python scripts/planet_models.py DIR [RUN ...]

DIR holds the runs of ``planet_runs.py``, and all of them are used unless some are named. A bundled
model that has more particles is kept, and takes only its model of the poles from the new run.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from planet_runs import particles_in, population

from apsidal import bundled
from apsidal._support.files import csv_text, write_atomically
from apsidal.planet.candidates import MEDIAN, POSTERIOR
from apsidal.planet.learn import Snapshots
from apsidal.planet.model import Model
from apsidal.planet.simulate import settled

SHOWN = 6000
MODELS = bundled("data/planet_models")


def without_replicates(model: Model) -> Model:
    """A drawn planet needs none, because the scatter among the draws gives the error."""
    poles = model.poles and without_replicates(model.poles)
    return replace(model, theta=model.theta[:1], poles=poles)


def write_shown(snapshots: Snapshots) -> None:
    shown = snapshots[np.random.default_rng(0).choice(len(snapshots.sizes), SHOWN, replace=False)]
    table = np.column_stack([shown.sizes, np.degrees(shown.delta_varpi) % 360]).round(1)
    columns = "a_au", "q_au", "i_deg", "delta_varpi_deg"
    text = csv_text(dict(zip(columns, row, strict=True)) for row in table.tolist())
    write_atomically(bundled("data/planet_population.csv"), text)


def bundle(run: Path) -> None:
    options, rows = population(run)
    snapshots = settled([rows], options)
    model = Model.learned(snapshots, options)
    target = MODELS / f"{run.name}.json"
    if run.name.startswith("draw-"):
        target = MODELS / POSTERIOR / target.name
        model = without_replicates(model)
    elif target.exists() and particles_in(target) > options.particles:
        model = replace(Model.read(target), poles=model.poles)
    write_atomically(target, model.to_json())
    if run.name == f"{MEDIAN}.bb21":
        write_shown(snapshots)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    (MODELS / POSTERIOR).mkdir(exist_ok=True)
    for name in sys.argv[2:] or sorted(path.parent.name for path in folder.glob("*.*/model.json")):
        bundle(folder / name)
