from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.discrete.conditional_models import ConditionalLogit

from apsidal.planet.features import LIMITS, Features
from apsidal.planet.learn import Snapshots, fit, held_out_gains, learn

PLAIN = Features((1, 1, 1), orders=2, sines=True, argument=False, ridge=1e-6, smoothing=0)


def cluster(count, kappa, rng, repeats=1, node_kappa=0.0):
    """Simulated orbits with a von Mises ϖ opposite the planet's, each seen ``repeats`` times."""
    particle = np.repeat(np.arange(count), repeats)
    sizes, angles = rng.uniform(*LIMITS.T, (count, 3)), rng.vonmises(np.pi, kappa, count)
    peri, anomaly = rng.uniform(0, 2 * np.pi, count), rng.normal(0, 0.8, count)
    nodes = rng.vonmises(0, node_kappa, count)
    if node_kappa:  # the planet's own ω is then fixed, as Ω + ω = ϖ
        peri = angles - nodes
    columns = sizes, angles, nodes, peri, anomaly
    return Snapshots(particle, *(each[particle] for each in columns))


def test_the_fit_is_statsmodels_logistic_regression():
    harmonics = cluster(2000, 1.0, np.random.default_rng(0)).harmonics(PLAIN)
    signs = np.resize([1, -1], 2000)
    contrasts = (harmonics[0] - harmonics[1]).astype(float)
    theirs = sm.Logit(signs > 0, contrasts * signs[:, None]).fit(disp=0)
    theta, curvature = fit(np.ones((2000, 1)), harmonics, PLAIN.penalty())
    assert theta[0] == pytest.approx(theirs.params, abs=1e-4)
    assert np.linalg.inv(curvature) == pytest.approx(theirs.cov_params(), abs=1e-5)


def test_the_fit_over_four_orbits_is_statsmodels_conditional_logit():
    features = replace(PLAIN, knots=(2, 1, 1), orders=1, sines=False, node=True)
    snapshots = cluster(150, 1.0, np.random.default_rng(0), node_kappa=0.7)
    shapes, harmonics = features.shapes(snapshots.sizes), snapshots.harmonics(features)
    terms = np.einsum("nk,onh->nokh", shapes, harmonics).reshape(600, 4)
    model = ConditionalLogit(np.tile([1, 0, 0, 0], 150), terms, groups=np.arange(600) // 4)
    theirs = model.fit(method="newton", disp=0)
    theta, curvature = fit(shapes, harmonics, features.penalty())
    assert theta.ravel() == pytest.approx(theirs.params, abs=1e-3)
    assert np.linalg.inv(curvature) == pytest.approx(theirs.cov_params(), abs=1e-3)


def test_four_orbits_give_the_kappas_of_both_the_perihelia_and_the_nodes():
    rng = np.random.default_rng(4)
    features = replace(PLAIN, orders=1, node=True)
    best, *replicates = learn(cluster(20_000, 1.5, rng, node_kappa=0.8), features, rng)
    assert np.all(abs(best - [-1.5, 0.8, 0, 0]) < 4 * np.std(replicates, axis=0))
    assert np.std(replicates, axis=0).max() < 0.04


def test_held_out_particles_show_no_gain_from_learning_noise():
    snapshots = cluster(200, 0.0, np.random.default_rng(5), repeats=20)
    assert held_out_gains(snapshots, Features()).mean() < 0


def test_a_von_mises_population_gives_its_kappa():
    best, *replicates = learn(cluster(20_000, 1.5, rng := np.random.default_rng(1)), PLAIN, rng)
    assert np.all(abs(best - [-1.5, 0, 0, 0]) < 4 * np.std(replicates, axis=0))
    assert np.std(replicates, axis=0).max() < 0.04


def test_the_error_is_the_scatter_between_runs_however_often_a_particle_is_repeated():
    rng = np.random.default_rng(2)
    fits = np.array([learn(cluster(300, 1.0, rng, repeats=10), PLAIN, rng) for _ in range(80)])
    assert fits[:, 1:, 0, 0].std(axis=1).mean() == pytest.approx(fits[:, 0, 0, 0].std(), rel=0.25)


def test_the_shapes_interpolate_between_knots():
    sizes = np.random.default_rng(3).uniform(*LIMITS.T, (50, 3))
    shapes = Features(knots=(4, 3, 2)).shapes(sizes).reshape(50, 4, 3, 2)
    knots = np.log(np.geomspace(*LIMITS[0], 4)), np.log(np.geomspace(*LIMITS[1], 3)), LIMITS[2]
    assert np.exp(shapes.sum(axis=(2, 3)) @ knots[0]) == pytest.approx(sizes[:, 0])
    assert np.exp(shapes.sum(axis=(1, 3)) @ knots[1]) == pytest.approx(sizes[:, 1])
    assert shapes.sum(axis=(1, 2)) @ knots[2] == pytest.approx(sizes[:, 2])
