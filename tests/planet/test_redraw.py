import itertools

import numpy as np
import pytest
from scipy.stats import binom, poisson_binom

from apsidal.planet.redraw import blind_log_ratio, rates

PATTERNS = np.array(list(itertools.product([False, True], repeat=12)))


@pytest.mark.parametrize("weights", [[1.0], [0.8, 0.2]])
def test_the_rates_are_those_of_every_pattern_listed(weights):
    rng, weights = np.random.default_rng(0), np.array(weights)
    votes = rng.choice([0.2, 1.8], (len(weights), 12)) + rng.uniform(-0.1, 0.1, 12)
    ratios = np.where(PATTERNS[:, None], 2 - votes, votes).prod(axis=2) @ weights
    with_model = ratios / len(PATTERNS)
    found = rates(votes, weights, rng, 9999)
    assert found.p_model == pytest.approx(with_model[ratios <= ratios[0]].sum(), abs=0.01)
    assert found.power == pytest.approx(with_model[ratios > 20].sum(), abs=0.015)
    assert found.power_to_reject == pytest.approx(np.mean(ratios < 0.05), abs=0.015)


def test_ties_count_against_a_rejection():
    assert rates(np.ones((1, 5)), np.ones(1), np.random.default_rng(0), 99).p_model == 1


def test_the_blind_ratio_averages_one_at_every_count_of_inbound_objects():
    as_inbound = np.random.default_rng(1).uniform(0.1, 1.9, 12)
    for count in (0, 1, 2, 11, 12):
        ratios = [
            np.exp(blind_log_ratio(np.where(inbound, as_inbound, 2 - as_inbound)[None], inbound))
            for inbound in PATTERNS[PATTERNS.sum(axis=1) == count]
        ]
        assert np.mean(ratios) == pytest.approx(1)


def test_a_model_that_only_likes_inbound_objects_gains_nothing_when_blind():
    inbound = np.arange(25) < 20
    votes = np.where(inbound, 1.6, 0.4)[None]
    assert votes.prod() > 20 and blind_log_ratio(votes, inbound) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("size", "tolerance"), [(100, 1e-9), (101, 0.01), (2000, 0.001)])
def test_the_blind_ratio_is_that_of_scipys_poisson_binomial(size, tolerance):
    rng = np.random.default_rng(2)
    chances, inbound = rng.uniform(0.05, 0.95, size), rng.random(size) < 0.65
    votes, count = 2 * np.where(inbound, chances, 1 - chances), inbound.sum()
    expected = np.log(votes).sum() + binom.logpmf(count, size, 0.5)
    expected -= poisson_binom.logpmf(count, chances)
    assert blind_log_ratio(votes[None], inbound) == pytest.approx(expected, abs=tolerance)
