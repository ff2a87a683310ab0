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
    AWAY = auto()
    #: It is a mention among other matters.
    PASSING = auto()
    #: It is a mention that comes close to a statement.
    LIKELY = auto()
    #: It is a statement, among words that are not understood and so could qualify it.
    WORDY = auto()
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

    @property
    def states(self) -> bool:
        return self.weight >= Weight.WORDY

    @property
    def claim(self) -> str:
        return f"{self.where} mentions {self.meaning}"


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
    "declinations latitude latitudes astrometry observations observatory telescope "
    "pointing pointings field fields survey radial rate rates residuals moid binary binaries "
    "satellite pole spin quoted"
)
PREPOSITIONS = _words("of for from at in on by to about")
VERBS = _words("is are was were has have")
#: A phrase that goes on to one of these says something about such orbits, which may be any.
PREDICATES = VERBS | _words("differ differs vary agree change give show than")
#: Words that can stand in a statement without changing what it says.
PLAIN = (
    PREPOSITIONS
    | VERBS
    | _words(
        "the a an all these this we use now our my its their here below nb note comment comments "
        "title table file list sample catalogue catalog data value values source osculating "
        "orbital keplerian cometary cartesian best fit mean equinox epoch reference system solar "
        "coordinate given listed expressed referred relative respect computed calculated measured "
        "contains gives lists j2000 jd mjd tdb tt au deg degrees day d jpl horizons sbdb mpc "
        "simulated synthetic mock new distant extreme objects tno tnos etno etnos centred centered"
    )
)
DENIALS = _words("not no non never nor neither")
#: From one of these on, a sentence may be about other orbits than those in the table.
HEDGES = _words(
    "see available if unless can could should would will may might must be need needs todo "
    "next later request previous previously earlier old original originally formerly initial "
    "input selected selection cut cuts unlike compare compared comparison other"
)
#: After a keyword, these say where else such orbits are to be found.
POINTERS = _words("table file sheet column columns csv txt")
CONVERSION = re.compile(r"convert|transform|rotated|shifted")
#: An exception, a referral, a question or a row of numbers keeps a sentence from stating anything.
NO_STATEMENT = re.compile(r"\b(except|some)\b|[:,] see\b|\?(?!\w)|(\d\.\d.*?){4}")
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
    text = re.sub(r" and (?=(orbital )?(elements|orbits))", " ", text)  # both have the adjective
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
    if orbits and before is Subject.OTHER and not {"elements", "orbits"} & {*words}:
        return Subject.UNCLEAR  # other things have planes and centres too
    if orbits:
        return Subject.ORBITS
    if other or before is Subject.OTHER:
        return Subject.OTHER
    return before if plain or words[0] in PREPOSITIONS else Subject.UNCLEAR


def _ends_plainly(after: list[str], plain: frozenset[str]) -> bool:
    """Whether what follows a keyword is plain, or only says which objects these are."""
    if POINTERS & {*after} and "in" in after:
        return False
    odd = next((k for k, word in enumerate(after) if word not in plain), None)
    if odd is None:
        return True
    return bool(PREPOSITIONS & {*after[:odd]}) and not PREDICATES & {*after}


@dataclass
class Phrase:
    """A phrase, and what its sentence has made of it."""

    words: list[str]
    subject: Subject
    #: The words that are plain here.
    plain: frozenset[str]
    #: It, or a phrase before it, has one of the ``HEDGES``.
    hedged: bool
    #: Its sentence explains a column that is no part of the orbits.
    legend: bool
    #: It, or the phrase just before it, has a word that is not plain.
    wordy: bool

    def _is_tied(self, place: int) -> bool:
        """Whether a keyword surely belongs to the phrase's other subject.

        Planes and units are said of many things. A centre is seldom said of anything but orbits, so
        it must stand next to its noun, as in "barycentric distance".
        """
        if self.legend or MEANING[self.words[place]] not in ("heliocentric", "barycentric"):
            return True
        neighbours = [word for word in self.words[:place] if word not in self.plain][-1:]
        neighbours += [word for word in self.words[place + 1 :] if word not in MEANING][:1]
        return not OTHER_NOUNS.isdisjoint(neighbours)

    def weigh(self, place: int, states: bool) -> Iterator[tuple[str, Weight]]:
        """The meaning of the keyword at ``place``, and any that it hints at, with their weights."""
        word = self.words[place]
        meaning = MEANING[word]
        before = [each for each in self.words[:place] if each not in DENIALS]
        begins_plainly = self.plain.issuperset(before)
        ends_plainly = _ends_plainly(self.words[place + 1 :], self.plain)
        direction = next((each for each in before[::-1] if each in ("from", "to", "into")), "")
        is_code = word.startswith("@")  # as Horizons gives a centre
        plainly_said = self.subject is Subject.ORBITS and begins_plainly
        converted_to = direction and any(map(CONVERSION.match, before))
        # A phrase with at most one word that has nothing to do with orbits is nearly a statement.
        odd = {*self.words} - self.plain - ELEMENT_NOUNS - {"state", "vectors"}
        if self.subject is Subject.OTHER:
            yield meaning, Weight.ASIDE if self._is_tied(place) else Weight.PASSING
        elif len(before) < place:  # it is denied
            yield meaning, Weight.ASIDE if begins_plainly else Weight.AWAY
            if begins_plainly and meaning in OPPOSITE:
                yield OPPOSITE[meaning], Weight.LIKELY
        elif self.hedged or direction == "from" and before[-1] not in ("jpl", "horizons"):
            yield meaning, Weight.AWAY
        elif word in AXES:  # elements on the ICRF's axes are nearly always about its ecliptic
            yield meaning, Weight.LIKELY if states else Weight.AWAY
        elif is_code or ends_plainly and converted_to:
            yield meaning, Weight.STATED
        elif ends_plainly and plainly_said:
            yield meaning, Weight.WORDY if self.wordy else Weight.STATED
        elif self.subject is Subject.ORBITS or len(odd) < 2:
            yield meaning, Weight.LIKELY
        else:
            yield meaning, Weight.PASSING


def _read(sentence: str, context: Context) -> Iterator[Phrase]:
    """Each phrase of a sentence in turn."""
    legend, sentence = _legend(sentence, context)
    nouns = ORBIT_NOUNS | STATE_NOUNS if context.states else ORBIT_NOUNS
    plain = PLAIN | nouns | frozenset(MEANING)
    if legend is Subject.ORBITS:
        plain |= ELEMENT_NOUNS
    subject = legend or Subject.ORBITS
    hedged = False
    last: list[str] = []
    for words in _phrases(sentence):
        subject = _subject(words, subject, nouns, plain.issuperset(words))
        if legend is Subject.OTHER and not {"elements", "orbits"} & {*words}:
            subject = Subject.OTHER
        hedged |= not HEDGES.isdisjoint(words)
        wordy = not plain.issuperset(last + words)
        yield Phrase(words, subject, plain, hedged, legend is Subject.OTHER, wordy)
        last = words


def _weighed(sentence: str, context: Context) -> Iterator[tuple[str, Weight]]:
    """Each meaning that a sentence refers to, with its weight.

    A sentence states nothing that it may itself take back, as "heliocentric elements, made
    barycentric" does.
    """
    phrases = list(_read(sentence, context))
    keywords = {*MEANING} - AXES if any("ecliptic" in each.words for each in phrases) else MEANING
    found = [
        each
        for phrase in phrases
        for place, word in enumerate(phrase.words)
        if word in keywords
        for each in phrase.weigh(place, context.states)
    ]
    live = {meaning for meaning, weight in found if weight >= Weight.PASSING}
    unsure = NO_STATEMENT.search(sentence.lower())
    for meaning, weight in found:
        option = WORDS[meaning][0]
        rivalled = option != "unit" and any(WORDS[key][0] == option for key in live - {meaning})
        yield meaning, min(weight, Weight.LIKELY) if unsure or rivalled else weight


def remarks(text: str, context: Context, most: Weight = Weight.STATED) -> list[Remark]:
    """All that free text says of centres, planes and units, each with a weight up to ``most``."""
    found = []
    for line in _lines(text):
        if MEANING.keys().isdisjoint(WORD.findall(simplified(line))):
            continue
        where = repr(line[:200])
        for sentence in re.split(r"(?<! al)(?<!e\.g)(?<!i\.e)[.;] ", line):
            weighed = _weighed(sentence, context)
            found += [Remark(meaning, min(weight, most), where) for meaning, weight in weighed]
    return found
