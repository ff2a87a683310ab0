"""Reading a submission, and merging the student's own cells into the source notebook."""

import json
import zlib
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from nbformat import NotebookNode

from apsidal._support.errors import InputError
from apsidal.classroom.questions import name_of, parts, role


@dataclass(frozen=True)
class Step:
    """One cell, or one part of a test, to run. Only an answer or an added cell is the student's."""

    name: str
    kind: Literal["given", "answer", "added", "test"]
    code: str
    points: float = 0
    label: str = ""
    #: A test's code without its hidden cases.
    visible: str = ""


@dataclass(frozen=True)
class Work:
    """The cells to run in order, and the text and images of each hand-marked answer."""

    steps: list[Step]
    #: An answer that was left as handed out is absent.
    answers: dict[str, dict[str, Any]]
    #: Damage to the notebook that may have cost the student points.
    notes: list[str]
    #: The student's code that leads up to each test, by the test's name.
    code: dict[str, list[str]]
    #: Text that the student added where no written question would show it.
    stray: list[str]


class _Cell(NamedTuple):
    names: list[str]
    kind: str
    text: str
    images: list[str]


def _cells(file: str, content: bytes) -> list[_Cell]:
    """Each cell's possible names and content. A notebook need not be valid to be marked."""
    try:
        found = []
        for cell in json.loads(content)["cells"]:
            text = "".join(cell.get("source") or "").encode(errors="replace").decode()
            tag = ((cell.get("metadata") or {}).get("nbgrader") or {}).get("grade_id")
            shown = [output.get("data") or {} for output in cell.get("outputs") or ()]
            images = [
                f"data:{kind};base64,{''.join(each[kind])}"
                for each in [*shown, *(cell.get("attachments") or {}).values()]
                for kind in ("image/png", "image/jpeg")
                if kind in each
            ]
            names = [str(tag), str(cell.get("id"))]
            found.append(_Cell(names, str(cell.get("cell_type")), text, images))
        return found
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{file} is not a readable notebook ({error})") from error


def merge(source: NotebookNode, student: NotebookNode, file: str, content: bytes) -> Work:
    """The source's given and test cells, with the answers and added cells of a submission.

    ``student`` is the version that was handed out. An added cell runs after the cell it follows.
    """
    handed = {
        name_of(cell): cell for cell in student.cells if role(cell) or cell.cell_type == "code"
    }
    unchanged = {"", *(cell.source.strip() for cell in student.cells)}
    # The CRC-32 of each cell that an earlier release handed out in other words.
    reworded = source.metadata.get("apsidal", {}).get("earlier_wordings", ())
    answers: dict[str, _Cell] = {}
    added: dict[str, list[_Cell]] = defaultdict(list)
    last = ""
    notes = []
    for own in _cells(file, content):
        name = next((name for name in own.names if name in handed), None)
        text = own.text.strip()
        changed = text not in unchanged and zlib.crc32(text.encode()) not in reworded
        if name is None or name in answers:  # a pasted copy of an answer cell keeps its name
            added[last] += [own] if changed else []
            continue
        last = name
        settings = role(handed[name])
        if settings.get("solution"):
            answers[name] = own
            if handed[name].cell_type == "code" != own.kind:
                kind = "Markdown" if own.kind == "markdown" else "raw text"
                notes.append(f"the answer cell {name} was turned to {kind}, so it was not run")
        elif settings.get("locked") and not settings.get("grade") and changed:
            notes.append(f"the supplied cell {name} was edited, and the edit ignored")
    if not answers:
        raise InputError(f"{file} has none of this assignment's answer cells")

    def added_after(name: str) -> list[Step]:
        label = f"a cell added after {name}" if name else "a cell added at the top"
        return [Step(label, "added", own.text) for own in added[name] if own.kind == "code"]

    steps = added_after("")
    written, code = {}, {}
    before = ""
    recent = added[""][:]  # the student's cells since the last question
    stray = {name: [own.text for own in added[name] if own.kind != "code"] for name in list(added)}
    for cell in source.cells:
        if (name := name_of(cell)) not in handed:
            continue
        settings = role(cell)
        answer = answers.get(name)
        filled = [answer] if answer and answer.text.strip() not in unchanged else []
        if settings.get("solution"):
            recent += filled
            notes += [] if answer else [f"the answer cell {name} is missing"]
            steps += [Step(name, "answer", answer.text)] if answer and answer.kind == "code" else []
        elif cell.cell_type == "code" and settings.get("grade"):
            code[name] = [own.text for own in recent]
            recent = []
            pairs = zip(parts(cell), parts(handed[name]), strict=True)
            for (points, label, test), (*_, visible) in pairs:
                steps.append(Step(name, "test", test, points, label, visible))
        elif cell.cell_type == "code":
            steps.append(Step(name, "given", cell.source))
        if settings.get("task") or settings.get("solution") and settings.get("grade"):
            recent = []
            stray[before], stray[name] = [], []  # this question shows them
            if (beside := added[before] + filled + added[name]) or not answer:
                written[name] = {
                    "cells": [{"text": own.text, "code": own.kind == "code"} for own in beside],
                    "images": [image for own in beside for image in own.images],
                }
        recent += [own for own in added[name] if own.kind == "code"]
        steps += added_after(name)
        before = name
    while steps and steps[-1].kind != "test":  # nothing after the last test can earn a point
        steps.pop()
    return Work(steps, written, notes, code, sum(stray.values(), []))
