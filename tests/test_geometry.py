from dataclasses import replace

import numpy as np
import pytest
from astropy.table import Table

from apsidal import load_sample
from apsidal._support.files import bundled
from apsidal.analysis import contrasts, detections
from apsidal.catalogue.frames import body_state
from apsidal.geometry import detect, longitude_of, unit_vector
from apsidal.orbits import GM_SYSTEM, Elements, state_from_elements, wrap


@pytest.fixture(scope="module")
def sample():
    return load_sample("SCT26")


def test_positions_at_first_observation_agree_with_horizons(sample):
    t = Table.read(bundled("data/positions_at_first_obs.csv"))
    t = t[[list(t["designation"]).index(name) for name in sample.table["designation"]]]
    theirs = unit_vector(np.radians(t["ecl_lon_deg"].data), np.radians(t["ecl_lat_deg"].data))
    seen = detections(sample)
    ours = seen.position * seen.distance[:, None] - body_state("sun", sample.detection_jd())[0]
    assert len(t) == 25
    assert np.linalg.norm(ours - theirs * t["r_au"].data[:, None], axis=1).max() < 0.01


def test_the_two_solutions_are_the_runge_lenz_vectors_of_the_two_radial_velocities(sample):
    r, v = state_from_elements(sample.elements)
    seen = detect(sample.elements, 0, 0)
    r_hat = r / np.linalg.norm(r, axis=1, keepdims=True)
    mirrored = v - 2 * np.vecdot(v, r_hat)[:, None] * r_hat
    for velocity, ours in ((v, seen.observed), (mirrored, seen.other)):
        e = np.cross(velocity, np.cross(r, velocity)) / GM_SYSTEM - r_hat
        assert ours * sample.elements.e[:, None] == pytest.approx(e, abs=1e-10)
    assert seen.contrast == pytest.approx(seen.observed - seen.other, abs=1e-14)


def test_in_2d_the_other_solution_is_varpi_plus_twice_the_anomaly(sample):
    seen = detections(sample, 2)
    offset = longitude_of(seen.other) - sample.elements.varpi - 2 * seen.anomaly
    assert wrap(offset) == pytest.approx(0, abs=1e-12)


def test_3d_at_zero_inclination_is_2d(sample):
    flat = replace(sample.elements, i=np.zeros(25))
    assert detect(flat, 0, 0, 3).contrast == pytest.approx(
        np.pad(detect(flat, 0, 0, 2).contrast, ((0, 0), (0, 1))), abs=1e-12
    )


def test_an_object_at_either_apse_has_no_contrast():
    orbit = Elements(300.0, 0.85, 0.3, 1.0, 2.0, np.array([0, np.pi]))
    assert not detect(orbit, 0, 0).contrast.any()


@pytest.mark.filterwarnings("ignore::apsidal.InputWarning")
def test_coplanar_orbits_have_flat_contrasts_by_either_route():
    rng = np.random.default_rng(0)
    angles = {name: rng.uniform(0, 360, 30) for name in ("node", "peri")}
    table = Table({"designation": [f"flat {k}" for k in range(30)], **angles})
    table["M"], table["a"], table["e"], table["i"] = rng.uniform(-2, 2, 30), 300.0, 0.85, 0.0
    table["epoch_jd"] = 2460000.5
    flat = load_sample(table, frame="heliocentric")
    assert flat.elements.i.max() > 1e-6  # the move to the barycentre has tilted them
    for contrast in (detections(flat, date="epoch").contrast, contrasts(flat, date="epoch")):
        assert not contrast[:, 2].any()
        assert contrast[:, :2] == pytest.approx(contrasts(flat, 2, "epoch"), abs=1e-5)
