"""Stability classes, from one source or several, for the cut that uses them."""

import csv
import io
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from apsidal._support.errors import InputError
from apsidal._support.files import bundled, guess_separator
from apsidal.catalogue.cells import to_float
from apsidal.catalogue.names import Keys, identify
from apsidal.catalogue.raw import warn
from apsidal.catalogue.readers.content import as_utf8, naming, read_bytes

_COLUMNS = {"designation", "class"}
#: Classes from a run shorter than this, in years, earn a warning.
SHORT_RUN = 1e9

#: One source's class for each object, under each of the object's keys.
ByKey = dict[str, str]


class Opinion(NamedTuple):
    """Whether one source of classes keeps an object."""

    source: str
    keeps: bool


@dataclass(frozen=True)
class Classes:
    """Each source's name and its classes, in the order in which the user gave them."""

    sources: tuple[tuple[str, ByKey], ...]

    def opinions(self, keys: Keys) -> list[Opinion]:
        """The opinion of each source that classes this object. The last one decides."""
        opinions = []
        for source, classes in self.sources:
            if found := [classes[key] for key in keys if key in classes]:
                opinions.append(Opinion(source, keeps="unstable" not in found))
        return opinions


def read_classes(sources: str | Sequence[str]) -> tuple[Classes, str]:
    """The classes from each of the sources, and one hash for them all."""
    tables, digests = [], []
    for source in [sources] if isinstance(sources, str) else sources:
        classes, digest = _read_source(source)
        tables.append((source, classes))
        digests.append(digest)
    digest = digests[0] if len(digests) == 1 else sha256("".join(digests).encode()).hexdigest()
    return Classes(tuple(tables)), digest


def published() -> tuple[ByKey, str]:
    """The members of the bundled samples, whose authors kept them all, and the list's hash."""
    data, digest = read_bytes(bundled("data/samples.csv"))
    names = [row["designation"] for row in csv.DictReader(io.StringIO(data.decode()))]
    return {key: "kept" for name in names for key in identify([name])[1]}, digest


def _read_source(source: str) -> tuple[ByKey, str]:
    """The classes that one value of ``--stability`` stands for, and their hash."""
    path = bundled("data") if source == "bundled" else Path(os.path.expanduser(source))
    path = path / "stability.csv" if path.is_dir() else path
    if source == "published":
        if not path.is_file():
            return published()
        warn("--stability published was read as your own file, and not as the papers' list", [path])
    elif not path.exists():
        raise InputError(
            f"--stability {source}: there is no file {path}. Give 'published', 'bundled', a CSV "
            "file or a folder that apsidal stability wrote, and repeat the flag for each source"
        )
    return _read_table(path)


def _read_table(path: Path) -> tuple[ByKey, str]:
    """The classes in a table such as ``apsidal stability`` writes, and the file's hash."""
    classes: ByKey = {}
    brief = []
    with naming(path):
        data, digest = read_bytes(path)
        lines = as_utf8(data, None)[0].decode().splitlines()
        named = (
            k for k, line in enumerate(lines) if set(re.split(r"\W", line.lower())) >= _COLUMNS
        )
        top = next(named, 0)  # a title may stand above the header
        lines = lines[top:] or [""]
        table = csv.DictReader(lines, delimiter=guess_separator(lines[0]), restval="")
        table.fieldnames = [name.strip().lower() for name in table.fieldnames or []]
        if not set(table.fieldnames) >= _COLUMNS:
            raise InputError("a stability table needs the columns designation and class")
        for row in table:
            version = row.get("format_version", "").strip()
            if version not in ("", "1", "1.0"):
                raise InputError(f"format_version {version} needs a newer apsidal")
            kind = row["class"].strip().lower()
            if kind not in ("stable", "metastable", "unstable", ""):
                raise InputError(f"line {top + table.line_num}: {kind!r} is not a stability class")
            if kind in ("stable", "metastable") and to_float(row.get("years", "")) < SHORT_RUN:
                brief.append(f"{row['designation']} ({float(row['years']) / 1e6:g} Myr)")
            for key in identify([row["designation"]])[1] if kind else ():
                if classes.setdefault(key, kind) != kind:
                    raise InputError(
                        f"line {top + table.line_num}: a second class for {row['designation']}"
                    )
    warn(
        f"{path.name}: classes that cover far less than 4 Gyr, so unstable objects may pass", brief
    )
    return classes, digest
