import numpy as np
import pytest

from apsidal import conditional, load_sample
from apsidal.analysis.angles import WARPED_WITHIN_AU
from apsidal.catalogue.placed import Placed
from apsidal.geometry import GIANTS_PLANE, Plane, node_contrast, peri_detections
from apsidal.orbits import Elements, orbit_axes
from apsidal.studies import controls, warp

GIANTS = GIANTS_PLANE.i * np.exp(1j * GIANTS_PLANE.node)


@pytest.mark.parametrize(("a", "i_deg", "node_deg"), [(38, 1.9, 149.9), (43, 1.9, 78.3)])
def test_the_forced_plane_is_the_one_that_chiang_and_choi_published(a, i_deg, node_deg):
    plane = warp.plane_of(warp.forced_tilt(a))
    assert np.degrees(plane.i) == pytest.approx(i_deg, abs=0.05)
    assert np.degrees(plane.node) == pytest.approx(node_deg, abs=0.5)


def test_the_forced_plane_settles_on_the_giants_beyond_where_analyze_warns():
    gap = np.degrees(abs(warp.forced_tilt([WARPED_WITHIN_AU, 160]) - GIANTS))
    assert gap == pytest.approx([0.15, 0], abs=0.02)


def test_the_cut_is_made_about_the_plane_under_test():
    orbit, plane = warp.belt("OSSOS"), Plane(0.1, 2.0)
    pole = [np.sin(0.1) * np.sin(2), -np.sin(0.1) * np.cos(2), np.cos(0.1)]
    cold = orbit_axes(orbit)[1] @ pole > np.cos(np.radians(5))
    assert np.array_equal(warp.cold_about(orbit, plane).a, orbit.a[cold])


def test_the_map_of_planes_holds_each_planes_own_fit():
    orbit = warp.belt("OSSOS")
    tilts = np.array([[GIANTS, 0.01, 0.03j]])
    cold = [warp.cold_about(orbit, warp.plane_of(tilt)) for tilt in tilts[0]]
    expected = [conditional.fit(node_contrast(each)).delta_log_l for each in cold]
    assert warp.plane_scores(orbit, tilts)[0] == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::apsidal.InputWarning")
def test_the_stored_orbits_give_the_contrasts_of_the_librarys_reader(reference):
    sample = load_sample(reference / "ossos_ensemble.cds")
    theirs = Placed.of(sample, sample.detection_jd("discovery")).orbit
    ours = controls.orbits(controls.load("OSSOS"))
    for contrast in (node_contrast, lambda orbit: peri_detections(orbit).contrast):
        assert np.sort(contrast(ours), 0) == pytest.approx(np.sort(contrast(theirs), 0), abs=1e-3)


def test_stored_rows_give_back_the_orbits_that_made_them(script):
    rng = np.random.default_rng(0)
    sizes = rng.uniform(40, 90, 20), rng.uniform(0.1, 0.6, 20)
    orbit = Elements(*sizes, *rng.uniform(0.1, 3, (4, 20)))
    rows = script("controls").geometry(orbit, 0.0, np.zeros(20), np.zeros(20))
    again = controls.orbits({key: [row[key] for row in rows] for key in rows[0]})
    assert np.array(orbit_axes(again)) == pytest.approx(np.array(orbit_axes(orbit)), abs=1e-3)
    assert again.mean_anomaly == pytest.approx(orbit.mean_anomaly, abs=1e-3)


def test_a_simulated_belt_gives_back_the_plane_that_was_put_in(script):
    checks = script("warp_checks")
    found = checks.detected(checks.BELTS["predicted"], 60_000, np.random.default_rng(0))
    true, giants = warp.plane_scores(found, np.array([checks.PREDICTED, GIANTS]))
    assert true < 4 < 30 < giants
