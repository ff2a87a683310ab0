"""Running the exact test on samples with no clustering, dated rightly or wrongly."""

import numpy as np

from apsidal.geometry import Detections
from apsidal.inference.signflip import Seed, flip_p_values
from apsidal.orbits import Array, Elements, distance, mean_from_true, mean_motion, true_anomaly

#: The name by which the chapters of version 0.1 know this function.
exact_p_values = flip_p_values


def alarm_rate(pool: Array, objects: int, trials: int, seed: Seed) -> float:
    """How often p ≤ 0.05 in samples drawn, with replacement, from a far larger pool (M, D)."""
    rng = np.random.default_rng(seed)
    size = max(1, 200_000 // objects)
    shapes = [(min(size, trials - start), objects) for start in range(0, trials, size)]
    p = np.concatenate([flip_p_values(rng.choice(pool, shape), 199, rng) for shape in shapes])
    return float(np.mean(p <= 0.05))


def misdated_null(
    seen: Detections, orbit: Elements, days: Array, trials: int, seed: Seed
) -> Detections:
    """Unclustered samples that were selected as in ``seen``, but are analysed ``days`` later.

    Each object takes either of its two solutions at random, and then moves along that orbit.
    """
    signs = np.random.default_rng(seed).choice([-1.0, 1.0], (trials, len(orbit.a)))
    before = signs * seen.anomaly
    e = orbit.e
    after = true_anomaly(mean_from_true(before, e) + mean_motion(orbit.a) * days, e)
    cos, sin = np.cos(after - before)[..., None], np.sin(after - before)[..., None]
    return Detections(
        position=seen.position * cos + seen.ahead * sin,
        ahead=seen.ahead * cos - seen.position * sin,
        anomaly=after,
        distance=distance(orbit.a, e, after),
    )
