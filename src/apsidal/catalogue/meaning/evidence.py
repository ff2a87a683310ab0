"""Settle a file's centre, plane and units by ranking the evidence.

1. Known objects that agree with the census, where they can tell two readings apart.
2. A statement: a label, a plain title, or the convention of a known catalogue.
3. A mention, which settles nothing but raises a doubt.
4. What is usual: the Sun, the ecliptic, au and degrees.

A doubt that better evidence answers becomes a note. One that is left stops the run, or gives a
warning if it is slight. The user's own options are never overruled: the census stops the run.
"""

import numpy as np

from apsidal._support.errors import InputError
from apsidal.catalogue.meaning import doubts, statements, values
from apsidal.catalogue.meaning.choices import CHOICES, Choice, choose, take_stated_units
from apsidal.catalogue.meaning.fields import Fields, Reading, as_flags
from apsidal.catalogue.meaning.interpret import require_columns
from apsidal.catalogue.meaning.known import Known
from apsidal.catalogue.raw import Rows


class Evidence:
    """All that bears on how one file's orbits are to be read.

    Parameters
    ----------
    file : Fields
        The file, which gains notes, warnings and units.
    pairs : dict
        Its known objects, from :func:`known.matches`.
    census : Rows
        The bundled orbits.

    Raises
    ------
    LacksColumns
        If the file has no whole orbits.
    """

    def __init__(self, file: Fields, pairs: dict[int, int], census: Rows) -> None:
        require_columns(file)
        self.file = file
        #: The options as the user gave them, before any unit is taken from the evidence.
        self.asked = file.options
        self.said = statements.gather(file)
        self.choices = {option: choose(file, self.said, option) for option in CHOICES}
        take_stated_units(file, self.said)
        own_epochs = statements.own_epochs(file)
        self.epoch = statements.epochs(file, own_epochs)

        pairs = {row: known for row, known in pairs.items() if not file.problems[row]}
        self.known = Known(file, self.setting, pairs, census) if pairs else None
        #: The options that the known objects call for, but that cannot be taken without asking.
        self.misread = self.known.better_reading(np.isnan(own_epochs)) if self.known else []
        if self.misread and all(self._may_adopt(*each, len(pairs)) for each in self.misread):
            self._adopt(self.misread, len(pairs))
            self.misread = []
            self.known = Known(file, self.setting, pairs, census)

    @property
    def setting(self) -> Rows:
        """Each row's epoch, and whether it is heliocentric and whether equatorial."""
        return {
            "epoch": self.epoch,
            "heliocentric": self.choices["frame"].values == "heliocentric",
            "equatorial": self.choices["plane"].values == "equatorial",
        }

    def _may_adopt(self, name: str, value: str, count: int) -> bool:
        """Whether ``count`` known objects are enough to change an option without asking.

        They may have been pasted in from elsewhere, so they overrule a statement only if they are
        most of the rows. A column or an epoch is never changed unasked.
        """
        if name == "unit":
            field = value.rpartition("=")[0]
            unlabelled = not field or field in values.unlabelled(self.file, "rad")
            return unlabelled and not self.asked.unit
        if name not in CHOICES or getattr(self.asked, name):
            return False
        choice = self.choices[name]
        uniform = len({*choice.values}) == 1
        return uniform and (choice.source == "default" or count > self.file.size / 2)

    def _adopt(self, reading: Reading, count: int) -> None:
        """Read the file as its ``count`` known objects show that it should be, with a warning."""
        overruled = ""
        for name, value in reading:
            if name == "unit":
                self.file.choose_unit(value)
                continue
            if self.choices[name].source != "default":
                overruled = ", although the file says otherwise"
            self.choices[name] = Choice(name, np.full(self.file.size, value, object), "census")
        why = f"its known objects ({count}) fit the bundled census only in that way"
        self.file.caution(True, f"read as if with {as_flags(reading)}{overruled}, because {why}")

    def _misreading(self, known: Known) -> str:
        """Why the known objects stop the run, and the ways forward."""
        what = f"its known objects ({known.file.size}) fit the bundled census only if"
        fault = f"{what} they are read in another way; pass {as_flags(self.misread)}\n"
        if any(self.choices[name].source == "label" for name, _ in self.misread if name in CHOICES):
            fault += "A centre or plane that the file states must be corrected there. "
        return f"{fault}If the orbits were altered on purpose, pass --skip-census-check"

    def settle(self) -> None:
        """Note where each choice came from, and raise InputError if a serious doubt is left."""
        file = self.file
        if self.known and self.misread:
            raise self.known.fault or InputError(self._misreading(self.known))
        raised: list[doubts.Doubt] = []
        for choice in self.choices.values():
            file.notes.append(choice.note)
            raised += doubts.on_frame(file, self.said, choice)
            raised += doubts.on_wording(file, self.said, choice)
        raised += doubts.on_labels(file, self.said)
        raised += doubts.on_units(file, self.said)
        questions = []
        for doubt in raised:
            if self.known and self.known.rules_out(doubt.other):
                file.notes.append(f"The known objects answer a doubt: {doubt.reason}.")
            elif doubt.slight:
                way = f" ({doubt.advice})" if doubt.advice else ""
                file.caution(True, doubt.reason + way)
            else:
                questions.append(f"{doubt.reason}; {doubt.advice}")
        if questions:
            raise InputError("\n".join(questions))
