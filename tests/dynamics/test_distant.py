"""A distant planet: its own orbit, its pull, close passages of it, and the zones."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from apsidal.dynamics import mercurius, planets, screen
from apsidal.dynamics.batch import BINDING, CLOSEST, LOST, TIME, ZONE, Batch, binding
from apsidal.dynamics.distant import DistantPlanet
from apsidal.dynamics.forces import guess_anomaly, improve_anomaly
from apsidal.dynamics.planets import GM
from apsidal.orbits import Elements, eccentric_anomaly, elements_from_state, state_from_elements
from apsidal.planet.swarm import Physics

PLANET = DistantPlanet(10, 400, 0.4, 0.3, node=1.0, varpi=2.5)
PHYSICS = Physics(PLANET, h=0.3, tide=0.0, eject_au=1e4)
MEAN, EPOCH = planets.mean_planets(), planets.epoch_jd()


def begun(state, physics=PHYSICS):
    return screen.start(MEAN.to_ecliptic(state), EPOCH, physics)


def states(a, q, count):
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, count))
    return np.hstack(state_from_elements(Elements(a, 1 - q / a, 0.4, *angles, np.pi), GM))


def spin(state):
    return np.cross(state[..., :3], state[..., 3:6])


@pytest.mark.parametrize(("e", "error"), [(0.2, 1e-6), (0.6, 2e-4)])
def test_the_kernels_anomaly_solves_keplers_equation(e, error):
    mean = np.linspace(-np.pi, np.pi, 200)
    cos, sin = improve_anomaly.py_func(*guess_anomaly.py_func(np.cos(mean), np.sin(mean), e), e)
    assert np.abs(cos + 1j * sin - np.exp(1j * eccentric_anomaly(mean, e))).max() < error


def test_the_planet_precesses_as_it_does_among_the_real_giants():
    physics = replace(PHYSICS, h=0.5, distant=replace(PLANET, a=200.0))
    bodies = mercurius.start(states(300.0, 60, 1), EPOCH, physics).planets
    sim = planets.simulation(bodies, gm=[*planets.GM_BODIES, PLANET.gm])
    sim.integrator, sim.dt = "whfast", 0.5
    track, steps = [], round(2 * np.pi / physics.distant.mean_motion / sim.dt)
    sim.steps(steps // 2)  # to aphelion, where the giants disturb the elements least
    for _ in range(60):
        sim.steps(steps)
        state = MEAN.from_ecliptic(planets.states(sim)[5:])[0]
        orbit = elements_from_state(state[:3], state[3:], GM)
        track.append([sim.t, orbit.node, orbit.varpi])
    t, *angles = np.transpose(track)
    rates = np.polyfit(t, np.transpose(angles), 1)[0]
    assert rates == pytest.approx(physics.distant.precession, rel=0.06)


def exact(state, span, zone):
    """SciPy's solution of the screen's equations, from the numerical gradient of its potential."""
    offsets = 1e-4 * np.vstack([np.eye(3), -np.eye(3)])

    def rates(t, y):
        both = screen.full_potential(y[:3] + offsets, np.array(t), PHYSICS, zone).reshape(2, 3)
        pull = -GM * y[:3] / np.linalg.norm(y[:3]) ** 3 - (both[0] - both[1]) / 2e-4
        return np.append(y[3:], pull)

    return solve_ivp(rates, span, state, "DOP853", rtol=1e-9, atol=1e-10).y[:, -1]


@pytest.mark.parametrize("miss", [20.0, 1.0, 0.05])
def test_a_close_passage_is_followed_though_a_step_is_longer_than_the_hill_radius(miss):
    there, zone = PLANET.state(1500.0), screen.ZONES[0]
    sideways = np.cross(there[:3], there[3:]) / np.linalg.norm(spin(there))
    boost = np.sqrt(0.12**2 + 2 * PLANET.gm / miss) * there[3:] / np.linalg.norm(there[3:])
    first = exact(there + np.append(miss * sideways, -boost), (1500, 0), zone)
    end = screen.advance(begun(first[None]), 3000, PHYSICS).clones
    screen.first_kick(end, PHYSICS, undo=True)
    last = exact(first, (0, end[0, TIME]), zone)
    assert end[0, ZONE] == 0 and end[0, CLOSEST] < 1.3 * miss
    assert np.linalg.norm(spin(end[0]) - spin(last)) < 0.03 * np.linalg.norm(
        spin(last) - spin(first)
    )


def test_the_torque_matches_mercurius_and_vanishes_with_the_planet():
    state, years = states(np.linspace(250, 600, 16), 70, 16), 30_000
    slow = replace(PHYSICS, h=1.0)
    real = mercurius.advance(mercurius.start(MEAN.to_ecliptic(state), EPOCH, slow), years, slow)
    change = spin(MEAN.from_ecliptic(real.clones[:, :6])) - spin(state)

    def error(physics):
        end = screen.advance(begun(state, physics), years, physics).clones
        miss = np.linalg.norm(spin(end) - spin(state) - change, axis=1)
        return np.median(miss / np.linalg.norm(change, axis=1))

    assert error(replace(PHYSICS, h=0.03)) < 0.1
    assert error(replace(PHYSICS, distant=replace(PLANET, mass=0))) > 0.7


def test_the_rings_are_the_average_of_the_giants_that_they_replace():
    physics = replace(PHYSICS, distant=replace(PLANET, mass=0))
    t, place = np.arange(0, 30_000, 1.37), np.array([[0.0, 110.0, 20.0]])
    direct = screen.full_potential(np.repeat(place, len(t), axis=0), t, physics, screen.ZONES[2])
    rings = screen.full_potential(place, np.zeros(1), physics, screen.ZONES[0])
    assert rings[0] == pytest.approx(direct.mean(), rel=0.006)


def test_every_zone_keeps_the_hamiltonian_through_perihelion():
    for number, q in enumerate((70, 45, 27, 15, 8)):
        zone, physics = screen.ZONES[number], replace(PHYSICS, h=0.03)
        batch = begun(states(150.0, q, 16), physics)
        end = screen.advance(batch, 4000, physics).clones
        screen.first_kick(end, physics, undo=True)
        energy = screen.full_potential(end[:, :3], end[:, TIME], physics, zone) - binding(end)
        error = (energy + end[:, BINDING]) * np.linalg.norm(end[:, :3], axis=1) / GM
        assert np.all(batch.clones[:, ZONE] == number)
        assert np.median(np.abs(error)) < (1e-6 if number else 2e-8)


def test_a_grazing_particle_is_not_changed_by_deeper_company():
    """These orbits stay just outside Saturn's reach, but a straight path can point into it."""
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, 60))
    outer = np.hstack(state_from_elements(Elements(60.0, 1 - 14.7 / 60, 0.02, *angles, np.pi), GM))
    batch = begun(np.vstack([outer, states(200.0, 8.0, 1)]))
    together = screen.advance(batch, 5e4, PHYSICS).clones
    for k in range(60):
        alone = screen.advance(Batch(batch.clones[k : k + 1], batch.planets), 5e4, PHYSICS)
        assert np.array_equal(alone.clones[0], together[k])


def test_particles_change_zone_with_their_perihelia_whatever_their_company():
    q = np.tile([20.9, 33.6, 58.1, 8.0], 20)
    batch = begun(states(np.linspace(300, 500, 80), q, 80))
    end = screen.advance(batch, 3e6, PHYSICS).clones
    alive = end[end[:, LOST] == 0]
    perihelia = elements_from_state(alive[:, :3], alive[:, 3:6], GM).q
    low, high = np.array([screen.ZONES[int(k)].perihelia for k in alive[:, ZONE]]).T
    assert np.any(end[:, ZONE] > batch.clones[:, ZONE]) and np.any(
        end[:, ZONE] < batch.clones[:, ZONE]
    )
    assert np.all((low - 0.5 < perihelia) & (perihelia < high + 0.5))
    for k in range(0, 80, 9):
        alone = screen.advance(Batch(batch.clones[k : k + 1], batch.planets), 3e6, PHYSICS)
        assert np.array_equal(alone.clones[0], end[k])
