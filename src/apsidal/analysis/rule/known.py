"""Which objects had been seen when the rule was fixed, and what has become of them.

A bet is fair only on an object whose direction of travel was not known when the bet was made. So
no object of the census is new evidence, whatever its orbit or its name is now.
"""

from collections.abc import Collection

import numpy as np
from numpy.linalg import norm

from apsidal.analysis.rule.result import Remark
from apsidal.analysis.rule.terms import DATE, FIXED
from apsidal.analysis.since import differences
from apsidal.catalogue import Sample
from apsidal.catalogue.names import identify
from apsidal.catalogue.placed import Placed
from apsidal.catalogue.raw import Column
from apsidal.catalogue.selection.duplicates import ALIKE
from apsidal.geometry import detect
from apsidal.orbits import advance, orbit_axes

#: The place in the census of an object that is not there.
NEW = -1
#: Two fits to one object's observations agree on its distance to this fraction.
SAME_DISTANCE = 0.2


def places_in_census(sample: Sample, census: Sample) -> Column:
    """Each object's row in the census, or ``NEW``. Names are tried first, and then orbits."""
    rows = {key: k for k, name in enumerate(_names(census)) for key in identify([name])[1]}
    places = np.full(len(sample.table), NEW)
    for k, name in enumerate(_names(sample)):
        places[k] = next((rows[key] for key in identify([name])[1] if key in rows), NEW)
    for mine, theirs in _same_track(sample, census):
        if places[mine] == NEW:
            places[mine] = theirs
    return places


def _same_track(sample: Sample, census: Sample) -> list[tuple[int, int]]:
    """The pairs that lie in one plane, and were in one place when the census's was first seen.

    A new designation or a longer arc changes neither. And since an object's two solutions share
    both, a match by chance cannot favour one of them.
    """
    poles, census_poles = (orbit_axes(each.elements)[1] for each in (sample, census))
    mine, theirs = np.nonzero(poles @ census_poles.T > np.cos(ALIKE))
    if not len(mine):
        return []
    jd = census.table["first_obs_jd"].data[theirs]
    here = detect(sample.elements[mine], sample.table["epoch_jd"].data[mine], jd, 3)
    there = detect(census.elements[theirs], census.table["epoch_jd"].data[theirs], jd, 3)
    same = norm(here.position - there.position, axis=-1) < ALIKE
    same &= abs(here.distance / there.distance - 1) < SAME_DISTANCE
    return list(zip(mine[same].tolist(), theirs[same].tolist(), strict=True))


def remarks_on_kept(
    sample: Sample, places: Column, census: Sample, counted: Collection[str]
) -> list[Remark]:
    """What has changed for the old objects that pass the cuts today.

    ``places`` is from :func:`places_in_census`, and ``counted`` names the starting sample.
    """
    old = np.flatnonzero(places != NEW)
    if not len(old):
        return []
    jd = census.detection_jd(DATE)[places[old]]
    before, after = _placed(census, places[old], jd), _placed(sample, old, jd)
    remarks = []
    for was, now, change in zip(before.names, after.names, differences(before, after), strict=True):
        facts = [] if now == was else [f"taken to be {was}"]
        if was not in counted:
            facts.append(f"failed the cuts in {FIXED}, so it stays out")
        elif change:
            facts.append(f"{change}; its old orbit stays in")
        elif facts:
            facts.append("counted already")
        if facts:
            remarks.append(Remark(now, "; ".join(facts)))
    return remarks


def remarks_on_dropped(dropped: list[Remark], counted: Collection[str]) -> list[Remark]:
    """Those of the old objects that fail the cuts today which are in the starting sample."""
    return [
        Remark(each.designation, f"{each.reason}; its old orbit stays in")
        for each in dropped
        if each.designation in counted
    ]


def split_dropped(sample: Sample, census: Sample) -> tuple[list[Remark], list[Remark]]:
    """The dropped objects that the census names, and the others. A repeated row is no object."""
    kept, seen = set(_names(sample)), set(_names(census))
    old, others = [], []
    for name, reason in sample.dropped.iterrows("designation", "reason"):
        if name in seen and name not in kept:
            old.append(Remark(str(name), str(reason)))
        elif name not in kept:
            others.append(Remark(str(name), str(reason)))
    return old, others


def _names(sample: Sample) -> list[str]:
    return sample.table["designation"].tolist()


def _placed(sample: Sample, rows: Column, jd: Column) -> Placed:
    days = jd - sample.table["epoch_jd"].data[rows]
    return Placed(sample.table["designation"][rows].tolist(), advance(sample.elements[rows], days))
