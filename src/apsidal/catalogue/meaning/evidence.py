"""Settle a file's centre, plane and units by ranking the evidence.

1. Known objects that agree with the census, where they can tell two readings apart.
2. A statement: a label, a plain title, or the convention of a known catalogue.
3. A mention, which settles nothing but raises a doubt.
4. What is usual: the Sun, the ecliptic, au and degrees.

A doubt that better evidence answers becomes a note. One that is left stops the run, or gives a
warning if it is slight. The user's own options are never overruled: the census stops the run.
"""

from dataclasses import dataclass

import numpy as np

from apsidal._support.errors import InputError
from apsidal.catalogue.columns import ANOMALIES
from apsidal.catalogue.meaning import statements, values
from apsidal.catalogue.meaning.fields import Fields, Reading, as_flags
from apsidal.catalogue.meaning.interpret import require_columns
from apsidal.catalogue.meaning.known import Known
from apsidal.catalogue.meaning.prose import Remark, Weight
from apsidal.catalogue.raw import Column, Rows, flag
from apsidal.catalogue.words import WORDS, mentioned, stated_in, words_in

#: What each option can be. The first is assumed when nothing says otherwise.
CHOICES = {"frame": ("heliocentric", "barycentric"), "plane": ("ecliptic", "equatorial")}
#: Where a centre or a plane can come from, and what a note says of it.
SOURCES = {
    "census": "are {value}, as the known objects show",
    "label": "are {value}, as stated",
    "user": "were taken as {value} (override: --{option})",
    "statement": "were taken as {value}, as stated (override: --{option})",
    "default": "were taken as {value} (override: --{option})",
}
NAME = "the file's name"


@dataclass
class Choice:
    """Each row's centre or plane, and the key in ``SOURCES`` of the weakest evidence for it."""

    values: Column
    source: str


@dataclass(frozen=True)
class Doubt:
    """A reason to think that the file should be read in another way."""

    reason: str
    #: That other way, which is empty if apsidal cannot read it. The census is asked about this.
    other: Reading
    #: What the user can do about it.
    advice: str
    stops: bool = True


def _either(other: Reading, kept: Reading, other_first: bool) -> str:
    ways = [other, kept] if other_first else [kept, other]
    return "pass " + " or ".join(as_flags(way) for way in ways if way)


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
        if not file.raw.standard:
            named = sorted(mentioned(file.raw.name) - values.ASSUMED.keys())
            self.said.remarks += [Remark(key, Weight.LIKELY, NAME) for key in named]
        self.choices = {option: self._choose(option) for option in CHOICES}
        self._take_stated_units()
        own = statements.own_epochs(file)
        self.epoch = statements.epochs(file, own)
        pairs = {row: known for row, known in pairs.items() if not file.problems[row]}
        self.known = Known(file, self.setting, pairs, census) if pairs else None
        #: The options that the known objects call for, but that cannot be taken without asking.
        self.misread = self.known.better_reading(np.isnan(own)) if self.known else []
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

    def _remarks(self, option: str, least: Weight = Weight.ASIDE) -> list[Remark]:
        """The weightiest remark on each of an option's meanings. The file's name comes last."""
        ranked = sorted(
            self.said.remarks,
            key=lambda each: (each.weight > Weight.ASIDE, each.where != NAME, each.weight),
        )
        best = {each.meaning: each for each in ranked if WORDS[each.meaning][0] == option}
        return [each for _, each in sorted(best.items()) if each.weight >= least]

    def _labelled(self, option: str) -> Column:
        """Each row's centre or plane as its labels or its format give it, or an empty string."""
        file, choices = self.file, CHOICES[option]
        labelled = np.full(file.size, "", dtype=object)
        for text, rows in self.said.labels:
            for meaning in (key for key in sorted(stated_in(text)) if WORDS[key][0] == option):
                clash = rows & (labelled != "") & (labelled != meaning)
                contradiction = f"the frame {text!r} contradicts the headers or metadata"
                flag(file.problems, clash, contradiction)
                if meaning not in choices:
                    flag(file.problems, rows, f"unknown frame {text!r}; use {' or '.join(choices)}")
                labelled[rows] = meaning
        return np.where((labelled == "") & file.raw.standard, choices[0], labelled)

    def _choose(self, option: str) -> Choice:
        """The centre or the plane, by all the evidence but the census's."""
        labelled = self._labelled(option)
        asked = getattr(self.asked, option)
        if asked:
            overruled = (labelled != "") & (labelled != asked)
            self.file.caution(overruled, f"--{option} was not applied, as the file states its own")
        if all(labelled):
            return Choice(labelled, "label")
        stated = [each.meaning for each in self._remarks(option, Weight.STATED)]
        if asked:
            value, source = asked, "user"
        elif option in self.file.raw.usual:
            value, source = self.file.raw.usual[option], "statement"
        elif len(stated) == 1 and stated[0] in CHOICES[option]:
            value, source = stated[0], "statement"
        else:
            value, source = CHOICES[option][0], "default"
        return Choice(np.where(labelled == "", value, labelled), source)

    def _take_stated_units(self) -> None:
        """Use a unit that the text states, if the numbers of all the unlabelled columns suit it."""
        for remark in self._remarks("unit", Weight.STATED):
            unit = remark.meaning
            fitting = values.could_be_in(self.file, unit)
            if fitting and fitting == values.unlabelled(self.file, unit):
                self.file.choose_unit(unit)
                self.file.notes.append(f"Took {', '.join(fitting)} to be in {unit}, as stated.")

    def _may_adopt(self, name: str, value: str, count: int) -> bool:
        """Whether ``count`` known objects are enough to change an option without asking.

        They speak first for themselves, so they overrule a statement only if they are most rows.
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
        overruled = ""
        for name, value in reading:
            if name == "unit":
                self.file.choose_unit(value)
                continue
            if self.choices[name].source != "default":
                overruled = ", although the file says otherwise"
            self.choices[name] = Choice(np.full(self.file.size, value, dtype=object), "census")
        why = f"its known objects ({count}) fit the bundled census only in that way"
        self.file.caution(True, f"read as if with {as_flags(reading)}{overruled}, because {why}")

    def _note(self, remark: Remark, answer: str) -> None:
        self.file.notes.append(
            f"Set aside that {remark.where} mentions {remark.meaning}: {answer}."
        )

    def _frame_doubts(self, option: str) -> list[Doubt]:
        """A doubt for each remark on another centre or plane that no statement answers."""
        choice = self.choices[option]
        used = {*choice.values}
        support = max(
            (each.weight for each in self._remarks(option) if each.meaning in used),
            default=Weight.ASIDE,
        )
        doubts = []
        for remark in self._remarks(option):
            if remark.meaning in used:
                continue
            stated = remark.weight is Weight.STATED
            readable = remark.meaning in CHOICES[option]
            # No distant object is given an orbit about the Earth, unless the file says so plainly.
            if remark.weight is Weight.ASIDE or remark.meaning == "the Earth" and not stated:
                self._note(remark, "that is not said of the orbits")
            elif choice.source in ("label", "statement") and not stated:
                self._note(remark, f"the orbits are stated to be {choice.values[0]}")
            elif choice.source == "label" and support is Weight.STATED:
                self._note(remark, "the text describes more than one set of columns")
            else:
                other = [(option, remark.meaning)] if readable else []
                doubts += self._doubt_of(remark, other, support)
        return doubts

    def _doubt_of(self, remark: Remark, other: Reading, support: Weight) -> list[Doubt]:
        """The doubt that an unanswered remark raises, given the best remark for the reading."""
        option = WORDS[remark.meaning][0]
        choice = self.choices[option]
        reason = f"{remark.where} mentions {remark.meaning}"
        kept = [(option, choice.values[0])]
        if getattr(self.asked, option):
            weighty = remark.weight >= Weight.LIKELY and support is Weight.ASIDE
            warning = Doubt(f"read as {choice.values[0]}, though {reason}", other, "", stops=False)
            return [warning] if weighty and remark.where != NAME else []
        if not other or choice.source == "label":
            way = f"If that is true of the orbits, correct the file; if not, pass {as_flags(kept)}"
            return [Doubt(reason, other, way, stops=remark.where != NAME)]
        other_first = remark.weight >= Weight.LIKELY and remark.weight > support
        if remark.where == NAME:
            reason = f"read as {choice.values[0]}, though {reason}"
        return [Doubt(reason, other, _either(other, kept, other_first), remark.where != NAME)]

    def _unknown_frames(self) -> list[Doubt]:
        """A doubt for each label that names no centre or plane, such as "J2000"."""
        if self.asked.frame:
            return []
        advice = "pass --frame, and --plane equatorial unless it is the ecliptic's"
        texts = [text for text, _ in self.said.labels if not stated_in(text)]
        return [Doubt(f"unknown frame {text!r}", [("frame", "")], advice) for text in texts]

    def _unit_doubts(self) -> list[Doubt]:
        """A doubt for each unit that the text mentions, and that the numbers could be in."""
        doubts = []
        for remark in self._remarks("unit"):
            unit = remark.meaning
            unlabelled = values.unlabelled(self.file, unit)
            if not unlabelled:
                continue
            reason = f"{remark.where} mentions {unit}"
            fitting = values.could_be_in(self.file, unit)
            if remark.weight is Weight.ASIDE:
                self._note(remark, "that is not said of the orbits")
            elif fitting:
                words = words_in(remark.where)
                named = [key for key in fitting if words >= words_in(self.file.header(key))]
                other = [("unit", f"{key}={unit}") for key in named or fitting]
                other = [("unit", unit)] if fitting == unlabelled else other
                likelier = fitting == unlabelled or bool(named)
                advice = _either(other, [("unit", values.ASSUMED[unit])], likelier)
                doubts.append(Doubt(reason, other, advice))
            elif remark.weight is Weight.STATED and unit == "rad":
                reason = f"the angles are too large for radians, though {reason}"
                doubts.append(Doubt(reason, [("unit", unit)], "", stops=False))
            else:
                self._note(remark, "the orbits' numbers cannot be in that unit")
        return doubts

    def _radian_doubts(self) -> list[Doubt]:
        """Doubt the angles that are all so small that they could be radians, taken together."""
        file = self.file
        if file.raw.standard or "deg" in file.options.unit:
            return []
        angles = [key for key in values.RADIANS if key in file.found and file.in_degrees(key)]
        small = [key for key in angles if values.could_be_radians(file, key)]
        telling = [key for key in small if np.nan_to_num(file.numbers(key)).any()]
        unlabelled = [key for key in telling if file.assumed_unit(key)]
        if len(angles) > 2 and small == angles and telling:
            if len(values.unlabelled(file, "rad")) > 2:
                advice = "pass --unit rad or --unit deg"
                return [Doubt("no angle is above 2π: are they radians?", [("unit", "rad")], advice)]
            if file.size > 4:
                reason = f"{file.header(angles[0])!r} and the rest are labelled as degrees"
                advice = "If they are radians, correct the labels; if not, pass --unit deg"
                other = [("unit", f"{key}=rad") for key in angles]
                return [Doubt(f"{reason}, but none is above 2π", other, advice)]
        if len(file.found.keys() & ANOMALIES) > 1:  # they check each other
            unlabelled = [key for key in unlabelled if key not in ANOMALIES]
        # A small inclination is common, and among a few objects, so is any one small angle.
        if not {*unlabelled} - {"i"} or file.size < 5 and len(unlabelled) < 3:
            return []
        headers = " and ".join(repr(file.header(key)) for key in unlabelled)
        other = [("unit", f"{key}=rad") for key in unlabelled]
        advice = _either(other, [("unit", "deg")], other_first=True)
        reason = f"every {headers} is small enough to be radians, but was read as degrees"
        return [Doubt(reason, other, advice, stops=False)]

    def settle(self) -> None:
        """Note where each choice came from, and raise InputError if a serious doubt is left."""
        if self.known and self.misread:
            raise self.known.fault or InputError(self._misreading(self.known))
        for option, choice in self.choices.items():
            value = " and ".join(sorted({*choice.values}))
            how = SOURCES[choice.source].format(value=value, option=option)
            self.file.notes.append(f"The orbits {how}.")
        doubts = [doubt for option in CHOICES for doubt in self._frame_doubts(option)]
        doubts += self._unknown_frames() + (self._unit_doubts() or self._radian_doubts())
        questions = []
        for doubt in doubts:
            if self.known and self.known.rules_out(doubt.other):
                self.file.notes.append(f"The known objects answer the doubt that {doubt.reason}.")
            elif doubt.stops:
                questions.append(_sentence(doubt))
            else:
                self.file.caution(True, doubt.reason + (doubt.advice and f" ({doubt.advice})"))
        if questions:
            raise InputError("\n".join(questions))

    def _misreading(self, known: Known) -> str:
        """Why the known objects stop the run, and the ways forward."""
        what = f"its known objects ({known.file.size}) fit the bundled census only if"
        fault = f"{what} they are read in another way; pass {as_flags(self.misread)}\n"
        names = [name for name, _ in self.misread]
        if "epoch" in names:
            fault += "That is the epoch that fits best. "
        if any(self.choices[name].source == "label" for name in names if name in CHOICES):
            fault += "A centre or plane that the file states must be corrected there. "
        return f"{fault}If the orbits were altered on purpose, pass --skip-census-check"


def _sentence(doubt: Doubt) -> str:
    """A doubt and its advice, as a line of an error."""
    if doubt.reason.endswith("?"):
        return f"{doubt.reason} {doubt.advice[0].upper()}{doubt.advice[1:]}"
    return f"{doubt.reason}{'.' if doubt.advice[0].isupper() else ';'} {doubt.advice}"
