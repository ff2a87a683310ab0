"""Whole weeks against the stand-ins for Canvas and Moodle, judged by what students end up with."""

import re
import zipfile
from pathlib import Path

import pytest
from classroom.course import COMMENT, SIZE, WHY, rows_of, submission, type_into
from classroom.systems import Canvas, Moodle, Person

TEAMS = "Team 1", "Team 1", "Team 2", "Team 2", "Team 3"
CLASS = [Person(k + 1, "ABCDE"[k], team) for k, team in enumerate(TEAMS)]
#: Each group's number is also that of a participant in another group.
GROUP_NUMBERS = {"Team 1": 3, "Team 2": 1, "Team 3": 2}
UPLOAD, ZIP = Path("out/upload.csv"), Path("out/feedback.zip")


class Teacher:
    """Runs the commands in the current folder. Each method returns what the command said."""

    def __init__(self, command, source):
        self.command, self.source = command, source

    def grade(self, files, roster, *flags, csv="week1.csv"):
        Path("roster.csv").write_text(roster, newline="")
        with zipfile.ZipFile("download.zip", "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        flags = "--roster", "roster.csv", "-o", csv, "--overwrite", *flags
        return self.command(0, "grade", self.source, "download.zip", *flags)

    def mark(self, marks, column=WHY):
        """``marks`` goes by each student's letter."""
        ids = {row["name"][-1]: id for id, row in rows_of(Path("week1.csv")).items()}
        type_into(Path("week1.csv"), {(ids[each], column): mark for each, mark in marks.items()})

    def hand_back(self, export, *flags, csv="week1.csv", status=0):
        Path("export.csv").write_text(export, newline="")
        return self.command(status, "feedback", csv, "--upload", "export.csv", "-o", "out", *flags)


@pytest.fixture
def teacher(tiny, classroom, tmp_path, no_kernel, capsys, monkeypatch):
    def command(status, *args):
        assert classroom(*args) == status
        return "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    return Teacher(command, tiny)


def whose_work(moodle):
    pages = moodle.feedback.items()
    return {letter: re.findall(r"<p>The work of (.*?)\.", page) for letter, page in pages}


def test_last_weeks_canvas_export_cannot_take_this_weeks_marks(teacher):
    canvas = Canvas(CLASS[:2], {70: ("Quiz", 10), 71: ("Week 1", 33)}, marks={(70, 1): "9"})
    last_weeks = canvas.export()
    teacher.grade(canvas.download(71, {"A": submission(""), "B": submission("", "x")}), last_weeks)
    assert "export afresh" in teacher.hand_back(last_weeks)
    canvas.upload(UPLOAD.read_bytes())

    canvas.assignments[72] = "Week 2", 33
    teacher.grade(canvas.download(72, {"A": submission("", "-x")}), last_weeks, csv="week2.csv")
    assert "export the grades afresh" in teacher.hand_back(last_weeks, csv="week2.csv", status=2)
    teacher.hand_back(canvas.export(), csv="week2.csv")
    canvas.upload(UPLOAD.read_bytes())
    assert [canvas.column(k) for k in (70, 71, 72)] == [["9", ""], ["3", "1"], ["2", "0"]]


@pytest.mark.parametrize("above", ["Physics 401: marks\r\n", "\r\n", "sep=,\r\n", "Marks,,\n,,\n"])
def test_lines_above_the_header_are_read_past_and_not_uploaded(above, teacher):
    canvas, moodle = Canvas(CLASS[:2], {71: ("Week 1", 33)}), Moodle(CLASS[:2])
    work = {"A": submission(""), "B": submission("", "x")}
    for system, files in (canvas, canvas.download(71, work)), (moodle, moodle.download(work)):
        teacher.grade(files, above + system.export())
        teacher.hand_back(above + system.export())
        system.upload(UPLOAD.read_bytes())
    assert canvas.column(71) == list(moodle.marks.values()) == ["3", "1"]


@pytest.fixture
def canvas_groups():
    """Teams 1 and 2 have handed in, and E, who is alone in Team 3, has not."""
    canvas = Canvas(CLASS, {71: ("Week 1", 33)}, for_groups=(71,))
    return canvas, canvas.download(71, {"A": submission("One."), "C": submission("Two.", "x")})


def test_a_canvas_groups_other_members_are_not_given_0(teacher, canvas_groups):
    canvas, files = canvas_groups
    said = teacher.grade(files, canvas.export())
    assert "GROUPS? 2, 4, 5 may have" in said and "Download Course Roster CSV" in said
    assert [row[SIZE] for row in rows_of(Path("week1.csv")).values()] == ["3", "", "1", "", ""]
    teacher.mark({"A": "20", "C": "10"})
    assert "(2) is not filled in" in teacher.hand_back(canvas.export())
    assert re.findall(r",P,(.*)", UPLOAD.read_text()) == ["23", "", "11", "", ""]

    # The roster with groups keeps the IDs, and so the marks that have been given.
    assert "GROUPS?" not in teacher.grade(files, canvas.group_roster())
    teacher.mark({"B": "20", "D": "9"})
    assert re.findall(r"members of (\w+) do not", teacher.hand_back(canvas.export())) == ["team2"]
    teacher.mark({"D": "10"})
    assert "members of" not in teacher.hand_back(canvas.export())
    canvas.upload(UPLOAD.read_bytes())
    assert canvas.column(71) == ["23", "23", "11", "11", "0"]


def test_a_teacher_may_settle_canvas_groups_by_hand(teacher, canvas_groups):
    canvas, files = canvas_groups
    shared = [f"--use={id}={file}" for id, file in zip("1234", sorted([*files] * 2), strict=True)]
    teacher.grade(files, canvas.export(), *shared)
    teacher.mark({"A": "20", "B": "20", "C": "10", "D": "10", "E": "0"})
    teacher.mark({"E": "0"}, SIZE)
    teacher.grade(files, canvas.export(), *shared)  # which must keep even those zeros
    assert "not filled in" not in teacher.hand_back(canvas.export())
    canvas.upload(UPLOAD.read_bytes())
    assert canvas.column(71) == ["23", "23", "11", "11", "0"]


def test_a_canvas_group_is_noticed_at_the_upload_if_the_roster_had_no_names(teacher, canvas_groups):
    canvas, files = canvas_groups
    teacher.grade(files, "1\n2\n3\n4\n5\n")
    type_into(Path("week1.csv"), {("1", WHY): "20", ("3", WHY): "10"})
    assert "may be a group's" in teacher.hand_back(canvas.export())
    canvas.upload(UPLOAD.read_bytes())
    assert canvas.column(71) == ["23", "23", "11", "11", ""]


@pytest.mark.parametrize("file", ["studenta_1_9_tiny.ipynb", "team2_2_9_tiny.ipynb"])
def test_a_canvas_file_that_disagrees_with_the_rosters_groups_leaves_a_mark_open(file, teacher):
    said = teacher.grade({file: submission("")}, Canvas(CLASS, {}).group_roster())
    assert "GROUPS? 2 may have" in said
    rows = rows_of(Path("week1.csv"))
    assert (rows["2"][SIZE], rows["5"][SIZE]) == ("", "0")


@pytest.mark.parametrize("older", [False, True])
def test_each_moodle_group_gets_its_own_feedback(older, teacher):
    moodle = Moodle(CLASS, GROUP_NUMBERS, older)
    work = {team: submission(f"The work of {team}.") for team in ("Team 1", "Team 2")}
    teacher.grade(moodle.download(work), moodle.export())
    teacher.mark({"A": "20", "B": "20", "C": "10", "D": "10"})
    said = teacher.hand_back(moodle.export())
    moodle.upload(UPLOAD.read_bytes())
    moodle.upload_zip(ZIP)
    assert moodle.marks == {"A": "23", "B": "23", "C": "13", "D": "13", "E": "0"}
    expected = {each.letter: [each.group] for each in CLASS[:4]}
    assert whose_work(moodle) == expected | ({"E": []} if older else {})
    assert ("no page for Team 3: the download does not give" in said) != older
    assert "Student A" not in moodle.feedback["B"]


@pytest.mark.parametrize(
    ("column", "text", "reason"),
    [(COMMENT, "See me.", "differ"), (WHY, "19", "differ"), (WHY, "", "not final")],
)
def test_a_moodle_group_never_sees_one_members_own_feedback(column, text, reason, teacher):
    moodle = Moodle(CLASS[:2], GROUP_NUMBERS)
    teacher.grade(moodle.download({"Team 1": submission("Because.")}), moodle.export())
    teacher.mark({"A": "20", "B": "20"})
    teacher.hand_back(moodle.export())
    assert ZIP.exists()
    teacher.mark({"B": text}, column)
    assert re.search(f"no page for Team 1: .*{reason}", teacher.hand_back(moodle.export()))
    assert not ZIP.exists()


def test_the_order_that_the_command_gives_is_the_one_that_moodle_needs(teacher):
    told, reverse = Moodle(CLASS[:2]), Moodle(CLASS[:2])
    work = {each: submission(f"The work of {each}.") for each in "AB"}
    teacher.grade(told.download(work), told.export())
    teacher.mark({"A": "20", "B": "10"})
    said = teacher.hand_back(told.export())
    order = re.findall(r"out.(upload\.csv|feedback\.zip)", said)
    for moodle, names in (told, order), (reverse, order[::-1]):
        for name in names:
            moodle.upload_zip(ZIP) if name == ZIP.name else moodle.upload(UPLOAD.read_bytes())
    assert (told.marks, reverse.marks) == ({"A": "23", "B": "13"}, {})
    assert whose_work(told) == {"A": ["A"], "B": ["B"]}
    assert "skips the marks" in said


def test_another_assignments_worksheet_is_refused(teacher):
    this, last = Moodle([Person(11, "A"), Person(12, "B")]), Moodle(CLASS[:2])
    teacher.grade(this.download({"A": submission("")}), last.export())
    assert "another assignment's worksheet" in teacher.hand_back(last.export(), status=2)
    assert not UPLOAD.exists()
    locked = this.export().replace("\r\n", ",No\r\n").replace(",No", ",Grade can be changed", 1)
    assert "has a locked grade" in teacher.hand_back(locked)
