"""What carries points in a source notebook: its questions, and the parts of their checks."""

import re
from dataclasses import dataclass
from typing import Any

from nbformat import NotebookNode

_HEADING = re.compile(r"^#+ +(\d+(?:\.\d+)*)?\.? *(.*?)(?: \([\d.]+ points?\b.*)?$", re.M)
_PART = re.compile(r"""^@checks\.part\(\s*([\d.]+),\s*["'](.*)["'],?\s*\)$""", re.M)


@dataclass(frozen=True)
class Question:
    """One cell with points. Only a hand-marked one has a scheme."""

    id: str
    points: float
    manual: bool
    number: str = ""
    title: str = ""
    prompt: str = ""
    scheme: str = ""

    @property
    def column(self) -> str:
        """The heading of its marks in the CSV."""
        return f"{self.id} ({'manual' if self.manual else 'auto'} /{self.points:g})"

    @property
    def comment(self) -> str:
        """The heading of the teacher's comments on it."""
        return f"{self.id} (comment)"


def role(cell: NotebookNode) -> dict[str, Any]:
    """A source cell's nbgrader settings."""
    return cell.metadata.get("nbgrader", {})


def name_of(cell: NotebookNode) -> str:
    """What a source cell is known by."""
    return role(cell).get("grade_id") or cell.get("id") or cell.source


def questions(source: NotebookNode) -> list[Question]:
    """Each cell with points, numbered and titled by the heading above it."""
    found = []
    number = title = prompt = ""
    for cell in source.cells:
        settings = role(cell)
        if settings.get("grade") or settings.get("task"):
            manual = bool(settings.get("solution") or settings.get("task"))
            about = number, title, prompt.strip(), cell.source if manual else ""
            found.append(Question(name_of(cell), settings["points"], manual, *about))
        elif cell.cell_type == "markdown":
            prompt += "\n\n" + cell.source
            for heading in _HEADING.finditer(cell.source):
                number, title, prompt = heading[1] or "", heading[2], cell.source[heading.end() :]
    return found


def parts(cell: NotebookNode) -> list[tuple[float, str, str]]:
    """The points, label and code of each ``checks.part`` in a test cell, or of the whole cell."""
    before, *rest = _PART.split(cell.source)
    return [
        (float(points), label, f"{before}@checks.run{code}")
        for points, label, code in zip(rest[::3], rest[1::3], rest[2::3], strict=True)
    ] or [(role(cell)["points"], "", cell.source)]
