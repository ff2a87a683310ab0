"""A tiny assignment, and ways to hand it in and read the results."""

import contextlib
import copy
import csv
import json

from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from apsidal.classroom import checks
from apsidal.classroom.places import place


def cell(name, text, points=None, solution=False, make=new_code_cell):
    role = {"grade_id": name, "grade": bool(points), "solution": solution, "locked": not solution}
    role |= {"schema_version": 3, "task": False} | ({"points": points} if points else {})
    return make(text, id=name, metadata={"nbgrader": role})


CHECK = """\
@checks.part(1, "positive numbers")
def _():
    checks.close(checks.own(size)(2), 2, "The size")
    ### BEGIN HIDDEN TESTS
    checks.close(checks.own(size)(31337), 31337, "The SECRET size")
    ### END HIDDEN TESTS


@checks.part(2, "negative numbers")
def _():
    checks.close(checks.own(size)(-2), 2, "The size")
    ### BEGIN HIDDEN TESTS
    checks.close(checks.own(size)(-31337), 31337, "The SECRET size")
    ### END HIDDEN TESTS


checks.finish()"""
TINY = new_notebook(
    cells=[
        cell("setup", "from apsidal.classroom import checks"),
        new_markdown_cell("### 1.1 Size (3 points)", id="q1"),
        cell("size-answer", "def size(x):\n    return abs(x)", solution=True),
        cell("size", CHECK, 3),
        new_markdown_cell("### 1.2 Why? (30 points, written)\n\nShow that $|x|\\ge0$.", id="q2"),
        cell("why", "**Model answer.** SECRET", 30, solution=True, make=new_markdown_cell),
    ]
)
WHY, COMMENT, SIZE = "why (manual /30)", "why (comment)", "size (auto /3)"


def submission(why, size="abs(x)", kind="code"):
    cells = copy.deepcopy(TINY.cells)
    cells[2] |= {"source": f"def size(x):\n    return {size}", "cell_type": kind}
    cells[3].source, cells[5].source = "", why
    return json.dumps({"cells": cells})


def execute_here(steps, folder, timeout_s):
    """The grader's `execute` without the cost of a kernel. Cells that only print are left out."""
    space, faults = {"__name__": "__main__", "checks": checks}, []
    with contextlib.chdir(folder):
        for step in steps:
            try:
                if not (step.kind == "given" and step.name.endswith(("-table", "-scan"))):
                    exec(compile(step.code, step.name, "exec"), space)
                faults.append("")
            except Exception as error:
                said = f"{type(error).__name__}: {error}".removeprefix("NotYet: ")
                faults.append(f"{said}\n{place(error, step.kind == 'test')}".strip())
    return faults


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def type_into(path, cells, encoding="utf-8", delimiter=","):
    """Edits a CSV as a spreadsheet would. ``cells`` maps (student, column) to text."""
    rows = rows_of(path)
    for (student, column), text in cells.items():
        rows[student][column] = text
    columns = dict.fromkeys(key for row in rows.values() for key in row)
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, list(columns), delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows.values())
