"""The second stage from start to end: name the rows, weigh the evidence, and read the orbits."""

import numpy as np

from apsidal._support.errors import InputError
from apsidal.catalogue.meaning import advice
from apsidal.catalogue.meaning.evidence import Evidence
from apsidal.catalogue.meaning.fields import Fields, as_flags
from apsidal.catalogue.meaning.identities import identities
from apsidal.catalogue.meaning.interpret import LacksColumns, interpret
from apsidal.catalogue.meaning.known import Known, matches
from apsidal.catalogue.raw import Rows, listing, warn

#: Advice is tried out on this many rows.
TRIAL_ROWS = 200
#: Known objects about the other centre stop the run if they are more than this share, and several.
MIXED = 0.2


def census_offer(known: int, size: int) -> str:
    """A sentence that offers ``--from-census``, if any of a file's objects is known."""
    if not known:
        return ""
    return (
        f"\nThe bundled census has {known} of its {size} objects. To take only their names from "
        "this file, and their orbits and dates from the census, pass --from-census"
    )


def _refusal(file: Fields, error: LacksColumns, known: int, census: Rows) -> str:
    """What a file lacks, and the ways forward that have been found to work."""
    top = file.at(slice(TRIAL_ROWS))
    if flags := advice.column_flags(top, census):
        way = f"If these are what they seem, pass {flags}"
    elif known and (flags := advice.epoch_flag(top, census)):
        way = f"For the epoch at which its known objects best fit the census, pass {flags}"
    elif error.lacking == ["epoch"]:
        way = "Name it with --column epoch=HEADER, or if the rows share one, pass --epoch DATE"
    else:
        way = file.raw.hint
    columns = listing(file.raw.headers, 25)
    offer = "" if "--detections" in way else census_offer(known, file.size)
    return f"{error}. The columns are {columns}. {way}{offer}"


def _advise_on_blanks(file: Fields, rows: Rows, pairs: dict[int, int], census: Rows) -> None:
    """Tell the rows that lack a value where it may be found."""
    blank = np.flatnonzero([problem.startswith("no value for") for problem in rows["problem"]])
    if not len(blank):
        return
    if flags := advice.column_flags(file.at(blank[:TRIAL_ROWS]), census):
        rows["problem"][blank] += f"; if it is in another column, pass {flags}"
    else:
        known = [k for k in blank.tolist() if k in pairs]
        rows["problem"][known] += " (--from-census would take every orbit from the census)"


def _check(known: Known, rows: Rows) -> str:
    """Warn of the known objects that do not fit the census, and return a note on the result."""
    usable = rows["problem"] == ""
    names = rows["designation"]
    shifted = known.about_the_other_centre()
    mixed = "fit the bundled census only about the other centre, unlike the rest of their file"
    if len(shifted) > max(1, MIXED * len(known.places)):
        raise InputError(
            f"{listing(names[shifted])} {mixed}. Say which each row is in a column called frame, "
            "or if the orbits were altered on purpose, pass --skip-census-check"
        )
    warn(f"orbits that {mixed}", names[shifted])
    differing = [names[k] for k in known.differing() if usable[k]]
    warn(f"orbits that differ from the bundled census's ({len(differing)})", differing)
    checked = usable[known.places].sum()
    return f"Checked {checked} orbits against the bundled census; {len(differing)} differ."


def understand(file: Fields, census: Rows) -> tuple[Rows, list[str]]:
    """Every row's names, barycentric elements, dates and any problem; and the notes.

    Raises InputError if the file cannot be read, or if the evidence leaves open how to read it.
    """
    names = identities(file)
    pairs = matches(names["keys"], census)
    try:
        evidence = Evidence(file, pairs, census)
    except LacksColumns as error:
        raise InputError(_refusal(file, error, len(pairs), census)) from None
    evidence.settle()
    rows, notes = interpret(file, evidence.setting)
    rows |= names
    _advise_on_blanks(file, rows, pairs, census)
    if not (file.raw.standard or file.found.keys() & {"first_obs", "discovery"}):
        for header in advice.unread_dates(file):
            way = as_flags([("column", f"first_obs={header}")])
            notes.append(f"The dates in {header!r} were not read (override: {way}).")
    if evidence.known:
        notes.append(_check(evidence.known, rows))
    elif not file.options.skip_census_check:
        notes.append("No name is in the bundled census, so none could be checked against it.")
    return rows, notes
