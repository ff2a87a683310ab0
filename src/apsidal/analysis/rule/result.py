"""What came of an update, as values, as JSON and in words."""

import json
import math
import sys
import textwrap
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

from apsidal import __version__
from apsidal._support.grid import Grid
from apsidal.analysis.results import e_from_log, e_text
from apsidal.analysis.rule.terms import CUTS, DIMS, FIXED, LEVEL
from apsidal.analysis.tables import MAX_LINES, shortened
from apsidal.catalogue.raw import listing

#: The version of the JSON that :meth:`Update.to_json` writes.
FORMAT_VERSION = 1
#: The JSON names this many dropped objects, since a whole catalogue has over a million.
MAX_DROPPED = 10_000
#: The Julian date at which day 0 of Python's calendar begins.
_DAY_ZERO = 1721424.5
_WIDTH = 88


@dataclass(frozen=True)
class Joined:
    """A new object that qualified, and the factor by which it multiplied E."""

    designation: str
    a_au: float
    q_au: float
    detection_jd: float
    inbound: bool
    #: None for the later objects of a large update, which are weighed together.
    factor: float | None


@dataclass(frozen=True)
class Remark:
    """An object that is not new evidence, and why."""

    designation: str
    reason: str


@dataclass(frozen=True)
class Update:
    """What :func:`apsidal.update_evidence` found. Print it for the verdict and the objects.

    Attributes
    ----------
    n, n_start : int
        The number of objects that count now, and the number that did in October 2026.
    e_value, e_start : float
        The 3D e-value now and then.
    gain : float
        Their ratio, which reaches the 5% level at 20.
    joined : list
        The new objects in order of date, each with the ``factor`` by which it multiplied E.
    old : list
        The census objects whose orbit or name has changed, each with a ``reason``.
    dropped : list
        The new objects that did not qualify, each with a ``reason``.
    departures : tuple of str
        The ways in which the options left the rule, if any did.
    """

    name: str
    sha256: str = field(repr=False)
    settings: dict[str, Any] = field(repr=False)
    n_start: int
    log_e_start: float
    log_e_value: float
    joined: list[Joined] = field(repr=False)
    #: How many of the input's objects were in the census.
    n_old: int
    old: list[Remark] = field(repr=False)
    dropped: list[Remark] = field(repr=False)
    departures: tuple[str, ...]
    notes: tuple[str, ...] = field(repr=False)
    reading_notes: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)

    @property
    def n(self) -> int:
        return self.n_start + len(self.joined)

    @property
    def e_value(self) -> float:
        return e_from_log(self.log_e_value)

    @property
    def e_start(self) -> float:
        return e_from_log(self.log_e_start)

    @property
    def log_gain(self) -> float:
        return self.log_e_value - self.log_e_start

    @property
    def gain(self) -> float:
        return e_from_log(self.log_gain)

    @property
    def significant(self) -> bool:
        """Whether the gain has reached the rule's 5% level."""
        return self.gain >= LEVEL

    @property
    def verdict(self) -> str:
        """What the new objects did to the evidence, and how far that is from the 5% level."""
        start, now = e_text(self.log_e_start), e_text(self.log_e_value)
        if not self.joined:
            return (
                f"No new object qualifies, so the evidence for clustering stays at E = {start}. "
                f"The rule's 5% level is a gain of {LEVEL} on that."
            )
        count = len(self.joined)
        who = "1 new object takes" if count == 1 else f"{count} new objects take"
        change = f"The {who} E from {start} to {now}, a gain of {e_text(self.log_gain)}."
        if self.significant:
            opening = "The new evidence for clustering reaches the rule's 5% level."
            distance = f"A gain of {LEVEL} calls for a closer look, and is far from a discovery."
        else:
            shortfall = math.log(LEVEL) - self.log_gain
            fewest = math.ceil(shortfall / math.log(2))
            opening = "The new evidence for clustering is short of the rule's 5% level."
            distance = (
                f"The level is a gain of {LEVEL}, so E must still grow {e_text(shortfall)} times. "
                f"An object can at most double it, so that takes at least {fewest} more."
            )
        caveat = " This run departs from the rule, so its guarantee does not hold."
        return f"{opening} {change} {distance}{caveat if self.departures else ''}"

    def to_dict(self) -> dict[str, Any]:
        """The results and all that is needed to repeat them, as plain Python values."""
        record = {
            "format_version": FORMAT_VERSION,
            "package_version": __version__,
            "sample": self.name,
            "input_sha256": self.sha256,
            "parameters": self.settings,
            "verdict": self.verdict,
            "n": self.n,
            "n_start": self.n_start,
            "e_value": self.e_value,
            "e_start": self.e_start,
            "gain": self.gain,
            "log_gain": self.log_gain,
            "threshold": LEVEL,
            "significant": self.significant,
            "departures": self.departures,
            "joined": [asdict(each) for each in self.joined],
            "old": [asdict(each) for each in self.old],
            "n_dropped": len(self.dropped),
            "dropped": [asdict(each) for each in self.dropped[:MAX_DROPPED]],
            "notes": [*self.notes, *self.reading_notes],
            "warnings": self.warnings,
        }
        return json.loads(json.dumps(record, allow_nan=False))

    def to_json(self) -> str:
        """The same as strict JSON."""
        return json.dumps(self.to_dict(), indent=2) + "\n"

    def __str__(self) -> str:
        grids = (_joined_table(self), _old_table(self), _dropped_table(self))
        notes = [f"Warning: {departure}." for departure in self.departures]
        notes += [*_old_note(self), *self.notes, _rule_note(self)]
        parts = [
            textwrap.fill(self.verdict, _WIDTH),
            *(str(grid) for grid in grids if grid.rows),
            "\n".join(
                textwrap.fill(note, _WIDTH, initial_indent="- ", subsequent_indent="  ")
                for note in notes
            ),
        ]
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"  # for the users' own names
        return "\n\n".join(parts).encode(encoding, "backslashreplace").decode(encoding)


def _joined_table(update: Update) -> Grid:
    """A row for each of the first new objects, and one for all the rest."""
    rows = []
    log_gain = 0.0
    for each in update.joined[:MAX_LINES]:
        if each.factor is None:
            break
        log_gain += math.log(each.factor)
        day = date.fromordinal(int(each.detection_jd - _DAY_ZERO)).isoformat()
        travel = "inbound" if each.inbound else "outbound"
        orbit = [f"{each.a_au:.0f}", f"{each.q_au:.1f}", day, travel]
        rows.append([each.designation, *orbit, f"x {each.factor:.2f}", e_text(log_gain)])
    if rest := len(update.joined) - len(rows):
        factor = f"x {e_text(update.log_gain - log_gain)}"
        rows.append([f"{rest} more", "", "", "", "", factor, e_text(update.log_gain)])
    return Grid(["New object", "a (au)", "q (au)", "Placed at", "Then", "Factor", "Gain"], rows)


def _old_table(update: Update) -> Grid:
    rows = [[each.designation, each.reason] for each in update.old]
    return shortened(Grid(["Old object", "No new evidence"], rows), MAX_LINES, "the JSON")


def _dropped_table(update: Update) -> Grid:
    by_reason = defaultdict(list)
    for each in update.dropped:
        by_reason[each.reason].append(each.designation)
    most = MAX_LINES if len(update.dropped) <= MAX_LINES else 3
    rows = [[reason, listing(names, most)] for reason, names in by_reason.items()]
    return shortened(Grid(["Did not qualify", "Objects"], rows), MAX_LINES, "the JSON")


def _old_note(update: Update) -> list[str]:
    if not update.n_old:
        return []
    return [f"Objects that the census of {FIXED} had already ({update.n_old}) add no evidence."]


def _rule_note(update: Update) -> str:
    limits = "{a_min} < a < {a_max} au, q > {q_min} au".format(**CUTS)
    return (
        f"The rule takes objects with {limits} and a condition code up to "
        f"{CUTS['max_condition_code']}, whether or not they are stable. It "
        f"starts from the {update.n_start} that passed in {FIXED}, and E is the {DIMS}D e-value. "
        "With --json, the notes also say how the file was read."
    )
