"""Reasons to think that a file should be read in another way, which no statement has answered."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from apsidal.catalogue.columns import ANOMALIES
from apsidal.catalogue.meaning import values
from apsidal.catalogue.meaning.choices import CHOICES, Choice
from apsidal.catalogue.meaning.fields import Fields, Reading, as_flags
from apsidal.catalogue.meaning.prose import Remark, Weight
from apsidal.catalogue.meaning.statements import FILE_NAME, Said
from apsidal.catalogue.words import stated_in, words_in

ELSEWHERE = "that is not said of the orbits"


@dataclass(frozen=True)
class Doubt:
    """One such reason, which the known objects may yet answer."""

    reason: str
    #: The other way to read the file, which is empty if apsidal cannot read it so.
    other: Reading
    #: What the user can do about it.
    advice: str = ""
    #: A slight doubt gives only a warning.
    slight: bool = False


def _either(other: Reading, kept: Reading, other_first: bool) -> str:
    """The flags for two readings, with the likelier first."""
    ways = [other, kept] if other_first else [kept, other]
    return "pass " + " or ".join(map(as_flags, ways))


def _set_aside(file: Fields, remark: Remark, why: str) -> None:
    file.notes.append(f"{remark.claim[0].upper()}{remark.claim[1:]}, but {why}.")


def _unanswered(remark: Remark, choice: Choice, likelier: bool = False) -> Doubt:
    """The doubt that a remark raises about a centre or plane. It may be the ``likelier``."""
    kept = [(choice.option, choice.values[0])]
    other = [(choice.option, remark.meaning)] if remark.meaning in CHOICES[choice.option] else []
    if other and choice.source != "label":
        return Doubt(remark.claim, other, _either(other, kept, likelier))
    advice = f"if that is true of the orbits, correct the file; if not, pass {as_flags(kept)}"
    return Doubt(remark.claim, other, advice)


def _slight(doubt: Doubt, choice: Choice) -> Doubt:
    """The same doubt as a warning. One against the user's own choice needs no advice."""
    advice = "" if choice.source == "user" else doubt.advice
    return Doubt(f"read as {choice.values[0]}, though {doubt.reason}", doubt.other, advice, True)


def on_frame(file: Fields, said: Said, choice: Choice) -> Iterator[Doubt]:
    """A doubt for each remark on another centre or plane. Those that are answered become notes."""
    used = {*choice.values}
    remarks = said.on(choice.option)
    support = max((each.weight for each in remarks if each.meaning in used), default=Weight.ASIDE)
    # Between equal remarks, the later is likelier to tell how the orbits ended up.
    best = max(remarks, key=lambda each: (each.weight, said.remarks.index(each)), default=None)
    for remark in (each for each in remarks if each.meaning not in used):
        stated = remark.states
        weighty = remark.weight >= Weight.LIKELY and remark.where != FILE_NAME
        doubt = _unanswered(remark, choice, remark is best and remark.weight >= Weight.LIKELY)
        of_the_earth = remark.meaning == "the Earth" and not stated  # no distant object orbits it
        if remark.weight is Weight.ASIDE or of_the_earth:
            _set_aside(file, remark, ELSEWHERE)
        elif getattr(file.options, choice.option):
            if weighty and support is Weight.ASIDE:  # the user chose against all that it says
                yield _slight(doubt, choice)
        elif choice.source == "statement" and choice.option == "frame" and weighty and not stated:
            yield _slight(doubt, choice)  # it may be a correction that was added under the title
        elif choice.source in ("label", "statement") and not stated:
            _set_aside(file, remark, f"the orbits are stated to be {choice.values[0]}")
        elif choice.source == "label" and support >= Weight.WORDY:
            _set_aside(file, remark, "the text describes more than one set of columns")
        else:
            yield _slight(doubt, choice) if remark.where == FILE_NAME else doubt


def on_wording(file: Fields, said: Said, choice: Choice) -> Iterator[Doubt]:
    """A slight doubt if only a sentence that is partly understood departs from what is usual."""
    option = choice.option
    usual, other = CHOICES[option]
    if choice.source != "statement" or option in file.raw.usual:
        return
    for remark in said.on(option):
        if remark.meaning == other and remark.weight is Weight.WORDY:
            reason = f"read as {other}, as {remark.where} seems to say"
            advice = _either([(option, usual)], [(option, other)], other_first=False)
            yield Doubt(reason, [(option, usual)], advice, slight=True)


def on_labels(file: Fields, said: Said) -> Iterator[Doubt]:
    """A doubt for each label that names no centre or plane, such as "J2000"."""
    advice = "pass --frame, and --plane equatorial unless it is the ecliptic's"
    for text, _ in said.labels:
        if not (stated_in(text) or file.options.frame):
            yield Doubt(f"unknown frame {text!r}", [("frame", "the other")], advice)


def _mentioned_units(file: Fields, said: Said) -> Iterator[Doubt]:
    """A doubt for each unit that the text mentions, and that the numbers could be in."""
    for remark in said.on("unit"):
        unit = remark.meaning
        unlabelled = values.unlabelled(file, unit)
        if not unlabelled:
            continue
        fitting = values.could_be_in(file, unit)
        if remark.weight is Weight.ASIDE:
            _set_aside(file, remark, ELSEWHERE)
        elif fitting:
            named = [key for key in fitting if words_in(remark.where) >= words_in(file.header(key))]
            each = [("unit", f"{key}={unit}") for key in named or fitting]
            other = [("unit", unit)] if fitting == unlabelled else each
            likelier = bool(named) or fitting != ["i"]  # an inclination is often small
            kept = [("unit", values.ASSUMED[unit])]
            yield Doubt(remark.claim, other, _either(other, kept, likelier))
        elif remark.states and unit == "rad":
            reason = f"the angles are too large for radians, though {remark.claim}"
            yield Doubt(reason, [("unit", unit)], slight=True)
        else:
            _set_aside(file, remark, "the orbits' numbers cannot be in that unit")


def _small_angles(file: Fields) -> Iterator[Doubt]:
    """One doubt for all the angles that are read as degrees, but are small enough to be radians."""
    angles = [key for key in values.RADIANS if key in file.found and file.in_degrees(key)]
    small = [key for key in angles if values.could_be_radians(file, key)]
    telling = [key for key in small if np.nan_to_num(file.numbers(key)).any()]
    if len(angles) > 2 and small == angles and telling:
        if len(values.unlabelled(file, "rad")) > 2:
            reason = "no angle is above 2π (are they radians?)"
            yield Doubt(reason, [("unit", "rad")], "pass --unit rad or --unit deg")
            return
        if file.size > 4:
            reason = f"{file.header(angles[0])!r} and the rest are labelled as degrees"
            advice = "if they are radians, correct the labels, and if not, pass --unit deg"
            other = [("unit", f"{key}=rad") for key in angles]
            yield Doubt(f"{reason}, but none is above 2π", other, advice)
            return
    suspects = [key for key in telling if file.assumed_unit(key)]
    if len(file.found.keys() & ANOMALIES) > 1:  # they check each other
        suspects = [key for key in suspects if key not in ANOMALIES]
    # A small inclination is common, and among a few objects, so is any one small angle.
    if {*suspects} - {"i"} and (file.size > 4 or len(suspects) > 2):
        headers = " and ".join(repr(file.header(key)) for key in suspects)
        reason = f"every {headers} is small enough to be radians, but was read as degrees"
        other = [("unit", f"{key}=rad") for key in suspects]
        yield Doubt(reason, other, _either(other, [("unit", "deg")], True), slight=True)


def on_units(file: Fields, said: Said) -> list[Doubt]:
    """The doubts that the text raises about units, or else those that the angles raise."""
    if file.raw.standard:
        return []
    doubts = list(_mentioned_units(file, said))
    return doubts if doubts or "deg" in file.options.unit else list(_small_angles(file))
