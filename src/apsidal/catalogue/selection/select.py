"""Decide which rows to keep, and give every other row a reason."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from astropy.table import Table

from apsidal._support.errors import InputError
from apsidal._support.options import SampleOptions
from apsidal.catalogue.names import identify
from apsidal.catalogue.raw import Column, Rows, flag, listing, take, warn
from apsidal.catalogue.selection import duplicates, losses
from apsidal.catalogue.selection.classes import Classes
from apsidal.catalogue.selection.losses import NO_CLASS, NO_CODE, UNDETECTED

#: A bad row has only its unconverted a and q, so it must miss a cut by this factor to be let go.
MARGIN = 1.25
BY_NAME = "left out by name"
UNSTABLE = "unstable"
#: Skipping bad rows is offered only if there is one, or if they are at most this share.
FEW = 0.2


class NothingLeft(InputError):
    """Every object was dropped. It keeps the account that the sample would have held."""

    def __init__(self, name: str, dropped: Table, notes: tuple[str, ...], sha256: str) -> None:
        super().__init__(name, dropped, notes, sha256)
        self.name, self.dropped, self.notes, self.sha256 = name, dropped, notes, sha256

    def __str__(self) -> str:
        reasons = Counter(self.dropped["reason"].tolist()).most_common()
        counts = [f"{reason} ({count})" for reason, count in reasons]
        return f"{self.name}: no object is left: {listing(counts, separator='; ')}"


def named(rows: Rows, names: Sequence[str], option: str, where: str = "the sample") -> Column:
    """Which rows go by any of ``names``. A name that matches no row is an error."""
    asked = {name: {*identify([name])[1]} for name in names}
    wanted = set().union(*asked.values())
    hits = np.array([not wanted.isdisjoint(keys) for keys in rows["keys"]])
    hits |= np.array([shown in asked for shown in rows["designation"]])
    present = {*rows["designation"][hits]}.union(*rows["keys"][hits])
    if unknown := [repr(name) for name, keys in asked.items() if not present & {name, *keys}]:
        raise InputError(
            f"--{option}: no object in {where} is called {listing(unknown)}. Give one name at a "
            "time; a provisional designation such as '2012 VP113' is the surest"
        )
    return hits


def _cut(rows: Rows, options: SampleOptions, classes: Classes | None) -> Column:
    """The reason why each row is not wanted, or an empty string."""
    reasons = np.full(len(rows["a"]), "", dtype=object)
    if options.exclude:
        flag(reasons, named(rows, options.exclude, "exclude"), BY_NAME)
    if options.only:
        flag(reasons, ~named(rows, options.only, "only"), "not among the names asked for")
    if "detected" in rows:
        flag(reasons, ~rows["detected"], UNDETECTED)
    margin = np.where(rows["problem"] == "", 1, MARGIN)
    for key, least in (("a", options.a_min), ("q", options.q_min)):
        if least is not None:
            short = rows[key] * margin <= least
            flag(reasons, short, f"barycentric {key} is not above {least:g} au")
    if (most := options.a_max) is not None:
        beyond = (rows["a"] / margin >= most) | (rows["a"] < 0)
        flag(reasons, beyond, f"barycentric a is not below {most:g} au")
    if (worst := options.max_condition_code) is not None:
        flag(reasons, rows["condition_code"] > worst, f"condition code is above {worst}")
        flag(reasons, np.isnan(rows["condition_code"]) & (margin == 1), NO_CODE)
    if classes is not None:
        for k in np.flatnonzero(reasons == ""):
            opinions = classes.opinions(rows["keys"][k])
            if not opinions:
                reasons[k] = NO_CLASS
            elif not opinions[-1].keeps:
                reasons[k] = UNSTABLE
    return reasons


def _near_misses(
    rows: Rows, reasons: Column, options: SampleOptions, classes: Classes | None
) -> Column:
    """The rows that would be kept if the limits on a and q were looser by a factor of two."""
    limits = {"a_min": 0.5, "q_min": 0.5, "a_max": 2}
    looser = {k: getattr(options, k) * f for k, f in limits.items() if getattr(options, k)}
    rest = np.flatnonzero((reasons != "") & ~np.isnan(rows["e"]) & (rows["problem"] == ""))
    rest = rest[reasons[rest].astype("U11") == "barycentric"]
    options = replace(options, only=(), exclude=(), **looser)
    return rest[_cut(take(rows, rest), options, classes) == ""]


def _repeats(
    rows: Rows, address: Callable[[Any], str]
) -> tuple[dict[int, int], duplicates.Pairs, duplicates.Pairs]:
    """The row that stands for each repeated one, the twins, and the orbits replaced."""
    problems, keys = rows["problem"], rows["keys"]
    pairs, replaced = [], []
    shared = duplicates.same_name(rows, np.flatnonzero(problems == ""))
    compared = list(zip(shared, duplicates.alike(rows, shared), strict=True))
    # A label that is on different orbits is no name, even where two of them happen to be close.
    loose = {key for (j, k), alike in compared if not alike for key in {*keys[j]} & {*keys[k]}}
    for (j, k), alike in compared:
        official = duplicates.official(keys[j], keys[k])
        if alike and (official or {*keys[j]} & {*keys[k]} - loose):
            pairs.append((j, k))
        elif official and rows["source"][j] != rows["source"][k]:
            replaced.append((j, k))  # --add and --pick say which orbit an object is to have
        elif official:
            problems[k] = f"{address(j)} has the same designation but another orbit; rename one"
    repeats = duplicates.merge(rows, pairs + replaced)
    valid = problems == ""
    valid[list(repeats)] = False
    twins = duplicates.same_orbit(rows, np.flatnonzero(valid))
    if more := [(j, k) for j, k in twins if duplicates.could_be_one(keys[j], keys[k])]:
        repeats = duplicates.merge(rows, pairs + replaced + more)
    return repeats, twins, replaced


def _tell_apart(rows: Rows, among: Column, address: Callable[[Any], str]) -> Column:
    """Add its address to each name that different objects share, and return those rows."""
    names = rows["designation"]
    counts = Counter(names[among].tolist())
    if len(counts) == len(among):
        return among[:0]
    shared = among[[counts[name] > 1 for name in names[among]]]
    names[shared] = [f"{names[k]} ({address(k)})" for k in shared]
    return shared[[bool(keys) for keys in rows["keys"][shared]]]


def _drop_bad_rows(rows: Rows, reasons: Column, address: Callable[[Any], str], skip: bool) -> None:
    """Stop at a bad row unless it may be left out, and name every one that is."""
    names, problems = rows["designation"], rows["problem"]
    bad = np.flatnonzero(problems != "")
    # An unbound orbit in JPL's or the MPC's catalogue is no fault that a user could correct.
    unbound = bad[rows["standard"][bad] & (problems[bad].astype("U7") == "unbound")]
    faults = {k: f"{address(k)} ({names[k]}): {problems[k]}" for k in np.setdiff1d(bad, unbound)}
    wanted = [fault for k, fault in faults.items() if not reasons[k]]
    if wanted and not skip:
        # Many bad rows mean a misreading, and a row whose fault names an option can be saved.
        few = len(wanted) <= max(1, FEW * np.sum(reasons == ""))
        way = ", or pass --skip-bad-rows to go on without such rows"
        way = way if few and not any("pass --" in fault for fault in wanted) else ""
        raise InputError(listing(wanted, separator="\n") + f"\nCorrect the input{way}.")
    cut = [fault for k, fault in faults.items() if reasons[k] not in ("", BY_NAME)]
    reasons[bad] = [f"{address(k)}: {problems[k]}" for k in bad]
    warn(f"skipped bad rows ({len(wanted)})", wanted)
    warn(f"dropped bad rows that the cuts seem to reject in any case ({len(cut)})", cut)
    warn(f"dropped unbound orbits ({len(unbound)})", names[unbound])


def select(
    rows: Rows, places: dict[int, str], options: SampleOptions, classes: Classes | None
) -> tuple[Column, Column]:
    """Each row's reason for being dropped (empty if kept), and the near misses.

    ``places[rows["source"]]`` is the start of a row's address, such as "mine.csv, line".
    """

    def address(k: Any) -> str:
        return f"{places[rows['source'][k]]} {rows['line'][k]}"

    repeats, twins, replaced = _repeats(rows, address)
    names = rows["designation"]
    distinct = (rows["problem"] == "") & ~np.isnan(rows["e"])
    distinct[list(repeats)] = False
    namesakes = _tell_apart(rows, np.flatnonzero(distinct), address)
    reasons = _cut(rows, options, classes)
    for row, best in repeats.items():
        reasons[row] = f"{address(row)} is the same object as {address(best)}, which was used"
    _drop_bad_rows(rows, reasons, address, options.skip_bad_rows)

    kept = reasons == ""
    merged = [best for best in repeats.values() if kept[best]]
    once = "listed more than once and counted once (an added orbit wins, or the first)"
    warn(f"{once}; rows merged ({len(merged)})", names[sorted(set(merged))])
    changed = [names[k] for j, k in replaced if kept[j] or kept[k]]
    warn("replaced by a very different orbit under the same designation", changed)
    apart = names[namesakes[kept[namesakes]]]
    warn(f"different orbits under one name were kept as separate objects ({len(apart)})", apart)
    suspects = [f"{names[j]} and {names[k]}" for j, k in twins if kept[j] and kept[k]]
    warn("nearly the same orbit under two names (if it is one object, --exclude one)", suspects)
    added = losses.added_objects(rows, reasons, repeats)
    losses.missing_values(rows, reasons, named_already=added)
    losses.undetected_sample(rows, reasons)
    if classes is not None:
        losses.overruled_classes(rows, np.flatnonzero(kept | (reasons == UNSTABLE)), classes)
    cautions = [text.splitlines() for text in rows["caution"][kept]]
    for caution in sorted({line for lines in cautions for line in lines} - {""}):
        warn(caution, names[kept][[caution in lines for lines in cautions]])
    return reasons, _near_misses(rows, reasons, options, classes)
