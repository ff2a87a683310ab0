"""From one file's columns to barycentric elements and dates, noting each assumption."""

import numpy as np

from apsidal._support.errors import InputError
from apsidal.catalogue.columns import ELEMENTS, STATE, recognise
from apsidal.catalogue.meaning import checks
from apsidal.catalogue.meaning.barycentric import ANGLES, COARSE_DEG, convert
from apsidal.catalogue.meaning.covariance import covariances
from apsidal.catalogue.meaning.fields import Fields
from apsidal.catalogue.raw import Column, Rows, bare, flag, take
from apsidal.catalogue.readers.mpc import U_HEADERS, U_NOTE
from apsidal.catalogue.words import EPOCH

CHUNK = 100_000  # rows converted at once, to bound the memory used
#: The range of each measure of uncertainty.
POSSIBLE = {"condition_code": (0, 9), "arc_days": (0, np.inf), "sigma_a": (1e-30, np.inf)}


class LacksColumns(InputError):
    """No column was recognised for some field that an orbit needs."""

    def __init__(self, lacking: list[str]) -> None:
        super().__init__(f"no column for {'; '.join(lacking)}")
        self.lacking = lacking


def orbit_fields(file: Fields) -> list[tuple[str, ...]]:
    """The groups of fields that give the file's orbits: its elements, or else its states."""
    whole = all(file.found.keys() & group for group in ELEMENTS)
    if not whole and len(file.found.keys() & STATE) > 3:
        return [(key,) for key in STATE]
    return ELEMENTS


def _has_epoch(file: Fields) -> bool:
    """Whether a column, the user, the format or the text gives an epoch."""
    given = "epoch" in file.found or file.options.epoch or "epoch" in file.raw.usual
    return bool(given or EPOCH.search(file.raw.text))


def require_columns(file: Fields) -> None:
    """Raise LacksColumns unless the file has all that an orbit needs."""
    absent = [group for group in orbit_fields(file) if not file.found.keys() & group]
    lacking = [" or ".join(group[:2]) for group in absent]
    if not _has_epoch(file):
        lacking.append("epoch")
    if lacking:
        raise LacksColumns(lacking)


def _first_obs(file: Fields, arc_days: Column) -> tuple[Column, Column]:
    """The first observation: as given, or else the last one less the length of the arc."""
    jd, span = file.date("first_obs")
    implied = np.isnan(jd) & ~np.isnan(arc_days)
    if "last_obs" in file.found and implied.any():
        last, last_span = file.date("last_obs")
        jd, span = np.where(implied, last - arc_days, jd), np.where(implied, last_span, span)
        file.notes.append("Rows with no first_obs were given last_obs less the arc's length.")
    return jd, span


def _errors(file: Fields) -> Rows:
    """The measures of each orbit's uncertainty, less placeholders such as 0, −99 and 999."""
    rows = {}
    for key, (least, most) in POSSIBLE.items():
        values = file.quantity(key, required=False)[0]
        placeholder = (values < least) | (values > most)
        file.caution(placeholder, f"an impossible {key} was taken as missing")
        rows[key] = np.where(placeholder, np.nan, values)
    if "condition_code" in file.found and bare(file.header("condition_code")) in U_HEADERS:
        file.notes.append(U_NOTE)
    return rows


def _sharpen(given: Rows, steps: Rows) -> None:
    """If a or e is rounded so that it fixes q worse than the file does, work it out from q."""
    a, e, q = (given[key] for key in "aeq")
    from_a, from_e = steps["a"] * (1 - e), steps["e"] * a  # what each last digit does to q
    floor = np.where(e < 1, steps["q"] + 1e-5 * q, np.inf)
    coarse_a, coarse_e = from_a > from_e + floor, from_e > from_a + floor
    given["a"] = np.where(coarse_a, q / (1 - e), a)
    given["e"] = np.where(coarse_e, 1 - q / a, e)
    steps["a"] = np.where(coarse_a, (from_e + floor) / (1 - e), steps["a"])
    steps["e"] = np.where(coarse_e, (from_a + floor) / a, steps["e"])


def _retrograde(file: Fields, given: Rows) -> None:
    """Above i = 90° REBOUND's pomega is Ω − ω, where the usual ϖ is Ω + ω."""
    rows = (given["i"] > np.pi / 2) & np.isnan(given["peri"]) & ~np.isnan(given["varpi"])
    if not rows.any() or file.found["varpi"][0].named and file.header("varpi") == "pomega":
        return
    if file.header("varpi").startswith("pomega"):
        peri = (given["node"] - given["varpi"]) % (2 * np.pi)
        given["peri"] = np.where(rows, peri, given["peri"])
        how = "Ω − ω, as in REBOUND (for Ω + ω, pass --column varpi=pomega)"
    else:
        how = "Ω + ω (for REBOUND's Ω − ω, call the column pomega)"
    file.caution(rows, f"the longitude of a retrograde perihelion was taken as {how}")


def _given(file: Fields, setting: Rows) -> tuple[Rows, Rows]:
    """The numbers that define each orbit, as elements or a state, and their last digits."""
    given: Rows = {}
    steps: Rows = {}
    for group in orbit_fields(file):
        for key in group:
            if key == "tp":  # beside a whole column of M it is only a check, and may be unreadable
                given[key], steps[key] = file.date(key, bool(np.isnan(given["mean_anomaly"]).any()))
            else:
                given[key], steps[key] = file.quantity(key)
        blank = np.all([np.isnan(given[key]) for key in group], axis=0)
        flag(file.problems, blank, f"no value for {' or '.join(group[:2])}")
    for unit, fields in file.assumed.items():
        file.notes.append(f"Took {', '.join(fields)} to be in {unit} (override: --unit).")
    given |= setting
    return given, {key: step for key, step in steps.items() if key in file.found}


def _converted(file: Fields, given: Rows, steps: Rows) -> Rows:
    """Barycentric elements. A bad row keeps its rough a and q, in case a cut disposes of it."""
    rows = {key: np.full(file.size, np.nan) for key in ("a", "q", "e", *ANGLES, "blur")}
    rows["coarse"] = np.zeros(file.size, dtype=bool)
    if "e" in given:
        a, q, e = given["a"], given["q"], given["e"]
        rows["a"] = np.where(e == 1, np.fmax(a, -1), np.fmax(a, q / (1 - e)))
        rows["q"] = np.fmax(q, a * (1 - e))
        garbled = list(file.raw.problems)  # their cells may be in the wrong columns
        rows["a"][garbled] = rows["q"][garbled] = np.nan
    # The change of centre leaves these asteroids inside 10 au, so the cut need not wait for it.
    far_cut = max(file.options.a_min or 0, file.options.q_min or 0) >= 10
    doomed = far_cut & (rows["a"] < 6) & (rows["a"] > 0) & (rows["q"] > 1)
    valid = np.flatnonzero((file.problems == "") & ~doomed)
    for start in range(0, len(valid), CHUNK):
        k = valid[start : start + CHUNK]
        new = convert(take(given, k), take(steps, k))
        for key, values in (new | {"q": new["a"] * (1 - new["e"])}).items():
            rows[key][k] = values
    hint = "" if "e" in given else "; check the units of the state (--unit)"
    unbound = ~((rows["e"] < 1) & (rows["a"] > 0) | doomed)
    flag(file.problems, unbound, f"unbound about the barycentre{hint}")
    rows["e"][unbound] = np.nan
    coarse = f"elements rounded so coarsely that the position may be over {COARSE_DEG}° out"
    file.caution(rows.pop("coarse"), f"{coarse} (download them in full precision)")
    far = given["heliocentric"] & (abs(given["epoch"] - 2451545) > 36525)
    file.caution(far, "an epoch outside 1900–2100, where the Sun's place is less accurate")
    return rows | {"epoch_jd": given["epoch"], "heliocentric": given["heliocentric"]}


@np.errstate(all="ignore")
def orbits(file: Fields, setting: Rows) -> tuple[Rows, Rows]:
    """Each row's barycentric elements, and the file's own numbers from which they came.

    ``setting`` has each row's ``epoch``, and whether it is ``heliocentric`` and ``equatorial``.
    """
    given, steps = _given(file, setting)
    if "e" in given:
        checks.ranges(file, given)
        checks.elements(file, given, steps)
        checks.lookalikes(file, given)
        _retrograde(file, given)
        if {"a", "q"} <= steps.keys():
            _sharpen(given, steps)
    return _converted(file, given, steps), given


def _notes(file: Fields) -> list[str]:
    raw = file.raw
    if raw.standard:
        fixed = "Its format fixes the centre, the plane and the units."
        return [file.notes[0], fixed, *raw.notes]
    used = {key: file.header(key) for key in file.found}
    if renamed := [f"{header} as {key}" for key, header in used.items() if header != key]:
        file.notes.append(f"Columns: {', '.join(renamed)} (override: --column).")
    read = {match.place for columns in file.found.values() for match in columns}
    if spare := [h for k, h in enumerate(raw.headers) if k not in read and recognise(h)]:
        file.notes.append(f"Columns passed over: {', '.join(spare)} (override: --column).")
    return file.notes


@np.errstate(all="ignore")
def interpret(file: Fields, setting: Rows) -> tuple[Rows, list[str]]:
    """Barycentric elements, dates and any problem for every row of a file; and the notes."""
    rows, given = orbits(file, setting)
    rows |= _errors(file)
    rows["first_obs_jd"], rows["first_obs_span"] = first_obs = _first_obs(file, rows["arc_days"])
    rows["discovery_jd"], rows["discovery_span"] = discovery = file.date("discovery")
    both = "e" in given and set(STATE) <= file.found.keys()
    state = checks.state(file, rows, given["equatorial"]) if both else {}
    if file.found.keys() & {"distance", "ra"}:
        checks.sighting(file, rows, [(given["epoch"], np.zeros(1)), first_obs, discovery])
    rows |= covariances(file, given, state) | file.raw.ready
    rows |= {"line": file.raw.lines, "standard": np.full(file.size, file.raw.standard)}
    return rows | {"problem": file.problems, "caution": file.cautions}, _notes(file)
