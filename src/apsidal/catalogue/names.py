"""Minor-planet designations: one set of keys for an object, however it is spelt.

The packed forms follow the Minor Planet Center's "Packed Provisional and Permanent Designations".
"""

import re
import string
import unicodedata
from collections.abc import Iterable

Keys = tuple[str, ...]

BASE62 = string.digits + string.ascii_uppercase + string.ascii_lowercase
#: Designations skip the letter I. The first letter is the half-month, the second the order in it.
LETTERS = string.ascii_uppercase.replace("I", "")
PROVISIONAL = re.compile(
    r"((?:1[89]|2[01])\d\d)[-~ _]?([A-HJ-Y][A-HJ-Z])[$_{]*(\d*)[}$]*", re.I | re.A
)
#: Terminal colour codes, control characters, zero-width spaces and halves of surrogate pairs.
INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\0-\x08\x0e-\x1b\x7f-\x9f\u200b\ud800-\udfff]")
COMET = re.compile(r"[ACDPX]/\d{4} [A-Z]{1,2}\d*(-[A-Z]+)?")
#: "90377 Sedna (2003 VB12)", "(90377) Sedna", "Sedna (2003 VB12)", "(2012 VP113)" and the like.
COMPOUND = re.compile(r"(?:\((\d+)\) ?|(\d+) )?([^()]*?) ?(?:\(([^()]+)\))?", re.A)
#: The census lists provisional designations only. These are other names of its best-known objects.
NUMBERED = [
    ("2001 FP185", "82158"),
    ("2003 VB12", "90377", "sedna"),
    ("2005 RM43", "145451", "rumina"),
    ("2000 CR105", "148209"),
    ("2010 VZ98", "445473"),
    ("2004 VN112", "474640", "alicanto"),
    ("2013 GP136", "496315"),
    ("2013 UT15", "505478"),
    ("2003 HB57", "506479"),
    ("2015 SO20", "508338"),
    ("2007 TG422", "523622"),
    ("2015 TG387", "541132", "leleakuhonua"),
    ("2013 RA109", "765047"),
    ("2015 BP519", "768325"),
]
KNOWN = {key: keys for keys in NUMBERED for key in keys}


def _base62(digits: str) -> int:
    return sum(BASE62.index(digit) * 62**power for power, digit in enumerate(reversed(digits)))


def unpack(text: str) -> str:
    """``K12VB3P`` → ``2012 VP113`` and ``E8209`` → ``148209``. Other text comes back unchanged."""
    if re.fullmatch(r"[IJK]\d\d[A-HJ-Y][0-9A-Za-z]\d[A-HJ-Z]", text, re.A):
        cycle = 10 * _base62(text[4]) + int(text[5])
        return f"{_base62(text[0])}{text[1:3]} {text[3]}{text[6]}{cycle or ''}"
    if re.fullmatch(r"_[A-Za-z][A-HJ-Y][0-9A-Za-z]{4}", text):  # past 15,500 in a half-month
        cycle, letter = divmod(15500 + _base62(text[3:]), 25)
        return f"{2000 + _base62(text[1])} {text[2]}{LETTERS[letter]}{cycle}"
    if re.fullmatch(r"[0-9A-Za-z]\d{4}", text, re.A):
        return str(10000 * _base62(text[0]) + int(text[1:]))
    if re.fullmatch(r"~[0-9A-Za-z]{4}", text):
        return str(620000 + _base62(text[1:]))
    if re.fullmatch(r"(PL|T[123])S\d{4}", text):
        return f"{text[3:]} {text[0]}-{text[1]}"
    return text


def _key(text: str) -> str:
    """One spelling in its standard form. Names lose their case and accents."""
    text = unpack(text)
    if match := PROVISIONAL.fullmatch(text):
        return f"{match[1]} {match[2].upper()}{match[3]}"
    if re.fullmatch(r"\d+(\.0*)?", text):  # a spreadsheet may turn 90377 into 90377.0
        return text.partition(".")[0].lstrip("0") or "0"
    if re.search(r"\d", text):  # a label: in Sorcha's, for one, the case tells objects apart
        return text
    return re.sub("[\u0300-\u036fʻ]", "", unicodedata.normalize("NFD", text)).casefold()


def _keys(text: str) -> list[str]:
    if comet := COMET.match(text):  # many comets share a name, so the name is no key
        return [comet[0].casefold(), _key(comet[0][2:])]
    parts = COMPOUND.fullmatch(text)
    if parts and not PROVISIONAL.fullmatch(text):
        bracketed, bare, name, last = parts.groups("")
        keys = [_key(part) for part in (bracketed or bare, name, last) if part]
        # Split only real designations: "1 clone" and "2 clone" must not share the key "clone".
        if bracketed or any(key in KNOWN or PROVISIONAL.fullmatch(key) for key in keys[-1:]):
            return keys
    return [_key(text)]


def identify(spellings: Iterable[str]) -> tuple[str, Keys]:
    """An object's display name and its keys, from all that one row calls it.

    The display name is the provisional designation when that is known, else the first name.
    """
    texts = [unicodedata.normalize("NFKC", INVISIBLE.sub("", text)) for text in spellings]
    texts = [" ".join(text.split()) for text in texts]
    # A CSV guards a name that looks like a formula with an apostrophe, which is not part of it.
    texts = [re.sub(r"^'(?=[=+\-@])", "", text) for text in texts if text]
    keys = [key for text in texts for key in _keys(text)]
    keys = list(dict.fromkeys(keys + [alias for key in keys for alias in KNOWN.get(key, ())]))
    comets = [match[0] for text in texts if (match := COMET.match(text))]
    shown = [*comets, *filter(PROVISIONAL.fullmatch, keys), *sorted(texts, key=str.isdigit)]
    return shown[0] if shown else "", tuple(keys)


def is_name(text: str) -> bool:
    """Whether this can only be a minor planet: it has a designation, or is a well-known name."""
    return any(map(PROVISIONAL.fullmatch, identify([text])[1]))


def bare_name(text: str) -> str:
    """The one number or designation to look an object up by: ``(145451) Rumina`` → ``145451``."""
    shown, keys = identify([text])
    if COMET.match(shown) or not keys:
        return shown
    return next((key for key in keys if key.isdigit() or PROVISIONAL.fullmatch(key)), shown)
