"""The words by which a file says what its numbers mean."""

import re

#: For each meaning: the option that settles it, the words that mention it anywhere, and codes that
#: count only in a cell of their own. Sorcha's are KEP and the like; the numbers are NAIF's.
WORDS = {
    "heliocentric": ("frame", "heliocentric helio @sun", "sun kep com cart 10"),
    "barycentric": (
        "frame",
        "barycentric barycentre barycenter bary ssb @ssb",
        "bkep bcom bcart 0",
    ),
    "the Earth": ("frame", "geocentric topocentric", "earth 399"),
    "ecliptic": ("plane", "ecliptic eclipj2000", "ecl"),
    "equatorial": ("plane", "equatorial equator icrf icrf2 icrf3 icrs eme2000", "eq"),
    "another plane": ("plane", "invariable b1950 fk4", "galactic"),
    "rad": ("unit", "rad radian radians", ""),
    "km": ("unit", "km", ""),
    "km/s": ("unit", "km/s", ""),
    "au/yr": ("unit", "au/yr au/year", ""),
}
#: The names of the sky's axes. They hint at the equator, but also say which ecliptic is meant.
AXES = {"icrf", "icrf2", "icrf3", "icrs", "eme2000"}
#: Words that can stand in a cell such as SOLAR_SYSTEM_BARYCENTER without changing what it says.
FILLER = {"solar", "system", "mean", "of", "j2000"}
#: "Epoch of elements: JD = 2460800.5", "epoch 2025-05-05" and "epoch 5 May 2025".
EPOCH = re.compile(
    r"(?i)(?<![a-z])epoch[^\d\n<>&]{0,40}?(?<![-+])\b(?:M?JD)?((?:2\d\d|[3-9])\d{4}(?:\.\d+)?|"
    r"\d{4}[-/ ]\w{2,9}\.?[-/ ]\d\d?(?:\.\d+)?|(?:\d\d? [a-z]{3,9}|[a-z]{3,9} \d\d?,?) \d{4})(?!\d)"
)
#: What stands before the code of a centre: Horizons's "500@" or "@", or a label such as "Centre:".
_CENTRE = r"(?:(?<![\w.])(?:500)?@|\bcent(?:er|re|ral)(?: body)?(?: name)?\W{1,4})"
#: Terms of several words, each with the one word that stands for it.
TERMS = {
    r"(?<![a-z\d])(?!1950)(19|20)\d\d[ _]?[a-z]{2}\d*\b": "",  # the FK4 of a designation
    r"\d ?km\b(?![/ _]s)": "",  # 100 km is a size
    r"\bkm[/ _]s(ec)?\b": "km/s",
    rf"{_CENTRE}(10|sun)\b(?![.:]\w)": "@sun",
    rf"{_CENTRE}(0|ssb)\b(?![.:]\w)": "@ssb",
    rf"{_CENTRE}(399|earth)\b": "centre geocentric",
    r"cent(er|re)[-_ ]of[-_ ]mass": "barycentre",
    r"sun[- ]cent(e?red|ric)": "heliocentric",
    r"barycentric (dynamical|coordinate) time|barycentric julian": "time",
    r"perihelion (distance|time)|(distance|time) of perihelion": "perihelion",
    r"right ascension of (the )?(asc\S* )?node": "node",
    r"sky (?=pos|coord|motion)": "astrometry ",
    r"(?<=[a-z]{3})2(?=[a-z]{2})": " to ",  # as in helio2bary
    r"rather than|instead of|n't": " not",
}
WORD = re.compile(r"km/s|au/y[a-z]+|@sun\b(?!\.\w)|@ssb|[a-z][a-z\d]*")


def simplified(text: str) -> str:
    """``text`` in lower case, parted at its inner capitals, and with one word for each term."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    for term, word in TERMS.items():
        text = re.sub(term, word, text)
    return text


def words_in(text: str) -> set[str]:
    """The whole words of ``text``, in lower case. Underscores and inner capitals part them too."""
    return set(WORD.findall(simplified(text)))


def mentioned(text: str) -> set[str]:
    """The meanings that any word of free text refers to."""
    found = words_in(text)
    found -= AXES if "ecliptic" in found else set()
    return {meaning for meaning, (_, words, _) in WORDS.items() if found & {*words.split()}}


def stated_in(cell: str) -> set[str]:
    """The centres and planes that a cell gives, in words or by their codes."""
    found = {*words_in(cell), cell.rpartition("@")[2]} - AXES  # Horizons writes the Sun as 500@10
    signs = {key: f"{words} {codes}".split() for key, (_, words, codes) in WORDS.items()}
    return {key for key in WORDS if found & {*signs[key]} and WORDS[key][0] != "unit"}


def is_statement(cell: str) -> bool:
    """Whether a cell names a centre or a plane, and says nothing else."""
    words = words_in(cell) - FILLER - AXES
    return bool(words) and all(map(stated_in, words))
