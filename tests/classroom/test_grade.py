"""Grading a class in which everything goes wrong, on a small assignment with real kernels."""

import copy
import json

import nbformat
import pytest
from classroom.course import cell, submission
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

pytest.importorskip("nbgrader")


def hidden(line):
    return f"### BEGIN HIDDEN TESTS\n{line}\n### END HIDDEN TESTS"


# The points are powers of two, so a total says which tests passed.
SOURCE = new_notebook(
    cells=[
        cell("given", "base = 10"),
        cell("a", "a = base + 1", solution=True),
        cell("test-a", hidden("assert a == 11"), 1),
        cell("b", "def b():\n    return 2", solution=True),
        cell("test-b", hidden("checks.that(b() == 2, 'b is wrong')"), 2),
        cell("c", "c = a + base", solution=True),
        cell("test-c", hidden("assert c == 21"), 4),
        new_markdown_cell("Why?", id="question"),
        cell("why", "Because.", 8, solution=True, make=new_markdown_cell),
    ]
)
STUBBORN = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\nwhile True: pass"
#: For each student: the cells replaced (None deletes; a list adds cells), the score and a note.
CLASS = {
    "=1+1": ({"b": "def b(:"}, 5, "ERROR: the answer cell of test-b stopped with SyntaxError"),
    "loops": ({"b": "def b():\n    while True: pass"}, 5, "test-b ran out of time"),
    "floods": ({"b": "def b(): return 2\nwhile True: print('x' * 9999)"}, 7, "b ran out of time"),
    "ignores interrupts": ({"b": STUBBORN}, 5, "b ran out of time"),
    "kills": ({"b": "def b():\n    import os; os._exit(1)"}, 5, "test-b killed the kernel"),
    "exits": ({"a": ["a = 11", "exit()", "input()"]}, 7, "added after a killed the kernel"),
    "dawdles": ({"a": ["a = 11", *["import time; time.sleep(99)"] * 50]}, 7, "skipped"),
    "tampers": (
        {
            "given": "base = 0",
            "a": "a = base",
            "test-a": "pass",
            "b": "import apsidal.classroom.checks as checks\nchecks.that = print\nb = int",
            "test-c": None,
        },
        0,
        "b has the line `import apsidal",
    ),
    "helper": ({"a": ["a = 11", "two = 2"], "b": "def b(): return two", "why": ""}, 7, ""),
    "deletes": ({"b": None, "why": "", "question": "Why? Because."}, 5, "cell b is missing"),
}
NOT_RUN = {
    "truncated.ipynb": b'{"cells": [',
    "binary.ipynb": b"\xff\xfe\x00\x01\x80",
    "odd.ipynb": b'{"cells": [3]}',
    "unrelated.ipynb": nbformat.writes(new_notebook(cells=[new_code_cell("a = 11")])).encode(),
    "essay.pdf": b"%PDF-1.7",
}


def submit(path, changes):
    cells = []
    for each in copy.deepcopy(SOURCE.cells):
        change = changes.get(each.id, each.source)
        if change is not None:
            each.source, *extra = [change] if isinstance(change, str) else change
            cells += [each, *map(new_code_cell, extra)]
    path.parent.mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=cells), path)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    path = tmp_path_factory.mktemp("source") / "small.ipynb"
    nbformat.write(SOURCE, path)
    return path


@pytest.fixture(scope="module")
def rows(source, graded, tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    for student, (changes, *_) in CLASS.items():
        submit(folder / f"{student}.ipynb", changes)
    for name, content in NOT_RUN.items():
        (folder / name).write_bytes(content)
    (folder / "nothing").mkdir()
    submit(folder / "folder" / "draft.ipynb", {"a": ""})
    bare = [{**each, "metadata": {}} for each in SOURCE.cells]  # as some editors leave it
    (folder / "folder" / "small.ipynb").write_text(json.dumps({"cells": bare}))
    return graded(source, folder, "--timeout", 2)


@pytest.mark.parametrize("student", CLASS)
def test_each_student_scores_what_they_earned(student, rows):
    _, points, note = CLASS[student]
    row = rows["'=1+1" if student == "=1+1" else student]  # a spreadsheet must read it as text
    assert int(row["auto_points"]) == points
    assert note in row["notes"] if note else row["notes"] == ""


def test_a_name_that_is_missing_is_traced_to_the_cell_that_stopped(rows):
    said = rows["'=1+1"]["feedback"]
    assert "b was never defined, because" in said and said.endswith("At line 1: def b(:")


def test_an_edit_to_supplied_code_is_reported(rows):
    assert "supplied cell given was edited" in rows["tampers"]["notes"]


def test_a_folder_and_a_notebook_without_metadata_are_read(rows):
    assert rows["folder"]["auto_points"] == "7"
    assert "LOOK AT: folder/draft.ipynb" in rows["folder"]["notes"]


def test_what_cannot_be_run_gets_a_row_that_says_so(rows):
    for student in ["nothing", *(name.split(".")[0] for name in NOT_RUN)]:
        assert rows[student]["auto_points"] == "0"
        assert rows[student]["notes"].startswith("NOT RUN")


def test_written_answers_await_marking_unless_they_are_blank(rows):
    marks = {name: (row["why (manual /8)"], row["awaiting_marking"]) for name, row in rows.items()}
    assert marks["loops"] == ("", "8")
    assert marks["helper"] == ("0", "0")
    assert marks["deletes"] == ("", "8")  # answered in the question's own cell


def test_the_teachers_mistakes_are_refused(source, sources, classroom, tmp_path, capsys):
    folder, marks = tmp_path / "in", tmp_path / "marks.csv"
    folder.mkdir()

    def refused(cause, *args):
        assert classroom("grade", *args, "-o", marks) == 2
        assert cause in capsys.readouterr().err

    refused("no submissions", source, folder)
    submit(folder / "ada.ipynb", {})
    refused("--handouts", sources / "5_challenge.ipynb", folder)
    refused("no such folder", source, folder, "--handouts", tmp_path / "absent")
    refused("timeout", source, folder, "--timeout", 0)
    assert not marks.exists()
    marks.write_text("an evening's marking")
    refused("--overwrite", source, folder)
    assert marks.read_text() == "an evening's marking"
    assert classroom("grade", source, folder, "-o", marks, "--overwrite", "--handouts", folder) == 0
    assert "NOT RUN: there is no folder with this ID" in marks.read_text()


def test_feedback_cannot_quote_a_hidden_case_even_through_the_students_own_error(
    tiny, graded, classroom, tmp_path
):
    # The function remembers its inputs, the hidden one among them, and tells all.
    (tmp_path / "in").mkdir()
    code = "seen.append(x) or (x if x == 2 else {}[str(seen)])\nseen = []"
    (tmp_path / "in" / "a.ipynb").write_text(submission("", code))
    assert "31337, -2" in graded(tiny, tmp_path / "in")["a"]["feedback"]
    assert classroom("feedback", tmp_path / "in.csv", "-o", tmp_path) == 0
    html = (tmp_path / "students" / "a.html").read_text("utf-8")
    assert "fails on other inputs" in html and "[2, -2]" in html
    assert "31337" not in html and "SECRET" not in html
