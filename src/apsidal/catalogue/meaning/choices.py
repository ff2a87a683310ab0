"""The centre, plane and units that a file's statements and the user's options give."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from apsidal.catalogue.meaning import values
from apsidal.catalogue.meaning.fields import Fields
from apsidal.catalogue.meaning.statements import Said
from apsidal.catalogue.raw import Column, flag
from apsidal.catalogue.words import WORDS, stated_in

#: What each option can be. The first is assumed when nothing says otherwise.
CHOICES = {"frame": ("heliocentric", "barycentric"), "plane": ("ecliptic", "equatorial")}

Source = Literal["census", "label", "user", "statement", "default"]
#: What a note says of the orbits, for each place that their centre or plane can come from.
NOTES: dict[Source, str] = {
    "census": "The orbits are {value}, as the known objects show.",
    "label": "The orbits are {value}, as stated.",
    "user": "The orbits were taken as {value} (override: --{option}).",
    "statement": "The orbits were taken as {value}, as stated (override: --{option}).",
    "default": "The orbits were taken as {value} (override: --{option}).",
}


@dataclass(frozen=True)
class Choice:
    """Each row's centre or plane, and where it came from for the rows that have no label."""

    option: str
    values: Column
    source: Source

    @property
    def note(self) -> str:
        value = " and ".join(sorted({*self.values}))
        return NOTES[self.source].format(value=value, option=self.option)


def _labelled(file: Fields, said: Said, option: str) -> Column:
    """Each row's centre or plane as its labels or its format give it, or an empty string."""
    choices = CHOICES[option]
    labelled = np.full(file.size, "", dtype=object)
    for text, rows in said.labels:
        for meaning in (key for key in sorted(stated_in(text)) if WORDS[key][0] == option):
            clash = rows & (labelled != "") & (labelled != meaning)
            flag(file.problems, clash, f"the frame {text!r} contradicts the headers or metadata")
            if meaning not in choices:
                flag(file.problems, rows, f"unknown frame {text!r}; use {' or '.join(choices)}")
            labelled[rows] = meaning
    return np.where((labelled == "") & file.raw.standard, choices[0], labelled)


def choose(file: Fields, said: Said, option: str) -> Choice:
    """The centre or the plane, by all the evidence but the census's."""
    labelled = _labelled(file, said, option)
    asked = getattr(file.options, option)
    if asked:
        overruled = (labelled != "") & (labelled != asked)
        file.caution(overruled, f"--{option} was not applied, as the file states its own")
    if all(labelled):
        return Choice(option, labelled, "label")

    def otherwise(value: str, source: Source) -> Choice:
        return Choice(option, np.where(labelled == "", value, labelled), source)

    stated = [remark.meaning for remark in said.on(option) if remark.states]
    if asked:
        return otherwise(asked, "user")
    if option in file.raw.usual:
        return otherwise(file.raw.usual[option], "statement")
    if len(stated) == 1 and stated[0] in CHOICES[option]:
        return otherwise(stated[0], "statement")
    return otherwise(CHOICES[option][0], "default")


def take_stated_units(file: Fields, said: Said) -> None:
    """Use a unit that the text states, if the numbers of all the unlabelled columns suit it."""
    for unit in (remark.meaning for remark in said.on("unit") if remark.states):
        fitting = values.could_be_in(file, unit)
        if fitting and fitting == values.unlabelled(file, unit):
            file.choose_unit(unit)
            file.notes.append(f"Took {', '.join(fitting)} to be in {unit}, as stated.")
