"""Gather everything that a file says of its centre, plane, units and epoch.

A *label* is a header, a cell or a metadata entry that gives the centre or plane of certain rows. A
*remark* is a word anywhere else, weighed by :mod:`prose`. What to believe is left to ``evidence``.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from apsidal._support.errors import InputError
from apsidal.catalogue.cells import as_text, numbers
from apsidal.catalogue.columns import ORBITAL, STATE, leaf, recognise
from apsidal.catalogue.dates import full_date
from apsidal.catalogue.meaning import prose
from apsidal.catalogue.meaning.fields import Fields
from apsidal.catalogue.meaning.interpret import orbit_fields
from apsidal.catalogue.meaning.prose import OPPOSITE, Context, Remark, Weight
from apsidal.catalogue.meaning.values import SAMPLE
from apsidal.catalogue.raw import Column, flag, objects
from apsidal.catalogue.words import EPOCH, WORDS, is_statement, mentioned, stated_in

#: The ways in which a column of flags says no.
NO = {"false", "f", "no", "n", "0", "0.0"}
FILE_NAME = "the file's name"


@dataclass
class Said:
    """What a file says of its orbits."""

    #: Each label's text, and the rows that it holds for.
    labels: list[tuple[str, Column]] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)

    def on(self, option: str) -> list[Remark]:
        """The weightiest remark on each of an option's meanings.

        The file's name comes after any other remark that could be about the orbits.
        """
        ranked = sorted(
            self.remarks,
            key=lambda each: (each.weight > Weight.ASIDE, each.where != FILE_NAME, each.weight),
        )
        best = {each.meaning: each for each in ranked if WORDS[each.meaning][0] == option}
        return [best[meaning] for meaning in sorted(best)]


def _is_measured(file: Fields, place: int) -> bool:
    """Whether a column holds numbers, other than the ones and zeros of a flag."""
    values = numbers(file.raw.columns[place][:SAMPLE], file.decimal)[0]
    return bool({*values[np.isfinite(values)].tolist()} - {0, 1})


def _context(file: Fields) -> Context:
    fields = [key for group in orbit_fields(file) for key in group if key in file.found]
    others = [file.header(key) for key in file.found.keys() & {"distance", "ra", "dec"}]
    if file.raw.text.strip():
        others += [file.headers[place] for place in file.unread() if _is_measured(file, place)]
    return Context(fields == list(STATE), [file.header(key) for key in fields], others)


def _frames_in(name: str) -> list[str]:
    """The centres and planes that a header or a file's name mentions."""
    return [key for key in sorted(mentioned(name)) if WORDS[key][0] != "unit"]


def _from_header(file: Fields, place: int, read: bool) -> list[Remark]:
    """What a header says, such as "is_barycentric". Over other numbers, it is about those."""
    header = file.headers[place]
    meanings = _frames_in(header)
    if not meanings or recognise(header):
        return []
    where = f"the header {header!r}"
    if not read and _is_measured(file, place):
        return [Remark(meaning, Weight.ASIDE, where) for meaning in meanings]
    cells = set() if read else {cell.lower() for cell in as_text(file.raw.columns[place])}
    found = []
    for meaning in meanings:
        if cells & NO and meaning in OPPOSITE:
            found.append(Remark(OPPOSITE[meaning], Weight.LIKELY, f"a no in the column {header!r}"))
        if not cells or cells - NO:
            found.append(Remark(meaning, Weight.LIKELY, where))
    return found


def _names_frames(file: Fields, place: int, distinct: list[str]) -> bool:
    """Whether a column's cells are reference frames. Under "frame" they may number exposures."""
    header = file.headers[place]
    if f"frame={header}" in file.options.column:
        return True
    match = recognise(leaf(header))
    if not (match and match.field == "frame"):
        return all(map(is_statement, distinct))
    unclear = [text for text in distinct if not stated_in(text)]
    serial = len(unclear) > 3 or all(re.search(r"\d{5}", text) for text in unclear)
    return len(unclear) < len(distinct) / 2 or not serial


def _add_cells(said: Said, file: Fields, place: int, context: Context) -> None:
    """Take a column's cells as labels if that is all they are, and otherwise as remarks."""
    cells = as_text(file.raw.columns[place])
    distinct = sorted(set(cells) - {""})
    where = f"the column {file.headers[place]!r}"
    if _names_frames(file, place, distinct):
        said.labels += [(text, objects(cells) == text) for text in distinct]
        # What is left is only a hint, as "ICRF" is of the equator.
        hints = [key for text in distinct for key in sorted(mentioned(text) - stated_in(text))]
        said.remarks += [Remark(key, Weight.LIKELY, where) for key in hints]
        return
    if "frame" in file.found and file.found["frame"][0].place == place:
        del file.found["frame"]
    worded = [text for text in distinct if re.search("[A-Za-z]{2}|@", text)]
    if mentioned("\n".join(worded)):
        found = prose.remarks(";\n".join(worded), context, Weight.LIKELY)
        said.remarks += [replace(remark, where=where) for remark in found]


def gather(file: Fields) -> Said:
    """The file's labels, and the remarks in its text, name, headers and unread columns."""
    raw = file.raw
    context = _context(file)
    used = [match for columns in file.found.values() for match in columns]
    centres = [match.frame for match in used if match.field in ORBITAL]
    every = np.ones(file.size, dtype=bool)
    said = Said([(text, every) for text in (*centres, raw.frame) if text])
    said.remarks += prose.remarks(raw.about, context)
    said.remarks += prose.remarks(raw.nearby, context, Weight.LIKELY)
    if not raw.standard:
        said.remarks += [Remark(key, Weight.LIKELY, FILE_NAME) for key in _frames_in(raw.name)]
    for match in used:
        said.remarks += _from_header(file, match.place, read=True)
    worded = [match.place for match in used if match.field == "frame"]
    for place in () if raw.standard else file.unread():
        said.remarks += _from_header(file, place, read=False)
        if raw.columns[place].dtype.kind in "OSU":
            worded.append(place)
    for place in worded:
        _add_cells(said, file, place, context)
    if "equinox" in file.found:
        other = [bool(cell) and "2000" not in cell for cell in as_text(file.column("equinox"))]
        flag(file.problems, other, "the equinox is not J2000")
    return said


def own_epochs(file: Fields) -> Column:
    """The epoch in each row, or NaN. A bare J2000 is more often an equinox, so the user decides."""
    jd, span = file.date("epoch")
    flag(file.problems, span > 0, "the epoch is not a full date")
    noon = np.flatnonzero(jd == 2451545)
    cells = as_text(file.column("epoch")[noon]) if len(noon) else []
    unsure = noon[[cell.startswith("J2000") for cell in cells]]
    if not len(unsure):
        return jd
    if not file.options.epoch:
        raise InputError(
            f"{file.header('epoch')!r} holds J2000, which often names only the equinox. If the "
            "elements are for 1 January 2000, pass --epoch 2451545.0; if not, give their date there"
        )
    jd[unsure] = np.nan
    return jd


def epochs(file: Fields, jd: Column) -> Column:
    """Complete the rows' own epochs with the user's, or else the format's or the title's."""
    titles = {full_date(text, file.order) for text in EPOCH.findall(file.raw.text)}
    titles = {day for day in titles if not np.isnan(day)}
    text = file.options.epoch or file.raw.usual.get("epoch")
    given = full_date(text, file.order) if text else min(titles, default=np.nan)
    if text and np.isnan(given):
        raise InputError(f"--epoch {text!r} is not a JD, an MJD or a full date")
    if np.isnan(jd).any() and not np.isnan(given):
        file.notes.append(f"Rows with no epoch were given JD {given} (override: --epoch).")
        jd = np.where(np.isnan(jd), given, jd)
    flag(file.problems, np.isnan(jd), "no value for epoch")
    for day in (day for day in sorted(titles) if not (abs(jd - day) < 1).any()):
        doubt = f"its text mentions the epoch JD {day}, which no row was given"
        if not file.options.epoch:
            way = f"or to keep those read, pass --epoch {np.nanmin(jd)}"
            raise InputError(f"{doubt}. Give each row its right epoch in a column, {way}")
        file.caution(np.isfinite(jd), doubt)
    return jd
