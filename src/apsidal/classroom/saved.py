"""Taking in the changes that the marking page saves.

Each change says what it replaces, and applies once, so files may come twice and in any order.
"""

from pathlib import Path
from typing import Any

from apsidal._support.errors import InputError
from apsidal.classroom.sheet import Sheet, flag, read_json, read_mark, warn


def _read_changes(sheet: Sheet, sources: list[Path]) -> list[dict[str, Any]]:
    """The changes in these files, or in such files in these folders, oldest first."""
    changes: dict[str, dict[str, Any]] = {}
    for source in sources:
        paths = list(source.glob(f"*marks-{sheet.id[:8]}*.json")) if source.is_dir() else [source]
        if not paths:
            raise InputError(f"{source}: no marks of this sheet; press Save marks on its page")
        for path in paths:
            saved = read_json(path, "sheet", "changes")
            if saved["sheet"] != sheet.id:
                raise InputError(f"{path}: these marks are for another sheet")
            changes |= {each["id"]: each | {"file": path.name} for each in saved["changes"]}
    return [changes[id] for id in sorted(changes)]  # an ID begins with the time


def take(sheet: Sheet, sources: list[Path]) -> int:
    """Take in the files that the marking page saved, or folders of them. Count the changes."""
    changes = _read_changes(sheet, sources)
    last_marks = {(c["student"], c["question"]): c for c in changes if c["kind"] == "mark"}
    asked = {question.id: question for question in sheet.questions}
    count = 0
    for change in changes:
        student, name, kind = change["student"], change["question"], change["kind"]
        old, new = change["old"], change["new"]
        where = f"{change['file']}, {student}"
        if name not in asked or student not in sheet.rows:
            warn(f"{where}: the CSV has no place for the {kind} {new!r} on {name}")
            continue
        row = sheet.rows[student]
        question = asked[name]
        column = question.column if kind == "mark" else question.comment
        if kind == "mark":
            old, new = read_mark(old, question, where), read_mark(new, question, where)
        empty = row.get(column) in (None, "")
        last_mark = last_marks.get((student, name), {})
        # Every answer needs a mark, so an empty one is filled again. A deleted comment is not.
        refill = empty and new is not None and change is last_mark
        if change["id"] not in sheet.taken:
            sheet.taken.append(change["id"])
        elif not refill:
            continue
        if not empty and row[column] not in (old, new):
            warn(f"{where}: CONFLICT in {column}. The CSV's {row[column]!r} stays, not {new!r}")
            continue
        row[column] = new
        count += 1
        current = sheet.digest(student, question)
        if kind == "mark":
            flag(row, question, change["digest"] != current)
        elif new and current not in (change["digest"], last_mark.get("digest")):
            flag(row, question, True)
    return count
