"""What the explorer's tests and its benchmark share."""

import numpy as np
from browsing import HTML

from apsidal._support.files import csv_text
from apsidal.geometry import detect
from apsidal.orbits import Elements

PAGE = HTML / "book" / "explorer.html"


def simulated(n, seed=0, tilt=0.6):
    """Distant orbits near perihelion."""
    rng = np.random.default_rng(seed)
    a, q, i = rng.uniform(200, 900, n), rng.uniform(35, 80, n), rng.uniform(0, tilt, n)
    return Elements(a, 1 - q / a, i, *rng.uniform(0, 2 * np.pi, (2, n)), rng.normal(0, 0.03, n))


def objects_csv(orbit, names=None):
    """The columns of a report's objects.csv that the explorer needs, detected at their epoch."""
    columns = {
        "designation": names or [f"Simulated {k}" for k in range(len(orbit.a))],
        "a_au": orbit.a,
        "e": orbit.e,
        **{f"{key}_deg": np.degrees(getattr(orbit, key)) for key in ("i", "node", "peri")},
        "detection_anomaly_deg": np.degrees(detect(orbit, 0, 0).anomaly),
    }
    rows = zip(*columns.values(), strict=True)
    return csv_text(dict(zip(columns, row, strict=True)) for row in rows).encode()


def open_file(page, content, name="objects.csv"):
    """Choose a file, and wait until the explorer has read it."""
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    page.set_input_files("#sandbox [type=file]", file)
    page.wait_for_function("!document.querySelector('#sandbox [type=file]').value")
