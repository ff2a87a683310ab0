"""Make data/controls.csv: where the objects of two real surveys were when they were detected.

The catalogues are not ours to distribute. Name a folder that holds them:

- des_y6.fits, the Dark Energy Survey's 814 objects (Bernardinelli et al. 2022), which is
  y6_des_tnos_color.fits in the GitHub repository bernardinelli/des_tno_catalog;
- ossos_ensemble.cds, the 1,146 detections of OSSOS (Bannister et al. 2018), CFEPS and HiLat (Petit
  et al. 2011, 2017) and Alexandersen et al. (2016): All_Surveys_v11.CDS in ijiraq/SurveySimulator.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from astropy.table import Table
from astropy.units import UnitsWarning

from apsidal._support.files import csv_text, write_atomically
from apsidal.catalogue.frames import ecliptic_from_equatorial
from apsidal.geometry import detect
from apsidal.orbits import GM_SYSTEM, Array, Elements, elements_from_state, wrap

OUTPUT = Path(__file__).resolve().parents[1] / "data" / "controls.csv"
MJD_ZERO = 2400000.5
#: The epoch of DES's states, 2016.0, and about the middle of its six years.
DES_EPOCH_JD, DES_MIDDLE_JD = 2457389.0, 2457569.0
STATE = ("x", "y", "z", "vx", "vy", "vz")

Row = dict[str, Any]


def geometry(orbit: Elements, epoch_jd: Array | float, jd: Array, error: Array) -> list[Row]:
    """The columns that we compute. There are no names or magnitudes."""
    anomaly = detect(orbit, epoch_jd, jd).anomaly
    columns = {
        "a_au": orbit.a.round(4),
        "e": orbit.e.round(4),
        "i_deg": np.degrees(orbit.i).round(3),
        "varpi_deg": np.degrees(orbit.varpi).round(3),
        "anomaly_deg": np.degrees(anomaly).round(3),
        "anomaly_error_deg": error.round(3),
        "year": (2000 + (jd - 2451545) / 365.25).round(1),
        "from_node_deg": np.degrees(wrap(orbit.peri + anomaly)).round(2),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def des(path: Path) -> list[Row]:
    """DES gives barycentric equatorial states in au and au/yr, with their covariances."""
    table = Table.read(path)

    def elements(state: Array) -> Elements:
        vectors = ecliptic_from_equatorial(state.reshape(*state.shape[:-1], 2, 3))
        return elements_from_state(vectors[..., 0, :], vectors[..., 1, :] / 365.25)

    states = np.array([table[key] for key in STATE], dtype=float).T
    covariance = np.empty((len(table), 6, 6))
    for j, k in zip(*np.triu_indices(6), strict=True):
        covariance[:, j, k] = covariance[:, k, j] = table[f"Sigma_{STATE[j]}_{STATE[k]}"]
    rng = np.random.default_rng(0)
    errors = []
    for state, matrix in zip(states, covariance, strict=True):
        # The position is far better known than ϖ, so the error in ν = λ − ϖ is that in ϖ.
        drawn = elements(rng.multivariate_normal(state, matrix, 1000, method="eigh"))
        errors.append(np.degrees(wrap(drawn.varpi - elements(state).varpi).std()))
    jd = np.full(len(table), DES_MIDDLE_JD)
    rows = geometry(elements(states), DES_EPOCH_JD, jd, np.array(errors))
    return [
        {"survey": "DES", "class": word, "resonance": word.split()[-1] if ":" in word else ""}
        | {"secure": int("insecure" not in word and "candidate" not in word)}
        | row
        for word, row in zip(table["Class"], rows, strict=True)
    ]


def ossos(path: Path) -> list[Row]:
    """OSSOS gives barycentric elements, the MJD of perihelion and the JD of discovery."""
    with warnings.catch_warnings(action="ignore", category=UnitsWarning):
        table = Table.read(path, format="ascii.cds")
    a, e, i, node, peri, perihelion, jd, error_days = (
        np.array(table[key], dtype=float)
        for key in ("a", "e", "i", "Omega", "omega", "tperi", "JD", "e_tperi")
    )
    orbit = Elements(a, e, np.radians(i), np.radians(node), np.radians(peri), np.zeros(len(a)))
    # With no covariance, the error in ν is taken as its rate times the error in the time.
    r = detect(orbit, perihelion + MJD_ZERO, jd).distance
    rate = np.sqrt(GM_SYSTEM * a * (1 - e**2)) / r**2
    rows = geometry(orbit, perihelion + MJD_ZERO, jd, np.degrees(rate * error_days))
    classes = table.iterrows("cl", "j", "k", "sh")
    return [
        {"survey": "OSSOS", "class": word, "resonance": f"{j}:{k}" if word == "res" else ""}
        | {"secure": int(status.startswith("S"))}
        | row
        for (word, j, k, status), row in zip(classes, rows, strict=True)
    ]


def controls(folder: Path) -> str:
    """The text of data/controls.csv."""
    rows = des(folder / "des_y6.fits") + ossos(folder / "ossos_ensemble.cds")
    return csv_text(sorted(rows, key=lambda row: (row["survey"], row["class"], row["a_au"])))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="the folder that holds the two catalogues")
    try:
        write_atomically(OUTPUT, controls(parser.parse_args().folder))
    except FileNotFoundError as error:
        parser.error(f"cannot find {error.filename}")


if __name__ == "__main__":
    main()
