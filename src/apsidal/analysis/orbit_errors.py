"""What the errors of a sample's orbits do to its result, found by drawing orbits from them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from apsidal._support.options import AnalysisOptions, SampleOptions
from apsidal.analysis.angles import angle_contrasts, reference_plane
from apsidal.analysis.results import Doubt, OrbitErrors, Spread
from apsidal.catalogue import Sample
from apsidal.catalogue.draws import DOUBT, draws_for, in_groups
from apsidal.catalogue.draws import UNKNOWN as UNKNOWN
from apsidal.catalogue.draws import roots as roots
from apsidal.catalogue.placed import Placed
from apsidal.estimators import conditional
from apsidal.geometry import Plane, detect, on_circle
from apsidal.inference.evidence import log_e_value
from apsidal.orbits import Array, Elements, advance, wrap


def orbit_errors(
    sample: Sample, jd: Array, options: AnalysisOptions
) -> tuple[OrbitErrors, list[str]]:
    """Draw the orbits and refit, with the membership held fixed. Also gives any warnings."""
    count = draws_for(len(jd))
    rng = np.random.default_rng(options.seed)
    placed = Placed.of(sample, jd)
    plane = reference_plane(options)
    errors = roots(sample, jd)
    doubts: list[Doubt] = []
    spreads: dict[str, Spread] = {}
    if errors.root.any():
        best = _contrasts(placed.orbit, placed, plane)
        drawn = {fit: np.empty((count, *d.shape)) for fit, d in best.items()}
        for group, orbit in in_groups(errors, count, rng):
            orbit = advance(orbit, jd[group] - errors.jd[group])
            for fit, d in _contrasts(orbit, placed, plane).items():
                drawn[fit][:, group] = d
            names = sample.table["designation"][group]
            source = errors.source[group]
            inbound = placed.orbit.mean_anomaly[group] < 0
            same = ((orbit.mean_anomaly < 0) == inbound) | (source == UNKNOWN)
            doubts += _doubts(names, np.where(inbound, "inbound", "outbound"), same, source)
            for cut, passes in _cuts(orbit, sample.options).items():
                doubts += _doubts(names, cut, passes, source)
        spreads = {fit: _spread(best[fit], drawn[fit], options.prior_scale) for fit in best}
    doubts += _near_misses(sample, count, rng)
    found = OrbitErrors(
        draws=count,
        sources=dict(Counter(errors.source.tolist())),
        conditional_2d=spreads.get("2D"),
        conditional_3d=spreads.get("3D"),
        doubts=sorted(doubts, key=lambda doubt: doubt.fraction),
        node=spreads.get("node"),
        peri=spreads.get("peri"),
    )
    return found, errors.warnings


def _contrasts(orbit: Elements, placed: Placed, plane: Plane) -> dict[str, Array]:
    """Each fit's contrasts for orbits at detection, which are those of ``placed`` or near them."""
    seen = detect(orbit, 0, 0)
    laid_flat = on_circle(orbit.varpi + seen.anomaly, seen.anomaly, seen.distance)
    perihelia = {"2D": laid_flat.contrast, "3D": placed.flattened(seen.contrast)}
    return perihelia | angle_contrasts(orbit, plane)


def _doubts(names: Any, claim: Any, agrees: Any, source: Any) -> Iterator[Doubt]:
    """The objects for which too few draws, the first axis of ``agrees``, bear a claim out."""
    for name, text, share, kind in np.broadcast(names, claim, agrees.mean(axis=0), source):
        if share <= 1 - DOUBT:
            yield Doubt(str(name), str(text), float(share), str(kind))


def _near_misses(sample: Sample, count: int, rng: np.random.Generator) -> Iterator[Doubt]:
    """The objects that were cut, but might belong after all."""
    table = sample.near_misses
    if not table:
        return
    errors = roots(replace(sample, table=table), np.array(table["epoch_jd"]))
    for group, orbit in in_groups(errors, count, rng):
        kept = np.all(list(_cuts(orbit, sample.options).values()), axis=0)
        names = table["designation"][group]
        yield from _doubts(names, "outside the cuts", ~kept, errors.source[group])


def _cuts(orbit: Elements, options: SampleOptions) -> dict[str, Any]:
    """Each cut in words, and which orbits pass it."""
    cuts = [
        ("a above", orbit.a, np.greater, options.a_min),
        ("a below", orbit.a, np.less, options.a_max),
        ("q above", orbit.q, np.greater, options.q_min),
    ]
    return {f"{cut} {au:g} au": test(value, au) for cut, value, test, au in cuts if au is not None}


def _spread(contrast: Array, drawn: Array, scale: float) -> Spread:
    """The range of the fits to ``drawn``, shape (draws, N, D), about the fit to ``contrast``.

    An exact E for every draw would be slow. So an approximation ranks the draws, and E is worked
    out only for the two at the ends of the range.
    """
    fits = conditional.fit(drawn)
    offset = np.degrees(wrap(fits.longitude - conditional.fit(contrast).longitude))
    z, direction = np.quantile([fits.z, offset], [DOUBT, 1 - DOUBT], axis=1).T.tolist()
    batches = np.array_split(drawn, min(len(drawn), 1 + drawn.size // 10**5))
    ranked = np.argsort(np.concatenate([_rough_log_e(batch, scale) for batch in batches]))
    tail = round(DOUBT * len(drawn))  # the quoted ranges omit this share at each end
    ends = drawn[ranked[[tail, -1 - tail]]]
    return Spread(z, direction, sorted(log_e_value(d, scale) for d in ends))


def _rough_log_e(contrast: Array, scale: float) -> Array:
    """Laplace's approximation to log E, less a constant, for contrasts of shape (draws, N, D)."""
    draws, _, dims = contrast.shape
    x = scale * np.ascontiguousarray(contrast.mT)
    theta = np.zeros((draws, dims))
    for _ in range(100):  # Newton's method, on the likelihood times a standard normal
        value, gradient, curvature = conditional.expand(theta, x)
        curvature += np.eye(dims)
        step = np.linalg.solve(curvature, (gradient - theta)[..., None])[..., 0]
        if np.abs(step).max() < 1e-7:
            break
        theta += step
    return value - (np.vecdot(theta, theta) + np.linalg.slogdet(curvature)[1]) / 2


def sources_note(errors: OrbitErrors) -> str:
    """Where the errors came from, in a sentence."""
    if errors.conditional_3d is None:
        return "Orbits are taken as exact: none has a covariance, sigma_a, condition code or arc."
    sources = "; ".join(f"{count} {source}" for source, count in errors.sources.items())
    return f"Orbit errors, from {errors.draws} draws: {sources}."
