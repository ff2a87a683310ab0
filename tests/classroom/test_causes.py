"""A student is told the real reason for a lost mark. A missing package waits for the teacher."""

import copy
import html
import json

import nbformat
import pytest
from classroom.course import cell, rows_of
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

pytest.importorskip("nbgrader")


def check(call, expected):
    return f"@checks.run\ndef _():\n    checks.close({call}, {expected}, 'It')"


SOURCE = new_notebook(
    cells=[
        new_markdown_cell("### 1.1 Double", id="q1"),
        cell("double-answer", "def double(x):\n    return 2 * x", solution=True),
        cell("double", check("double(2)", 4), 1),
        cell("figure", "pass", 8, solution=True),
        cell("supplied", "ten = double(5)"),
        new_markdown_cell("### 1.2 Twenty", id="q2"),
        cell("twenty-answer", "twenty = 2 * ten", solution=True),
        cell("twenty", check("twenty", 20), 2),
        new_markdown_cell("### 1.3 Halve", id="q3"),
        cell("halve-answer", "def halve(x):\n    return x / 2", solution=True),
        cell("halve", check("halve(2)", 1), 4),
    ]
)
COLUMNS = "double (auto /1)", "twenty (auto /2)", "halve (auto /4)"
WRONG_HALF = "def halve(x):\n    return x"


@pytest.fixture
def outcome(graded, classroom, tmp_path):
    """Grades one notebook. Gives its marks, its row, and the student's and the teacher's pages."""

    def run(changes):
        cells = copy.deepcopy(SOURCE.cells)
        for each in cells:
            each.source = changes.get(each.id, each.source)
        cells.insert(0, new_code_cell(changes.get("top", "")))
        nbformat.write(SOURCE, tmp_path / "source.ipynb")
        (tmp_path / "in").mkdir(exist_ok=True)
        (tmp_path / "in" / "a.ipynb").write_text(json.dumps({"cells": cells}))
        graded(tmp_path / "source.ipynb", tmp_path / "in", "--overwrite")
        assert classroom("feedback", tmp_path / "in.csv", "-o", tmp_path) == 0
        row = rows_of(tmp_path / "in.csv")["a"]
        pages = tmp_path / "students" / "a.html", tmp_path / "in.marking.html"
        texts = [html.unescape(page.read_text("utf-8")) for page in pages]
        return [row[column] for column in COLUMNS], row, *texts

    return run


def test_a_real_kernel_gives_each_error_with_its_line(outcome):
    changes = {"double-answer": "import math\nimport no_such_package\ndef double(x): return 2 * x"}
    marks, row, *pages = outcome(changes | {"halve-answer": "# Halve it.\ndef halve(x)\n    1"})
    assert marks == ["", "", "0"] and row["awaiting_marking"] == "11"
    assert "MISSING PACKAGE: an import failed, so the marks for double, twenty" in row["notes"]
    missing = "No module named 'no_such_package'\nAt line 2: import no_such_package"
    for page in pages:
        assert page.count(missing) == 2 and "Have you answered" not in page
        assert "twenty was never defined, because the answer cell of 1.1 stopped" in page
        assert "1.3 stopped with SyntaxError: expected ':'\nAt line 2: def halve(x)" in page
    assert "Not final" in pages[0] and "could not be imported in grading" in pages[0]

    changes = {"double-answer": "def double(x):\n    return sqrt(4) * x"}
    marks, _, *pages = outcome(changes | {"halve-answer": "def halve(x):\n    return x / 0"})
    assert marks == ["0", "0", "0"]
    for page in pages:
        assert "misspelt, or from a cell that you have not run?\nIn double, at line 2: ret" in page
        assert "division by zero\nIn halve, at line 2: return x / 0" in page
        assert "a supplied cell before the checks of 1.2 stopped with NameError" in page


@pytest.mark.parametrize(
    ("changes", "marks"),
    [
        ({"halve-answer": "def halve(x):\n    import no_such_package"}, ["1", "2", ""]),
        ({"halve-answer": "from math import half as halve"}, ["1", "2", ""]),
        ({"halve-answer": "def halve(x): return x / 2\nimport no_such_package"}, ["1", "2", "4"]),
        ({"figure": "import no_such_package", "halve-answer": WRONG_HALF}, ["1", "2", "0"]),
        (
            {"top": "import no_such_package, math", "halve-answer": "halve = math.log2"},
            ["1", "2", ""],
        ),
    ],
)
def test_only_a_mark_that_an_import_may_have_cost_waits(changes, marks, outcome, no_kernel):
    found, row, *_ = outcome(changes)
    assert found == marks
    assert ("MISSING PACKAGE" in row["notes"]) == ("" in marks)


def test_installing_the_package_and_grading_again_settles_it(
    outcome, no_kernel, tmp_path, monkeypatch
):
    changes = {"halve-answer": "from installed_later import halve"}
    assert outcome(changes)[0] == ["1", "2", ""]
    (tmp_path / "installed_later.py").write_text("def halve(x): return x / 2")
    monkeypatch.syspath_prepend(tmp_path)
    marks, row, *_ = outcome(changes)
    assert (marks, row["notes"], row["recheck"]) == (["1", "2", "4"], "", "")


def test_a_cell_that_stops_after_a_wrong_answer_is_mentioned_but_not_blamed(outcome, no_kernel):
    _, _, page, _ = outcome({"halve-answer": WRONG_HALF + "\n1 / 0"})
    assert "It is 2, not 1.\nBefore that, the answer cell of 1.3 stopped with ZeroDiv" in page


def test_a_stopped_cell_cannot_pass_a_hidden_case_to_the_student(outcome, no_kernel, monkeypatch):
    hidden = "### BEGIN HIDDEN TESTS\ndouble(31337)\n### END HIDDEN TESTS"
    monkeypatch.setitem(SOURCE.cells[2], "source", hidden)
    spy = "seen = []\ndef double(x):\n    seen.append(x)\n    return 2 * x"
    _, _, student, teacher = outcome(
        {"double-answer": spy, "halve-answer": "halve = {}[str(seen)]"}
    )
    assert "[31337, 5]" in teacher
    assert "KeyError: '[5]'" in student and "[31337" not in student
