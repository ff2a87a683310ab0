"""Which column holds what, from the names that catalogues and people give them.

A *field* is something that apsidal reads, such as the inclination, and a *header* is what a file
calls a column. :func:`recognise` looks one header up in the table ``FIELDS``. :func:`assign` then
takes a file's headers together, because a few of them mean different things in different company.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from apsidal._support.errors import InputError
from apsidal.catalogue.raw import bare
from apsidal.catalogue.words import mentioned

#: For each field, its kind and its names without case or punctuation, the preferred ones first.
#: Those after a bar often mean something else, so they count only if no surer name is there.
FIELDS = {
    "designation": ("text", "fullname designation principaldesig provisionaldesignation provid "
                    "unpackedprimaryprovisionaldesignation packedprimaryprovisionaldesignation "
                    "readabledesignation fulldesignation pdes desig des mpcdesignation mpcdes mpc "
                    "provdes packeddesignation packed objectname object "
                    "targetname target objid oid objectid tno id"),
    "name": ("text", "name"),
    "number": ("text", "number mpcnumber permid ssobjectid"),
    "other_designations": ("text", "otherdesignations otherdesigs"),
    "a": ("length", "a semimajoraxis semimajor sma"),
    "q": ("length", "q periheliondistance periheliondist peridist qr | perihelion"),
    "e": ("number", "e eccentricity orbitaleccentricity ecc ec"),
    "i": ("angle", "i inclination incl inc | in"),
    "node": ("angle", "node om lan ascendingnode ascnode longnode longascnode lonnode bigomega "
             "raan longitudeofascendingnode longitudeoftheascendingnode"),
    "peri": ("angle", "peri w argperi aop argumentofperihelion argofperihelion argperihelion "
             "argumentofperiapsis argp argper periarg omega ω"),
    "varpi": ("angle", "varpi pomega longperi longitudeofperihelion π"),
    "mean_anomaly": ("angle", "meananomaly ma m meananom meananomalyatepoch m0"),
    "true_anomaly": ("angle", "trueanomaly trueanom ta nu ν f"),
    "tp": ("date", "tp tperi timeofperihelion periheliontime peritime "
           "timeofperihelionpassage"),
    "x": ("length", "x"), "y": ("length", "y"), "z": ("length", "z"),
    "vx": ("speed", "vx xdot"), "vy": ("speed", "vy ydot"), "vz": ("speed", "vz zdot"),
    "epoch": ("date", "epoch epochofosculation epochinpackedform | datetime jdtdb"),
    "first_obs": ("date", "firstobs firstobservation firstobserved dateoffirstobservation | "
                  "detection dateobs obsdate arcyears"),
    "last_obs": ("date", "lastobs"),
    "discovery": ("date", "discovery discovered dateofdiscovery discoverysubmission "
                  "datelinked | disc"),
    "condition_code": ("number", "conditioncode | uparam uncertaintyparameter"),
    "arc_days": ("days", "arcdays dataarc arclengthtotal | arclength arclen"),
    "sigma_a": ("length", "sigmaa asigma aerr aunc"),
    "distance": ("length", "distance dist rhelio rau"),
    "ra": ("angle", "ra rightascension"), "dec": ("angle", "dec de declination"),
    "frame": ("text", "frame format center centre centralbody"),
    "equinox": ("text", "equinox"),
}  # fmt: skip
#: The endings that a header of each kind may have, and the unit that each stands for.
UNITS = {
    "length": {"au": "au", "km": "km"},
    "angle": {"degrees": "deg", "degree": "deg", "deg": "deg", "radians": "rad", "rad": "rad"},
    "speed": {"auperday": "au/d", "auday": "au/d", "aud": "au/d", "auyr": "au/yr", "kms": "km/s"},
    "date": {"mjd": "mjd", "jd": "jd", "year": "year", "yr": "year"},
    "days": {"days": "d", "d": "d"},
}
#: What may stand before or after any name, to give the centre.
CENTRE = "barycentric|bary|heliocentric|helio"
#: ϖ is often typed as an ω or a w with a bar or a tilde, which may be a combining character.
BARRED_OMEGA = re.compile(
    r"(ω|omega|\bw)[ _]?([~\u0303-\u0305\u0342]|bar|tilde)|(~|bar|tilde|overline)[\W_]*(ω|omega)"
)
#: A unit anywhere in a header that is not otherwise understood, such as "tilt (rad)".
UNIT_WORD = (
    r"mjd|(?<![a-z])(jd|km/s|au/yr|au/d|au|km|deg|rad|arcmin|arcsec)(?=(ians|rees|ay)?(?![a-z]))"
)
#: An orbit is one field from each of these groups, or else a whole state.
ANOMALIES = ("mean_anomaly", "tp", "true_anomaly")
ELEMENTS = [("a", "q"), ("e",), ("i",), ("node",), ("peri", "varpi"), ANOMALIES]
STATE = ("x", "y", "z", "vx", "vy", "vz")
ORBITAL = {*STATE}.union(*ELEMENTS)


@dataclass(frozen=True)
class Match:
    """A column that seems to hold a field, and what else its header says."""

    field: str
    header: str
    unit: str | None
    #: "heliocentric" or "barycentric", if the header says.
    frame: str | None
    #: Where the name stands among the field's names. The lowest is read, and the rest check it.
    preference: float = 0
    #: The name often means something else, so any surer one displaces it.
    doubtful: bool = False
    #: The user or the file's format said that the column holds this field, so nothing was guessed.
    named: bool = False
    #: The column's position in its file.
    place: int = 0


def _centre_in(text: str) -> str | None:
    return min(mentioned(text) & {"heliocentric", "barycentric"}, default=None)


@lru_cache(maxsize=4096)
def recognise(header: str) -> Match | None:
    """Read a header such as ``a``, ``Incl. (deg)``, ``epochMJD_TDB`` or ``aau_bary``.

    Without its case and punctuation, it must be one of a field's names, with nothing before it but
    a centre, and nothing after it but a centre, a unit or a word that changes nothing.
    """
    text = unicodedata.normalize("NFKD", header).replace("°", "deg").lower()
    text = bare(BARRED_OMEGA.sub("varpi", text))
    for field, (kind, listed) in FIELDS.items():
        names, units = listed.replace("| ", "").split(), UNITS.get(kind, {})
        harmless = "tdb|tt|tai|utc|cal|date|yyyymmdd" if kind == "date" else "j2000"
        endings = "|".join([*(f"(?:in)?{unit}" for unit in units), CENTRE, harmless])
        if parts := re.fullmatch(f"({CENTRE})?({'|'.join(names)})((?:{endings})*)", text):
            before, name, after = parts.groups("")
            unit = next((unit for ending, unit in units.items() if ending in after), None)
            frame = _centre_in(" ".join(re.findall(CENTRE, before + after)))
            # A day number is more exact than the calendar date that JPL puts beside it.
            preference = names.index(name) + (0.5 if "cal" in after else 0)
            doubtful = name in listed.partition("|")[2].split() or header == "m"
            return Match(field, header, unit, frame, preference, doubtful)
    return None


def leaf(header: str) -> str:
    """The last part of a nested column's header, such as the ``a`` of ``elements.a``."""
    return header.rpartition(".")[2]


def _as_named(field: str, header: str, place: int) -> Match:
    """A column whose field is given. Its header may still give a unit and a centre."""
    usual = recognise(header) or recognise(leaf(header))
    if usual and FIELDS[usual.field][0] == FIELDS[field][0]:  # an angle for an angle, and so on
        frame = usual.frame or _centre_in(header)
        return Match(field, header, usual.unit, frame, named=True, place=place)
    unit = re.search(UNIT_WORD, header.lower())
    return Match(field, header, unit and unit[0], _centre_in(header), named=True, place=place)


def _is_something_else(header: str, headers: Sequence[str]) -> bool:
    """Q beside e is the aphelion, and f is the true anomaly only among REBOUND's names."""
    if header in ("f", "F"):
        return header == "F" or not {"inc", "Omega"} <= {*headers}
    return bool(re.match(r"Q\b", header)) and "e" in headers


def _is_the_node(match: Match, matches: list[Match]) -> bool:
    """Whether this is Ω, Omega or W, which but for its case would be ω, omega or w.

    It is taken as the node if one column with no such capital gives the perihelion, and none gives
    the node.
    """
    beside = [other for other in matches if other.frame == match.frame]
    angles = [other for other in beside if other.field in ("peri", "varpi")]
    capital = re.compile("W|Omega|OMEGA|\u03a9|\u2126")
    capitals = [each for each in angles if each.field == "peri" and capital.search(each.header)]
    return capitals == [match] and len(angles) > 1 and all(each.field != "node" for each in beside)


def _in_one_frame(matches: list[Match], asked: str | None) -> list[Match]:
    """Keep the columns of one centre, so that no orbit mixes ``a`` with ``e_bary``.

    That is the first centre for which the file has a whole orbit. None stands for the columns that
    name no centre, which are tried early if the user has said what theirs is.
    """
    frames = [*([asked, None] if asked else []), "barycentric", "heliocentric", None]
    for frame in frames:
        fields = {match.field for match in matches if match.frame == frame}
        if fields >= {*STATE} or all(fields & {*group} for group in ELEMENTS):
            return [each for each in matches if each.frame == frame or each.field not in ORBITAL]
    if len({match.frame for match in matches} - {None}) > 1:  # the two centres share some columns
        return [match for match in matches if match.frame in (None, frames[0])]
    return matches


def _best_first(rivals: list[Match]) -> list[Match]:
    """Put in order the columns that claim one field, and leave out those that do not hold it."""
    rivals = [match for match in rivals if not match.doubtful] or rivals
    # Symbols are small letters, except for M. Beside i, an I may be a magnitude.
    usual = [each for each in rivals if each.header[0].isupper() == (each.field == "mean_anomaly")]
    symbols = {each.preference for each in usual if re.match(r"[a-z](\b|_)", each.header, re.I)}
    others = [each for each in rivals if each not in usual and each.preference not in symbols]
    return sorted(usual + others, key=lambda match: match.preference)


def assign(
    headers: Sequence[str], frame: str | None, named: Mapping[str, str]
) -> dict[str, list[Match]]:
    """The columns that hold each field that a file has, best first.

    ``frame`` is the centre that the user asked for, if any. ``named`` gives the headers of the
    fields that the user or the format has settled; no other column can claim those.
    """
    given = [_as_named(key, h, headers.index(h)) for key, h in named.items() if h in headers]
    guessed = [
        replace(match, place=place)
        for place, header in enumerate(headers)
        if header not in named.values() and (match := recognise(header))
        if not _is_something_else(header, headers)
    ]
    guessed = [
        replace(match, field="node", preference=0)
        if _is_the_node(match, guessed + given)
        else match
        for match in guessed
    ]
    guessed = _in_one_frame(guessed, frame)
    found = {}
    for field in FIELDS:
        columns = [match for match in given if match.field == field]
        columns = columns or _best_first([match for match in guessed if match.field == field])
        if not columns:
            continue
        header = columns[0].header
        if headers.count(header) > 1:
            raise InputError(f"two columns called {header!r} both look like {field}; rename one")
        found[field] = columns
    return found
