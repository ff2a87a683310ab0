"""JSON records with objects inside them, such as Find_Orb's, as columns like ``elements.a``."""

import re
from collections import defaultdict
from typing import Any

from apsidal.catalogue.columns import ORBITAL, assign, leaf, recognise
from apsidal.catalogue.raw import Raw, Record, from_records
from apsidal.catalogue.words import mentioned

#: An object with this many of an orbit's fields is taken to be one.
ENOUGH = 4
#: The names of objects that have an orbit's keys, but hold something else under them.
NO_ORBIT = re.compile(r"(?i)sig|err|unc|std|cov|unit|descr")
#: Words for the part of a record that is its orbit.
PART = re.compile(r"(?i)elem|orbit$|state|kepler|helio|bary|^fit")
#: What may be read from an inner object that is not the orbit.
DETAILS = {"first_obs", "last_obs", "discovery", "arc_days", "condition_code"}


def _fields(keys: Any) -> set[str]:
    return {match.field for key in keys if (match := recognise(key))}


def is_name(key: str) -> bool:
    return bool(_fields([key]) & {"designation", "name"})


def is_orbit(value: Any) -> bool:
    """Whether this is an object whose own keys are elements or a state."""
    return isinstance(value, dict) and len(_fields(value) & ORBITAL) >= ENOUGH


def _members(value: Any) -> list[Any]:
    """What is inside an object; or the first item of a list, which stands for the rest."""
    return list(value.values()) if isinstance(value, dict) else value[:1]


def holds_orbit(value: Any) -> bool:
    """Whether there is an orbit in this value, at any depth."""
    if isinstance(value, dict) and is_orbit(value):
        return not all(isinstance(cell, str) and cell.isalpha() for cell in value.values())
    return isinstance(value, dict | list) and any(map(holds_orbit, _members(value)))


def is_collection(value: Any) -> bool:
    """Whether a value that holds orbits is a list or mapping of records, and not one record."""
    if isinstance(value, list):
        return True
    scalars = [key for key, member in value.items() if not isinstance(member, dict | list)]
    if is_orbit(value) or _fields(scalars):
        return False
    inner = [key for key, member in value.items() if isinstance(member, dict)]
    orbits = [key for key in inner if is_orbit(value[key])]
    # A record has other parts beside its orbit, or calls the orbit by a word and not by a name.
    return not (0 < len(orbits) < len(inner) or any(map(PART.search, orbits)))


def values_with_units(parts: Record) -> bool:
    """Whether these are single quantities, as in ``"a": {"value": 506, "unit": "au"}``."""
    return any(isinstance(part, dict) and "value" in part for part in parts.values())


def named(record: Record, key: str) -> Record:
    """A record with the key that it was filed under as a name, unless that only counts the rows."""
    return record if key.isdigit() and len(key) < 5 else {"id": key} | record


def _flattened(record: Record, prefix: str = "") -> Record:
    flat = {}
    for key, value in record.items():
        if not isinstance(value, dict):
            flat[prefix + key] = value
        elif "value" in value:
            unit = value.get("unit") or value.get("units")
            flat[f"{prefix}{key} ({unit})" if unit else prefix + key] = value["value"]
        else:
            flat |= _flattened(value, f"{prefix}{key}.")
    return flat


def _inner_fields(headers: list[str], outer: set[str]) -> dict[str, str]:
    """The inner columns that hold fields. The ``outer`` fields are the records' own, and stand."""
    groups: defaultdict[str, list[str]] = defaultdict(list)
    for header in headers:
        groups[header.rpartition(".")[0]].append(leaf(header))
    found = {
        path: {
            field: f"{path}.{best.header}" for field, (best, *_) in assign(keys, None, {}).items()
        }
        for path, keys in groups.items()
        if not NO_ORBIT.search(path)
    }
    orbits = [path for path, fields in found.items() if len(fields.keys() & ORBITAL) >= ENOUGH]
    orbits = [path for path in orbits if "e" in found[path]] or orbits
    orbits = [path for path in orbits if "barycentric" in mentioned(path)] or orbits
    fields: dict[str, str] = {}
    for each in found.values():
        fields |= {field: each[field] for field in each.keys() & DETAILS - outer}
    if len(orbits) == 1 and len(outer & ORBITAL) < ENOUGH:  # of several, the user must choose
        orbit = found[orbits[0]]
        beside = {*ORBITAL, "epoch"}  # an orbit's own epoch is surer than its record's
        fields |= {field: orbit[field] for field in orbit if field in beside or field not in outer}
    return fields


def read_records(records: list[Record], about: str) -> Raw:
    """The columns of any records. The orbit may be an object inside each."""
    if not any(isinstance(value, dict) for record in records for value in record.values()):
        return from_records("JSON records", records, about=about)
    own = {key for record in records for key in record}
    raw = from_records("JSON records", [_flattened(record) for record in records], about=about)
    inner = [header for header in raw.headers if "." in header and header not in own]
    raw.fields = _inner_fields(inner, _fields(own))
    return raw
