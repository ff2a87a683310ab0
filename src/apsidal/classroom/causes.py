"""Tracing a failed check back to the cell that stopped before it.

A cell that raises an error defines nothing below that line. Its checks then find only that a name
is missing, and so may the checks of every later question that builds on it.
"""

import re
from dataclasses import dataclass

from apsidal.classroom.execute import STOPPED
from apsidal.classroom.questions import Question
from apsidal.classroom.submission import Step

_UNDEFINED = re.compile(r"(?:NameError: )?name '(\w+)' is not defined")
_NO_PACKAGE = ("ModuleNotFoundError", "ImportError")


def _defines(code: str, name: str) -> bool:
    """Whether a cell would have defined a name. It may not parse, so we go by its lines."""
    statement = rf"(def|class)\s+{name}\b|(import|from)\b.*\b({name}\b|\*)"
    assignment = rf"[\w, ()*]*\b{name}\b[\w, ()*]*(:[^=\n]*)?=(?!=)"
    return bool(re.search(rf"^[ \t]*({statement}|{assignment})", code, re.M))


@dataclass(frozen=True)
class Run:
    """The steps of one submission, and what went wrong in each ("" if nothing did)."""

    steps: list[Step]
    faults: list[str]
    questions: list[Question]

    def _stopped_before(self, k: int) -> list[int]:
        """The cells before step ``k`` that stopped, apart from those that were left blank."""
        return [
            j
            for j, (step, fault) in enumerate(zip(self.steps[:k], self.faults, strict=False))
            if fault and step.kind != "test" and not fault.startswith("NotImplementedError")
        ]

    def _behind(self, k: int) -> list[int]:
        """The stopped cells that left step ``k`` without a name, the first cause first."""
        if found := _UNDEFINED.match(self.faults[k]):
            for j in reversed(self._stopped_before(k)):
                if _defines(self.steps[j].code, found[1]):
                    return [*self._behind(j), j]
        return []

    def _question(self, k: int) -> Question:
        """The question that a cell answers: its own if it has one, or that of the next test."""
        asked = {question.id: question for question in self.questions}
        test = next(step for step in self.steps[k:] if step.kind == "test")
        return asked.get(self.steps[k].name) or asked[test.name]

    def causes(self, k: int) -> list[int]:
        """The stopped cells that may be why the test at step ``k`` failed."""
        if not self.faults[k] or self.faults[k] in STOPPED:
            return []
        students = (j for j in self._stopped_before(k) if self.steps[j].kind != "given")
        own = [j for j in students if self._question(j).id == self.steps[k].name]
        return self._behind(k) or [cause for j in own[-1:] for cause in (*self._behind(j), j)]

    def lacks_package(self, k: int) -> bool:
        """Whether the test at step ``k`` may have failed only because an import did."""
        return any(self.faults[j].startswith(_NO_PACKAGE) for j in (*self.causes(k), k))

    def describe(self, k: int) -> str:
        """Which cell stopped at step ``k``, why, and at which line."""
        question = self._question(k)
        cell = {
            "answer": "the answer cell of",
            "added": "a cell added before the checks of",
            "given": "a supplied cell before the checks of",
        }[self.steps[k].kind]
        fault = self.faults[k]
        happened = fault if fault in STOPPED else f"stopped with {fault}"
        return f"{cell} {question.number or question.id} {happened}"

    def explain(self, k: int) -> str:
        """Why the test at step ``k`` failed, with the real error if that arose before it."""
        fault = self.faults[k]
        if not (causes := self.causes(k)):
            return fault
        stopped = "\nThen ".join(map(self.describe, causes))
        if self._behind(k):
            return f"{_UNDEFINED.findall(fault)[0]} was never defined, because {stopped}"
        return f"{fault}\nBefore that, {stopped}"
