"""Moodle's zip of feedback files, by the rules of its mod/assign/feedback/file/importziplib.php.

Moodle reads only the number in a file's name. That is a participant's number, unless the work was
handed in by groups. Then it is a group's, and every member gets the file. The two kinds of number
overlap, and the worksheet has only the first. Older versions number group work by participant too.
"""

import io
import re
import zipfile
from collections.abc import Iterator

from apsidal._support.errors import InputError
from apsidal.classroom.export import Export
from apsidal.classroom.owners import called, moodle_label
from apsidal.classroom.pages import feedback_page
from apsidal.classroom.roster import Student, fold
from apsidal.classroom.sheet import Sheet, warn


def _participant(export: Export, student: Student) -> str:
    return re.sub(r"\D", "", export.cell(student, "identifier"))


def _labels(sheet: Sheet) -> set[tuple[str, str]]:
    """The names and numbers that Moodle put on the files that were graded."""
    files = (file for work in sheet.work.values() for file in work.get("files", ()))
    return set(filter(None, map(moodle_label, files)))


def _personal_numbers(export: Export, sheet: Sheet) -> set[str]:
    """The numbers on the files that bear a student's name, and not a group's."""
    groups = {fold(student.group) for student in export.students}
    return {
        number
        for name, number in _labels(sheet)
        if fold(name) not in groups and (name == "Participant" or called(name, export.students))
    }


def check_worksheet(export: Export, week: str, sheet: Sheet) -> None:
    """Refuse another assignment's worksheet, which has other numbers for the same students."""
    numbers = _personal_numbers(export, sheet)
    if numbers and numbers.isdisjoint(_participant(export, each) for each in export.students):
        raise InputError(
            f"{export.path}: this is another assignment's worksheet, since its participants' "
            f"numbers are not those on the files of {week}. Download the worksheet afresh"
        )


def _group_pages(
    export: Export, week: str, sheet: Sheet, final: dict[str, str]
) -> Iterator[tuple[str, bytes]]:
    """The start of a file's name, and the page, for each group that can share one."""
    groups: dict[str, list[Student]] = {}
    for student in export.students:
        group = student.group or sheet.group(final.get(student.id, ""))
        groups.setdefault(group, []).append(student)
    labels = _labels(sheet)
    for group, members in groups.items():
        numbers = {number for name, number in labels if fold(name) == fold(group)}
        ids = [final[member.id] for member in members if member.id in final]
        if len(ids) < len(members):
            reason = "a member's mark is not final"
        elif len(numbers) != 1:
            reason = "the download does not give the group's number"
        elif not sheet.marked_alike(ids):
            reason = "the members' marks or comments differ, and each would see the others'"
        else:
            yield f"Group_{numbers.pop()}", feedback_page({week: sheet}, ids[0], group)
            continue
        names = group or ", ".join(member.name for member in members)
        warn(f"feedback.zip has no page for {names}: {reason}. Each has a page in students/")


def feedback_zip(
    export: Export, week: str, sheet: Sheet, final: dict[str, str], pages: dict[str, bytes]
) -> bytes:
    """The zip, or nothing if no page can go in it.

    ``final`` gives, by the worksheet's ID, the sheet's ID of each student whose mark is filled in.
    ``pages`` holds the feedback by the sheet's ID.
    """
    in_groups = any(each.group for each in export.students) or any(map(sheet.group, sheet.rows))
    if in_groups and not _personal_numbers(export, sheet):
        files = dict(_group_pages(export, week, sheet, final))
    else:
        students = (student for student in export.students if student.id in final)
        files = {f"Participant_{_participant(export, s)}": pages[final[s.id]] for s in students}
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
        for start, page in files.items():
            zipped.writestr(f"{start}_assignsubmission_file_feedback.html", page)
    return archive.getvalue() if files else b""
