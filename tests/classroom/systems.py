"""Stand-ins for Canvas and Moodle: what each gives a teacher, and what it does with an upload.

They keep only the rules that decide where a mark or a file ends up, as we read them in Canvas's
lib/content_zipper.rb, lib/gradebook_importer.rb and app/models/assignment.rb, and in Moodle's
mod/assign: classes/downloader.php, feedback/offline and feedback/file/importziplib.php.
They share no code with those systems or with apsidal, and have not been compared with a live one.
"""

import csv
import io
import re
import zipfile
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Person:
    number: int
    letter: str
    group: str = ""


def _text(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def _rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


@dataclass
class Canvas:
    people: list[Person]
    #: The title and points of each assignment, by its number.
    assignments: dict[int, tuple[str, float]]
    #: The assignments that are handed in and graded by groups.
    for_groups: tuple[int, ...] = ()
    #: The marks, by assignment and person.
    marks: dict[tuple[int, int], str] = field(default_factory=dict)

    def _team(self, assignment, person):
        if assignment in self.for_groups and person.group:
            return [each for each in self.people if each.group == person.group]
        return [person]

    def download(self, assignment, work):
        """A group has one file, with the group's name and the number of its first member."""
        files = {}
        for person in self.people:
            team = self._team(assignment, person)
            name = person.group if len(team) > 1 else f"Student, {person.letter}"
            if person == team[0] and person.letter in work:
                squeezed = re.sub(r"\W", "", name.lower())
                files[f"{squeezed}_{person.number}_9000_tiny.ipynb"] = work[person.letter]
        return files

    def export(self):
        """The gradebook, which says nothing of groups."""
        headings = [f"{title} ({k})" for k, (title, _) in self.assignments.items()]
        points = [f"{points:.2f}" for _, points in self.assignments.values()]
        rows = [["Student", "ID", "SIS Login ID", "Section", *headings]]
        rows.append(["    Points Possible", "", "", "", *points])
        for each in self.people:
            marks = [self.marks.get((k, each.number), "") for k in self.assignments]
            rows.append([f"Student, {each.letter}", each.number, f"s{each.letter}", "P", *marks])
        return _text(rows)

    def group_roster(self):
        rows = [["name", "canvas_user_id", "user_id", "login_id", "sections", "group_name"]]
        for each in self.people:
            ids = each.number, f"u{each.letter}", f"s{each.letter}"
            rows.append([f"Student, {each.letter}", *ids, "P", each.group])
        return _text(rows)

    def upload(self, content):
        """The first line must be the header. A column goes by the number in its heading.

        Every cell that differs from the gradebook is applied, an empty one too, and a mark for
        one member of a group goes to them all.
        """
        header, *rows = _rows(content)
        assert header[:2] == ["Student", "ID"], "Canvas finds no header"
        people = {str(each.number): each for each in self.people}
        before = dict(self.marks)
        for row in (row for row in rows if "Points Possible" not in row[0]):
            for heading, cell in zip(header[4:], row[4:], strict=True):
                assignment = int(heading.rpartition("(")[2].rstrip(")"))
                if cell != before.get((assignment, int(row[1])), ""):
                    for member in self._team(assignment, people[row[1]]):
                        self.marks[assignment, member.number] = cell

    def column(self, assignment):
        return [self.marks.get((assignment, each.number), "") for each in self.people]


@dataclass
class Moodle:
    """One assignment. A person's number is their participant's number in it."""

    people: list[Person]
    #: The groups' own numbers, if the work is handed in by groups.
    groups: dict[str, int] = field(default_factory=dict)
    #: Older versions give each member a copy of the group's work, and number it by participant.
    older: bool = False
    marks: dict[str, str] = field(default_factory=dict)
    feedback: dict[str, str] = field(default_factory=dict)
    #: The minute at which each person's grade was last touched, and the minute that it is now.
    touched: dict[str, int] = field(default_factory=dict)
    now: int = 0

    def _number(self, person):
        return self.groups[person.group] if self.groups and not self.older else person.number

    def download(self, work):
        """``work`` holds the notebooks by group, or by letter if there are no groups."""
        files = {}
        for person in self.people:
            name = f"Student {person.letter}"
            if self.groups:
                name = f"{person.group}-{name}" if self.older else person.group
            if notebook := work.get(person.group if self.groups else person.letter):
                files[f"{name}_{self._number(person)}_assignsubmission_file/tiny.ipynb"] = notebook
        return files

    def export(self):
        """The worksheet, which gives a group's name but not its number."""
        header = ["Identifier", "Full name", "Email address", *["Group"] * bool(self.groups)]
        rows = [[*header, "Grade", "Maximum Grade", "Last modified (grade)"]]
        for each in self.people:
            who = f"Participant {each.number}", f"Student {each.letter}", f"{each.letter}@x.example"
            grade = self.marks.get(each.letter, ""), "33.00", self.touched.get(each.letter, "-")
            rows.append([*who, *[each.group] * bool(self.groups), *grade])
        return _text(rows)

    def upload(self, content):
        """A row is skipped if it is empty, or if its grade was touched after it was exported."""
        self.now += 5
        header, *rows = _rows(content)
        assert {"Identifier", "Grade", "Last modified (grade)"} <= set(header), "no header"
        letters = {f"Participant {each.number}": each.letter for each in self.people}
        for row in (dict(zip(header, row, strict=True)) for row in rows):
            letter = letters.get(row["Identifier"])
            exported = int(row["Last modified (grade)"].replace("-", "0"))
            if letter and row["Grade"] and self.touched.get(letter, 0) <= exported + 1:
                self.marks[letter] = row["Grade"]
                self.touched[letter] = self.now

    def upload_zip(self, path):
        """The second part of a name says who gets a file, and getting one touches their grade."""
        self.now += 5
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                _, number, *plugin, _ = name.split("_", 4)
                assert plugin == ["assignsubmission", "file"]
                for person in (each for each in self.people if self._number(each) == int(number)):
                    self.feedback[person.letter] = archive.read(name).decode()
                    self.touched[person.letter] = self.now
