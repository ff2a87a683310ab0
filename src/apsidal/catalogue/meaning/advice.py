"""Advice on columns that were not recognised. Their values must suit, and it is tried out first."""

import re
from difflib import SequenceMatcher

import numpy as np

from apsidal._support.errors import InputError
from apsidal.catalogue.columns import ELEMENTS, FIELDS, STATE, leaf
from apsidal.catalogue.meaning import known, values
from apsidal.catalogue.meaning.evidence import Evidence
from apsidal.catalogue.meaning.fields import Fields, Reading, as_flags
from apsidal.catalogue.meaning.identities import identities
from apsidal.catalogue.meaning.interpret import interpret
from apsidal.catalogue.raw import Rows, bare

Group = tuple[str, ...]

#: How like one of a field's names a header must be, from 0 to 1, to count in its favour.
ALIKE = 0.55
#: The fields that a column may be offered as for its values alone, if no other column suits them.
BY_VALUES = ("a", "e", "i", "node", "peri", "mean_anomaly", "tp", "epoch", "first_obs")
#: A header that says that its column is something else, whatever the values suggest.
SOMETHING_ELSE = re.compile(
    r"mag|albedo|colou?r|diam|period|tisser|jup|moid|sig|err|unc|rms|resid|prob|score|phase|elong|"
    r"aphel|updat|creat|version|last|lambda|beta|(?<![a-z])(lon|lat|[hvrg])(?![a-z])|^(q|ad|per)$"
)


def _likeness(field: str, header: str) -> float:
    names = FIELDS[field][1].split()
    return max(SequenceMatcher(None, name, bare(leaf(header))).ratio() for name in names)


def candidates(file: Fields, field: str) -> list[int]:
    """The places of the unread columns that could hold a field."""
    places = [k for k in file.unread() if not SOMETHING_ELSE.search(file.headers[k].lower())]
    return [place for place in places if values.fit(file, place, field)]


def _guesses(file: Fields, groups: list[Group]) -> Reading:
    """For each group of fields, a column that suits: by its header too, or else the only one."""
    wanted = [(group, field) for group in groups for field in group if field not in file.found]
    suited = {field: candidates(file, field) for _, field in wanted}
    chosen: dict[Group, tuple[str, int]] = {}

    def free(field: str) -> list[int]:
        return [k for k in suited[field] if all(k != taken for _, taken in chosen.values())]

    ranked = [
        (_likeness(field, file.headers[place]), group, field, place)
        for group, field in wanted
        for place in suited[field]
    ]
    for likeness, group, field, place in sorted(ranked, reverse=True):
        if likeness > ALIKE and group not in chosen and place in free(field):
            chosen[group] = field, place
    for group, field in wanted * 2:  # one choice can leave a single column for an earlier field
        places = free(field)
        if field == "mean_anomaly":  # any longitude would fit otherwise
            places = [place for place in places if values.near_perihelion(file, place)]
        if field in BY_VALUES and group not in chosen and len(places) == 1:
            chosen[group] = field, places[0]
    found = [chosen[group] for group in groups if group in chosen]
    return [("column", f"{field}={file.headers[place]}") for field, place in found]


def _tried(file: Fields, reading: Reading, census: Rows) -> Evidence | None:
    """The evidence under a reading, if most rows then become orbits."""
    try:
        trial = file.at(slice(None), reading)
        evidence = Evidence(trial, known.matches(identities(trial)["keys"], census), census)
        rows = interpret(trial, evidence.setting)[0]
    except InputError:
        return None
    return evidence if np.mean(rows["problem"] == "") > 0.5 else None


def column_flags(file: Fields, census: Rows) -> str:
    """The ``--column`` flags that turn most rows into orbits that the census bears out, or ""."""
    for orbit in (ELEMENTS, [(key,) for key in STATE]):
        groups = [*orbit, ("epoch",), ("first_obs", "discovery")]
        reading = _guesses(file, list(filter(file.lacks, groups)))
        evidence = _tried(file, reading, census) if reading else None
        if evidence and (evidence.known is None or evidence.known.agree() and not evidence.misread):
            return as_flags(reading)
    return ""


def epoch_flag(file: Fields, census: Rows) -> str:
    """The ``--epoch`` at which a file's known objects closely fit the census, or ""."""
    reading = [("epoch", str(np.median(census["epoch_jd"])))]
    evidence = _tried(file, reading, census)
    if evidence and [name for name, _ in evidence.misread] == ["epoch"]:
        reading = evidence.misread
        evidence = _tried(file, reading, census)
    if evidence and evidence.known and not evidence.misread and evidence.known.rules_out([]):
        return as_flags(reading)
    return ""


def unread_dates(file: Fields) -> list[str]:
    """The headers of the unread columns that could be dates of detection."""
    return [file.headers[place] for place in candidates(file, "first_obs")]
