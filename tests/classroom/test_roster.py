"""Reading a class list, and deciding whose each file is."""

import io
import unicodedata
import zipfile

import pytest

from apsidal import InputError
from apsidal.classroom.downloads import read_download
from apsidal.classroom.owners import assign, owners
from apsidal.classroom.roster import read_roster


@pytest.fixture
def roster(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "roster.csv").write_bytes(text.encode(encoding))
        return read_roster(tmp_path / "roster.csv")

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("id,name\n007,Étudiant A\n", "utf-8"),
        ("Class of 2026\r\n\r\nName;Student ID;\r\n Étudiant A ;007;\r\n;;\r\n", "utf-8-sig"),
        ("ID\tFirst name\tSurname\r007\tÉtudiant\tA", "utf-16"),
        (  # Canvas's gradebook
            "Student,ID,SIS User ID,SIS Login ID,Section\n    Points Possible,,,,\n"
            "Étudiant A,007,,ea,Physics\n",
            "utf-8",
        ),
        (  # with its test student, and two assignment groups of one name
            "Student,ID,SIS User ID,SIS Login ID,Section,Labs Final Score,Labs Final Score\n"
            ',,,,,,\nÉtudiant A,007,,ea,Physics,1,2\n"Student, Test",99,,4c96f8db,Physics,,\n',
            "utf-8",
        ),
        (
            "LastName,FirstName,ID,SIS Login ID,Section\n    Points Possible,,,,\n"
            "A,Étudiant,007,ea,Physics\nStudent,Test,99,4c96f8db,Physics\n",
            "utf-8",
        ),
        (  # Canvas's roster of groups
            "name,canvas_user_id,user_id,login_id,sections,group_name\nÉtudiant A,007,u1,ea,P,T\n",
            "utf-8",
        ),
        (  # Moodle's grading worksheet
            'Identifier,"Full name","ID number",Status\n"Participant 51","Étudiant A",007,Late\n',
            "utf-8-sig",
        ),
    ],
)
def test_a_roster_is_read_as_it_was_exported(text, encoding, roster):
    assert [(each.id, each.name) for each in roster(text, encoding)] == [("007", "Étudiant A")]


@pytest.mark.parametrize(
    ("text", "encoding", "cause"),
    [
        ("id,name\ns1,Étudiant A", "cp1252", "CSV UTF-8"),
        ("id,name\ns1,A, Student", "utf-8", "line 2: more cells"),
        ("id,name\ns1,A\n,B", "utf-8", "line 3"),
        ('id,name\ns1,"A\ns2,B', "utf-8", "line 3"),
        ("id,name,id\ns1,A,s2", "utf-8", "two columns called 'id'"),
        ("id,Name,name\ns1,A,B", "utf-8", "two columns called 'name'"),
        ("id,name\ns1,A\nS1,B", "utf-8", "listed twice"),
        ("id,name\n", "utf-8", "no IDs"),
    ],
)
def test_a_doubtful_roster_is_refused(text, encoding, cause, roster):
    with pytest.raises(InputError, match=cause):
        roster(text, encoding)


NAMED = """id,name,group,identifier
12345,A Student,,
b2,Student B,,
31,Twin Student,,
32,Twin Student,,Participant 900
e5,Étudiante É,,
z6,学生 六,,
g1,Student G,Team 1,
g2,Student H,Team 1,
"""


@pytest.mark.parametrize(
    ("file", "ids", "note"),
    [
        ("astudent_12345_67890_1_orbits-1.ipynb", "12345", ""),
        ("submissions/studenta_LATE_12345_67890_1_orbits.ipynb", "12345", "LATE"),
        ("nickname_12345_67890_1_orbits.ipynb", "12345", "by number alone"),
        ("astudent_54321_67890_1_orbits.ipynb", "12345", "by name alone"),
        ("bstudent_777_1_12345_2_a.ipynb", "b2", ""),
        ("bstudent_12345_67890_a.ipynb", "", "name is that of b2, and its number that of 12345"),
        ("studenttwin_32_5_a.ipynb", "32", ""),
        ("六学生_8_5_a.ipynb", "z6", ""),
        ("team1_12345_5_a.ipynb", "g1 g2", "group"),
        ("studenta_LATE_12345_text.html", "12345", "LATE"),
        ("studenta_12345_link.html", "12345", ""),
        ("b2.pdf", "b2", ""),
        ("anon_aB3dE_67890_a.ipynb", "", "nobody"),
        ("Student B_123456_assignsubmission_file_/1_orbits (1).ipynb", "b2", ""),
        ("Student B_123456_assignsubmission_file/studenta_12345_1_a.ipynb", "b2", ""),
        ("Student B_123456_assignsubmission_file_1_orbits.ipynb", "b2", ""),
        ("Twin Student_901_assignsubmission_file/a.ipynb", "", "fits 31, 32"),
        ("Twin Student_900_assignsubmission_file/a.ipynb", "32", ""),
        ("Participant_900_assignsubmission_file/a.ipynb", "32", ""),
        ("Not Enrolled_31_assignsubmission_file/a.ipynb", "", "but its name is not"),
        (unicodedata.normalize("NFD", "Étudiante É_7_assignsubmission_file/a.ipynb"), "e5", ""),
        ("Team 1_31_assignsubmission_file/a.ipynb", "g1 g2", "group"),
        ("Team 1-Student H_77_assignsubmission_file_/a.ipynb", "g2", ""),
        ("week1/B2 (1).ipynb", "b2", ""),
        ("b2/notes/a.ipynb", "b2", ""),
        ("b2/e5.ipynb", "", "fits b2, e5"),
        ("b22.ipynb", "", "nobody"),
    ],
)
def test_a_file_goes_to_its_owner_or_to_nobody(file, ids, note, roster):
    found, notes = owners(file, roster(NAMED))
    assert found == ids.split()
    assert note in notes[0] if note else notes == []


@pytest.mark.parametrize("ids", [["astudent", "Student B"], ["12345", "123456"]])
def test_a_list_of_ids_may_hold_the_names_or_the_numbers(ids, roster):
    files = "astudent_12345_67890_a.ipynb", "Student B_123456_assignsubmission_file_/a (1).ipynb"
    assert [owners(file, roster("\n".join(ids)))[0] for file in files] == [[id] for id in ids]


def test_lateness_comes_only_from_the_assignments_own_worksheet(roster):
    listed = roster(
        "Identifier,Full name,ID number,Email address,Status\n"
        "Participant 1,Student A,a,a@example.org,Submitted for grading - 2 days 1 hour late - \n"
        "Participant 2,Student B,,b@example.org,No submission - Assignment is overdue by: 2 days\n"
    )
    assert [(s.id, s.late) for s in listed] == [("a", "2 days 1 hour late"), ("b@example.org", "")]
    this, other = (f"Student A_{number}_assignsubmission_file/a.ipynb" for number in (1, 71))
    assert owners(this, listed) == (["a"], ["LATE, according to Moodle: 2 days 1 hour late"])
    assert owners(other, listed) == (["a"], [])


def test_a_real_student_called_test_and_an_id_that_looks_like_canvass_are_kept(roster):
    assert len(roster('Student,ID,SIS User ID,SIS Login ID\n"Student, Test",1,u1,ts\n')) == 1
    assert owners("a_1_2_b.ipynb", roster("a_1_2_b\n1")) == (["a_1_2_b"], [])


def test_groups_with_like_names_are_not_merged(roster):
    listed = roster("id,name,group\na,Student A,Team 1.1\nb,Student B,Team 11\n")
    assert owners("Team 11_5_assignsubmission_file/a.ipynb", listed)[0] == ["b"]
    assert owners("team11_5_6_a.ipynb", listed) == ([], ["it fits the groups team 1.1 and team 11"])


def test_a_choice_must_name_a_student_and_a_file(roster):
    with pytest.raises(InputError, match="--use b2=typo.ipynb"):
        assign({"a.ipynb": b""}, roster(NAMED), ["b2=typo.ipynb"])


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members:
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_zips_are_read_without_unpacking(tmp_path):
    path = tmp_path / "download.zip"
    members = [("XX/a.zip", zipped([("a.ipynb", "1")])), ("b.zip", "broken"), ("__MACOSX/c", "")]
    members += [("d/.ipynb_checkpoints/d.ipynb", "2"), ("../e.ipynb", "3")]
    path.write_bytes(zipped(members).replace(b"XX/", "É/".encode()))  # UTF-8 with no flag
    expected = {"É/a.zip/a.ipynb": b"1", "b.zip": b"broken", "../e.ipynb": b"3"}
    assert read_download(path) == expected
    assert list(tmp_path.iterdir()) == [path]
    for content, cause in [
        (zipped(members[1:])[:-30], "readable zip"),
        (zipped([("a.ipynb", "1"), ("a.ipynb", "2")]), "two different files"),
    ]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=cause):
            read_download(path)
