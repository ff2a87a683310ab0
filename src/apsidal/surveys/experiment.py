"""The experiment behind the paper's Figures 1 and 2."""

from dataclasses import dataclass

import numpy as np

from apsidal._support.errors import InputError
from apsidal.estimators import conditional, naive
from apsidal.orbits import Array
from apsidal.surveys.direct import simulate
from apsidal.surveys.model import Survey


@dataclass(frozen=True)
class Experiment:
    """For each survey, log L(best fit) − log L(truth) under each estimator's own likelihood."""

    survey: Survey
    conditional: Array
    naive: Array


def run_experiment(survey: Survey, surveys: int, seed: int | np.random.Generator) -> Experiment:
    """Simulate ``surveys`` surveys and fit each both ways, a few at a time to save memory."""
    if surveys < 1:
        raise InputError("the experiment needs at least one survey")
    rng = np.random.default_rng(seed)
    size = max(1, 200_000 // survey.detections)
    parts = []
    for start in range(0, surveys, size):
        seen = simulate(survey, min(size, surveys - start), rng)
        d, e = seen.contrast, seen.observed
        parts.append(
            [
                conditional.fit(d).delta_log_l - conditional.log_likelihood_ratio(survey.theta, d),
                naive.fit(e).delta_log_l - naive.log_likelihood_ratio(survey.theta, e),
            ]
        )
    return Experiment(survey, *np.concatenate(parts, axis=1))
