"""Tables as text, with commas, semicolons, tabs, bars or spaces between the cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from apsidal._support.errors import InputError
from apsidal.catalogue.columns import recognise
from apsidal.catalogue.raw import Raw, bare, listing, objects
from apsidal.catalogue.readers.content import columns_to_keep

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
#: Between spaces, a quoted name or a designation such as 2012 VP113 is still one cell.
WORD = re.compile(r'"[^"]*"|Prov\. Des\.|\d{4} [A-Z]{2}\d*(?!\S)|\S+(?: [(\[][a-z/°]+[)\]])?')
#: A first cell that starts with # is a comment, unless it is a short label or a spreadsheet error.
COMMENT = re.compile(r"\s*#(?!(\d{1,3}|N/A|[A-Z/0]+[!?])$)")


class NoHeader(InputError):
    """The text is in no known format, and no line of it is a header of orbital elements."""


def _split(lines: Iterable[str], separator: str, first: int = 1) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and cells."""
    if separator == " ":
        for number, line in enumerate(lines, first):
            yield number, [word.strip('"') for word in WORD.findall(line)]
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = first
    for cells in reader:
        several_lines = reader.line_num + first > number + 1
        if several_lines and any(cell.count(separator) > 5 and "\n" in cell for cell in cells):
            raise InputError(f"line {number} opens a quotation that swallows the rows after it")
        yield number, cells
        number = reader.line_num + first


def _known(cells: list[str]) -> int:
    """How many fields these cells would name, if they were headers."""
    return len({match.field for cell in cells[:500] if (match := recognise(cell))})


def _stop_at_another_header(number: int, cells: list[str], headers: list[str]) -> None:
    """Two tables may be joined in one file, but only if they have the same columns."""
    names, first = ([cell.strip("# ") for cell in row if bare(cell)] for row in (cells, headers))
    if names != first and _known(cells) > max(4, len(names) / 2):
        way = "Save it as a file of its own, and give that with --add"
        raise InputError(f"line {number} starts a second table, with other columns. {way}")


def _take_units(headers: list[str], cells: list[str]) -> str:
    """Add a row of units to the headers above it. Returns the cells that fit no header."""
    spare = []
    for k, unit in enumerate(cells[: len(headers)]):
        if recognise(f"{headers[k]} {unit}") or unit.strip() in ("m", "arcsec", "arcmin"):
            headers[k] = f"{headers[k]} {unit}".strip()
        elif recognise(headers[k]):
            spare.append(unit)
    return " ".join(spare)


def _find_header(lines: list[str], named: Sequence[str]) -> tuple[int, str, list[str]]:
    """The line above the data, and the separator, that give the most known column names."""
    wanted = set(map(bare, named)) - {""}
    best = None
    most = 2
    for index, line in enumerate(lines):
        if best and not line.startswith("#") and len(re.findall(r"\d[.,]\d", line)) > 3:
            break
        for separator in reversed(SEPARATORS):
            if separator == " " and max(map(line.count, ",;|")) > 4:
                continue  # those spaces are inside long headers
            cells = next(_split([line.lstrip("#").strip("\r\n")[:20000]], separator), (0, []))[1]
            known = _known(cells)
            known += sum(bare(cell) in wanted and not recognise(cell) for cell in cells)
            if known >= most:
                best, most = (index, separator, [cell.strip() for cell in cells]), known
    if best is None:
        first = [line.strip()[:300] for line in lines if line.strip()][:1]
        raise NoHeader(
            "not a known format, and no header row names orbital elements (such as a, e, i, node, "
            f"peri, M, epoch). The first line is {listing(first)!r}. If that is the header, name "
            "its columns with --column FIELD=HEADER"
        )
    return best


def _aligned(headers: list[str], lines: list[str]) -> bool:
    """Whether runs of tabs only line the columns up, and do not stand for empty cells."""
    places = [k for k, header in enumerate(headers) if header]
    rows = [[k for k, cell in enumerate(line.split("\t")) if cell.strip()] for line in lines]
    full = [row for row in rows if len(row) == len(places)]
    return places[0] == 0 and 2 * len(full) > sum(map(bool, rows)) and full != [places] * len(full)


def read_delimited(data: bytes, named: Sequence[str]) -> Raw:
    """Read UTF-8 text, keeping of a large file only the columns recognised or ``named``."""
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")
    top = list(islice(text, 300))
    start, separator, headers = _find_header(top, named)
    text.seek(0)
    if aligned := separator == "\t" and _aligned(headers, top[start + 1 :]):
        headers = [header for header in headers if header]
    used = columns_to_keep(headers, data.count(b"\n"), named)
    width = max(k for k, header in enumerate(headers) if header) + 1
    raw = Raw(f"text separated by {SEPARATORS[separator]}", headers[:], {}, np.empty(0), "line")
    rows: list[tuple[str, ...]] = []
    if len(used) < len(
        headers
    ):  # the unread columns are lost, but their first rows can be searched
        raw.nearby = "".join(top[start:])
    remarks = [line.rstrip("\n") for line in top[:start]]
    lines = []
    commented = []
    for number, cells in _split(islice(text, start + 1, None), separator, start + 2):
        if aligned:
            cells = [cell for cell in cells if cell.strip()]
        if (
            not (line := " ".join(cells)).strip("-=:` \t\x1a")
            or list(map(str.strip, cells)) == headers
        ):
            continue
        if COMMENT.match(cells[0]) or not re.search(r"\d[.,]\d", line):
            _stop_at_another_header(number, cells, headers)
            remarks.append(line)
        if COMMENT.match(cells[0]):
            commented.append(number)
            continue
        if not rows and re.fullmatch(r"\D*\b(au|km|deg|rad)\D*", line, re.I):
            remarks[-1] = _take_units(raw.headers, cells)
            continue
        if len(cells) < width or "".join(cells[len(headers) :]).strip():
            fatal = len(cells) > width or separator == " " or aligned
            message = f"{'more' if len(cells) > width else 'fewer'} cells than the header"
            (raw.problems if fatal else raw.cautions)[len(rows)] = (
                message if fatal else f"{message}, so the last ones were taken as empty"
            )
        cells += [""] * (len(headers) - len(cells))
        rows.append(tuple(cells[k] for k in used))
        lines.append(number)
    raw.lines = np.array(lines)
    raw.columns = {k: objects(row[j] for row in rows) for j, k in enumerate(used)}
    raw.about = "\n".join(remarks)
    if commented:
        raw.notes.append(f"Lines skipped as comments: {listing(commented)}.")
    return raw
