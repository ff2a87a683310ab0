"""The whole loop, from a download to the file that Canvas or Moodle imports. All are made up."""

import json
import zipfile

import pytest
from classroom.course import WHY, rows_of, submission, type_into

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Notes,Notes,Quiz (70),Orbits (71),Final Score
,,,,,,,,Manual Posting,
    Points Possible,,,,,,,10.00,33.00,(read only)
"Student, A",101,007,sa,Physics,"said ""hi"", twice",=1+1,9.50,{},95.00
"Student, B",102,008,sb,Physics,,,,{},
"Student, C",103,009,sc,Physics,,,,{},
"Student, D",104,010,sd,Physics,,,,EX,
"Étudiante, E",105,011,se,Physics,,,,{},
"Student, Test",999,,4c96f8db,Physics,,,,,
"""
MOODLE = """\
Identifier,Full name,Email address,Status,Grade,Maximum Grade,Grade can be changed,\
Last modified (submission),Online text,Last modified (grade),Feedback comments
Participant 51,Twin Student,a@example.org,Submitted for grading - 2 hours late,{},33.00,Yes,-,,-,
Participant 52,Twin Student,b@example.org,Submitted for grading,{},33.00,Yes,-,"<p>1,\n2</p>",-,Hi
Participant 53,Student_C,c@example.org,Submitted for grading,{},33.00,Yes,-,,-,
"""
PDF = b"%PDF-1.7 a derivation"


@pytest.fixture
def run(tiny, classroom, tmp_path, no_kernel, capsys, monkeypatch):
    """Grades ``files`` if there are any, or else gives feedback. Returns what was said."""
    monkeypatch.chdir(tmp_path)

    def run(*flags, files=None, status=0):
        command = ["feedback", "week1.csv", *flags, "--upload", "export.csv", "-o", "out"]
        if files:
            with zipfile.ZipFile("download.zip", "w") as archive:
                for name, content in files.items():
                    archive.writestr(name, content)
            command = ["grade", tiny, "download.zip", "-o", "week1.csv", "--overwrite", *flags]
        assert classroom(*command) == status
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize(
    ("encoding", "separator", "ending"), [("utf-8", ",", "\n"), ("utf-8-sig", ";", "\r\n")]
)
def test_canvas(encoding, separator, ending, run, tmp_path):
    def export(*marks):
        text = CANVAS.format(*marks).replace("\n", ending)
        if separator == ";":  # as Canvas writes it for a language with decimal commas
            text = text.replace(", ", " ").replace(",", ";").replace("33.00", "33,00")
            text = text.replace('"Student ', "Student ").replace('"Étudiante', "Étudiante")
            text = text.replace('";1', ";1").replace('";999', ";999")
        return text.encode(encoding)

    (tmp_path / "export.csv").write_bytes(export("", "", "", ""))
    files = {
        "studenta_LATE_101_1_tiny.ipynb": submission("Because."),
        "studentb_102_2_tiny.ipynb": submission("", "x"),
        "studentb_102_3_derivation.pdf": PDF,
        "studentc_103_text.html": "<p>My laptop died.</p>",
        "studentd_104_4_tiny.ipynb": submission(""),
        "studenttest_999_5_tiny.ipynb": submission(""),
    }
    said = run("--roster", "export.csv", files=files)
    assert "102: LOOK AT: studentb_102_3_derivation.pdf" in said and "UNMATCHED" not in said
    marks = {id: row[WHY] for id, row in rows_of(tmp_path / "week1.csv").items()}
    assert marks == {"101": "", "102": "", "103": "", "104": "0", "105": "0"}
    page, (copy,) = (tmp_path / "week1.marking.html").read_text("utf-8"), tmp_path.glob("*/*.pdf")
    assert f'href="./week1.files/{copy.name}"' in page and copy.read_bytes() == PDF
    assert ">My laptop died.<" in page

    type_into(tmp_path / "week1.csv", {("101", WHY): "24.5", ("103", WHY): "0"})
    said = run()
    assert (tmp_path / "out" / "upload.csv").read_bytes() == export("27.5", "", "0", "0")
    for part in (
        "(102) is not filled in",
        "gets 27.5: LATE",
        "keeps EX",
        "gets 0: NOT RUN: missing",
    ):
        assert part in said
    assert not (tmp_path / "out" / "feedback.zip").exists()

    # The teacher has looked at the PDF, and a regrade keeps even a 0 for it, until it changes.
    type_into(tmp_path / "week1.csv", {("102", WHY): "0"})
    run("--roster", "export.csv", files=files)
    (tmp_path / "export.csv").write_bytes(export("20", "", "0", "0"))
    assert "had 20, which the mark 27.5 replaces" in run("--column=Orbits")
    assert (tmp_path / "out" / "upload.csv").read_bytes() == export("27.5", "1", "0", "0")
    run("--roster", "export.csv", files=files | {"studentb_102_3_derivation.pdf": PDF * 2})
    assert "(102) is not filled in" in run("--column=Orbits")


@pytest.mark.parametrize("own_roster", [False, True])
def test_moodle(own_roster, run, tmp_path):
    (tmp_path / "export.csv").write_text(MOODLE.format("", "", ""), "utf-8-sig")
    text = "<html><head><title>x</title></head><body><p>As x &lt; 0,</p><script>1</script></body>"
    files = {
        "Twin Student_51_assignsubmission_file/tiny.ipynb": submission("First twin."),
        "Twin Student_52_assignsubmission_file/tiny.ipynb": submission("", "-x"),
        "Twin Student_52_assignsubmission_onlinetext/onlinetext.html": text,
        "Student C_53_assignsubmission_file/tiny.ipynb": submission("Unmarked."),
    }
    ids, flags = ["a@example.org", "b@example.org"], ["--roster", "export.csv"]
    if own_roster:  # which shares no ID with the worksheet, so only the files tell the twins apart
        (tmp_path / "own.csv").write_text("id,name\nx,Twin Student\ny,Twin Student\nz,Student C\n")
        ids = ["x", "y"]
        flags = ["--roster=own.csv", *map("--use={}={}".format, "xyy", files)]
    said = run(*flags, files=files)
    assert ("a@example.org: LATE, according to Moodle: 2 hours late" in said) != own_roster
    assert rows_of(tmp_path / "week1.csv")[ids[1]][WHY] == ""
    page = (tmp_path / "week1.marking.html").read_text("utf-8")
    assert "><p>As x &lt; 0,</p></div>" in page and "onlinetext.html.txt" in page

    type_into(tmp_path / "week1.csv", {(ids[0], WHY): "10", (ids[1], WHY): "20.25"})
    said = run()
    assert "gets 13: 2 hours late" in said and "Student_C (c@example.org) is not filled in" in said
    filled = MOODLE.format("13", "22.25", "").encode("utf-8-sig")
    assert (tmp_path / "out" / "upload.csv").read_bytes() == filled
    with zipfile.ZipFile(tmp_path / "out" / "feedback.zip") as archive:
        # Moodle splits a name at four underscores: any name, the participant, a plugin, the file.
        found = {tuple(n.split("_", 4)[1:]): archive.read(n) for n in archive.namelist()}
    pages = [(tmp_path / "out" / "students" / f"{id}.html").read_bytes() for id in ids]
    keys = [(number, "assignsubmission", "file", "feedback.html") for number in ("51", "52")]
    assert found == dict(zip(keys, pages, strict=True))
    assert b"First twin." in pages[0] and b"First twin." not in pages[1]


@pytest.fixture
def one_mark(run, tmp_path):
    """Student A has a final 3 of 33. Gives a way to fill in an export, and read the result."""
    (tmp_path / "own.csv").write_text("id,name\n007,A Student\n")
    run("--roster", "own.csv", files={"007.ipynb": submission("")})

    def fill(headings, points, *flags, students=('"Student, A",101,007,sa,P',), status=0):
        lines = [f"Student,ID,SIS User ID,SIS Login ID,Section,{headings}"]
        lines += [f"Points Possible,,,,,{points}", *students]
        (tmp_path / "export.csv").write_text("\n".join(lines))
        said = run(*flags, status=status)
        if status:
            assert not (tmp_path / "out" / "upload.csv").exists()
            return said
        filled = (tmp_path / "out" / "upload.csv").read_text().splitlines()[2:]
        return [line.partition(",P,")[2] for line in filled], said

    return fill


def test_an_unclear_column_is_asked_for(one_mark, tmp_path):
    two = "Orbits (71),Footprint (72)", "33,33"
    assert '--column and one of "Orbits (71)", "Footprint (72)"' in one_mark(*two, status=2)
    assert "which column is for Orbit?" in one_mark("Orbits (71)", "33", "--column=Orbit", status=2)
    assert "out of 100, and week1 out of 33" in one_mark("Week 1 (71)", "100", status=2)
    assert "not an English Canvas gradebook" in one_mark("Final Score", "(read only)", status=2)
    (tmp_path / "w2.csv").write_bytes((tmp_path / "week1.csv").read_bytes())
    assert "two CSVs would fill" in one_mark("Orbits (71)", "33", "w2.csv", status=2)
    assert "once for each CSV" in one_mark(*two, "w2.csv", "--column=71", status=2)
    for name in ("footprint", "72", "Footprint (72)"):
        assert one_mark(*two, "--column", name)[0] == [",3"]
    assert one_mark(*two, "w2.csv", "--column=72", "--column=71")[0] == ["3,3"]
    assert one_mark("Orbits (71),Week 1 (72)", "33,33")[0] == [",3"]
    assert one_mark("Orbits (71)", "100", "--rescale", "--column=71")[0] == ["9.09"]


@pytest.mark.parametrize(
    ("headings", "points", "cells", "cause"),
    [
        ("Week 2 (71)", "33", "", "its title has another number"),
        ("Week Two (71)", "33", "", "its title has another number"),
        ("Orbits II (71)", "33", "", "its title has another number"),
        ("Week 1.1 (71)", "33", "", "its title has another number"),
        ("Orbits (71)", "33", "0", "it holds marks already"),
        ("Orbits (71),Footprint (72)", "33,33", "30,", "several are out of 33"),
        ("Quiz (70)", "10", "", "none is out of 33"),
        ("Week 1 (71),Quiz (70)", "0,10", ",", '"Week 1 (71)" is out of 0'),
        ("Week 1 (71),Quiz (70)", "0,33", ",", '"Week 1 (71)" is out of 0'),
        ("Week 1 (71),Quiz (70)", ",33", ",", '"Week 1 (71)" is out of 0'),
        ("Week 1 (71),Quiz (70)", "#N/A,33", ",", "line 2: '#N/A' is not points"),
        ("Week 1 (71),week1 (72)", "33,33", ",", "Several have that title"),
    ],
)
def test_a_doubtful_column_is_never_guessed(headings, points, cells, cause, one_mark):
    students = [f'"Student, A",101,007,sa,P,{cells}']
    for flags in ([], ["--rescale"]):
        said = one_mark(headings, points, *flags, students=students, status=2)
        assert cause in said and "--rescale" not in said


@pytest.mark.parametrize("title", ["Orbits", "Problem set 1", "Week 01", "First homework"])
def test_a_column_that_nothing_speaks_against_is_filled(title, one_mark):
    students = '"Student, A",101,007,sa,P,5,', '"Student, B",102,008,sb,P,6,EX'
    assert one_mark(f"Quiz (70),{title} (71)", "10,33", students=students)[0] == ["5,3", "6,EX"]


@pytest.mark.parametrize("cell", ["EX", "ex", "N/A"])
def test_an_excused_or_unassigned_student_gets_no_mark(cell, one_mark):
    filled, said = one_mark("Orbits (71)", "33", students=[f'"Student, A",101,007,sa,P,{cell}'])
    assert filled == [cell] and f"keeps {cell}" in said


def test_a_page_is_also_written_under_the_students_name(one_mark, tmp_path):
    one_mark("Orbits (71)", "33")
    page = (tmp_path / "out" / "students" / "007.html").read_bytes()
    assert (tmp_path / "out" / "by_name" / "A-Student_007.html").read_bytes() == page


def test_a_mark_never_goes_to_a_student_in_doubt(one_mark):
    swapped = '"Student, A",101,008,sa,P', '"Student, B",102,007,sb,P'
    namesakes = '"Student, A",101,1,sa,P', '"Student, A",102,2,sb,P'
    for students in (swapped, namesakes):
        filled, said = one_mark("Orbits (71)", "33", students=students)
        assert filled == ["", ""] and "007 is left out" in said and "(102) is not filled in" in said


def test_work_that_is_out_of_place_keeps_a_blank_open(run, tmp_path):
    (tmp_path / "own.csv").write_text("a\nb\nc\nd\n")
    moved = json.loads(submission(""))
    moved["cells"].insert(0, {"cell_type": "markdown", "source": "My answer to 1.2 is up here."})
    files = {"a.ipynb": json.dumps(moved), "b.ipynb": "{", "d.ipynb": submission("")}
    files["scan.pdf"] = PDF

    def marks(*flags):
        run("--roster", "own.csv", *flags, files=files)
        return [row[WHY] for row in rows_of(tmp_path / "week1.csv").values()]

    assert marks() == ["", "", "", "0"]  # the scan may be the missing student's
    page = (tmp_path / "week1.marking.html").read_text("utf-8")
    assert "is up here" in page and "-b.ipynb.txt" in page and "-scan.pdf" in page
    assert marks("--use=d=scan.pdf") == ["", "", "0", ""]
    assert rows_of(tmp_path / "week1.csv")["d"]["auto_points"] == "3"


def test_a_typed_mark_for_a_blank_answer_is_queried(one_mark, tmp_path):
    type_into(tmp_path / "week1.csv", {("007", WHY): "4"})
    filled, said = one_mark("Orbits (71)", "33")
    assert filled == ["7"] and "007 has 4 for why, but gave no answer" in said
