"""What becomes of a teacher's marks and comments when the work changes, and what students read."""

import json

import pytest
from classroom.course import COMMENT, SIZE, WHY, rows_of, submission, type_into

CODE_COMMENT = "size (comment)"
WRONG, RIGHT = {"a.ipynb": submission("", "x")}, {"a.ipynb": submission("")}
SCAN = {"a.pdf": "%PDF-1.7 a derivation"}


class Week:
    """Student a's files and marks. Student b is there so that the download is never empty."""

    def __init__(self, classroom, source, folder):
        self.classroom, self.source, self.folder = classroom, source, folder
        self.csv = folder / "w.csv"
        (folder / "in").mkdir()
        (folder / "in" / "b.ipynb").write_text(submission(""))
        (folder / "roster").write_text("a\nb\n")

    def grade(self, files):
        for old in self.folder.glob("in/a.*"):
            old.unlink()
        for name, text in files.items():
            (self.folder / "in" / name).write_text(text)
        flags = "--roster", self.folder / "roster", "-o", self.csv, "--overwrite"
        assert self.classroom("grade", self.source, self.folder / "in", *flags) == 0
        return rows_of(self.csv)["a"]

    def type(self, cells):
        type_into(self.csv, {("a", column): text for column, text in cells.items()})

    def page(self):
        assert self.classroom("feedback", self.csv, "-o", self.folder) == 0
        return (self.folder / "students" / "a.html").read_text("utf-8")


@pytest.fixture
def week(classroom, tiny, tmp_path, no_kernel):
    return Week(classroom, tiny, tmp_path)


@pytest.mark.parametrize(
    ("first", "typed", "second", "recheck"),
    [
        (WRONG, {SIZE: "2"}, RIGHT, "size"),
        (WRONG, {CODE_COMMENT: "Mind the sign."}, RIGHT, "size"),
        (RIGHT, {SIZE: "0"}, {"a.ipynb": submission("", "max(x, -x)")}, "size"),
        ({}, {SIZE: "1"}, RIGHT, "size"),
        ({}, {WHY: "5"}, RIGHT, "why"),
        ({}, {COMMENT: "Nothing came."}, {"a.ipynb": submission("Because.")}, "why"),
        (SCAN, {SIZE: "1"}, {"a.pdf": "%PDF-1.7 a better one"}, "size"),
        (WRONG, {SIZE: "2"}, {"a.ipynb": submission("Because.", "x")}, ""),
        (WRONG, {}, RIGHT, ""),
    ],
)
def test_a_mark_or_comment_on_work_that_has_changed_is_flagged(first, typed, second, recheck, week):
    week.grade(first)
    week.type(typed)
    assert week.grade(first)["recheck"] == ""
    row = week.grade(second)
    assert row["recheck"] == recheck
    assert {column: row[column] for column in typed} == typed
    page = week.page()
    assert ("marked before your work changed" in page) == bool(recheck)
    assert ("Total:" in page) == (not recheck and row["awaiting_marking"] == "0")


def test_a_mark_is_flagged_when_the_same_code_earns_other_points(week, monkeypatch):
    week.grade(files := {"a.ipynb": submission("", "__import__('math').size(x)")})
    week.type({SIZE: "1"})
    monkeypatch.setattr("math.size", abs, raising=False)  # as if an earlier answer had been mended
    assert week.grade(files)["recheck"] == "size"


@pytest.mark.parametrize(
    ("files", "mark", "told", "not_told"),
    [
        (RIGHT | SCAN, "24", "was marked from the other work", "No answer was found"),
        (SCAN, "24", "No notebook was among your files", "No answer was found"),
        (RIGHT, "24", "24 / 30", "No answer was found"),
        ({}, "24", "24 / 30", "No submission of yours"),
        (RIGHT, "0", "No answer was found", "other work"),
        ({}, "0", "No submission of yours", "other work"),
    ],
)
def test_a_page_says_nothing_that_its_marks_belie(files, mark, told, not_told, week):
    week.grade(files)
    week.type({WHY: mark})
    page = week.page()
    assert told in page and not_told not in page


def test_a_deleted_comment_stays_deleted_but_one_lost_to_an_old_copy_returns(week, capsys):
    week.grade(RIGHT)
    older_copy = week.csv.read_bytes()
    sheet = json.loads(week.csv.with_suffix(".marking.json").read_text())["id"]
    change = {"id": "1", "student": "a", "question": "why", "kind": "comment", "digest": "0"}
    saved = {"format_version": 1, "sheet": sheet, "changes": [change | {"old": "", "new": "Hm."}]}
    (week.folder / "saved.json").write_text(json.dumps(saved))

    def comment():
        assert week.classroom("marks", week.csv, week.folder / "saved.json") == 0
        return rows_of(week.csv)["a"][COMMENT]

    assert comment() == "Hm."
    week.csv.write_bytes(older_copy)
    week.grade(RIGHT)
    assert "is an older copy" in capsys.readouterr().err
    assert comment() == "Hm."
    week.type({COMMENT: ""})
    assert comment() == ""
    week.grade(RIGHT)
    assert comment() == ""
