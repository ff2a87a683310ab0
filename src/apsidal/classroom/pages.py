"""The marking page, the students' feedback and the gradebook. Each page is one offline file."""

import base64
import functools
import gzip
import importlib.util
import re
import uuid
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader

from apsidal._support.errors import InputError
from apsidal._support.files import csv_text, write_atomically, write_together
from apsidal.classroom import markup
from apsidal.classroom.sheet import FORMAT_VERSION, Sheet, load, number, warn

_TEMPLATES = Environment(loader=PackageLoader("apsidal.classroom"), autoescape=True)


@functools.cache
def _mathjax() -> str:
    """MathJax's script, compressed for a page to carry."""
    if not (found := importlib.util.find_spec("sphinx-mathjax-offline")) or not found.origin:
        return ""  # and maths is shown as it was typed
    script = Path(found.origin).parent / "static/mathjax/tex-svg-full.js"
    return base64.b64encode(gzip.compress(script.read_bytes())).decode()


def _render(template: str, **values: Any) -> bytes:
    values |= {"markup": markup, "mathjax": _mathjax, "nonce": uuid.uuid4().hex}
    return _TEMPLATES.get_template(template).render(values).encode(errors="replace")


def open_sheet(path: Path) -> Sheet:
    """The sheet whose CSV is ``path``."""
    if sheet := load(path):
        return sheet
    raise InputError(f"{path}: not a CSV from `apsidal classroom grade`")


def save(sheet: Sheet, path: Path) -> Path:
    """Write the CSV, its record and the marking page, and return the page's path."""
    page = path.with_suffix(".marking.html")
    html = _render("marking.html", sheet=sheet, csv=path)
    if sheet.copies:
        write_together(path.with_suffix(".files"), sheet.copies)
    write_together(path.parent, {**sheet.files(path), page.name: html})
    return page


def _entry(weeks: dict[str, Sheet], student: str) -> dict[str, Any]:
    """A student's line in the gradebook."""
    rows = {week: sheet.rows.get(student, {}) for week, sheet in weeks.items()}
    name = next((row["name"] for row in rows.values() if row.get("name")), "")
    entry: dict[str, Any] = {"student": student, "name": name}
    notes = []
    for week, sheet in weeks.items():
        row = rows[week]
        for q in sheet.questions:
            heading = " ".join(filter(None, (week, q.number, q.id, f"(/{q.points:g})")))
            entry[heading] = row.get(q.column)
        entry[f"{week} total (/{sheet.out_of})"] = sheet.total(student) if row else None
        remarks = row.get("notes"), row.get("recheck") and f"recheck {row['recheck']}"
        notes += [f"{week}: {text}" for text in (remarks if row else ["no row"]) if text]
    sums = [sheet.sums(student) for sheet in weeks.values() if student in sheet.rows]
    return entry | {
        "total": number(sum(sheet.total(student) for sheet in weeks.values())),
        "out_of": number(sum(sheet.out_of for sheet in weeks.values())),
        "awaiting_marking": number(sum(each["awaiting_marking"] for each in sums)),
        "notes": " | ".join(notes),
        "format_version": FORMAT_VERSION,
    }


def feedback_page(weeks: dict[str, Sheet], student: str, group: str = "") -> bytes:
    """A student's page. With ``group``, it is headed with that name and not the student's."""
    recheck = any(sheet.rows.get(student, {}).get("recheck") for sheet in weeks.values())
    entry = _entry(weeks, student)
    return _render("feedback.html", weeks=weeks, entry=entry, group=group, recheck=recheck)


def _file_name(text: str) -> str:
    """The name of a page, with any character that a file system might refuse spelt as %XX."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*%]|^\.', lambda bad: f"%{ord(bad[0]):02X}", text) + ".html"


def write_feedback(weeks: dict[str, Sheet], output_dir: Path) -> dict[str, bytes]:
    """Write the students' pages and ``gradebook.csv``, and return the pages by student.

    A page is ``students/ID.html``. For a teacher who attaches it by hand, a student who has a name
    gets a copy, ``by_name/NAME_ID.html``.
    """
    students = dict.fromkeys(student for sheet in weeks.values() for student in sheet.rows)
    if len({student.casefold() for student in students}) < len(students):
        raise InputError("two IDs differ only in case; grade every week with the same roster")
    book = [_entry(weeks, student) for student in students]
    pages = {student: feedback_page(weeks, student) for student in students}
    named = {}
    for student, entry in zip(students, book, strict=True):
        if any(student not in each.rows or each.unfinished(student) for each in weeks.values()):
            waiting = f"{entry['awaiting_marking']:g} points await marking"
            warn(f"{student}: not final; {waiting}. {entry['notes']}")
        if name := "-".join(re.findall(r"\w+", entry["name"])):
            short = name.encode()[:48].decode(errors="ignore")  # a file's name has a limit
            named[_file_name(f"{short}_{student}")] = pages[student]
    write_together(output_dir / "students", {_file_name(id): page for id, page in pages.items()})
    if named:
        write_together(output_dir / "by_name", named)
    write_atomically(output_dir / "gradebook.csv", csv_text(book))
    return pages
