"""A Canvas gradebook export or a Moodle grading worksheet, and which of its columns to fill.

The layouts are those of Canvas's lib/gradebook_exporter.rb and gradebook_importer.rb, and of
Moodle's mod/assign/gradingtable.php.
"""

import csv
import io
import json
import re
from dataclasses import dataclass
from pathlib import Path

from apsidal._support.errors import InputError
from apsidal._support.files import guess_separator
from apsidal.classroom.roster import ID_HEADINGS, Student, find_header, fold, read_roster
from apsidal.classroom.sheet import number

#: Canvas's "excused" and "not assigned", which are not marks and must never be replaced by one.
EXEMPT = ("EX", "N/A")
#: Canvas heads an assignment's column with its title and its number, as in "Week 1 (4021)".
_ASSIGNMENT = re.compile(r"(.*) \((\d+)\)")
_COUNTING = (
    ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"),
    ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"),
    ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x"),
)
_NUMBER_WORDS = {word: k for words in _COUNTING for k, word in enumerate(words, start=1)}


@dataclass(frozen=True)
class Column:
    """A column that takes marks, at ``position`` in each row."""

    position: int
    heading: str
    points: float

    @property
    def title(self) -> str:
        """The heading without Canvas's number for the assignment."""
        return _ASSIGNMENT.sub(r"\1", self.heading)


@dataclass
class Export:
    """The table, with each row under the number of the line on which it ends."""

    path: Path
    students: list[Student]
    header: list[str]
    rows: dict[int, list[str]]
    encoding: str
    separator: str
    line_ending: str

    @property
    def from_moodle(self) -> bool:
        """Whether this is a grading worksheet."""
        return {"identifier", "grade", "maximumgrade"} <= set(map(fold, self.header))

    def cell(self, student: Student, folded_heading: str) -> str:
        """What a student has under a heading, or "" if there is no such column."""
        cells = dict(zip(map(fold, self.header), self.rows[student.line], strict=False))
        return cells.get(folded_heading, "").strip()

    def columns(self) -> list[Column]:
        """The columns that take marks, with their full marks."""
        if self.from_moodle:
            position = list(map(fold, self.header)).index("grade")
            first = self.students[0]
            return [self._column(position, self.cell(first, "maximumgrade"), first.line)]
        for line, row in self.rows.items():
            if fold(row[0]) == "pointspossible":
                return [
                    self._column(k, row[k], line)
                    for k, heading in enumerate(self.header)
                    if _ASSIGNMENT.fullmatch(heading) and fold(row[k]) != "readonly"
                ]
        return []

    def _column(self, position: int, points: str, line: int) -> Column:
        """Canvas leaves the points empty if none were set, which we take as 0."""
        heading = self.header[position]
        if (value := value_of(points.strip() or "0")) is None:
            raise InputError(f'{self.path}, line {line}: {points!r} is not points for "{heading}"')
        return Column(position, heading, value)

    def holds_marks(self, column: Column) -> bool:
        """Whether any student has a mark in a column already."""
        cells = (self.rows[student.line][column.position] for student in self.students)
        return any(cell.strip().upper() not in ("", *EXEMPT) for cell in cells)

    def content(self) -> bytes:
        """The table as a file. Both importers need the header to be its first line."""
        text = io.StringIO()
        writer = csv.writer(text, delimiter=self.separator, lineterminator=self.line_ending)
        writer.writerows([self.header, *self.rows.values()])
        return text.getvalue().encode(self.encoding)


def value_of(cell: str) -> float | None:
    """The number in a cell, which may have a decimal comma, or None."""
    text = cell.strip().replace(",", ".")
    return number(text) if re.fullmatch(r"\d+(\.\d+)?", text) else None


def read_export(path: Path) -> Export:
    """The table in a file, without any title, blank line or ``sep=,`` above its header."""
    students = read_roster(path)
    data = path.read_bytes()
    encoding = json.detect_encoding(data)
    lines = io.StringIO(data.decode(encoding), newline="").readlines()
    start = find_header(lines, ID_HEADINGS) or 0
    separator = guess_separator(lines[start])
    reader = csv.reader(lines[start:], delimiter=separator)
    header = next(reader)
    rows = {}
    for cells in reader:
        if "".join(cells).strip() and cells != header:
            rows[start + reader.line_num] = cells + [""] * (len(header) - len(cells))
    line_ending = "\r\n" if lines[start].endswith("\r\n") else "\n"
    export = Export(path, students, header, rows, encoding, separator, line_ending)
    if not export.columns():
        raise InputError(
            f"{path}: not an English Canvas gradebook or Moodle worksheet. It needs a row that "
            "begins Points Possible and an assignment's column, or Grade and Maximum Grade"
        )
    return export


def _numbers(title: str) -> list[int]:
    """The numbers in a title, whether they are written as "2", "two", "second" or "II"."""
    words = re.findall(r"\d+|[a-z]+", title.casefold())
    counting = [word for word in words if word.isdigit() or word in _NUMBER_WORDS]
    return [_NUMBER_WORDS.get(word) or int(word) for word in counting]


def _same_title(one: str, other: str) -> bool:
    """Whether two titles agree, as "Week 1" and "week01" do, and "Week 1.1" and "week11" do not."""
    same_letters = re.sub(r"\d", "", fold(one)) == re.sub(r"\d", "", fold(other))
    return same_letters and _numbers(one) == _numbers(other)


def _ask(export: Export, name: str, reason: str) -> InputError:
    choices = ", ".join(f'"{column.heading}"' for column in export.columns())
    return InputError(
        f"{export.path}: which column is for {name}? {reason}. Give --column and one of {choices}. "
        "If the right one is not there, export the grades afresh"
    )


def named_column(export: Export, name: str) -> Column:
    """The column whose heading, title or number the teacher gave."""
    found = [
        column
        for column in export.columns()
        if _same_title(name, column.heading)
        or _same_title(name, column.title)
        or column.heading.endswith(f" ({name})")
    ]
    if len(found) != 1:
        raise _ask(export, name, "Several have that title" if found else "None has that title")
    return found[0]


def column_for(export: Export, week: str, out_of: float) -> Column:
    """The column titled like the week's CSV or, failing that, the only one that it could be.

    A wrong guess overwrites another assignment, so anything that speaks against it stops it.
    """
    columns = export.columns()
    if export.from_moodle:
        return columns[0]
    titled = [column for column in columns if _same_title(week, column.title)]
    if len(titled) > 1:
        raise _ask(export, week, "Several have that title")
    if titled:
        return titled[0]
    fitting = [column for column in columns if column.points == out_of]
    if len(fitting) != 1:
        count = "several are" if fitting else "none is"
        raise _ask(export, week, f"None has that title, and {count} out of {out_of:g}")
    (column,) = fitting
    only = f'Only "{column.heading}" is out of {out_of:g}'
    if _numbers(column.title) not in ([], _numbers(week)):
        raise _ask(export, week, f"{only}, and its title has another number")
    if export.holds_marks(column):
        raise _ask(export, week, f"{only}, and it holds marks already")
    return column
