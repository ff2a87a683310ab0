"""What the releases handed out and stored: b6051a9 in RELEASED, then SECOND and THIRD.

The first one's challenge had the secret SECRET, and the roster s01 and s02.
"""

import shutil
import zipfile
from pathlib import Path

import nbformat
import pytest
from classroom.course import COMMENT, SIZE, WHY, execute_here, rows_of, submission, type_into

from apsidal.classroom.submission import Step

RELEASED = Path(__file__).resolve().parents[1] / "released" / "classroom"
SECRET = "a secret for these tests"
HANDED_OUT = sorted((RELEASED / "handed_out").glob("*.ipynb"))
SECOND = RELEASED / "ae2db2f"
HANDED_OUT += sorted((SECOND / "handed_out").glob("*.ipynb"))
THIRD = RELEASED / "53e3cb8"
HANDED_OUT += sorted((THIRD / "handed_out").glob("*.ipynb"))


def filled_in(handed_out, source, folder):
    """The old notebook with the right answers, in ``folder`` as s01's."""
    answers = {cell.id: cell.source for cell in nbformat.read(source, 4).cells}
    notebook = nbformat.read(handed_out, 4)
    for cell in notebook.cells:
        if cell.metadata.get("nbgrader", {}).get("solution"):
            cell.source = "# A figure." if cell.id.endswith("-figure") else answers[cell.id]
    folder.mkdir()
    nbformat.write(notebook, folder / "s01.ipynb")
    return notebook


@pytest.mark.parametrize("old", HANDED_OUT, ids=lambda path: f"{path.parents[1].name}-{path.stem}")
def test_an_old_notebook_runs_and_earns_full_marks_from_the_new_source(
    old, sources, graded, tmp_path, no_kernel
):
    notebook = filled_in(old, sources / old.name, tmp_path / "in")
    shutil.copy(old, tmp_path / "in" / "s02.ipynb")
    handouts = RELEASED / "challenge" / "handouts"
    rows = graded(sources / old.name, tmp_path / "in", "--handouts", handouts)
    found = [(row["auto_points"], row["awaiting_marking"], row["notes"]) for row in rows.values()]
    assert found == [("30", "20", ""), ("0", "0", "")]
    own = [Step(c.id, "given", c.source) for c in notebook.cells if c.cell_type == "code"]
    assert not any(execute_here(own, handouts / "s01", 60))


@pytest.mark.parametrize("release", [RELEASED, SECOND], ids=["b6051a9", "ae2db2f"])
def test_an_old_source_still_grades(release, graded, tmp_path, no_kernel):
    source = release / "source_1_orbits.ipynb"
    filled_in(release / "handed_out" / "1_orbits.ipynb", source, tmp_path / "in")
    assert graded(source, tmp_path / "in")["s01"]["auto_points"] == "30"


def test_old_marking_files_open_and_take_their_saved_marks(tiny, classroom, tmp_path, no_kernel):
    for path in SECOND.glob("week1.*"):
        shutil.copy(path, tmp_path)
    csv, folder = tmp_path / "week1.csv", tmp_path / "in"

    def marks():
        return [(row[WHY], row[COMMENT], row["recheck"]) for row in rows_of(csv).values()]

    expected = [("27.5", "Good, *but* brief.", ""), ("12", "", ""), ("0", "", "")]
    assert classroom("marks", csv, tmp_path) == classroom("feedback", csv, "-o", tmp_path) == 0
    assert marks() == expected
    assert "Because." in (tmp_path / "week1.marking.html").read_text("utf-8")
    assert ">30.5 / 33<" in (tmp_path / "students" / "s01.html").read_text("utf-8")

    # The same answers, graded again, need no second look.
    folder.mkdir()
    for id, why in {"s01": r"Since $x^2\ge0$.", "s02": "Because.", "s03": ""}.items():
        (folder / f"{id}.ipynb").write_text(submission(why))
    assert classroom("grade", tiny, folder, "-o", csv, "--overwrite") == 0
    assert marks() == expected


@pytest.fixture
def third(tmp_path):
    """A copy of 53e3cb8's marking files. Each week has saved marks that its CSV has yet to take."""
    shutil.copytree(THIRD, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.ipynb"))
    return tmp_path


def test_an_old_canvas_week_opens_whole(third, tiny, classroom, no_kernel):
    csv, export = third / "week1.csv", third / "canvas_export.csv"

    def marks():
        columns = SIZE, "size (comment)", WHY, COMMENT, "recheck"
        return {id: [row[column] for column in columns] for id, row in rows_of(csv).items()}

    expected = {
        "101": ["3", "", "27.5", "Good, *but* brief.", ""],
        "102": ["2", "Nearly.", "12", "", ""],
        "103": ["3", "", "20", "", ""],
        "104": ["1", "", "5", "", ""],
        "105": ["0", "", "0", "Nothing came.", ""],
    }
    assert classroom("marks", csv, third) == 0
    assert marks() == expected
    assert classroom("feedback", csv, "--upload", export, "-o", third) == 0
    filled = (third / "upload.csv").read_text().splitlines()[2:]
    assert [line.split(",")[-1] for line in filled] == ["30.5", "14", "23", "6", "0"]
    page = (third / "week1.marking.html").read_text("utf-8")
    (scan,) = (third / "week1.files").iterdir()
    assert "return abs(x<" in page and scan.name in page

    # Graded again, only the student who has mended their code needs a second look.
    files = {
        "studenta_LATE_101_1_tiny.ipynb": submission(r"Since $x^2\ge0$."),
        "studentb_102_2_tiny.ipynb": submission("Because.", "x"),
        "studentc_103_3_tiny.ipynb": submission(""),
        "studentc_103_4_scan.pdf": scan.read_text(),
        "studentd_104_5_tiny.ipynb": submission("So."),
    }
    (third / "in").mkdir()
    for name, text in files.items():
        (third / "in" / name).write_text(text)
    assert classroom("grade", tiny, third / "in", "--roster", export, "-o", csv, "--overwrite") == 0
    expected["104"][-1] = "size"
    assert marks() == expected


def test_an_old_moodle_group_week_opens_whole_and_gets_the_groups_numbers(third, classroom):
    csv, worksheet = third / "groups.csv", third / "moodle_worksheet.csv"
    assert classroom("marks", csv, third) == 0
    assert "x<sup>2</sup>" in (third / "groups.marking.html").read_text("utf-8")
    assert classroom("feedback", csv, "--upload", worksheet, "-o", third) == 0
    filled = (third / "upload.csv").read_text().splitlines()[1:]
    assert [line.split(",")[5] for line in filled] == ["28", "28", "12", "12"]
    with zipfile.ZipFile(third / "feedback.zip") as archive:
        pages = {name.split("_")[1]: archive.read(name) for name in archive.namelist()}
    assert pages.keys() == {"3", "1"}
    assert b"for Team 1<" in pages["3"] and b"for Team 2<" in pages["1"]


def test_an_old_challenge_takes_a_late_student_and_keeps_its_key(classroom, tmp_path):
    folder = shutil.copytree(RELEASED / "challenge", tmp_path / "challenge")
    (tmp_path / "roster").write_text("id,name\ns01,Student 01\ns02,Student 02\ns03,Student 03\n")
    (tmp_path / "secret").write_text(SECRET)
    flags = "--secret-file", tmp_path / "secret", "-o", folder
    assert classroom("challenge", tmp_path / "roster", *flags) == 0
    key = (RELEASED / "challenge" / "key.csv").read_text()
    assert (folder / "key.csv").read_text().startswith(key + "s03,")


def test_old_grades_open_and_their_marks_survive_regrading(sources, classroom, tmp_path, no_kernel):
    csv, source = tmp_path / "old.csv", sources / "1_orbits.ipynb"
    shutil.copy(RELEASED / "grades.csv", csv)
    before = rows_of(csv)
    typed = {("s01", "newton-start (manual /4)"): "3.5", ("s01", "reflection (manual /5)"): "0"}
    type_into(csv, typed)
    assert classroom("marks", csv) == classroom("feedback", csv, "-o", tmp_path) == 0
    book = rows_of(tmp_path / "gradebook.csv")
    found = {id: (row["total"], row["awaiting_marking"]) for id, row in book.items()}
    assert found == {"'=s03": ("0", "0"), "s01": ("33.5", "11"), "s02": ("0", "0")}

    filled_in(HANDED_OUT[0], source, tmp_path / "in")
    shutil.copy(tmp_path / "in" / "s01.ipynb", tmp_path / "in" / "s02.ipynb")  # blank no longer
    assert classroom("grade", source, tmp_path / "in", "-o", csv, "--overwrite") == 0
    rows = rows_of(csv)
    assert list(rows["s01"])[: len(before["s01"])] == list(before["s01"])
    assert {(id, column): rows[id][column] for id, column in typed} == typed
    assert rows["s02"]["awaiting_marking"] == "20"


def test_old_grades_with_two_rows_for_one_id_keep_both(classroom, tmp_path, capsys):
    text = (RELEASED / "grades.csv").read_text("utf-8")
    (tmp_path / "old.csv").write_text(text.replace("\ns02,", "\ns01,"), "utf-8")
    assert classroom("feedback", tmp_path / "old.csv", "-o", tmp_path) == 0
    assert "s01 has a second row" in capsys.readouterr().err
    book = rows_of(tmp_path / "gradebook.csv")
    assert (book["s01"]["total"], book["s01 (line 4)"]["total"]) == ("30", "0")
