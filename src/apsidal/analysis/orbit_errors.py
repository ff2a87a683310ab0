"""What the errors of a sample's orbits do to its result, found by drawing orbits from them."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from apsidal._support.options import AnalysisOptions, SampleOptions
from apsidal.analysis.results import Doubt, OrbitErrors, Spread
from apsidal.catalogue import Sample
from apsidal.catalogue.draws import UNKNOWN as UNKNOWN
from apsidal.catalogue.draws import in_groups
from apsidal.catalogue.draws import roots as roots
from apsidal.catalogue.placed import Placed
from apsidal.estimators import conditional
from apsidal.geometry import detect, on_circle
from apsidal.inference.evidence import log_e_value
from apsidal.orbits import Array, Elements, advance, wrap

#: A claim is in doubt if this fraction of the draws deny it. The quoted ranges omit as much.
DOUBT = 0.05


def orbit_errors(
    sample: Sample, jd: Array, options: AnalysisOptions
) -> tuple[OrbitErrors, list[str]]:
    """Draw the orbits and refit, with the membership held fixed. Also gives any warnings."""
    count, rng = int(np.clip(10**6 // len(jd), 40, 400)), np.random.default_rng(options.seed)
    placed = Placed.of(sample, jd)
    doubts: list[Doubt] = []
    errors = roots(sample, jd)
    _, date, root, source, warned = errors
    sources, two, three = dict(Counter(source.tolist())), None, None

    def check(table: Any, claim: Any, agrees: Any, source: Any) -> None:
        """Note each object for which too few draws, the first axis of ``agrees``, bear it out."""
        rows = np.broadcast(table["designation"], claim, agrees.mean(axis=0), source)
        for name, text, share, kind in rows:
            if share <= 1 - DOUBT:
                doubts.append(Doubt(str(name), str(text), float(share), str(kind)))

    if root.any():
        flat, solid = (np.empty((count, len(jd), dims)) for dims in (2, 3))
        for part, drawn in in_groups(errors, count, rng):
            drawn = advance(drawn, jd[part] - date[part])
            seen = detect(drawn, 0, 0)
            laid = on_circle(drawn.varpi + seen.anomaly, seen.anomaly, seen.distance)
            flat[:, part], solid[:, part] = laid.contrast, seen.contrast
            inbound, rows = placed.orbit.mean_anomaly[part] < 0, sample.table[part]
            same = ((drawn.mean_anomaly < 0) == inbound) | (source[part] == UNKNOWN)
            check(rows, np.where(inbound, "inbound", "outbound"), same, source[part])
            for cut, passes in _cuts(drawn, sample.options).items():
                check(rows, cut, passes, source[part])
        two = _spread(placed.contrast(2), flat, options.prior_scale)
        three = _spread(placed.contrast(3), placed.flattened(solid), options.prior_scale)
    if table := sample.near_misses:  # objects that were cut, but might belong after all
        errors = roots(replace(sample, table=table), np.array(table["epoch_jd"]))
        source = errors.source
        for part, drawn in in_groups(errors, count, rng):
            kept = np.all(list(_cuts(drawn, sample.options).values()), axis=0)
            check(table[part], "outside the cuts", ~kept, source[part])
    doubts.sort(key=lambda doubt: doubt.fraction)
    return OrbitErrors(count, sources, two, three, doubts), warned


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

    An exact E for every draw would be slow. So Laplace's approximation, which can be batched, ranks
    the draws, and E is worked out only for the two at the ends of the range.
    """
    rough = []
    for d in np.array_split(drawn, min(len(drawn), 1 + drawn.size // 10**5)):
        x, theta = scale * np.ascontiguousarray(d.mT), np.zeros(d.shape[::2])
        for _ in range(100):  # Newton's method, on the likelihood times a standard normal
            value, gradient, curvature = conditional.expand(theta, x)
            curvature += np.eye(x.shape[1])
            step = np.linalg.solve(curvature, (gradient - theta)[..., None])[..., 0]
            if np.abs(step).max() < 1e-7:
                break
            theta += step
        rough += [*(value - (np.vecdot(theta, theta) + np.linalg.slogdet(curvature)[1]) / 2)]
    fits, tail = conditional.fit(drawn), round(DOUBT * len(drawn))
    offset = np.degrees(wrap(fits.longitude - conditional.fit(contrast).longitude))
    z, direction = np.quantile([fits.z, offset], [DOUBT, 1 - DOUBT], axis=1).T.tolist()
    ends = drawn[np.argsort(rough)[[tail, -1 - tail]]]
    return Spread(z, direction, sorted(log_e_value(d, scale) for d in ends))


def sources_note(errors: OrbitErrors) -> str:
    """Where the errors came from, in a sentence."""
    if errors.conditional_3d is None:
        return "Orbits are taken as exact: none has a covariance, sigma_a, condition code or arc."
    sources = "; ".join(f"{count} {source}" for source, count in errors.sources.items())
    return f"Orbit errors, from {errors.draws} draws: {sources}."
