"""Drawing detections directly, without first drawing the objects that go unseen.

In an unclustered population the position, the pole and the anomaly are independent, so each can be
drawn inside the survey's limits. Keeping a draw with probability exp(θ·ê − κ) then adds the
clustering exactly. ``literal.py`` holds the slow recipe that this is tested against.
"""

import numpy as np

from apsidal._support.errors import InputError
from apsidal.geometry import Detections, on_circle
from apsidal.orbits import Array, true_from_eccentric
from apsidal.surveys.model import Survey

_BLOCK = 2**15  # candidates drawn at a time


def simulate(survey: Survey, surveys: int, seed: int | np.random.Generator) -> Detections:
    """Simulate independent surveys of a population, as in the paper's Figures 1 and 2.

    Parameters
    ----------
    survey : Survey
        The population and the footprint.
    surveys : int
        How many surveys to simulate.
    seed : int or numpy.random.Generator
        The source of the fields and the objects.

    Returns
    -------
    Detections
        With the leading shape (surveys, detections), ready to be fitted as one batch.

    Raises
    ------
    InputError
        If the cluster is so strong, and so far from the fields, that almost nothing is found.

    Examples
    --------
    >>> from apsidal import fit
    >>> seen = simulate(Survey(kappa=1, detections=1000), surveys=50, seed=0)
    >>> print(f"{np.median(fit(seen.contrast).kappa):.1f}")
    1.0
    """
    rng = np.random.default_rng(seed)
    wanted = survey.detections
    fields = survey.draw_fields(surveys, rng)
    vector = (surveys, wanted, survey.dims)
    scalar = (surveys, wanted)
    found = Detections(np.empty(vector), np.empty(vector), np.empty(scalar), np.empty(scalar))
    filled, tried = np.zeros(surveys, dtype=int), np.zeros(surveys, dtype=int)
    while (short := np.flatnonzero(filled < wanted)[: max(1, _BLOCK // wanted)]).size:
        if np.any(tried[short] > 10**6 * (filled[short] + 1)):
            raise InputError(
                f"simulated survey: with kappa = {survey.kappa:g} fewer than one draw in a million "
                "is kept; lower kappa, or widen the fields or move them toward the cluster"
            )
        count = int(np.clip(tried[short].mean() + wanted, 1, max(1, _BLOCK // short.size)))
        drawn, weight = _candidates(survey, fields[short], count, rng)
        keep = rng.random(weight.shape) < weight
        slot = filled[short, None] + np.cumsum(keep, axis=1) - 1
        row, column = np.nonzero(keep & (slot < wanted))
        for name, target in vars(found).items():
            target[short[row], slot[row, column]] = getattr(drawn, name)[row, column]
        filled[short] = slot[:, -1] + 1
        tried[short] += count
    return found


def _candidates(
    survey: Survey, fields: Array, count: int, rng: np.random.Generator
) -> tuple[Detections, Array]:
    """``count`` unclustered detections for each survey, and the probability of keeping each."""
    shape = (len(fields), count)
    nu, r = (part.reshape(shape) for part in _anomalies(survey, len(fields) * count, rng))
    # Pick a field in proportion to its area, then a point uniformly inside it.
    area = np.cumsum(fields[..., 2] - fields[..., 1], axis=1)
    pick = ((rng.random(shape) * area[:, -1:])[..., None] > area[:, None, :-1]).sum(axis=-1)
    centre, low, high = (np.take_along_axis(fields[..., k], pick, axis=1) for k in range(3))
    lon = centre + np.radians(survey.field_width_deg) * (rng.random(shape) - 0.5)
    sin_lat = low + (high - low) * rng.random(shape)
    drawn = on_circle(lon, nu, r)
    if survey.dims == 3:
        (x, y) = np.moveaxis(drawn.position, -1, 0)
        cos_lat = np.sqrt(1 - sin_lat**2)
        heading = rng.uniform(0, 2 * np.pi, shape)
        east, north = np.cos(heading), np.sin(heading)
        ahead = [-east * y - north * sin_lat * x, east * x - north * sin_lat * y, north * cos_lat]
        position = np.stack([cos_lat * x, cos_lat * y, sin_lat], axis=-1)
        drawn = Detections(position, np.stack(ahead, axis=-1), nu, r)
    # A point that k fields share is drawn k times too often.
    overlap = np.maximum(survey.coverage(fields, lon, sin_lat), 1)
    return drawn, np.exp(drawn.observed @ survey.theta - survey.kappa) / overlap


def _anomalies(survey: Survey, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """ν and r for ``count`` objects inside the distance limit, with no Kepler equation to solve.

    Since dM = (r/a) dE, a uniform eccentric anomaly kept with weight r/a gives a uniform M.
    """
    (a_low, a_high), (q_low, q_high) = survey.a_range_au, survey.q_range_au
    limit = min(survey.distance_limit_au, 2 * a_high)
    # The orbit with the smallest a and q stays inside the limit over the widest range of E.
    widest = np.arccos(max(-1, (a_low - limit) / (a_low - q_low)))
    parts = []
    total = 0
    while total < count:
        a, q = rng.uniform(a_low, a_high, count), rng.uniform(q_low, min(q_high, limit), count)
        anomaly = rng.uniform(-widest, widest, count)
        r = a - (a - q) * np.cos(anomaly)
        keep = np.flatnonzero((r < limit) & (rng.random(count) * min(limit / a_low, 2) * a < r))
        parts.append([true_from_eccentric(anomaly[keep], 1 - q[keep] / a[keep]), r[keep]])
        total += keep.size
    nu, r = np.concatenate(parts, axis=1)[:, :count]
    return nu, r
