"""What has changed since an earlier run, and what each change did to the evidence."""

import csv
import json
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from apsidal._support.errors import InputError
from apsidal.analysis.results import Change, Since
from apsidal.catalogue.names import identify
from apsidal.catalogue.placed import COLUMNS, Placed
from apsidal.estimators import conditional
from apsidal.inference.evidence import log_e_value
from apsidal.orbits import Array

#: An orbit has changed if a or q has moved by this fraction, or its contrast by this much.
CHANGED = 0.01
#: The settings whose change is worth a note.
RULE = ("date", "prior_scale", "a_min", "a_max", "q_min", "max_condition_code", "stability")
NAMES_ONLY = "The earlier run kept only names, and has no matching objects.csv beside it. "
SAME_FIT = "Today's orbits of its objects reproduce its fit, so its E was found from them."
UNKNOWN = (
    "Its E, which orbits have changed and the effect of any object that left cannot be known. "
    "The effects shown start from today's orbits of the objects that stayed."
)


#: An object's name in its standard spelling, and which bearer of that name it is in its sample.
Key = tuple[str, int]


class Entry(NamedTuple):
    """One object as one run saw it."""

    a: float
    q: float
    inbound: bool
    contrast_2d: Array
    contrast_3d: Array


@dataclass(frozen=True)
class Earlier:
    """An earlier run: its objects' names, its ΔlogL in 2D and 3D, its settings and any orbits."""

    names: dict[Key, str]
    gains: list[float]
    parameters: dict[str, Any]
    entries: dict[Key, Entry] | None = None

    def is_reproduced_by(self, entries: dict[Key, Entry]) -> bool:
        """Whether these are the run's objects, and give the fits that it recorded."""
        if not entries or entries.keys() != self.names.keys():
            return False
        gains = [conditional.fit(d).delta_log_l for d in _contrasts(entries)]
        return np.allclose(gains, self.gains, rtol=1e-6, atol=1e-6)


def read_earlier(given: str) -> Earlier:
    """Read a results.json. If it has no orbits, use the objects.csv of the same run beside it."""
    path = Path(given).expanduser()
    path = path / "results.json" if path.is_dir() else path
    try:
        record = json.loads(path.read_bytes())
        if record["format_version"] != 1:
            raise ValueError(f"its format_version is {record['format_version']}, not 1")
        names = [str(name) for name in record["objects"]]
        gains = [float(record[f"conditional_{dims}d"]["delta_log_l"]) for dims in (2, 3)]
        run = Earlier(_by_key(names, names), gains, dict(record["parameters"]))
        if "geometry" in record:
            return replace(run, entries=_entries(Placed.from_columns(names, record["geometry"])))
    except (OSError, ValueError, TypeError, KeyError, RecursionError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"--since {path}: not the results.json of a run: {cause}") from None
    with suppress(OSError, ValueError, KeyError, csv.Error):
        with path.with_name("objects.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        columns = {key: [row[key] for row in rows] for key in ("designation", *COLUMNS)}
        entries = _entries(Placed.from_columns(columns["designation"], columns))
        if run.is_reproduced_by(entries):
            return replace(run, entries=entries)
    return run


def compare(earlier: Earlier, now: Placed, jd: Array, settings: dict[str, Any]) -> Since:
    """Go from the earlier sample to this one an object at a time, so that the factors multiply up.

    Objects leave, then orbits change, then objects join in the order of their dates ``jd``.
    ``settings`` are the present run's options.
    """
    after = _entries(now)
    dates = _by_key(now.names, jd)
    names = earlier.names | _by_key(now.names, now.names)
    stayed = {key: entry for key, entry in after.items() if key in earlier.names}
    before = earlier.entries or stayed  # without the earlier orbits, today's stand in for them
    left = [key for key in earlier.names if key not in after]
    changed = {key: how for key in stayed if (how := _difference(before[key], after[key]))}
    joined = sorted((key for key in after if key not in stayed), key=lambda key: dates[key])
    todo = dict.fromkeys(left, "left") | changed | dict.fromkeys(joined, "joined")

    most = int(np.clip(10**5 // (len(after) + len(left)), 10, 200))  # each step costs an integral
    scale = settings["prior_scale"]
    sample = dict(before)
    steps = []
    start = last = _log_e(sample, scale)
    for key, what in list(todo.items())[:most]:
        if key in after:
            sample[key] = after[key]
        elif not sample.pop(key, None):  # it left, and its orbit was not kept
            steps.append(Change(names[key], what, None))
            continue
        previous, last = last, _log_e(sample, scale)
        steps.append(Change(names[key], what, (last - previous).tolist()))
    if len(todo) > most or any(_shift(sample[key], after[key]) > 1e-9 for key in stayed):
        rest = f"{len(todo) - most} more objects" if len(todo) > most else "Other orbits"
        steps.append(Change(rest, "all other changes", (_log_e(after, scale) - last).tolist()))

    settings = json.loads(json.dumps(settings))  # as the earlier run's were stored
    notes = [
        f"The setting {key} was {earlier.parameters[key]} and is now {settings[key]}. E stays "
        "valid from run to run only under a rule that does not change."
        for key in RULE
        if earlier.parameters.get(key, settings[key]) != settings[key]
    ]
    start_is_known = bool(earlier.entries) or earlier.is_reproduced_by(stayed)
    if not earlier.entries:
        notes.append(NAMES_ONLY + (SAME_FIT if start_is_known else UNKNOWN))
    if start_is_known and not steps:
        notes.append("No object has joined, left or changed.")
    return Since(
        n_before=len(earlier.names),
        log_e_before=start.tolist() if start_is_known else None,
        joined=[names[key] for key in joined],
        left=[names[key] for key in left],
        changed=[names[key] for key in changed] if earlier.entries else None,
        steps=steps,
        notes=notes,
    )


def differences(before: Placed, after: Placed) -> list[str | None]:
    """For two lists of the same objects, how each orbit has changed, or None if it hardly has."""
    return list(map(_difference, _entries(before).values(), _entries(after).values()))


def _by_key(names: list[str], values: Iterable[Any]) -> dict[Key, Any]:
    """Each object's value under a key that is the same in every run, however its name is spelt."""
    met: Counter[str] = Counter()
    keyed = {}
    for name, value in zip(names, values, strict=True):
        standard = identify([name])[0]
        met[standard] += 1
        keyed[standard, met[standard]] = value
    return keyed


def _entries(placed: Placed) -> dict[Key, Entry]:
    orbit = placed.orbit
    contrasts = placed.contrast(2), placed.contrast(3)
    return _by_key(placed.names, map(Entry, orbit.a, orbit.q, orbit.mean_anomaly < 0, *contrasts))


def _contrasts(sample: dict[Key, Entry]) -> tuple[Array, Array]:
    flat = np.reshape([entry.contrast_2d for entry in sample.values()], (-1, 2))
    return flat, np.reshape([entry.contrast_3d for entry in sample.values()], (-1, 3))


def _log_e(sample: dict[Key, Entry], scale: float) -> Array:
    return np.array([log_e_value(d, scale) for d in _contrasts(sample)])


def _shift(was: Entry, now: Entry) -> float:
    """The largest change in any component of an object's contrasts."""
    return max(*abs(now.contrast_2d - was.contrast_2d), *abs(now.contrast_3d - was.contrast_3d))


def _difference(was: Entry, now: Entry) -> str | None:
    """How an object has changed, in words, or None if the change is slight."""
    direction = "inbound" if now.inbound else "outbound"
    travel = "" if was.inbound == now.inbound else f", now {direction}"
    if abs(now.a / was.a - 1) > CHANGED:
        return f"changed orbit: a {was.a:.1f} to {now.a:.1f} au{travel}"
    if max(abs(now.q / was.q - 1), _shift(was, now)) > CHANGED:
        return f"changed orbit or date{travel}"
    return None
