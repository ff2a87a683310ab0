"""Lists of names, as people type them or copy them from a paper."""

import re

import numpy as np

from apsidal.catalogue.columns import recognise
from apsidal.catalogue.names import is_name
from apsidal.catalogue.raw import Raw, objects

#: A designation at the start of a row whose cells are parted only by single spaces.
LEADING = re.compile(r"(.*?\d{4} ?[A-Z]{2}\d*\)?) +[-\d]")


def _names_in(line: str) -> list[str]:
    """The names on a line, which is either a list of them or a row that has one."""
    cells = [cell.strip(' "\\') for cell in re.split(r"[,;\t|&]|  +", line)]
    cells = [match[1] if (match := LEADING.match(cell)) else cell for cell in cells]
    cells = [cell for cell in cells if re.search(r"\w", cell)]
    names = [cell for cell in cells if is_name(cell)]
    if len(names) > len(cells) / 2:
        return cells
    if names or not any(map(recognise, cells)):  # which would make it a header
        return (names or cells)[:1]
    return []


def read_names(text: str) -> Raw:
    """Read names, one or several on each line. A # starts a comment."""
    found = [
        (number, name)
        for number, line in enumerate(text.splitlines(), 1)
        for name in _names_in(
            re.sub(r"^\s*([-*•]|\d{1,3}[.)]) ", "", line[:5000].partition("#")[0])
        )
    ]
    lines = np.array([number for number, _ in found], dtype=int)
    names = objects(name for _, name in found)
    return Raw("a list of names", ["designation"], {0: names}, lines, "line")
