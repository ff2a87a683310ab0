"""The class list, and the tables that teachers keep in spreadsheets."""

import csv
import io
import json
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from apsidal._support.errors import InputError
from apsidal._support.files import guess_separator

#: Folded headings that identify a student. The first of them that is in use gives the ID.
#: "canvas_user_id", in Canvas's roster of groups, is what its gradebook calls "ID".
#: Moodle's "Identifier" comes last because it changes with each assignment.
ID_HEADINGS = (
    *("id", "studentid", "studentnumber", "idnumber", "canvasuserid", "userid", "username"),
    *("login", "sisuserid", "sisloginid", "canvasid", "email", "emailaddress", "student"),
    "identifier",
)
_NAMES = ("name", "fullname", "studentname", "student")
_GROUPS = ("group", "groupname")
_NAME_PARTS = ("firstname", "givenname", "lastname", "surname", "familyname")
#: Canvas adds a "Student, Test" to a course when its teacher first tries the students' view.
TEST_STUDENT = ("studenttest", "teststudent")
#: Moodle's column "Status" reads, for example, "Submitted for grading - 2 hours 5 mins late".
_LATE = re.compile(r"\d[\w ]* late\b")
#: Each row's cells by their headings, under the number of the line on which the row ends.
Rows = dict[int, dict[str, str]]


@dataclass(frozen=True)
class Student:
    """One line of the roster. ``keys`` holds every identifier on it, folded."""

    id: str
    name: str = ""
    group: str = ""
    keys: set[str] = field(default_factory=set)
    #: How late Moodle's worksheet says the work was, and where in the file the student stands.
    late: str = ""
    line: int = 0

    @property
    def spellings(self) -> set[str]:
        """The folded name with each of its words first, and each of those after the group's name.

        Canvas leads with the family name, and Moodle need not.
        """
        words = self.name.replace(",", " ").split()
        names = {fold("".join(words[k:] + words[:k])) for k in range(len(words))}
        return (names | {fold(self.group) + name for name in names}) - {""}


def fold(text: str) -> str:
    """Only the letters and digits, without case or accents: what survives in a file's name."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def _text(path: Path) -> str:
    data = path.read_bytes()
    try:
        return re.sub(r"\r\n?", "\n", data.decode(json.detect_encoding(data)))
    except UnicodeDecodeError:
        raise InputError(f'{path}: not UTF-8 text; save it as "CSV UTF-8"') from None


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=guess_separator(line)), [])]


def find_header(lines: Sequence[str], headings: Sequence[str]) -> int | None:
    """The position of the first line with one of the folded ``headings``, if it is near the top.

    A title, blank lines or a spreadsheet's ``sep=,`` may come before it.
    """
    for start, line in enumerate(lines[:10]):
        cells = _cells(line)
        if set(map(fold, cells)) & set(headings) and (len(cells) > 1 or start == 0):
            return start
    return None


def read_table(path: Path, headings: Sequence[str], needed: Sequence[str] = ()) -> Rows | None:
    """The rows by line number, below a header with one of the folded ``headings``, or None.

    A heading that comes twice is refused. With ``needed``, only those folded headings are.
    """
    lines = io.StringIO(_text(path)).readlines()
    if (start := find_header(lines, headings)) is None:
        return None
    header = _cells(lines[start])
    single = [fold(name) for name in header if fold(name) in needed] if needed else header
    if twice := [name for name in single if name and single.count(name) > 1]:
        raise InputError(f"{path}: there are two columns called {twice[0]!r}")
    reader = csv.reader(lines[start + 1 :], delimiter=guess_separator(lines[start]), strict=True)
    rows = {}
    try:
        for cells in reader:
            # An apostrophe is what keeps a spreadsheet from running text as a formula.
            cells = [re.sub(r"^'(?=[=+@-])", "", cell).strip() for cell in cells]
            if any(cells[len(header) :]):
                raise csv.Error("more cells than the header; put quotes round text with a comma")
            if any(cells) and cells != header:
                cells += [""] * len(header)
                rows[start + 1 + reader.line_num] = dict(zip(header, cells, strict=False))
    except csv.Error as error:
        raise InputError(f"{path}, line {start + 1 + reader.line_num}: {error}") from None
    return rows


def _added_by_canvas(row: dict[str, str]) -> bool:
    """Whether a row is no student: Canvas's "Points Possible", "Manual Posting" or test student."""
    name = row.get("student") or row.get("lastname", "") + row.get("firstname", "")
    on_trial = fold(name) in TEST_STUDENT and not row.get("sisuserid")
    return "sisloginid" in row and (
        on_trial or not any(map(row.get, set(ID_HEADINGS) - {"student"}))
    )


def read_roster(path: Path) -> list[Student]:
    """The students in a list of IDs or a CSV with a header. An ID must serve as a file's name."""
    table = read_table(path, ID_HEADINGS, (*ID_HEADINGS, *_NAMES, *_NAME_PARTS, *_GROUPS))
    if table is None:
        lines = enumerate(map(str.strip, _text(path).split("\n")), start=1)
        table = {line: {"id": text} for line, text in lines if text}
    rows = {line: {fold(key): cell for key, cell in row.items()} for line, row in table.items()}
    rows = {line: row for line, row in rows.items() if not _added_by_canvas(row)}
    used = [key for key in ID_HEADINGS if any(row.get(key) for row in rows.values())]
    if not used:
        raise InputError(f"{path}: no IDs; give one on each line, or a CSV with a column 'id'")
    students: dict[str, Student] = {}
    for line, row in rows.items():
        # Moodle's "ID number" is optional, so one student may have to go by their email address.
        id = next(filter(None, map(row.get, used)), "") if "identifier" in row else row[used[0]]
        where = f"{path}, line {line}"
        if re.search(r'[\x00-\x1f<>:"/\\|?*,]|^\.|\.$|^$', id) or len(id.encode()) > 200:
            hint = "A CSV needs a header, such as id,name, and an ID in every row"
            raise InputError(f"{where}: {id!r} is not one ID fit to name a folder. {hint}")
        if id.casefold() in students:
            raise InputError(f"{where}: {id!r} is listed twice")
        names = [row[key] for key in _NAMES if row.get(key) and key != used[0]]
        name = names[0] if names else " ".join(filter(None, map(row.get, _NAME_PARTS)))
        keys = {fold(row[key]) for key in used if key != "student"} | {fold(id)}
        late = "".join(_LATE.findall(row.get("status", "")))
        group = next(filter(None, map(row.get, _GROUPS)), "")
        students[id.casefold()] = Student(id, name, group, keys - {""}, late, line)
    return list(students.values())
