"""Measure a long run as a full N-body run was measured.

    python scripts/planet_checks.py DIR

DIR holds the runs of ``planet_runs.py``. This writes data/planet_survival.csv, to set beside a full
N-body run. ``planet_surveys.py`` checks the test that is built on the runs.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from planet_runs import population

from apsidal import bundled
from apsidal._support.files import csv_text, write_atomically
from apsidal.orbits import Array

Row = dict[str, Any]
A_EDGES = np.arange(200, 701, 10)


def with_error(statistic: Callable[[Array], Array], parts: np.ndarray) -> tuple[Array, Array]:
    """A statistic of the sum of ``parts``, less its bias, and its error, by the jackknife."""
    count, total = len(parts), parts.sum(axis=0)
    each = np.array([statistic(total - part) for part in parts])
    value = count * statistic(total) - (count - 1) * each.mean(axis=0)
    return value, np.sqrt(count - 1) * each.std(axis=0)


def against_n_body(folder: Path) -> list[Row]:
    """A run's survival and clustering, measured as the full N-body run's were.

    R is a mean over bins of a, whereas the anti-aligned share pools all the snapshots in them.
    """
    options, rows = population(folder)
    particle, years, a, q, i, delta_varpi = rows[:, :6].T
    summary = {}
    for gyr in (1, 2, 3, 4):
        share = np.sum(years == gyr * 1e9) / options.particles
        summary[f"surviving at {gyr} Gyr"] = share, (share * (1 - share) / options.particles) ** 0.5
    used = (years >= 1e9) & (q > 30) & (q < 100) & (i < 40)
    place, angle = (particle[used] % 100, a[used]), np.radians(delta_varpi[used])
    terms = np.cos(angle), np.sin(angle), np.cos(angle) < 0, np.ones(len(angle))
    sums = [np.histogram2d(*place, [np.arange(101), A_EDGES], weights=w)[0] for w in terms]
    parts = np.stack(sums, axis=1)
    summary["mean R"] = with_error(lambda sums: np.mean(np.hypot(*sums[:2]) / sums[3]), parts)
    summary["anti-aligned share"] = with_error(lambda sums: sums[2].sum() / sums[3].sum(), parts)
    label = {"run": folder.name, "particles": options.particles}
    return [
        label | {"measure": measure, "value": f"{value:.4f}", "error": f"{error:.4f}"}
        for measure, (value, error) in summary.items()
    ]


def main(folder: Path) -> None:
    whole, half = (against_n_body(folder / name) for name in ("check", "half-step"))
    write_atomically(bundled("data/planet_survival.csv"), csv_text(whole + half))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
