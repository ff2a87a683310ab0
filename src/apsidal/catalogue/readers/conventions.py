"""What the tables of particular surveys and programs mean, where their headers do not say.

Such a table may be saved in any format, so it is known by a few of its headers.
"""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from shlex import quote

import numpy as np

from apsidal.catalogue.cells import as_text, numbers
from apsidal.catalogue.columns import recognise
from apsidal.catalogue.raw import Column, Raw, Record, bare, objects
from apsidal.catalogue.readers.mpc import orbit_record
from apsidal.orbits import GM_SUN, GM_SYSTEM

#: What the rows of layup's covariances, cov_0_0 to cov_5_5, stand for in each form of orbit.
LAYUP_ORDER = {"KEP": "a e i node peri M", "COM": "q e i node peri tp", "CART": "x y z vx vy vz"}
#: Sorcha's headers for the fields of a detection.
SORCHA_FIELDS = {"first_obs": "fieldMJD_TAI", "discovery": "date_linked_MJD"}
SORCHA_FIELDS |= {"designation": "ObjID", "distance": "Obj_Sun_LTC_km"}


def _numbers(raw: Raw, headers: str) -> list[Column]:
    return [numbers(raw.cells(header), ".")[0] for header in headers.split()]


def _set_units(raw: Raw, **units: str) -> None:
    raw.units |= {k: units[h.lower()] for k, h in enumerate(raw.headers) if h.lower() in units}


def des(raw: Raw) -> None:
    """Bernardinelli et al. (2022): ecliptic elements, beside equatorial states with covariances."""
    raw.usual = {"frame": "barycentric", "epoch": "2457389.0"}  # 2016.0, as its states imply
    raw.fields["distance"] = "d"
    _set_units(raw, vx="au/yr", vy="au/yr", vz="au/yr")


def ossos(raw: Raw) -> None:
    """Bannister et al. (2018). With no epoch given, the orbits are taken at discovery."""
    raw.usual["frame"] = "barycentric"
    raw.fields |= {"designation": "MPC", "name": "object", "epoch": "JD", "discovery": "JD"}
    raw.fields |= {"arc_days": "time", "sigma_a": "e_a"}
    _set_units(raw, time="yr", tperi="mjd")


def saved_sample(raw: Raw) -> None:
    """``Sample.table``, in a format that has lost its metadata."""
    raw.usual["frame"] = "barycentric"


def astroquery(raw: Raw) -> None:
    """The table does not name its centre, but n²a³ is the mass at it."""
    n, a = _numbers(raw, "n a")
    for frame, gm in (("heliocentric", GM_SUN), ("barycentric", GM_SYSTEM)):
        if np.all(abs(np.radians(n) ** 2 * abs(a) ** 3 / gm - 1) < 1e-4):
            raw.frame = frame


def sorcha_orbits(raw: Raw) -> None:
    """``FORMAT`` is KEP, COM or CART, with B before for the barycentre and _EQ for the equator."""
    forms = re.findall("KEP|COM|CART", " ".join(set(as_text(raw.cells("FORMAT")))).upper())
    for k, header in enumerate(raw.headers if len(set(forms)) == 1 else ()):
        if match := re.fullmatch(r"cov([0-5])([0-5])", bare(header)):
            names = LAYUP_ORDER[forms[0]].split()
            raw.headers[k] = f"cov_{names[int(match[1])]}_{names[int(match[2])]}"
    if raw.spelt("csq") in raw.headers:
        failed = np.flatnonzero(abs(_numbers(raw, "flag")[0]) > 0)
        raw.cautions |= dict.fromkeys(failed.tolist(), "layup's flag says that the fit failed")


def sorcha_detections(raw: Raw) -> None:
    raw.fields |= SORCHA_FIELDS
    raw.hint = "For a file of detections, give the orbits and pass this as --detections FILE"


def kete(raw: Raw) -> None:
    """kete's states are equatorial, unless a column says otherwise."""
    raw.usual["plane"], raw.fields["epoch"] = "equatorial", "jd"


def adam_core(raw: Raw) -> None:
    """adam_core nests its columns, and gives the epoch as an MJD in two parts."""
    raw.headers = [header.removeprefix("coordinates.") for header in raw.headers]
    days, nanos = _numbers(raw, "time.days time.nanos")
    raw.put("epoch_mjd", days + nanos / 86400e9)


def rubin_arc(raw: Raw) -> None:
    """Rubin's tables are laid out in its schemas (GitHub: lsst/sdm_schemas). Arcs are in days."""
    raw.fields["arc_days"] = "arc"


def _holds_codes(column: Column) -> bool:
    """Whether the cells are the MPC's U: digits, or the letters D, E and F for unsound orbits.

    A magnitude or an angle under the same letter has decimals, or is mostly above 9.
    """
    cells = [cell for cell in as_text(column) if cell]
    whole = all(re.fullmatch(r"-?\d+(\.0)?|[DEF]", cell) for cell in cells)
    codes = [cell for cell in cells if re.fullmatch(r"\d(\.0)?|[DEF]", cell)]
    return whole and len(codes) > len(cells) / 2


def mpc_u(raw: Raw) -> None:
    """The MPC's U stands in for JPL's condition code, but the two are never mixed in one file."""
    coded = [
        raw.headers[k]
        for k, column in raw.columns.items()
        if bare(raw.headers[k]) == "u" and _holds_codes(column)
    ]
    if not coded or raw.standard:
        return
    surer = [h for h in raw.headers if (match := recognise(h)) and match.field == "condition_code"]
    if any(any(as_text(raw.cells(header))) for header in surer):
        way = quote(f"condition_code={coded[0]}")
        raw.notes.append(f"{coded[0]} was passed over for {surer[0]} (override: --column {way}).")
    else:
        raw.fields["condition_code"] = coded[0]


def rubin_errors(raw: Raw) -> None:
    """``mpc_orbits`` may lack a and its error. As a = q/(1 − e), those of q and e give one."""
    q, e, sigma_q, sigma_e, sigma_a = _numbers(raw, "q e q_unc e_unc a_unc")
    with np.errstate(all="ignore"):
        implied = np.hypot(sigma_q / (1 - e), sigma_e * q / (1 - e) ** 2)
    raw.put("a_unc", np.where(np.isnan(sigma_a), implied, sigma_a))


def _solution(cell: object) -> Record:
    """The entries of an ``mpc_orb`` document, or none if the cell is empty or damaged."""
    with suppress(ValueError, LookupError, TypeError, AttributeError):
        return orbit_record(cell if isinstance(cell, dict) else json.loads(str(cell)))
    return {}


def rubin_covariances(raw: Raw) -> None:
    """``mpc_orb_jsonb`` holds the MPC's whole solution. Its covariance becomes 21 columns."""
    solutions = [_solution(cell) for cell in raw.cells("mpc_orb_jsonb")]
    for key in sorted({key for solution in solutions for key in solution if "cov_" in key}):
        raw.put(key, objects(solution.get(key) for solution in solutions))
    raw.put("mpc_orb_jsonb", np.full(len(solutions), np.nan))


#: The headers that mark a table, what to call it, and the function that describes it. Rubin's
#: tables come from queries that choose the columns, so each of their columns stands alone.
TABLES: dict[str, tuple[str, Callable[[Raw], None]]] = {
    "mpc aop lan t_p nunique": ("the DES Y6 catalogue", des),
    "cl p j k sh object dist tperi jd": ("the OSSOS detections", ossos),
    "mean_anomaly epoch_jd discovery_jd arc_days": ("an apsidal sample", saved_sample),
    "targetname datetime_jd a n": ("astroquery's Horizons elements", astroquery),
    "FORMAT epochMJD_TDB": ("Sorcha's or layup's orbits", sorcha_orbits),
    "ObjID fieldMJD_TAI": ("Sorcha's detections", sorcha_detections),
    "ObjID date_linked_MJD": ("Sorcha's linked objects", sorcha_detections),
    "desig jd x vx center": ("kete's states", kete),
    "coordinates.x coordinates.time.days": ("adam_core's orbits", adam_core),
    "ssObjectId arc": ("", rubin_arc),
    "U": ("", mpc_u),
    "q e q_unc e_unc": ("", rubin_errors),
    "mpc_orb_jsonb": ("", rubin_covariances),
}


def with_conventions(raw: Raw) -> Raw:
    """Add what is known of a table that its headers identify."""
    headers = set(map(bare, raw.headers))
    for marks, (title, describe) in TABLES.items():
        if set(map(bare, marks.split())) <= headers:
            describe(raw)
            raw.format = f"{title} ({raw.format})" if title else raw.format
            raw.fields = {field: raw.spelt(header) for field, header in raw.fields.items()}
    return raw
