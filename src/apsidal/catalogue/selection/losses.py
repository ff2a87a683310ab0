"""Warnings about the objects that the cuts removed, where a user would not expect to lose them."""

import warnings
from collections import defaultdict

import numpy as np

from apsidal._support.errors import InputWarning
from apsidal.catalogue.raw import Column, Rows, listing, warn
from apsidal.catalogue.selection.classes import Classes, published

NO_CLASS = "no stability class"
NO_CODE = "no condition code"
UNDETECTED = "not among the detections"
#: A warning names this many of the added objects that were dropped for one reason.
MAX_NAMED = 100


def added_objects(rows: Rows, reasons: Column, repeats: dict[int, int]) -> Column:
    """Name each object from ``--add`` or ``--pick`` that a cut dropped, and return their rows.

    ``repeats`` maps each repeated row to the one that stands for it. Bad rows are left out here,
    since they have warnings of their own.
    """
    added = rows["source"] != 0
    for row, best in repeats.items():
        added[best] |= added[row]
    added[list(repeats)] = False
    lost = np.flatnonzero(added & (reasons != "") & (rows["problem"] == ""))
    by_reason = defaultdict(list)
    for k in lost:
        by_reason[reasons[k]].append(rows["designation"][k])
    for reason, names in by_reason.items():
        count = "1 object" if len(names) == 1 else f"{len(names)} objects"
        message = f"dropped {count} that you added ({reason}): {listing(names, MAX_NAMED)}"
        message += _remedy(reason, rows["keys"][lost[reasons[lost] == reason]])
        warnings.warn(message, InputWarning, stacklevel=4)
    return lost


def missing_values(rows: Rows, reasons: Column, named_already: Column) -> None:
    """Name the objects that a cut dropped only because they lack the value that it tests."""
    for reason in (NO_CODE, NO_CLASS):
        lost = np.setdiff1d(np.flatnonzero(reasons == reason), named_already)
        if len(lost):
            names = listing(rows["designation"][lost])
            remedy = _remedy(reason, rows["keys"][lost])
            message = f"dropped for having {reason} ({len(lost)}): {names}{remedy}"
            warnings.warn(message, InputWarning, stacklevel=4)


def undetected_sample(rows: Rows, reasons: Column) -> None:
    """Warn if detections that may have been meant for the added objects cut the main sample too."""
    main = rows["source"] == 0
    lost = rows["designation"][main & (reasons == UNDETECTED)]
    if len(lost) and not main.all():
        warnings.warn(
            f"--detections applies to the whole sample, and dropped {len(lost)} besides the added "
            f"objects: {listing(lost)}. To keep them, put the dates in the added file instead",
            InputWarning,
            stacklevel=4,
        )


def overruled_classes(rows: Rows, among: Column, classes: Classes) -> None:
    """Name the rows ``among`` whose fate a later source of classes has reversed."""
    reversed_by = defaultdict(list)
    for k in among:
        *earlier, last = classes.opinions(rows["keys"][k])
        if any(opinion.keeps != last.keeps for opinion in earlier):
            reversed_by[last].append(rows["designation"][k])
    for (source, keeps), names in reversed_by.items():
        fate = "keeps" if keeps else "drops"
        warn(f"--stability {source} overrules an earlier source, and {fate} ({len(names)})", names)


def _remedy(reason: str, keys: Column) -> str:
    """A sentence on how to supply the value that the objects with these keys lack, if any."""
    if reason == NO_CODE:
        return ". The code is read from a column called condition_code or U"
    if reason != NO_CLASS:
        return ""
    members = published()[0].keys()
    in_papers = [not members.isdisjoint(each) for each in keys]
    ways = []
    if any(in_papers):
        ways.append("--stability published to keep the papers' own objects")
    if not all(in_papers):
        ways.append("--stability DIR for objects that apsidal stability has classed in DIR")
    return f". Add {', and '.join(ways)}"
