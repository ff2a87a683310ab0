"""From a download of submissions to a sheet of marks. This runs the students' code."""

import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from apsidal._support.errors import InputError
from apsidal.classroom.causes import Run
from apsidal.classroom.downloads import read_download
from apsidal.classroom.execute import STOPPED, execute
from apsidal.classroom.owners import GROUP_ROSTER, assign
from apsidal.classroom.questions import questions
from apsidal.classroom.regrade import carry_over, earlier
from apsidal.classroom.release import read_source
from apsidal.classroom.roster import Student
from apsidal.classroom.sheet import FORMAT_VERSION, Sheet, number, warn
from apsidal.classroom.submission import Step, merge

_MISSING_PACKAGE = (
    "MISSING PACKAGE: an import failed, so the marks for {} wait for you. "
    "Install the package and grade again, or mark the code yourself"
)
#: Kinds of file that run no script when a link opens them. Any other is copied as plain text.
_HARMLESS = re.compile(r".*\.(pdf|png|jpe?g|gif|webp|heic|tiff?|docx|xlsx|pptx|odt|zip|txt)", re.I)


def grade(
    source_path: Path,
    submissions: Path,
    output: Path,
    roster: Sequence[Student] = (),
    use: Sequence[str] = (),
    handouts: Path | None = None,
    timeout_s: float = 60,
) -> Sheet:
    """A row for each student, with any marks that the teacher has already given in ``output``."""
    if not timeout_s > 0:
        raise InputError(f"the timeout must be above 0 seconds, not {timeout_s:g}")
    files = read_download(submissions)
    source, student = read_source(source_path)
    if handouts is None and source.metadata.get("apsidal", {}).get("handouts"):
        raise InputError(f"{source_path}: each student has their own data; pass --handouts DIR")
    if handouts is not None and not handouts.is_dir():
        raise InputError(f"{handouts}: no such folder of handouts")
    sheet = Sheet(questions(source))
    earlier(output, sheet)  # to fail before the long run; read again after it, in case of edits
    names = {each.id: each.name for each in roster}
    found, unmatched = assign(files, roster, use)
    sheet.unmatched = [_copy(name, files[name], sheet) for name in unmatched]
    everything = [question.id for question in sheet.questions]
    for id, handed in found.items():
        theirs = handed.files
        notes = list(dict.fromkeys(handed.notes))
        usual = [name for name in theirs if not roster and name == f"{id}/{source_path.name}"]
        choice = handed.chosen or usual or theirs
        notebooks = {files[name]: name for name in choice if name.lower().endswith(".ipynb")}
        handout = handouts and handouts / id
        try:
            name, content = _only_notebook(notebooks, theirs)
            merged = merge(source, student, name, content)
            if handout and not handout.is_dir():
                raise InputError(f"there is no folder with this ID in {handouts}")
        except InputError as error:
            notes.append(f"NOT RUN: {error}" + (f", but {handed.doubt}" if handed.doubt else ""))
            undecided = len(notebooks) > 1 or handed.doubt
            work: dict[str, Any] = {"files": theirs, "answers": {}, "parts": []}
            work["held"] = everything if undecided else []
            # The work of a student with no files may be among those that are nobody's.
            extras = [_copy(name, files[name], sheet) for name in theirs] or sheet.unmatched
        else:
            run = Run(merged.steps, _run(merged.steps, handout, timeout_s), sheet.questions)
            held = [step.name for k, step in _tests(run) if run.lacks_package(k)]
            work = {
                "files": [name],
                "answers": merged.answers,
                "parts": _parts(run, _run_visible(run, handout, timeout_s)),
                "damage": merged.notes,
                "code": merged.code,
                "held": list(dict.fromkeys(held)),
            }
            extras = [_copy(each, files[each], sheet) for each in theirs if files[each] != content]
            extras += [{"name": "text added to the notebook", "text": s} for s in merged.stray]
            notes += [_MISSING_PACKAGE.format(", ".join(work["held"]))] if held else []
            notes += merged.notes + _notes(run, student)
            notes += [f"LOOK AT: {name}" for name in dict.fromkeys(x["name"] for x in extras)]
        for question in sheet.questions:
            if extras and question.manual:  # so no written answer counts as blank
                work["answers"].setdefault(question.id, {})["extras"] = extras
        shown = _printable(id).strip()
        sheet.work[shown] = work
        sheet.rows[shown] = _row(shown, sheet, notes) | {"name": names.get(id, "")}
        progress = "{auto_points} of {auto_max} automatic points".format(**sheet.sums(shown))
        print(f"[{len(sheet.rows)}/{len(found)}] {shown}: {progress}", file=sys.stderr)
    if old := earlier(output, sheet):
        carry_over(old, sheet)
    noted = [f"{id}: {row['notes']}" for id, row in sheet.rows.items() if row["notes"]]
    for problem in [*noted, *map(_printable, unmatched.values())]:
        warn(problem)
    if in_doubt := [id for id, handed in found.items() if handed.doubt]:
        warn(
            f"GROUPS? {', '.join(in_doubt)} may have handed in with others, so they do not get 0 "
            f"until you give it. {GROUP_ROSTER}. Or share a file with --use ID=FILE for each member"
        )
    return sheet


def _only_notebook(notebooks: dict[bytes, str], theirs: list[str]) -> tuple[str, bytes]:
    """The name and content of the notebook to grade. ``theirs`` lists all the student's files."""
    listed = ", ".join(theirs)
    if len(notebooks) > 1:
        raise InputError(f"several notebooks; choose with --use ID=FILE from {listed}")
    if not notebooks:
        raise InputError(f"no notebook, only {listed}" if theirs else "missing submission")
    ((content, name),) = notebooks.items()
    return name, content


def _copy(name: str, content: bytes, sheet: Sheet) -> dict[str, str]:
    """Keep a file that was not graded, and describe it for the marking page.

    The copy's name holds a checksum, so a file that changes makes its marks due for a recheck.
    """
    plain = re.sub(r"[^A-Za-z0-9.]+", "-", name.split("/")[-1])[-60:]
    copy = f"{zlib.crc32(content):08x}-{plain}{'' if _HARMLESS.fullmatch(plain) else '.txt'}"
    sheet.copies[copy] = content
    typed = content.decode(errors="replace") if name.endswith(("text.html", "link.html")) else ""
    return {"name": _printable(name), "copy": copy if content else "", "html": typed}


def _run(steps: list[Step], handout: Path | None, timeout_s: float) -> list[str]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if handout:
            shutil.copytree(handout, folder, dirs_exist_ok=True)
        return execute(steps, Path(folder), timeout_s)


def _tests(run: Run) -> list[tuple[int, Step]]:
    return [(k, step) for k, step in enumerate(run.steps) if step.kind == "test"]


def _run_visible(run: Run, handout: Path | None, timeout_s: float) -> Run:
    """Run the cells again in a second kernel, with only the visible half of each failed test.

    What a student reads comes from this run. It never meets a hidden case, so not even the
    student's own error messages can quote one. What hung or killed the kernel is not repeated.
    """
    faults = [fault if fault in STOPPED else "" for fault in run.faults]
    failed = [k for k, _ in _tests(run) if run.faults[k] and not faults[k]]
    wanted = [k for k in failed if run.steps[k].visible.strip() or run.causes(k)]
    if wanted:
        again = {
            k: replace(step, code=step.visible) if step.kind == "test" else step
            for k, step in enumerate(run.steps[: wanted[-1] + 1])
            if k in wanted or (step.kind != "test" and not faults[k])
        }
        for k, fault in zip(again, _run(list(again.values()), handout, timeout_s), strict=True):
            faults[k] = fault
    return replace(run, faults=faults)


def _advice(run: Run, visible: Run, k: int) -> str:
    """What the student is told about the test at step ``k``."""
    if run.faults[k] in STOPPED:
        return f"Your code {run.faults[k]}."
    if visible.faults[k]:
        return visible.explain(k)
    stopped = [visible.describe(j) for j in run.causes(k) if visible.faults[j]]
    return f"A hidden check failed. Before that, {stopped[0]}" if stopped else ""


def _parts(run: Run, visible: Run) -> list[dict[str, Any]]:
    """Each test's outcome, with the ``fault`` for the teacher and ``advice`` for the student."""
    return [
        {
            "id": step.name,
            "label": step.label,
            "points": number(step.points),
            "earned": 0 if run.faults[k] else number(step.points),
            "fault": "\n".join(map(_printable, run.explain(k).splitlines()[:12])),
            "advice": _advice(run, visible, k)[:2000],
        }
        for k, step in _tests(run)
    ]


def _notes(run: Run, student: NotebookNode) -> list[str]:
    """What the teacher should look at."""
    notes = []
    handed = {line for cell in student.cells for line in cell.source.splitlines()}
    first_causes = {cause for k, _ in _tests(run) for cause in run.causes(k)[:1]}
    for k, (step, fault) in enumerate(zip(run.steps, run.faults, strict=True)):
        if fault in STOPPED:
            notes.append(f"{step.name} {fault}")
        elif borrowed := re.search(r"calls the library's (\S+)\. ", fault):
            notes.append(f"{step.name} calls {borrowed[1]}, which is not allowed there")
        elif k in first_causes:
            notes.append("ERROR: " + run.describe(k).replace("\n", ". "))
        if step.kind in ("answer", "added"):
            for line in step.code.splitlines():
                if line not in handed and re.match(r"[^#]*\b(classroom|setprofile)\b", line):
                    notes.append(f"{step.name} has the line `{line.strip()}`")
    return list(dict.fromkeys(notes))


def _row(id: str, sheet: Sheet, notes: list[str]) -> dict[str, Any]:
    """The CSV's row, with an empty cell for each mark that the teacher must give."""
    sums = dict.fromkeys(("auto_points", "auto_max", "awaiting_marking", "manual_max"))
    row: dict[str, Any] = {"student": id, **sums, "notes": " | ".join(map(_printable, notes[:20]))}
    for question in sheet.questions:
        row[question.column] = None if sheet.left_open(id, question) else sheet.earned(id, question)
    failed = [part for part in sheet.work[id]["parts"] if part["fault"]]
    faults = [_printable(f"{part['id']}: {part['fault']}") for part in failed]
    return row | {"feedback": " | ".join(dict.fromkeys(faults)), "format_version": FORMAT_VERSION}


def _printable(text: str) -> str:
    """A student's text, cut short and fit for one cell of a table or one line of a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text[:500])
