"""What each row is called."""

import re
from collections import Counter

import numpy as np

from apsidal.catalogue.cells import as_text
from apsidal.catalogue.columns import STATE, Match
from apsidal.catalogue.meaning import values
from apsidal.catalogue.meaning.fields import Fields
from apsidal.catalogue.names import PROVISIONAL, identify
from apsidal.catalogue.raw import Rows, objects
from apsidal.catalogue.readers.content import GUESSED_ENCODING

NAMES = ("designation", "name", "number")
PLACEHOLDER = re.compile(r"[\W_]*|-9+(\.0*)?|-1(\.0*)?|unknown|unnamed|undesignated|tb[acd]", re.I)


def _own(file: Fields, k: int, cells: list[str], planes: list[complex]) -> list[str]:
    """The cells, less those that different orbits share, such as a flag or a comet's name."""
    counts = Counter(cell for cell, _ in set(zip(cells, planes, strict=True)) if cell)
    shared = {cell for cell, count in counts.items() if count > 1}
    shared = {cell for cell in shared if not PROVISIONAL.fullmatch(identify([cell])[0])}
    if shared:
        file.notes.append(f"Values that several orbits share in {file.headers[k]!r} are no names.")
    return ["" if cell in shared else cell for cell in cells]


def _planes(file: Fields) -> list[complex]:
    """Each orbit's plane, roughly, which stays the same from one fit of an object to the next."""
    if {"i", "node"} <= file.found.keys():
        unit = 1 if values.could_be_radians(file, "node") else np.pi / 180
        planes = unit * (file.numbers("i") + 1j * file.numbers("node"))
    elif set(STATE) <= file.found.keys():
        state = np.transpose([file.numbers(key) for key in STATE])
        pole = np.cross(state[:, :3], state[:, 3:])
        with np.errstate(all="ignore"):
            planes = (pole[:, 0] + 1j * pole[:, 1]) / np.linalg.norm(pole, axis=1)
    else:
        planes = np.arange(file.size, dtype=complex)
    return list(np.nan_to_num(np.round(planes, 2)).tolist())


def _places(file: Fields) -> list[int]:
    """The columns of names. If no header marks one, a column of designations is plain enough."""
    places = [each.place for key in NAMES for each in file.found.get(key, [])]
    if places:
        return places
    places = [place for place in file.unread() if values.fit(file, place, "designation")]
    if len(places) != 1:
        file.notes.append("No column holds names (override: --column designation=HEADER).")
        return []
    header = file.headers[places[0]]
    file.found["designation"] = [Match("designation", header, None, None, place=places[0])]
    return places


def identities(file: Fields) -> Rows:
    """Each row's display name, the keys by which it is matched, and its label as typed."""
    raw = file.raw
    if "keys" in raw.ready:
        ready = {key: raw.ready[key] for key in ("designation", "keys")}
        return ready | {"label": raw.ready["designation"]}
    places = _places(file)
    typed = [
        ["" if PLACEHOLDER.fullmatch(cell) else cell for cell in as_text(raw.columns[k])]
        for k in places
    ] or [[""] * file.size]
    own = typed
    if len(places) > 1:
        planes = _planes(file)
        own = [_own(file, k, cells, planes) for k, cells in zip(places, typed, strict=True)]
    others = [""] * file.size
    if "other_designations" in file.found:
        others = as_text(file.column("other_designations"))
    ranked = len(file.found.get("designation", []))
    names, keys, labels = [], [], []
    rowwise = zip(raw.lines, zip(*own, strict=True), zip(*typed, strict=True), others, strict=True)
    for line, cells, fallback, more in rowwise:
        cells = cells if any(cells) else fallback
        designation = next(filter(None, cells[:ranked]), "")
        name, found = identify([designation, *cells[ranked:], *more.split(";")])
        names.append(name or f"{raw.line_word} {line}")
        keys.append(found)
        labels.append(designation or name)
    if GUESSED_ENCODING in file.notes:
        accented = [not name.isascii() for name in names]
        file.caution(accented, "names read as Windows-1252 (override: --encoding)")
    return {"designation": objects(names), "keys": objects(keys), "label": objects(labels)}
