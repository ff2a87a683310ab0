"""The paper's recipe, step by step: draw whole orbits and discard those that the survey misses.

It is the slow reference for :func:`apsidal.surveys.simulate`.
"""

import numpy as np
from scipy.stats import vonmises_fisher

from apsidal.geometry import Detections, longitude_of
from apsidal.orbits import Array, distance, true_anomaly, turn
from apsidal.surveys.model import Survey


def simulate_literally(survey: Survey, seed: int | np.random.Generator) -> Detections:
    """One survey, as detections with the leading shape (detections,)."""
    rng = np.random.default_rng(seed)
    fields = survey.draw_fields(1, rng)[0]
    parts = []
    total = 0
    batch = 10_000
    while total < survey.detections:
        a, q = rng.uniform(*survey.a_range_au, batch), rng.uniform(*survey.q_range_au, batch)
        e = 1 - q / a
        nu = true_anomaly(rng.uniform(0, 2 * np.pi, batch), e)
        r = distance(a, e, nu)
        toward, pole = _orientations(survey, batch, rng)
        position = turn(toward, pole, nu)
        in_field = survey.coverage(fields, longitude_of(position), position[:, 2]) > 0
        seen = in_field & (r < survey.distance_limit_au)
        parts.append((position[seen], np.cross(pole[seen], position[seen]), nu[seen], r[seen]))
        total += int(seen.sum())
    position, ahead, nu, r = (
        np.concatenate(part)[: survey.detections] for part in zip(*parts, strict=True)
    )
    return Detections(position[:, : survey.dims], ahead[:, : survey.dims], nu, r)


def _orientations(survey: Survey, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Perihelion directions and orbital poles, as 3D vectors."""
    if survey.kappa:
        toward = vonmises_fisher(survey.theta / survey.kappa, survey.kappa).rvs(count, rng)
    else:
        toward = rng.normal(size=(count, survey.dims))
        toward /= np.linalg.norm(toward, axis=-1, keepdims=True)
    if survey.dims == 2:
        return np.pad(toward, ((0, 0), (0, 1))), np.tile([0.0, 0.0, 1.0], (count, 1))
    pole = np.cross(toward, rng.normal(size=(count, 3)))
    return toward, pole / np.linalg.norm(pole, axis=-1, keepdims=True)
