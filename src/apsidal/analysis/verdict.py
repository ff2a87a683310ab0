"""The result in three sentences: what the data show, what they exclude, and what to quote.

The 3D fit always decides, since a choice of the better fit would be a second trial.
"""

import math
from collections.abc import Iterator

import numpy as np

from apsidal.analysis.angles import peri_explains
from apsidal.analysis.results import ALPHA, ConditionalResult, Results, e_text
from apsidal.geometry import common_pole
from apsidal.orbits import Array, orbit_axes

_ENOUGH = -math.log(ALPHA)
#: What a fit shows: nothing; p ≤ 0.05, which holds for one planned test; or E ≥ 20.
NOTHING, HINT, CLUSTERING = range(3)
#: The semimajor axes, in au, of Neptune's main resonances, from the ratios of the periods.
RESONANCES = 30.07 * np.array([1, 4 / 3, 3 / 2, 5 / 3, 7 / 4, 2, 7 / 3, 5 / 2, 3, 4, 5]) ** (2 / 3)
#: Nearly all that DES and OSSOS class in those resonances lie within this fraction of them in a.
RESONANCE_WIDTH = 0.007


def verdict(result: Results, scan_p: float = 1.0) -> str:
    """The verdict. ``scan_p`` is the corrected p-value of a 3D scan over a_min, if one was run."""
    fit = result.conditional_3d
    shown = _finding(result)
    caveats = "; ".join(_caveats(result, scan_p))
    scale = result.options.prior_scale
    prior = "" if scale == 1 else f" for a prior of scale {scale:g}"
    quote = (
        f"Quote the e-value, E = {e_text(fit.log_e_value)} in 3D{prior} (20 is the 5% level), "
        "which stays valid as objects are added if the cuts were fixed before they were seen; for "
        f"a single test planned in advance, quote {_p(fit)}."
    )
    return f"{shown}{caveats and f'; however, {caveats}'}. {_exclusion(result)}. {quote}"


def resonance_warning(a: Array) -> list[str]:
    """A warning if a sample with these semimajor axes is rich in objects at Neptune's resonances.

    An orbit can lie there by chance, so the count is compared with that in bands of the same width
    on either side. The false signal from an excess of m objects among N grows as m/√N.
    """
    gap = np.abs(a[:, None] / RESONANCES - 1).min(axis=1) / RESONANCE_WIDTH
    inside, beside = np.histogram(gap, [0, 1, 2])[0]
    if inside - beside < max(3, math.sqrt(len(a))):
        return []
    return [
        f"{inside} of the {len(a)} objects lie at Neptune's main resonances. A resonant object's "
        "mean anomaly is not uniform, so the footprint does not cancel and can fake a cluster. "
        "Leave them out, with --exclude or --a-min 90"
    ]


def disagreements(result: Results) -> list[str]:
    """A warning for each fit in which just one of the exact and blind tests is significant."""
    count = result.inbound
    return [
        f"{label}: the exact test ({_p(fit)}) and the inbound-blind test "
        f"(p = {fit.p_inbound_blind:.2g}) disagree at the 5% level; {count.inbound} objects are "
        f"inbound and {count.outbound} outbound (p = {count.p:.2g} for even odds). The blind test "
        "has less power, but only it holds if the surveys preferred one kind"
        for label, fit in result.fits.items()
        if (fit.p_exact <= ALPHA) != (fit.p_inbound_blind <= ALPHA)
    ]


def _p(fit: ConditionalResult) -> str:
    digits = 3 if 0.045 < fit.p_exact < 0.055 else 2  # never round across the threshold unseen
    return f"p {'≤' if fit.p_is_limit else '='} {fit.p_exact:.{digits}g}"


def _strength(fit: ConditionalResult) -> int:
    if fit.log_e_value >= _ENOUGH:
        return CLUSTERING
    return HINT if fit.p_exact <= ALPHA else NOTHING


def _finding(result: Results) -> str:
    fit = result.conditional_3d
    these = f"These {result.n:,} objects"
    useful = result.inbound.inbound + result.inbound.outbound
    where = ""
    if fit.plus_deg is not None and fit.direction_deg is not None:
        where = f" toward longitude {round(fit.direction_deg) % 360}°"
    if _strength(fit) == CLUSTERING:
        return f"{these} show clustering of their perihelia{where}, at the 5% level or better"
    if _strength(fit) == HINT:
        return (
            f"{these} hint at clustering of their perihelia{where}: enough for a single planned "
            "test at the 5% level, but not for a sample that is tested again as it grows"
        )
    if not useful:
        return f"{these} say nothing about clustering, as each is at perihelion or aphelion"
    if fit.p_is_limit:
        return f"{these} outscore every sign flip, but too few flips were drawn to test them"
    if fit.separated:
        return (
            f"{these} are too few to show clustering: one direction favours or ties them all, "
            f"but chance does as well {fit.p_exact:.0%} of the time"
        )
    return (
        f"{these} show no significant clustering in 3D once the surveys' footprint is allowed for"
    )


def _caveats(result: Results, scan_p: float) -> Iterator[str]:
    """Whatever else was found that points the other way from the 3D fit."""
    fit, flat = result.conditional_3d, result.conditional_2d
    strength = _strength(fit)
    if strength != NOTHING and resonance_warning(result.placed.orbit.a):
        yield "many of them lie at Neptune's resonances, where a footprint can fake a cluster"
    if strength != NOTHING:
        yield from _peri_caveat(result)
    if (strength != NOTHING) != (fit.p_inbound_blind <= ALPHA):
        blind = "finds some" if strength == NOTHING else "does not confirm it"
        yield (
            f"the test that allows surveys to prefer inbound or outbound objects {blind} "
            f"(p = {fit.p_inbound_blind:.2g})"
        )
    if _strength(flat) != strength:
        hint = "gives a hint" if strength == NOTHING else "gives only a hint"
        finds = {NOTHING: "finds none", HINT: hint, CLUSTERING: "passes E = 20"}[_strength(flat)]
        yield f"the 2D fit {finds} ({_p(flat)}, E = {e_text(flat.log_e_value)})"
    if strength != CLUSTERING and fit.log_e_value_a_min >= _ENOUGH:
        mixed = e_text(fit.log_e_value_a_min)
        yield f"the objects at larger a reach the 5% level (E = {mixed}, mixed over limits on a)"
    elif strength == NOTHING and scan_p <= ALPHA:
        yield f"the scan over limits on a gives a hint (corrected p = {scan_p:.2g})"
    spread = result.orbit_errors.conditional_3d
    if spread and any((end >= _ENOUGH) != (strength == CLUSTERING) for end in spread.log_e_value):
        yield "errors in the orbits could put E on the other side of 20"


def _peri_caveat(result: Results) -> Iterator[str]:
    """A cluster in ω alone can fool the 3D test, so say when it would serve as well."""
    coplanar = common_pole(orbit_axes(result.placed.orbit)[1]) is not None
    if result.angles is None or coplanar:  # in one plane, ω is only ϖ by another name
        return
    peri = result.angles.peri
    if peri_explains(peri.delta_log_l, result.conditional_3d.delta_log_l):
        yield (
            "a cluster in the argument of perihelion ω, with no preferred longitude, explains them "
            f"about as well (p {'≤' if peri.p_is_limit else '='} {peri.p_corrected:.2g}, corrected "
            "for three angles)"
        )


def _exclusion(result: Results) -> str:
    limits = {k: fit.kappa_upper for k, fit in result.fits.items() if fit.kappa_upper is not None}
    if not limits:
        return "They set no upper limit on the strength of a cluster"
    listed = " and ".join(f"{limit:.2f} in {label}" for label, limit in limits.items())
    least = min(limits.values())
    return (
        f"At 95% confidence they exclude a concentration κ above {listed} (κ = {least:.2f} makes "
        f"perihelia {e_text(2 * least)} times as common toward a cluster as away from it)"
    )
