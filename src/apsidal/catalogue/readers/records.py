"""JSON: find the records in a file, and whose they are."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from apsidal._support.errors import InputError
from apsidal.catalogue.columns import recognise
from apsidal.catalogue.jpl import FORMAT_VERSION
from apsidal.catalogue.raw import Raw, Record, described_by, listing
from apsidal.catalogue.readers import horizons, mpc, nested, sbdb

#: What Python raises when JSON does not have the layout that was expected of it.
DAMAGE = (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError)


def _documents(text: str) -> Iterator[Any]:
    """Each JSON document in turn: there may be one on each line, or several files joined."""
    decoder = json.JSONDecoder()
    visible = re.compile(r"\S")
    end = 0
    while start := visible.search(text, end):
        document, end = decoder.raw_decode(text, start.start())
        yield document


def _split(content: Record, key: str) -> tuple[Any, Record]:
    """One entry of a JSON object, and all the others."""
    return content[key], {other: value for other, value in content.items() if other != key}


def _by_column(columns: Record) -> list[Record]:
    """The rows of a table that has a list, or a mapping from row labels, under each header."""
    rows: defaultdict[Any, Record] = defaultdict(dict)
    for header, column in columns.items():
        for label, cell in column.items() if isinstance(column, dict) else enumerate(column):
            rows[label][header] = cell
    return list(rows.values())


def _table(content: Record) -> tuple[list[Record], Record]:
    """The rows of a table that is one JSON object, and whatever else it holds.

    The table may be as pandas writes it, or a collection of objects at any depth. An object that
    is no table is one row.
    """
    if isinstance(content.get("data"), list):
        rows, rest = _split(content, "data")
        if "columns" in content:
            rows = [dict(zip(content["columns"], row, strict=True)) for row in rows]
        return rows, rest
    parts = {key: value for key, value in content.items() if isinstance(value, dict | list)}
    rest = {key: value for key, value in content.items() if key not in parts}
    if sum(bool(recognise(key)) for key in parts) > 1 and not nested.values_with_units(parts):
        return _by_column(parts), rest
    if any(nested.is_name(key) for key in rest) or nested.is_orbit(content):
        return [content], {}
    holders = [key for key, part in parts.items() if nested.holds_orbit(part)]
    if len(holders) == 1 and nested.is_collection(content[holders[0]]):
        collection, rest = _split(content, holders[0])
        rows, inner = (collection, {}) if isinstance(collection, list) else _table(collection)
        return rows, rest | inner
    if any(nested.is_collection(content[key]) for key in holders):
        raise InputError(f"{listing(holders)} each hold orbits; save each in a file, for --add")
    if rest and len(holders) < 2:
        return [content], {}
    names = holders or list(parts)
    rest = {key: value for key, value in content.items() if key not in names}
    return [nested.named(content[name], name) for name in names], rest


def _is_jpls(record: Record) -> bool:
    """Whether this is a reply from the Small-Body Database, which lists an orbit's elements."""
    orbit = record.get("orbit")
    listed = isinstance(orbit, dict) and isinstance(orbit.get("elements"), list)
    return listed or bool(record.keys() & {"signature", "fields", "moreInfo", "list"})


def _read(text: str) -> Raw:
    records, notes = [], []
    for content in _documents(text):
        if isinstance(content, dict) and "replies" in content:  # written by apsidal fetch
            if (version := content.get("format_version")) != FORMAT_VERSION:
                raise InputError(f"format_version {version!r} needs a newer apsidal")
            notes.append(f"Retrieved from JPL at {content.get('retrieved')}.")
            content = content["replies"]
        records += content if isinstance(content, list) else [content]
    if records and records[-1] == 200:  # the MPC's API puts its status after the reply
        records.pop()
    if not all(isinstance(record, dict) for record in records):
        raise InputError("the JSON is not a list of objects with named fields")
    first = records[0] if records else {}
    if "Horizons" in str(first.get("signature")):
        raw = horizons.read_text("".join(record["result"] for record in records).encode())
    elif _is_jpls(first):
        raw = sbdb.read_replies(records)
    elif first.keys() & {"designation_data", "mpc_orb"}:
        raw = mpc.read_orbits(records)
    elif any("Principal_desig" in record for record in records):
        raw = mpc.read_extended(records)
    else:
        records, rest = _table(first) if len(records) == 1 else (records, {})
        raw = nested.read_records(records, described_by(rest))
    raw.notes += notes
    return raw


def read_json(data: bytes) -> Raw:
    """Read JPL's replies, the MPC's orbits, or any other list of records."""
    try:
        return _read(data.decode())
    except InputError:
        raise
    except DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"the JSON is damaged or not in a known layout ({cause})") from None
