"""Whose is each file? We read its name as a teacher, Canvas or Moodle would have written it.

Both systems put a student's name and a number into a file's name. Where the roster knows both,
they must agree. A file that could be two students' goes to neither, and the teacher decides.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from apsidal._support.errors import InputError
from apsidal.classroom.downloads import Files
from apsidal.classroom.roster import TEST_STUDENT, Student, fold

Roster = Sequence[Student]
#: As in "Student B_123456_assignsubmission_file/1_orbits.ipynb".
_MOODLE = re.compile(r"(?P<name>.+?)_(?P<number>\d+)_assignsubmission_")
#: As in "astudent_LATE_12345_67890_1_orbits.ipynb", or "astudent_12345_text.html" for typed text.
_CANVAS = re.compile(r"(?P<name>.*?)_(?P<late>LATE_|late_)?(?P<number>\d+)_(\d+_|text\.|link\.)")
#: What may follow an ID in a file that the teacher named, as in "b2 (1).ipynb" or "b2.pdf".
_ENDING = re.compile(r"( ?\(\d+\))?(\.(ipynb|zip|pdf|docx?|png|jpe?g|html|txt|py))?$", re.I)
#: How the note on a group's file begins. The sheet reads the group's name back from it.
BY_GROUP = "handed in by the group "
GROUP_ROSTER = (
    "For group work, grade again with --overwrite and a --roster that has a column `group`, "
    "such as Canvas's Download Course Roster CSV, under People and the group set"
)


class _Doubt(Exception):
    """The reason why a file cannot be given to anybody."""


@dataclass
class HandedIn:
    """One student's files, the notebooks chosen from among them, and notes for the teacher."""

    files: list[str] = field(default_factory=list)
    chosen: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    #: Why a student who has no file may have handed in with others after all.
    doubt: str = ""


def called(text: str, roster: Roster) -> set[str]:
    """The IDs of the students who have ``text`` as their name or as one of their identifiers."""
    return {student.id for student in roster if fold(text) in student.keys | student.spellings}


def in_common(*clues: set[str]) -> set[str]:
    """The IDs that fit every clue. A clue that fits nobody at all is passed over."""
    telling = [clue for clue in clues if clue]
    return set.intersection(*telling) if telling else set()


def _the_one(ids: set[str], roster: Roster) -> Student:
    """The student with the only ID in ``ids``. With none or several, the file is in doubt."""
    if len(ids) != 1:
        raise _Doubt(f"it fits {', '.join(sorted(ids)) or 'nobody on the roster'}")
    return next(student for student in roster if student.id in ids)


def _by_name_and_number(name: str, number: str, roster: Roster) -> Student:
    """The student whom both fit. One is enough if the roster does not know the other."""
    named, numbered = called(name, roster), called(number, roster)
    if named and numbered and named.isdisjoint(numbered):
        raise _Doubt(f"its name is that of {min(named)}, and its number that of {min(numbered)}")
    return _the_one(in_common(named, numbered), roster)


def _from_moodle(name: str, number: str, roster: Roster) -> tuple[Student, str]:
    """The owner of a Moodle file, and a note. Moodle numbers each assignment's students afresh."""
    if called(f"Participant {number}", roster):  # so the roster is this assignment's worksheet
        student = _by_name_and_number(name, f"Participant {number}", roster)
        return student, f"LATE, according to Moodle: {student.late}" if student.late else ""
    student = _by_name_and_number(name, number, roster)
    if student.name and not called(name, roster):
        raise _Doubt(f"its number is that of {student.id}, but its name is not")
    return student, ""


def _from_canvas(name: str, number: str, roster: Roster) -> tuple[Student, str]:
    """The owner of a Canvas file, and a note. A student keeps one number throughout Canvas."""
    student = _by_name_and_number(name, number, roster)
    if student.name and not called(name, roster):
        return student, f"matched by number alone; the file's name says {name}"
    looks_like_canvas_id = student.id.isdigit() and len(student.id) == len(number)
    if looks_like_canvas_id and not called(number, roster):  # perhaps a namesake in another class
        return student, f"matched by name alone; the file's number is {number}"
    return student, ""


def _label(file: str) -> re.Match[str] | None:
    """The name and number that Moodle or Canvas put on a file."""
    matches = (form.match(part) for form in (_MOODLE, _CANVAS) for part in file.split("/"))
    return next(filter(None, matches), None)


def moodle_label(file: str) -> tuple[str, str] | None:
    """The name and number on a file from Moodle."""
    found = _label(file)
    return (found["name"], found["number"]) if found and found.re is _MOODLE else None


def _members(name: str, roster: Roster) -> list[str]:
    """The IDs in the group of this name."""
    members = [each for each in roster if each.group and fold(each.group) == fold(name)]
    members = [each for each in members if each.group == name] or members
    groups = sorted({each.group.casefold() for each in members})
    if len(groups) > 1:
        raise _Doubt(f"it fits the groups {' and '.join(groups)}")
    return [each.id for each in members]


def may_be_group_work(file: str, roster: Roster) -> bool:
    """Whether a file from Canvas has a student's number, and a name that the roster does not know.

    Canvas labels a group's file with the group's name and the number of one member.
    """
    found = _label(file)
    if not found or found.re is not _CANVAS:
        return False
    numbered = called(found["number"], roster)
    comparable = any(each.name for each in roster if each.id in numbered)
    a_group = any(each.group and fold(each.group) == fold(found["name"]) for each in roster)
    return comparable and not a_group and not called(found["name"], roster)


def _doubt(student: Student, handed: dict[str, HandedIn], roster: Roster) -> str:
    """Why a student who has no file should not get 0 for it yet, or ""."""
    for other in roster:
        for file in handed[other.id].files:
            found = _label(file)
            if not found or found.re is not _CANVAS:
                continue
            if may_be_group_work(file, roster):
                return f"{file} may be a group's"
            if student.id in called(found["number"], roster):
                return f"{file} has their number"
            if student.group and student.group == other.group:
                return f"{file} is from a member of their group"
    return ""


def owners(file: str, roster: Roster) -> tuple[list[str], list[str]]:
    """The IDs that a file belongs to, and what to note about it. With no ID, the note says why."""
    parts = file.split("/")
    stems = [_ENDING.sub("", part) for part in parts]
    exact = {student.id for student in roster if student.id in stems}
    # An ID such as "a_1_2_b" only looks like one of Canvas's names.
    others = [part for part in parts if part.removesuffix(".ipynb") not in exact]
    found = _label("/".join(others))
    try:
        if not found:
            named = {id for stem in stems for id in called(stem, roster)}
            return [_the_one(exact or named, roster).id], []
        name, number = found["name"], found["number"]
        notes = ["LATE, according to Canvas"] if found.groupdict().get("late") else []
        if members := _members(name, roster):
            return members, [*notes, BY_GROUP + name]
        identify = _from_moodle if found.re is _MOODLE else _from_canvas
        student, note = identify(name, number, roster)
        return [student.id], [*notes, note] if note else notes
    except _Doubt as doubt:
        return [], [str(doubt)]


def assign(
    files: Files, roster: Roster, use: Sequence[str]
) -> tuple[dict[str, HandedIn], dict[str, str]]:
    """What each student handed in, by ID, and a warning for each file that is nobody's.

    With no roster, the top-level names are the IDs. ``use`` holds the teacher's ``ID=FILE``, which
    gives a file to a student and, if it is a notebook, makes it the one to grade.
    """
    tops = {file: file.split("/")[0] if "/" in file else Path(file).stem for file in files}
    handed = {id: HandedIn() for id in [student.id for student in roster] or tops.values()}
    if unknown := set(use) - {f"{id}={file}" for id in handed for file in files}:
        raise InputError(f"--use {min(unknown)}: give a student's ID, '=' and a file as listed")
    unmatched = {}
    for file in files:
        ids, notes = owners(file, roster) if roster else ([tops[file]], [])
        takers = [id for id in handed if f"{id}={file}" in use]
        for id in takers or ids:
            handed[id].files.append(file)
            handed[id].chosen += [file] if takers and file.lower().endswith(".ipynb") else []
            handed[id].notes += notes if ids else []
        if not takers and not ids and Path(file).name.split("_")[0] not in TEST_STUDENT:
            unmatched[file] = f"UNMATCHED: {file}: {notes[0]}. Assign it with --use ID=FILE"
    for student in roster:
        if not handed[student.id].files:
            handed[student.id].doubt = _doubt(student, handed, roster)
    return handed, unmatched
