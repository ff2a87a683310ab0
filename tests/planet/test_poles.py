"""Λ over four orbits, and over a posterior, against slow literal versions."""

from dataclasses import replace

import numpy as np
import pytest
from astropy.table import Table
from planet.making import PLACED, SAMPLE, part, von_mises
from scipy.stats import norm

from apsidal import bundled, weigh_planets
from apsidal.geometry import in_plane
from apsidal.orbits import elements_from_state, state_from_elements
from apsidal.planet.ballot import Ballot
from apsidal.planet.candidates import candidates
from apsidal.planet.posterior import PosteriorBallot
from apsidal.planet.voters import Voters

LATER = np.arange(25) >= 11
DRAWS = [von_mises(kappa, node_kappa=kappa / 2) for kappa in (0.3, 0.8, 1.5)]


def literal_votes(kappa, node_kappa, varpi_deg, node_deg):
    """Reverse the radial and northward velocities themselves. Shape (*angles' shape, 25)."""
    position, velocity = state_from_elements(in_plane(PLACED.orbit))
    out = position / np.linalg.norm(position, axis=1, keepdims=True)
    north = [0, 0, 1] - out * out[:, 2:]
    north /= np.linalg.norm(north, axis=1, keepdims=True)
    radial, northward = (np.vecdot(velocity, axis)[:, None] * axis for axis in (out, north))
    varpi, node = (np.radians(angle)[..., None] for angle in (varpi_deg, node_deg))
    densities = []
    for change in (0, radial, northward, radial + northward):
        orbit = elements_from_state(position, velocity - 2 * change)
        log_f = -kappa * np.cos(orbit.varpi - varpi) + node_kappa * np.cos(orbit.node - node)
        densities.append(np.exp(log_f))
    return 0.1 + 0.9 * 4 * densities[0] / sum(densities)


def quantiles(median, minus, plus, count):
    scores = norm.ppf((np.arange(count) + 0.5) / count)
    return median + scores * np.where(scores > 0, plus, minus)


def test_the_ratio_with_poles_is_that_of_reversed_velocities():
    found = Ballot(PLACED, [von_mises(1.2, node_kappa=0.7)], 0.1, LATER).with_poles(200, 80)
    votes = literal_votes(1.2, 0.7, 200, 80)
    assert (found.value, found.later) == pytest.approx((votes.prod(), votes[LATER].prod()))


def test_a_posterior_is_the_mean_over_draws_and_longitudes_of_the_later_objects():
    ballot = PosteriorBallot(Voters(PLACED), DRAWS, 0.1, LATER)
    longitudes = quantiles(246.7, 13.4, 15.1, 2000)
    each = [Ballot(part(range(11, 25)), [m], 0.1).votes(longitudes).prod(1).mean() for m in DRAWS]
    found = ballot.at(246.7)
    assert ballot.by_draw(246.7) == pytest.approx(each, rel=0.01)
    assert found.value == found.later == pytest.approx(np.mean(each), rel=0.01)
    assert ballot.up_to(1e4, 246.7) == pytest.approx(found.value)
    assert 1.05 < found.error_factor < 3


def test_a_posterior_with_poles_is_the_mean_over_nodes_too():
    grid = np.meshgrid(quantiles(246.7, 13.4, 15.1, 100), quantiles(96.9, 15.5, 17.3, 100))
    each = [literal_votes(k, k / 2, *grid)[..., LATER].prod(-1).mean() for k in (0.3, 0.8, 1.5)]
    found = PosteriorBallot(Voters(PLACED), DRAWS, 0.1, LATER).with_poles(246.7, 96.9)
    assert found.value == pytest.approx(np.mean(each), rel=0.02)


def test_the_authors_own_objects_neither_test_nor_move_their_prediction():
    name = "BB21-posterior"
    theirs = weigh_planets("BB21", planet=name)
    assert theirs.planets[name].verdict == "untested" and "is untested" in theirs.verdict
    whole = weigh_planets(SAMPLE, planet=name).planets[name]
    fewer = weigh_planets("SCT26", planet=name, exclude=["Sedna", "2013 FT28"]).planets[name]
    assert whole.ballot.counted.sum() == 14 and whole.uncounted == []
    assert fewer.own.value == pytest.approx(whole.own.value)
    assert fewer.own.inbound_blind == pytest.approx(whole.own.inbound_blind)


def test_the_bundled_draws_are_the_fixed_ones_and_follow_the_posterior():
    draws = Table.read(bundled("data/planet_draws.csv"))
    columns = "mass_earth", "a_au", "e", "i_deg"
    models = candidates(["BB21-posterior"])[0].models
    assert [model.options.elements for model in models] == [tuple(row[columns]) for row in draws]
    for row in Table.read(bundled("data/planet_posterior.csv"))[:4]:
        expected = quantiles(row["median"], row["minus"], row["plus"], 24)
        assert np.sort(draws[row["quantity"]]) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("value", "is_close"), [(0.01, False), (0.02, True), (0.1, True), (0.3, False)]
)
def test_the_verdict_says_when_its_error_could_reverse_it(value, is_close):
    result = weigh_planets(SAMPLE, planet="BB21-posterior")
    ((name, planet),) = result.planets.items()
    planet = replace(planet, own=replace(planet.own, value=value, error_factor=2.0))
    assert ("of the threshold" in replace(result, planets={name: planet}).verdict) == is_close
