"""Putting the marks into a Canvas gradebook export or a Moodle grading worksheet."""

import re
from collections.abc import Sequence

from apsidal._support.errors import InputError
from apsidal.classroom import moodle
from apsidal.classroom.export import EXEMPT, Column, Export, column_for, named_column, value_of
from apsidal.classroom.owners import GROUP_ROSTER, called, in_common, may_be_group_work, owners
from apsidal.classroom.roster import Student
from apsidal.classroom.sheet import Sheet, number, warn

#: The notes that a teacher may want to act on before a mark is published.
_REMARK = re.compile(r"(?:LATE|NOT RUN)[^|]*")


def _claims(sheet: Sheet, listed: list[Student]) -> dict[str, list[str]]:
    """For each ID in the export, the IDs on the sheet that fit that student and no other."""
    claims: dict[str, list[str]] = {student.id: [] for student in listed}
    for id, row in sheet.rows.items():
        by_file = [set(owners(file, listed)[0]) for file in sheet.handed_in(id)]
        if sheet.shared(id):  # then a file that names one student says nothing of the others
            by_file = [ids for ids in by_file if len(ids) > 1]
        found = in_common(called(id, listed), called(row.get("name", ""), listed), *by_file)
        if len(found) == 1:
            claims[found.pop()].append(id)
        else:
            warn(f"{id} is left out: no one row of the export fits their ID, name and files")
    return claims


def _final(sheet: Sheet, listed: list[Student]) -> dict[str, str]:
    """The sheet's ID of each student whose mark is final, by their ID in the export."""
    claims = _claims(sheet, listed)
    # Grading looks for these too, but cannot if its roster has no names, and once did not.
    alone = (id for id in sheet.rows if not sheet.group(id))
    groups_files = [f for id in alone for f in sheet.handed_in(id) if may_be_group_work(f, listed)]
    final = {}
    for student in listed:
        ids = claims[student.id]
        if len(ids) != 1:
            reason = f"your marks have {' and '.join(ids) or 'no row'} for them"
        elif waiting := sheet.unfinished(ids[0]):
            reason = f"the mark is not final ({waiting})"
        elif groups_files and sheet.taken_as_missing(ids[0]):
            reason = f"they have no file, but {groups_files[0]} may be a group's. {GROUP_ROSTER}"
        else:
            final[student.id] = ids[0]
            continue
        warn(f"{student.name} ({student.id}) is not filled in: {reason}")
    return final


def _enter(mark: float, cell: str, name: str) -> str:
    """What a student's cell holds once the mark is entered."""
    if cell.upper() in EXEMPT:
        warn(f"{name} keeps {cell}, and does not get the mark {mark}")
        return cell
    if cell and value_of(cell) != mark:
        warn(f"{name} had {cell}, which the mark {mark} replaces")
    return str(mark)


def _fill(export: Export, column: Column, sheet: Sheet, final: dict[str, str]) -> None:
    """Enter the final marks. Other cells stay, since an emptied one erases a mark in Canvas."""
    for student in (student for student in export.students if student.id in final):
        total = sheet.total(final[student.id])
        who = f"{student.name} ({student.id})"
        notes = sheet.rows[final[student.id]].get("notes", "")
        if remarks := student.late or "".join(_REMARK.findall(notes)):
            warn(f"{who} gets {total}: {remarks}")
        if export.cell(student, "gradecanbechanged") == "No":
            warn(f"{who} has a locked grade, so Moodle will skip the mark")
        mark = number(round(total * column.points / sheet.out_of, 2))
        row = export.rows[student.line]
        row[column.position] = _enter(mark, row[column.position].strip(), student.name)


def _warn_of_split_groups(sheet: Sheet, final: dict[str, str]) -> None:
    """Canvas gives one member's mark to the whole group, unless it is told not to."""
    totals: dict[str, set[float | None]] = {}
    for id in filter(sheet.group, sheet.rows):
        total = sheet.total(id) if id in final.values() else None
        totals.setdefault(sheet.group(id), set()).add(total)
    for group in (group for group, found in totals.items() if len(found) > 1):
        warn(
            f"the members of {group} do not all get one mark. Canvas will give them all the same, "
            "unless the assignment is set to grade each student individually"
        )


def _choose(
    export: Export, weeks: dict[str, Sheet], names: Sequence[str], rescale: bool
) -> dict[str, Column]:
    """Each week's column."""
    chosen: dict[str, Column] = {}
    for k, (week, sheet) in enumerate(weeks.items()):
        column = named_column(export, names[k]) if names else column_for(export, week, sheet.out_of)
        where = f'{export.path}: "{column.heading}"'
        if column in chosen.values():
            raise InputError(f"{where}: two CSVs would fill it; each needs a column of its own")
        if column.points != sheet.out_of and not (rescale and column.points):
            problem = f"{where} is out of {column.points:g}, and {week} out of {sheet.out_of:g}"
            scaling = ", or give --rescale" if column.points else ""
            raise InputError(f"{problem}. Change its points and export again{scaling}")
        chosen[week] = column
    return chosen


def fill_in(
    export: Export,
    weeks: dict[str, Sheet],
    pages: dict[str, bytes],
    names: Sequence[str],
    rescale: bool,
) -> dict[str, bytes]:
    """The contents of upload.csv and, if Moodle can be given any page, of feedback.zip.

    ``pages`` holds the feedback by student. ``names`` names a column for each week, or for none.
    ``rescale`` allows a column whose full marks are not the week's.
    """
    archive = b""
    for week, column in _choose(export, weeks, names, rescale).items():
        sheet = weeks[week]
        if export.from_moodle:
            moodle.check_worksheet(export, week, sheet)
        print(f'{week} goes into the column "{column.heading}"', flush=True)
        final = _final(sheet, export.students)
        _fill(export, column, sheet, final)
        if export.from_moodle:
            archive = moodle.feedback_zip(export, week, sheet, final, pages)
        else:
            _warn_of_split_groups(sheet, final)
    return {"upload.csv": export.content()} | ({"feedback.zip": archive} if archive else {})
