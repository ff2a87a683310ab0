"""One assignment's marks. The CSV alone holds marks and comments, so it may be edited by hand.

Beside it, NAME.marking.json holds the questions and answers that the pages show, and the folder
NAME.files holds a copy of each file that was handed in but not graded.
"""

import json
import re
import uuid
import warnings
import zlib
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from apsidal._support.errors import InputError, InputWarning
from apsidal._support.files import csv_text
from apsidal.classroom.owners import BY_GROUP
from apsidal.classroom.questions import Question
from apsidal.classroom.roster import read_table

FORMAT_VERSION = 1
#: The column that counts the saved changes that a CSV has taken in. By it we tell an older copy,
#: which a spreadsheet has saved over the CSV, from a cell that the teacher emptied on purpose.
_STAMP = "changes_taken"
_COLUMN = re.compile(r"(.*) \((auto|manual) /([\d.]+)\)")


@dataclass
class Sheet:
    """The CSV's rows and the work behind them, both by student. A mark not yet given is None."""

    questions: list[Question]
    rows: dict[str, dict[str, Any]] = field(default_factory=dict)
    work: dict[str, dict[str, Any]] = field(default_factory=dict)
    #: The marking page's changes that have been taken in, and what ties that page to this sheet.
    taken: list[str] = field(default_factory=list)
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    #: The files that are nobody's, as the marking page lists them.
    unmatched: list[dict[str, str]] = field(default_factory=list)
    #: Files that have yet to be written to NAME.files, by their names there.
    copies: dict[str, bytes] = field(default_factory=dict)

    def answer(self, student: str, question: Question) -> dict[str, Any] | None:
        """A hand-marked answer, unless it is blank or unknown.

        Whatever else the student handed in may hold the answer, so it is listed as ``extras``.
        """
        return self.work.get(student, {}).get("answers", {}).get(question.id)

    def parts(self, student: str, question: Question) -> list[dict[str, Any]]:
        """How each part of a question's check went."""
        return [p for p in self.work.get(student, {}).get("parts", ()) if p["id"] == question.id]

    def handed_in(self, student: str) -> list[str]:
        """The notebook that was graded or, if none was, all of the student's files."""
        return self.work.get(student, {}).get("files", [])

    def group(self, student: str) -> str:
        """The name of the group that handed in a student's work, or ""."""
        found = re.search(BY_GROUP + "([^|]*)", self.rows.get(student, {}).get("notes", ""))
        return found[1].strip() if found else ""

    def shared(self, student: str) -> bool:
        """Whether a student's work is another's too."""
        own = set(self.handed_in(student))
        return any(own.intersection(self.handed_in(id)) for id in self.rows if id != student)

    def earned(self, student: str, question: Question) -> float:
        """The points that a question's checks gave."""
        return number(sum(part["earned"] for part in self.parts(student, question)))

    def left_open(self, student: str, question: Question) -> bool:
        """Whether grading left this mark for the teacher to give."""
        held = self.work.get(student, {}).get("held", ())
        return question.id in held or bool(self.answer(student, question))

    def taken_as_missing(self, student: str) -> bool:
        """Whether a student has 0 for want of a file, with no mark from the teacher."""
        looked_at = any(self.left_open(student, question) for question in self.questions)
        missing = bool(self.work.get(student)) and not self.handed_in(student)
        return missing and not looked_at and not self.total(student)

    def seen(self, student: str, question: Question) -> Any:
        """What the teacher had to go on. If it changes, a mark or comment needs another look."""
        if answer := self.answer(student, question):
            return answer
        work = self.work.get(student, {})
        if "damage" not in work:  # no notebook was run, so there were only other files, if any
            return ["not run", *(each.get("extras") for each in work.get("answers", {}).values())]
        code = work.get("code", {}).get(question.id)
        return None if question.manual else [code, self.earned(student, question)]

    def digest(self, student: str, question: Question) -> str:
        """A checksum of what was seen, which the marking page saves with each change.

        Work without the key ``held`` was graded when only written answers had checksums.
        """
        current = "held" in self.work.get(student, {})
        seen = self.seen(student, question) if current else self.answer(student, question)
        return str(zlib.crc32(json.dumps(seen).encode()))

    @property
    def out_of(self) -> float:
        """The full marks."""
        return number(sum(question.points for question in self.questions))

    def total(self, student: str) -> float:
        """The sum of the marks that have been given."""
        row = self.rows.get(student, {})
        return number(sum(row.get(question.column) or 0 for question in self.questions))

    def sums(self, student: str) -> dict[str, float]:
        """The CSV's four sums, from the marks as they stand."""
        row = self.rows[student]
        auto = [q for q in self.questions if not q.manual]
        waiting = [q for q in self.questions if row[q.column] is None]
        return {
            "auto_points": number(sum(row[q.column] or 0 for q in auto)),
            "auto_max": number(sum(q.points for q in auto)),
            "awaiting_marking": number(sum(q.points for q in waiting)),
            "manual_max": number(sum(q.points for q in self.questions if q.manual)),
        }

    def unfinished(self, student: str) -> str:
        """What keeps a student's total from being final, or ""."""
        waiting = self.sums(student)["awaiting_marking"]
        recheck = self.rows[student].get("recheck")
        reasons = [f"{waiting} points await marking"] if waiting else []
        reasons += [f"recheck {recheck}"] if recheck else []
        return "; ".join(reasons)

    def marked_alike(self, students: list[str]) -> bool:
        """Whether these students have the same work, marks and comments."""
        records = [
            [
                (self.digest(id, q), self.rows[id][q.column], self.rows[id].get(q.comment) or "")
                for q in self.questions
            ]
            for id in students
        ]
        return all(record == records[0] for record in records)

    def files(self, path: Path) -> dict[str, str]:
        """The texts of the CSV and its record, by name."""
        rows = [row | self.sums(student) for student, row in self.rows.items()]
        comments = [question.comment for question in self.questions if question.manual]
        columns = dict.fromkeys([*rows[0], *comments, "recheck", *(key for r in rows for key in r)])
        record = asdict(self) | {"rows": {}, "copies": {}, "format_version": FORMAT_VERSION}
        stamped = [row | {_STAMP: len(self.taken)} for row in rows]
        table = csv_text(stamped, [*columns, _STAMP])
        return {path.name: table, path.stem + ".marking.json": json.dumps(record)}


def warn(text: str) -> None:
    """Tell the teacher."""
    warnings.warn(text, InputWarning, stacklevel=2)


def number(value: str | float) -> float:
    """A mark, whole if it can be, so that the CSV says 3 and not 3.0."""
    value = round(float(value), 6)
    return int(value) if value.is_integer() else value


def read_mark(text: str, question: Question, where: str) -> float | None:
    """The mark in a cell, or None if it is empty."""
    if text and not re.fullmatch(r"\d*[.,]?\d+", text):
        raise InputError(f"{where}: {text!r} is not a mark for {question.column}")
    mark = number(text.replace(",", ".")) if text else None
    if mark and mark > question.points:
        warn(f"{where}: {mark} is more than full marks for {question.column}")
    return mark


def flag(row: dict[str, Any], question: Question, changed: bool) -> None:
    """Keep the column ``recheck``, which lists the marks that were given to another answer."""
    others = [name for name in row.get("recheck", "").split() if name != question.id]
    row["recheck"] = " ".join(others + [question.id] * changed)


def load(path: Path) -> Sheet | None:
    """The sheet whose CSV is ``path``, or None if that is no table of grades."""
    record = path.with_suffix(".marking.json")
    if not (table := read_table(path, ("autopoints",))):
        if record.exists():
            raise InputError(f"{path}: its rows, or its column auto_points, have gone")
        return None
    found = filter(None, map(_COLUMN.fullmatch, next(iter(table.values()))))
    sheet = Sheet([Question(each[1], number(each[3]), each[2] == "manual") for each in found])
    if record.exists():
        saved = read_json(record, "questions", "work", "taken", "id")
        points = {question.id: question.points for question in sheet.questions}
        if points.keys() != {each["id"] for each in saved["questions"]}:
            raise InputError(f"{path}: its questions are not those of {record.name}")
        asked = [Question(**each | {"points": points[each["id"]]}) for each in saved["questions"]]
        sheet = Sheet(asked, {}, saved["work"], saved["taken"], saved["id"])
        sheet.unmatched = saved.get("unmatched", [])
    stamps = [row.pop(_STAMP, "") for row in table.values()]
    count = max((int(stamp) for stamp in stamps if stamp.isdecimal()), default=len(sheet.taken))
    if count < len(sheet.taken):
        warn(f"{path} is an older copy. Take in your saved marks again, to restore what it lacks")
        del sheet.taken[count:]
    for line, row in table.items():
        where = f"{path}, line {line}"
        student = row.get("student", "")
        if row.get("format_version") != str(FORMAT_VERSION):
            raise InputError(f"{where}: format_version is not {FORMAT_VERSION}")
        if student in sheet.rows:
            warn(f"{where}: {student} has a second row")
            student = row["student"] = f"{student} (line {line})"
        if not student or sheet.work and student not in sheet.work:
            raise InputError(f"{where}: {student!r} is not an ID that was graded; was it altered?")
        marks = {q.column: read_mark(row[q.column], q, where) for q in sheet.questions}
        sheet.rows[student] = row | marks
        for q in sheet.questions if sheet.work.get(student) else ():
            if q.manual and marks[q.column] and not sheet.answer(student, q):
                warn(f"{where}: {student} has {marks[q.column]} for {q.id}, but gave no answer")
    return sheet


def read_json(path: Path, *keys: str) -> dict[str, Any]:
    """A file that the command or the marking page stored, which must have these keys."""
    try:
        saved = json.loads(path.read_bytes())
        if saved["format_version"] == FORMAT_VERSION and saved.keys() >= set(keys):
            return saved
    except (ValueError, TypeError, KeyError):
        pass
    raise InputError(f"{path}: damaged, or not the file expected, or from a later apsidal")
