"""The second mirror, against REBOUND's orbits and velocities that are reversed by hand."""

from dataclasses import replace

import numpy as np
import pytest
import rebound
from astropy import units as u
from scipy.spatial.transform import Rotation

from apsidal.dynamics.planets import mean_planets
from apsidal.geometry import (
    ECLIPTIC,
    GIANTS_PLANE,
    Plane,
    four_orbits,
    in_plane,
    node_contrast,
    peri_detections,
    unit_vector,
)
from apsidal.orbits import GM_SYSTEM, Elements, state_from_elements, wrap

RNG = np.random.default_rng(26)
#: Half of them are retrograde.
ORBITS = Elements(
    RNG.uniform(40, 900, 60),
    RNG.uniform(0.02, 0.97, 60),
    RNG.uniform(0.01, np.pi - 0.01, 60),
    *RNG.uniform(-np.pi, np.pi, (3, 60)),
)


def by_rebound(position, velocity):
    sim = rebound.Simulation()
    sim.add(m=GM_SYSTEM)
    for (x, y, z), (vx, vy, vz) in zip(position, velocity, strict=True):
        sim.add(x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    rows = [[o.a, o.e, o.inc, o.Omega, o.omega, o.M] for o in sim.orbits(sim.particles[0])]
    return Elements(*np.transpose(rows))


def assert_same(ours, theirs):
    assert ours.a == pytest.approx(theirs.a, rel=1e-9)
    for name in ("e", "i", "node", "peri", "mean_anomaly"):
        assert wrap(getattr(ours, name) - getattr(theirs, name)) == pytest.approx(0, abs=1e-7), name


@pytest.mark.parametrize(
    ("k", "radial", "northward"), [(0, 1, 1), (1, -1, 1), (2, 1, -1), (3, -1, -1)]
)
def test_the_four_orbits_are_those_of_the_reversed_velocities(k, radial, northward):
    position, velocity = state_from_elements(ORBITS)
    up = position / np.linalg.norm(position, axis=1, keepdims=True)
    east = np.cross([0, 0, 1], up)
    east /= np.linalg.norm(east, axis=1, keepdims=True)
    parts = [(radial, up), (1, east), (northward, np.cross(up, east))]
    mirrored = sum(sign * np.vecdot(velocity, axis)[:, None] * axis for sign, axis in parts)
    assert_same(four_orbits(ORBITS)[k], by_rebound(position, mirrored))


@pytest.mark.parametrize("i", [0.0, np.pi / 2, np.pi])
def test_flat_and_polar_orbits_keep_their_position_and_speed(i):
    position, velocity = state_from_elements(four_orbits(replace(ORBITS, i=i)))
    speed = np.linalg.norm(velocity, axis=-1)
    assert position - position[0] == pytest.approx(0, abs=1e-8)
    assert speed / speed[0] == pytest.approx(1)


def test_orbits_in_another_plane_are_rebounds_for_the_rotated_states():
    plane = Plane(0.4, 2.0)
    back = Rotation.from_rotvec(-plane.i * np.array([np.cos(plane.node), np.sin(plane.node), 0]))
    assert_same(in_plane(ORBITS, plane), by_rebound(*map(back.apply, state_from_elements(ORBITS))))
    assert_same(in_plane(ORBITS, ECLIPTIC), ORBITS)


@pytest.mark.parametrize("plane", [ECLIPTIC, GIANTS_PLANE])
def test_an_orbit_in_the_plane_keeps_its_perihelion_and_has_no_node_or_argument(plane):
    flat = in_plane(replace(ORBITS, i=plane.i, node=plane.node), plane)
    assert wrap(flat.varpi - plane.node - ORBITS.peri) == pytest.approx(0, abs=1e-12)
    for orbit in (flat, replace(flat, i=np.pi)):
        assert not node_contrast(orbit).any()
        assert not peri_detections(orbit).contrast.any()


def test_the_giants_plane_is_that_of_jpls_planets():
    gap = np.linalg.norm(GIANTS_PLANE.axes[2] - mean_planets().axes[2])
    assert np.degrees(gap) < 0.003  # the constant is the conventional one, not a fit to our states


def test_a_plane_takes_quantities():
    assert Plane(90 * u.deg, 180 * u.deg) == Plane(np.pi / 2, np.pi)


def test_the_contrasts_are_differences_between_an_orbit_and_its_mirror():
    four = four_orbits(ORBITS)
    node, peri = unit_vector(four.node), unit_vector(four.peri)
    assert node_contrast(ORBITS) == pytest.approx(node[0] - node[2], abs=1e-12)
    assert peri_detections(ORBITS).contrast == pytest.approx(peri[0] - peri[1], abs=1e-12)


def test_each_mirror_reverses_its_own_contrast_and_the_radial_one_leaves_the_node_alone():
    four = four_orbits(ORBITS)
    node, peri = node_contrast(four), peri_detections(four).contrast
    assert node == pytest.approx(np.array([1, 1, -1, -1])[:, None, None] * node[0], abs=1e-9)
    assert peri[[1, 3]] == pytest.approx(-peri[[0, 2]], abs=1e-9)


def test_an_object_at_its_greatest_latitude_says_nothing_about_the_node():
    orbit = Elements(300.0, 0.85, 0.3, 1.0, np.array([np.pi / 2, -np.pi / 2]), 0.0)
    assert not node_contrast(orbit).any()
