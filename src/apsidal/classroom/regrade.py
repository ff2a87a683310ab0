"""Keeping what the teacher has typed when an assignment is graded again."""

from pathlib import Path

from apsidal._support.errors import InputError
from apsidal.classroom.questions import Question
from apsidal.classroom.sheet import Sheet, flag, load, read_json, warn


def _remains(path: Path) -> Sheet | None:
    """An empty sheet for a deleted CSV, which can still take the marks made on its page."""
    if not (record := path.with_suffix(".marking.json")).exists():
        return None
    saved = read_json(record, "questions", "id")
    return Sheet([Question(**each) for each in saved["questions"]], id=saved["id"])


def _given(sheet: Sheet, student: str, question: Question) -> bool:
    """Whether a mark came from the teacher, and not from a check or a blank answer."""
    row = sheet.rows[student]
    mark = row[question.column]
    if mark is None:
        return False
    if sheet.work.get(student):
        return sheet.left_open(student, question) or mark != sheet.earned(student, question)
    # The first release kept no record of the work. It gave 0 only if every answer was blank.
    written = [row[each.column] for each in sheet.questions if each.manual]
    return question.manual and (row.get("awaiting_marking") != "0" or any(written))


def earlier(output: Path, sheet: Sheet) -> Sheet | None:
    """The sheet that is about to be replaced, if it is of this assignment."""
    if not (old := load(output) if output.exists() else _remains(output)):
        return None
    columns = {question.column for question in sheet.questions}
    for gone in (question for question in old.questions if question.column not in columns):
        for id, row in old.rows.items():
            if _given(old, id, gone) or row.get(gone.comment):
                raise InputError(
                    f"{output} holds your marks in {gone.column!r}, which this source lacks. "
                    "Write to another file or, if only the points have changed, edit that heading"
                )
            del row[gone.column]
    old.questions = [question for question in old.questions if question.column in columns]
    return old if old.questions else None


def _keep(old: Sheet, new: Sheet, student: str, question: Question) -> None:
    """Keep one mark, and ask for a recheck if it or its comment was given to other work."""
    before, row = old.rows[student], new.rows[student]
    given = _given(old, student, question)
    if given:
        row[question.column] = before[question.column]
    elif not before.get(question.comment):
        return
    if old.work.get(student):
        changed = old.seen(student, question) != new.seen(student, question)
    else:  # with no record of the work, a 0 may have stood for a blank answer
        changed = given and row[question.column] == 0 and bool(new.answer(student, question))
    if changed:
        flag(row, question, True)
        warn(f"{student}: RECHECK {question.id}: the work has changed since you marked it")
    elif given and not question.manual:
        warn(f"{student}: your own mark of {row[question.column]} for {question.column} stands")


def carry_over(old: Sheet, new: Sheet) -> None:
    """Give a regraded sheet the teacher's marks, comments and own columns."""
    new.id, new.taken = old.id, old.taken
    for student, before in old.rows.items():
        row = new.rows.get(student, {})
        work = old.work.get(student, {})
        typed = any(_given(old, student, q) or before.get(q.comment) for q in old.questions)
        if not new.handed_in(student) and (typed or row and work.get("parts")):
            empty = dict.fromkeys(question.column for question in new.questions)
            new.rows[student] = row | empty | before
            new.work[student] = work
            warn(f"{student}: not in this download, so the earlier marks stand")
        elif row:
            row |= {key: cell for key, cell in before.items() if key not in row}
            for question in old.questions:
                _keep(old, new, student, question)
