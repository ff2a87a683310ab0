"""The simulations behind the chapter on angles, run small."""

import numpy as np
import pytest

from apsidal.geometry import detect, unit_vector
from apsidal.orbits import Elements


@pytest.fixture
def checks(script, monkeypatch):
    module = script("angle_checks")
    monkeypatch.setattr(module, "TRIALS", 200)
    return module


def test_a_footprint_fools_only_the_simple_test_and_clustered_nodes_only_load_their_own_coin(
    checks,
):
    rng = np.random.default_rng(0)
    pool = checks.seen_once(checks.distant, checks.box(30, -30, 180, 40), 4000, rng)
    blank, nodes = (
        checks.rates(checks.weighted(pool, checks.CLUSTERS[cause], rng), rng)
        for cause in ("nothing", "node")
    )
    assert blank["simple_node"] > 0.9
    assert max(blank[test] for test in ("2D", "3D", "node", "peri")) < 0.12
    assert max(nodes[test] for test in ("2D", "3D", "peri")) < 0.12 < 0.6 < nodes["node"]


def test_a_watched_object_is_dated_by_the_first_look_that_finds_it(checks):
    field = checks.WATCHED["a slanted strip"]
    orbit, first = checks.watched(field, 200, np.random.default_rng(0))
    late = first > first.min()
    assert field(detect(orbit, 0, first).position).all()
    assert late.any() and not field(detect(orbit, 0, first - 365.25).position)[late].any()


def test_the_four_orbits_are_drawn_in_proportion_to_their_densities(checks):
    orbit = Elements(*np.array([[300.0], [0.8], [0.3], [0.0], [0.0], [0.0]]))
    drawn = checks.among_four(orbit, lambda four: np.cos(four.node), np.random.default_rng(0))
    assert unit_vector(drawn.node)[..., 0].mean() == pytest.approx(np.tanh(1), abs=0.08)
