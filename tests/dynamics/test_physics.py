"""Physics 2: close encounters, the planets' secular cycles and the Galaxy's tide."""

import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from scipy.integrate import solve_ivp
from scipy.special import ellipk

from apsidal.dynamics import mercurius, planets, screen
from apsidal.dynamics.batch import BINDING, CLOSEST, FARTHEST, LOST, TIME, Batch, binding
from apsidal.dynamics.planets import GALACTIC_POLE, GM
from apsidal.orbits import Elements, state_from_elements
from apsidal.stability import StabilityOptions

EPOCH = 2461200.5
USUAL = StabilityOptions()
FORCES = screen.forces(USUAL)
AXES = planets.mean_planets().axes
#: 4πGρ in yr⁻² for 0.1 solar masses per pc³, from SI values.
K = 4 * np.pi * 1.32712e20 * 0.1 / 3.08568e16**3 * 31_557_600**2


def states(*elements):
    position, velocity = state_from_elements(Elements(*np.broadcast_arrays(*elements)))
    return np.hstack([position, velocity * 365.25]).reshape(-1, 6)


def ecliptic(clones):
    return (clones[:, :6].reshape(-1, 2, 3) @ AXES).reshape(-1, 6)


def model_planet(j, t):
    """The state that the screen gives Uranus (0) or Neptune (1), in the invariable frame."""
    before, now, after = screen.giant_positions(t + np.array([-1e-3, 0, 1e-3]), FORCES)[2 + j]
    return np.append(now, (after - before) / 2e-3)


def exact(state, span):
    """SciPy's solution of the screen's equations, from the numerical gradient of its potential."""
    offsets = 1e-5 * np.vstack([np.eye(3), -np.eye(3)])

    def rates(t, y):
        ahead, behind = screen.full_potential(y[:3] + offsets, np.array(t), USUAL).reshape(2, 3)
        return np.append(y[3:], -GM * y[:3] / np.linalg.norm(y[:3]) ** 3 - (ahead - behind) / 2e-5)

    return solve_ivp(rates, span, state, "DOP853", rtol=1e-9, atol=1e-9).y[:, -1]


@pytest.mark.parametrize(("j", "miss"), [(1, 2.0), (1, 0.3), (1, 0.01), (0, 0.1)])
def test_an_encounter_matches_scipy_where_physics_1_does_not(j, miss, monkeypatch):
    # The kernel holds the planets' slow cycles still for a block of steps, so SciPy must too.
    monkeypatch.setattr(screen, "secular_modes", lambda: planets.secular_modes() * [1, 0, 1, 1])
    there = model_planet(j, 30.0)
    speed = np.linalg.norm(there[3:])
    along, across = there[3:] / speed, there[:3] / np.linalg.norm(there[:3]) + [0, 0, 0.3]
    boost = np.sqrt(0.5**2 + 2 * planets.GM_GIANTS[2 + j] / miss / speed**2)
    closest = there + np.append(miss * along, boost * speed * across)
    first = exact(closest, (30, 0))
    errors = {}
    for physics in (1, 2):
        options = StabilityOptions(physics=physics, inner_au=1)
        batch = screen.start(ecliptic(first[None]), EPOCH, options)
        end = screen.advance(batch, 60, options).clones
        change = binding(exact(first, (0, end[0, TIME]))[None]) - binding(first[None])
        errors[physics] = abs((binding(end) - binding(first[None])) / change - 1)[0]
    assert errors[2] < 0.001 and errors[1] > 0.1
    assert end[0, CLOSEST] == pytest.approx(miss, rel=0.1)


def test_the_hamiltonian_survives_thousands_of_encounters():
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, (3, 64))
    batch = screen.start(states(70.0, 1 - 30.2 / 70, 0.1, *angles), EPOCH, USUAL)
    end = screen.advance(batch, 2e6, USUAL).clones
    end = end[end[:, LOST] == 0]
    screen.first_kick(end, USUAL, undo=True)
    energy = screen.full_potential(end[:, :3], end[:, TIME], USUAL) - binding(end)
    assert np.median(end[:, CLOSEST]) < 0.5
    assert np.abs((energy + end[:, BINDING]) * np.linalg.norm(end[:, :3], axis=1) / GM).max() < 1e-4


def test_the_planets_cycles_follow_an_n_body_run_better_than_circles():
    sim = planets.simulation(planets.bodies_at(EPOCH))
    sim.integrator, sim.dt = "whfast", 0.5
    found, model = [], []
    for _ in range(100):
        sim.steps(3001)
        found.append(planets.states(sim)[3:, :3] @ AXES.T)
        # The planets' longitudes wander by a degree, so compare radius and height at the same one.
        rate = planets.mean_planets().rings[:, 2]
        here = []
        for j, (x, y, _) in enumerate(found[-1]):
            t = sim.t
            for _ in range(2):
                guess = model_planet(j, t)
                t += np.angle((x + 1j * y) / (guess[0] + 1j * guess[1])) / (2 * np.pi * rate[j])
            here.append(model_planet(j, t)[:3])
        model.append(here)
    found, model = np.array(found), np.array(model)
    for measure in (lambda x: np.linalg.norm(x, axis=-1), lambda x: x[..., 2]):
        left = np.std(measure(found) - measure(model), axis=0) / np.std(measure(found), axis=0)
        assert np.all(left < 0.25)


def test_the_galactic_pole_is_astropys():
    pole = SkyCoord(0, 90, unit="deg", frame="galactic").barycentricmeanecliptic
    assert pole.cartesian.xyz.value == pytest.approx(GALACTIC_POLE, abs=2e-6)


def galactic_orbit(a, e, i, omega, anomaly=np.pi):
    """A state in the ecliptic frame, from elements referred to the Galaxy's plane."""
    node = np.cross([0, 0, 1], GALACTIC_POLE) / np.hypot(*GALACTIC_POLE[:2])
    axes = np.array([node, np.cross(GALACTIC_POLE, node), GALACTIC_POLE])
    return (states([a], e, i, 0.0, omega, anomaly).reshape(2, 3) @ axes).reshape(1, 6)


def test_the_tide_gives_the_closed_form_cycle_of_perihelion():
    """With j² = 1 − e², the averaged tide keeps j cos i and sin²i (j² + 5e² sin²ω) fixed.

    From ω = 90°, j² then swings between two roots of a cubic, as an elliptic function of time.
    """
    a, e, i = 2e4, 0.9, 1.0
    top, jz2 = 1 - e**2, (1 - e**2) * np.cos(i) ** 2
    c = np.sin(i) ** 2 * (top + 5 * e**2)
    low, middle, high = np.sort([top, 5 * jz2 / 4 / top, c + jz2])
    period = 2 * ellipk((middle - low) / (high - low)) * np.sqrt(GM / a**3 / (high - low)) / K
    batch, track = screen.start(galactic_orbit(a, e, i, np.pi / 2), EPOCH, USUAL), []
    for until in np.linspace(0, 1.3 * period, 261)[1:]:
        batch = screen.advance(batch, until, USUAL)
        x, v = batch.clones[0, :3], batch.clones[0, 3:6]
        track.append(np.sum(np.cross(x, v) ** 2) / (GM * a))
    assert [min(track), max(track)] == pytest.approx([low, middle], rel=0.01)
    assert np.argmax(track[:200]) / 200 == pytest.approx(0.5, abs=0.03)
    assert np.argmin(track[100:]) / 200 + 0.5 == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("engine", ["screen", "mercurius"])
def test_the_tide_matches_ias15(engine):
    state, module = galactic_orbit(3e4, 0.9, 1.0, 0.8), {"screen": screen}.get(engine, mercurius)
    options = StabilityOptions(engine=engine, step={"mercurius": 1.0}.get(engine))
    years = {"screen": 2e7, "mercurius": 1e5}[engine]
    end = module.advance(module.start(state, EPOCH, options), years, options).clones
    sim = planets.rebound.Simulation()
    sim.add(m=GM)
    sim.add(**dict(zip(("x", "y", "z", "vx", "vy", "vz"), state[0], strict=True)))

    def tide(_):
        clone = sim.particles[1]
        pull = -K * (GALACTIC_POLE @ clone.xyz) * GALACTIC_POLE
        clone.ax, clone.ay, clone.az = clone.ax + pull[0], clone.ay + pull[1], clone.az + pull[2]

    sim.additional_forces, sim.dt = tide, 1000
    while sim.t + sim.dt < end[0, TIME]:
        sim.steps(1)
    sim.dt = end[0, TIME] - sim.t
    sim.steps(1)
    before, ours, theirs = (
        np.cross(each[-1, :3], each[-1, 3:6])
        for each in (state, ecliptic(end) if engine == "screen" else end, planets.states(sim))
    )
    assert np.linalg.norm(ours - theirs) < 0.001 * np.linalg.norm(theirs - before)


def test_the_greatest_distance_gives_the_survival_for_any_boundary():
    angles = np.random.default_rng(1).uniform(0, 2 * np.pi, (3, 40))
    batch = screen.start(states(400.0, 1 - 31 / 400, 0.1, *angles), EPOCH, USUAL)
    far = screen.advance(batch, 5e6, USUAL).clones
    near = screen.advance(batch, 5e6, StabilityOptions(eject_au=1000)).clones
    assert 0 < near[:, LOST].sum() < 40
    assert np.array_equal(near[:, LOST] == 1, (far[:, FARTHEST] >= 1000) | (far[:, LOST] == 1))


def test_a_path_depends_on_neither_its_batch_nor_the_snapshots():
    angles = np.random.default_rng(2).uniform(0, 2 * np.pi, (3, 150))
    a = np.linspace(60, 300, 150)
    batch = screen.start(states(a, 1 - 29.5 / a, 0.1, *angles), EPOCH - 4000, USUAL)
    together = screen.advance(batch, 3e5, USUAL).clones
    assert together[:, CLOSEST].min() < 0.2
    for k in range(0, 150, 7):
        alone = Batch(batch.clones[k : k + 1], batch.planets)
        for until in (1e4, 1.7e5, 3e5):
            alone = screen.advance(alone, until, USUAL)
        assert np.array_equal(alone.clones[0], together[k])
