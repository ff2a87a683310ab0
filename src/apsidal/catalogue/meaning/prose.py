"""How much a title or a comment says about the orbits' centre, plane and units.

"Barycentric osculating elements" states the centre. "Selected on barycentric a" only mentions one,
and "D: diameter in km" is about something else. Each sentence is cut into phrases, and a phrase's
nouns give its subject. A statement must be made of plain words from the short lists below, so a
wording that they do not cover counts as a mention, about which the user is asked.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from apsidal.catalogue.words import AXES, WORD, WORDS, simplified


class Weight(IntEnum):
    """How far a word can be taken to describe the orbits."""

    #: It is about something else.
    ASIDE = auto()
    #: It is a mention that points away from this table, as "converted from" does.
    UNLIKELY = auto()
    LIKELY = auto()
    STATED = auto()


class Subject(Enum):
    """What a phrase is about."""

    ORBITS = auto()
    OTHER = auto()
    UNCLEAR = auto()


@dataclass(frozen=True)
class Remark:
    """One of the meanings in ``WORDS``, its weight, and the place in the file that has it."""

    meaning: str
    weight: Weight
    where: str


@dataclass(frozen=True)
class Context:
    """What a table holds, which decides what some of the words around it refer to."""

    #: The orbits are positions and velocities, and not elements.
    states: bool = False
    #: The headers of the orbits' own columns, and those of other columns of numbers.
    own: Collection[str] = ()
    others: Collection[str] = ()


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


MEANING = {word: meaning for meaning, (_, words, _) in WORDS.items() for word in words.split()}
#: To deny one of these is to hint at the other.
OPPOSITE = {"heliocentric": "barycentric", "ecliptic": "equatorial"}
OPPOSITE |= {other: usual for usual, other in OPPOSITE.items()}

ORBIT_NOUNS = _words("elements orbit orbits frame centre center origin plane units angles")
#: These stand for the orbits only in a table of states. Beside elements they may be on the sky.
STATE_NOUNS = _words(
    "state states vector vectors position positions velocity velocities coordinates lengths"
)
#: These are plain words only where one of the orbits' columns is being described.
ELEMENT_NOUNS = _words(
    "semimajor semi major axis eccentricity inclination longitude ascending node argument "
    "perihelion anomaly true"
)
OTHER_NOUNS = _words(
    "distance distances range delta diameter diameters radius radii size sizes albedo magnitude "
    "magnitudes phase elongation time times date dates ra ascension ascensions declination "
    "declinations latitude latitudes sky astrometry observations observer observatory telescope "
    "pointing pointings field fields survey radial rate rates residuals moid binary binaries "
    "satellite pole spin quoted"
)
PREPOSITIONS = _words("of for from at in on by to about")
VERBS = _words("is are was were has have")
#: Words that can stand in a statement without changing what it says.
PLAIN = (
    PREPOSITIONS
    | VERBS
    | _words(
        "the a an all these this our my its their here below nb note comment comments title table "
        "file list sample catalogue catalog data value values source osculating orbital keplerian "
        "cometary cartesian best fit mean equinox epoch reference system solar coordinate "
        "given listed expressed referred relative respect computed calculated measured contains "
        "gives lists j2000 jd mjd tdb tt au deg degrees day d jpl horizons sbdb mpc simulated "
        "synthetic mock new distant extreme objects tno tnos etno etnos"
    )
)
DENIALS = _words("not no non never nor neither")
#: From one of these on, a sentence may be about other orbits than those in the table.
HEDGES = _words(
    "see available if unless can could should would will may might must be need needs todo "
    "previous previously earlier old original originally formerly initial input selected "
    "selection cut cuts unlike compare compared comparison also other either or but"
)
#: After a keyword, these say where else such orbits are to be found.
POINTERS = VERBS | _words("table file sheet column columns csv txt")
CONVERSION = re.compile(r"convert|transform|rotated|shifted")
#: An exception, a question or a row of numbers keeps a whole sentence from being a statement.
NO_STATEMENT = re.compile(r"\b(except|some)\b|\?(?!\w)|(\d\.\d.*?){4}")
#: The start of a line in a journal's byte-by-byte description, up to the column's label.
BYTES = re.compile(r"^ *\d+(?:- *\d+)? +[AIFE][\d.]+ +\S+ +(\S+) ")


def _lines(text: str) -> list[str]:
    """The lines of ``text``, with those that carry on a sentence joined to its start."""
    lines: list[str] = []
    last = ""
    for line in map(str.strip, text.splitlines()):
        unfinished = re.search(r"(,|\b(from|the|not|to|of|in|and|are))$", last)
        wrapped = len(last) > 50 and last[-1].isalpha() and re.match(r"\W*[a-z]+\b(?! ?[:=])", line)
        if (unfinished or wrapped) and len(lines[-1]) < 1000:
            lines[-1] += f" {line.lstrip('# ')}"
        else:
            lines.append(line)
        last = line
    return lines


def _legend(sentence: str, context: Context) -> tuple[Subject | None, str]:
    """The subject of a sentence that explains a column, as "D: diameter" does; and the rest."""
    sentence = BYTES.sub(r"\1: ", sentence)
    if start := re.match(r"[#\\\s]*(\S.{0,40}?)(?: ?[:=]| [-–] | is )", sentence):
        if start[1] in context.own:
            return Subject.ORBITS, sentence[start.end() :]
        if start[1] in context.others:
            return Subject.OTHER, sentence[start.end() :]
    return None, sentence


def _phrases(sentence: str) -> list[list[str]]:
    """The words of each phrase in a sentence."""
    text = re.sub(r"[<>≤≥] ?=? ?\d", " cut ", simplified(sentence))
    text = re.sub(r"\b[aq] ?[=~≈] ?\d", " quoted ", text)  # a value that is not the table's
    parts = re.split(r"[,:=()\[\]{}<>\"|]|\B'|'\B| [-–—] | and | with ", text)
    return [words for part in parts if (words := WORD.findall(part))]


def _subject(words: list[str], before: Subject, nouns: frozenset[str], plain: bool) -> Subject:
    """What a phrase is about. One with no noun of its own carries on from the phrase before."""
    orbits = not nouns.isdisjoint(words)
    other = not OTHER_NOUNS.isdisjoint(words)
    if orbits and other:  # in "orbits of the survey's objects", the first noun is the subject
        first = next(k for k, word in enumerate(words) if word in nouns | OTHER_NOUNS)
        leads = words[first] in nouns and words[first + 1] in PREPOSITIONS
        return Subject.ORBITS if leads else Subject.UNCLEAR
    if orbits:
        return Subject.ORBITS
    if other or before is Subject.OTHER:
        return Subject.OTHER
    return before if plain or words[0] in PREPOSITIONS else Subject.UNCLEAR


def _ends_plainly(after: list[str], plain: frozenset[str]) -> bool:
    """Whether what follows a keyword is plain, or only says which objects these are."""
    odd = next((k for k, word in enumerate(after) if word not in plain), None)
    if POINTERS & {*after} - VERBS and {"in", "at"} & {*after}:
        return False
    if odd is None:
        return True
    return bool(PREPOSITIONS & {*after[:odd]}) and not POINTERS & {*after}


def _weighed(sentence: str, context: Context) -> Iterator[tuple[str, Weight]]:
    """Each meaning that a sentence refers to, with its weight."""
    legend, sentence = _legend(sentence, context)
    nouns = ORBIT_NOUNS | STATE_NOUNS if context.states else ORBIT_NOUNS
    plain = PLAIN | nouns | frozenset(MEANING)
    if legend is Subject.ORBITS:
        plain |= ELEMENT_NOUNS
    phrases = _phrases(sentence)
    said = [word for words in phrases for word in words]
    most = Weight.LIKELY if NO_STATEMENT.search(sentence.lower()) else Weight.STATED
    subject = legend or Subject.ORBITS
    hedged = converted = False
    for words in phrases:
        subject = _subject(words, subject, nouns, plain.issuperset(words))
        if legend is Subject.OTHER and not {"elements", "orbits"} & {*words}:
            subject = Subject.OTHER
        hedged |= not HEDGES.isdisjoint(words)
        for k, word in enumerate(words):
            converted |= bool(CONVERSION.match(word))
            if word not in MEANING or word in AXES and "ecliptic" in said:
                continue
            meaning = MEANING[word]
            before = [each for each in words[:k] if each not in DENIALS]
            last = next((each for each in reversed(before) if each in ("from", "to", "into")), "")
            source = last == "from" and not {"jpl", "horizons"} & {*before[-1:]}
            if subject is Subject.OTHER:
                yield meaning, Weight.ASIDE
            elif len(before) < k:  # it is denied
                if meaning in OPPOSITE and plain.issuperset(before):
                    yield OPPOSITE[meaning], Weight.LIKELY
                yield meaning, Weight.ASIDE if plain.issuperset(before) else Weight.UNLIKELY
            elif hedged or source:
                yield meaning, Weight.UNLIKELY
            elif word in AXES:  # elements on the ICRF's axes are nearly always its ecliptic's
                yield meaning, Weight.LIKELY if context.states else Weight.UNLIKELY
            elif word.startswith("@"):
                yield meaning, most
            elif subject is Subject.ORBITS and plain.issuperset(before):
                yield meaning, most if _ends_plainly(words[k + 1 :], plain) else Weight.LIKELY
            elif converted and last and _ends_plainly(words[k + 1 :], plain):
                yield meaning, most
            else:
                yield meaning, Weight.LIKELY


def remarks(text: str, context: Context, most: Weight = Weight.STATED) -> list[Remark]:
    """All that free text says of centres, planes and units, each with a weight up to ``most``."""
    found = []
    for line in _lines(text):
        if MEANING.keys().isdisjoint(WORD.findall(simplified(line))):
            continue
        where = repr(line[:200])
        for sentence in re.split(r"[.;] ", line):
            weighed = _weighed(sentence, context)
            found += [Remark(meaning, min(weight, most), where) for meaning, weight in weighed]
    return found
