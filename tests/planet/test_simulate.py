import csv
import json
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from scipy import stats

from apsidal import InputError, InputWarning
from apsidal._support.options import option
from apsidal.cli import main
from apsidal.dynamics.checkpoints import claimed
from apsidal.dynamics.planets import GM, mean_planets
from apsidal.orbits import elements_from_state
from apsidal.planet import simulate, simulate_planet, swarm, weigh_planets
from apsidal.planet.settings import PlanetOptions

PLANET = {"mass": 6.2, "semimajor": 380, "eccentricity": 0.21, "inclination": 16}
SHORT = PLANET | {"particles": 24, "years": 3e7}
FLAGS = [f"--{key}={value}" for key, value in SHORT.items()]
RELEASED = Path(__file__).parents[1] / "released" / "53e3cb8" / "planet"
AS_RELEASED = PLANET | {"particles": 6, "years": 1e8}


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "released")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return simulate_planet(tmp_path_factory.mktemp("run"), workers=1, **SHORT)


@pytest.mark.parametrize(
    ("disc", "a", "q", "i"),
    [
        ("bb21", stats.uniform(150, 350), stats.uniform(30, 20), stats.uniform(0, 25)),
        ("b19", stats.uniform(100, 700), stats.uniform(30, 70), stats.halfnorm(0, 15)),
    ],
)
def test_the_discs_are_the_published_ones(disc, a, q, i):
    state = swarm.disc_states(PlanetOptions(disc=disc, **PLANET), range(3000))
    state = mean_planets().from_ecliptic(state)
    orbit = elements_from_state(state[:, :3], state[:, 3:], GM)
    drawn = orbit.a, orbit.q, np.degrees(orbit.i), orbit.varpi % (2 * np.pi)
    for values, law in zip(drawn, (a, q, i, stats.uniform(0, 2 * np.pi)), strict=True):
        assert stats.kstest(values, law.cdf).pvalue > 0.001


def test_the_population_has_each_survivor_every_ten_myr_in_the_planets_frame(finished):
    rows = np.genfromtxt(finished, delimiter=",", names=True)
    times = [rows["years"][rows["particle"] == k].tolist() for k in range(24)]
    assert all(each == [1e7, 2e7, 3e7][: len(each)] for each in times) and len(rows) > 65
    options = PlanetOptions(**SHORT)
    state = mean_planets().from_ecliptic(swarm.disc_states(options, range(24)))
    orbit, first = elements_from_state(state[:, :3], state[:, 3:], GM), rows[rows["years"] == 1e7]
    assert np.median(abs(first["a_au"] / orbit.a - 1)) < 0.1
    # The giants turn each perihelion at about the rate that their quadrupole gives.
    planet, semilatus = swarm.Physics.of(options).distant, orbit.a * (1 - orbit.e**2)
    rate = 3 * mean_planets().quadrupole_inside(4) / np.sqrt(GM * orbit.a**3) / semilatus**2
    expected = orbit.varpi + 1e7 * rate - planet.orbit(1e7).varpi
    miss = np.angle(np.exp(1j * (np.radians(first["delta_varpi_deg"]) - expected)))
    assert np.median(abs(miss)) < np.radians(5)


def test_an_interrupted_enlarged_and_regrouped_run_is_the_same(finished, tmp_path, monkeypatch):
    monkeypatch.setattr(swarm, "SNAPSHOTS_IN_A_TASK", 5)
    monkeypatch.setattr(simulate, "GROUP_SIZES", (1, 9))
    follow, calls = swarm.follow, []

    def failing(*args):
        if len(calls) == 2:
            raise MemoryError
        calls.append(1)
        return follow(*args)

    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(swarm, "follow", failing)
        simulate_planet(tmp_path, workers=1, **SHORT | {"particles": 10})
    assert len(list(tmp_path.glob("checkpoints/*.npz"))) == 2
    with pytest.raises(InputError, match="neither a finished run"):
        weigh_planets("BB21", planet=tmp_path)
    assert simulate_planet(tmp_path, workers=2, **SHORT).read_text() == finished.read_text()
    assert (tmp_path / "model.json").read_text() == finished.with_name("model.json").read_text()


def test_added_particles_are_shared_among_all_the_cores(finished, monkeypatch):
    monkeypatch.setattr(simulate, "GROUP_SIZES", (1, 100))
    groups = simulate.prepare(finished.parent, PlanetOptions(**SHORT | {"particles": 40}), cores=2)
    assert [len(group.numbers) for group in groups] == [24, 8, 8]


def test_a_cluster_gives_the_same_population(finished, tmp_path):
    from distributed import LocalCluster

    settings = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, **settings) as cluster:
        found = simulate_planet(tmp_path, scheduler=cluster.scheduler_address, **SHORT)
    assert found.read_text() == finished.read_text()


def test_the_commands_estimate_resume_and_test_a_run(finished, capsys):
    folder = str(finished.parent)
    assert main(["planet", "simulate", *FLAGS, "--particles=3000", "--estimate", "-o", folder]) == 0
    assert "3000 particles: about" in capsys.readouterr().out
    assert main(["planet", "simulate", *FLAGS, "-o", folder]) == 0
    assert "about 0 core-seconds" in capsys.readouterr().err
    assert main(["planet", "test", "BB21", "--planet", folder, "--json"]) == 0
    out, err = capsys.readouterr()
    (planet,) = json.loads(out)["planets"]
    assert planet["ratio"] is None and 0 < planet["ratio_mean"] <= planet["ratio_max"]
    assert "is a trial, of 24 particles for 0.03 Gyr" in err
    assert set(swarm.COLUMNS) == set(next(csv.DictReader(finished.open())))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"eccentricity": 1.2}, "eccentricity = 1.2 must be between 0 and 0.8"),
        ({"semimajor": 150, "eccentricity": 0.5}, "perihelion, 75 au, must be beyond 100"),
        ({"mass": None, "inclination": None}, "needs its mass, inclination"),
        ({"mass": -1}, "mass = -1"),
        ({"mass": 5}, "mass was 6.2, now 5"),
        ({"particles": 10}, "holds a run of 24 particles"),
        ({"partcles": 10}, "did you mean particles"),
    ],
)
def test_a_bad_or_changed_run_is_refused_and_nothing_is_lost(finished, change, message):
    before = finished.read_text()
    with pytest.raises(InputError, match=message):
        simulate_planet(finished.parent, **SHORT | change)
    assert finished.read_text() == before


def test_a_released_folder_opens_resumes_and_takes_more_particles(released):
    before = (released / "population.csv").read_text()
    with pytest.warns(InputWarning, match="is a trial, of 6 particles"):
        weigh_planets("BB21", planet=released)
    (released / "population.csv").unlink()
    assert simulate_planet(released, **AS_RELEASED).read_text() == before
    more = simulate_planet(released, **AS_RELEASED | {"particles": 8}).read_text()
    assert more.startswith(before)
    assert {line.split(",")[0] for line in more.removeprefix(before).split()} == {"6", "7"}


def test_a_released_checkpoint_goes_on_from_where_it_stopped(released):
    """The release left no unfinished folder, so this one is made to look like a longer run's."""
    path = released / "checkpoints" / "0-6-1.npz"
    stored = dict(np.load(path))
    header = json.loads(str(stored["header"]))
    header["settings"]["years"] = 1.1e8
    np.savez(path, **stored | {"header": json.dumps(header)})
    (released / "model.json").unlink()
    rows = np.loadtxt(
        simulate_planet(released, **AS_RELEASED | {"years": 1.1e8}), delimiter=",", skiprows=1
    )
    last, added = rows[rows[:, 1] == 1e8], rows[rows[:, 1] == 1.1e8]
    assert len(added) == len(last) > 3
    assert np.median(abs(added[:, 2] / last[:, 2] - 1)) < 0.2


def test_a_new_setting_leaves_old_checkpoints_usable_at_its_default(released):
    @dataclass(frozen=True, kw_only=True)
    class Later(PlanetOptions):
        stars: float = option(0.0, "passing stars", type=float)

    (group,) = simulate.prepare(released, Later(**AS_RELEASED), cores=1)
    assert group.tasks_done == 1
    with pytest.raises(InputError, match="stars was 0.0, now 2"):
        simulate.prepare(released, Later(stars=2, **AS_RELEASED), cores=1)


def test_a_setting_from_a_later_release_is_not_ignored(released):
    path = released / "checkpoints" / "0-6-1.npz"
    stored = dict(np.load(path))
    header = json.loads(str(stored["header"]))
    header["settings"]["stars"] = 2.0
    np.savez(path, **stored | {"header": json.dumps(header)})
    with pytest.raises(InputError, match="begun with stars: it needs a newer apsidal"):
        simulate_planet(released, **AS_RELEASED)


def test_results_are_kept_safe_when_their_checkpoints_are_gone(released):
    shutil.rmtree(released / "checkpoints")
    for change, message in (({"mass": 5}, "mass was 6.2"), ({"particles": 3}, "run of 6")):
        with pytest.raises(InputError, match=message):
            simulate_planet(released, **AS_RELEASED | change)
    assert simulate.prepare(released, PlanetOptions(**AS_RELEASED), cores=1)[0].tasks_done == 0
    (released / "model.json").unlink()
    with pytest.raises(InputError, match="population.csv would be replaced"):
        simulate_planet(released, **AS_RELEASED)
    assert (released / "population.csv").read_text() == (RELEASED / "population.csv").read_text()


def test_a_hidden_stray_file_is_passed_over_and_another_is_named(released):
    (released / "checkpoints" / "._0-6-1.npz").write_bytes(b"\0\5\26\7")
    simulate_planet(released, **AS_RELEASED)
    (released / "checkpoints" / "0-6-1 copy.npz").touch()
    with pytest.raises(InputError, match="0-6-1 copy.npz is not from a planet's run"):
        simulate_planet(released, **AS_RELEASED)


def test_settings_may_have_units():
    found = PlanetOptions(
        **PLANET | {"mass": 0.02 * u.M_jup},
        tide=6.77e-21 * u.kg / u.m**3,
        step=73.05 * u.day / u.au,
    )
    assert (found.mass, found.tide, found.step) == pytest.approx((6.357, 0.1, 0.2), rel=1e-3)


@pytest.mark.parametrize(("disc", "first"), [("bb21", 1.01e9), ("b19", 2.01e9)])
def test_only_snapshots_after_the_settling_time_are_learned_from(disc, first):
    years = 1e7 * np.arange(1, 401)
    rows = np.tile([0.0, 0, 0, 50, 10, 0, 0, 0], (400, 1))
    rows[:, 1], rows[:, 2] = years, 200 + years / 1e7  # a tells the time
    kept = simulate.settled([rows], PlanetOptions(disc=disc, particles=1, **PLANET))
    assert np.array_equal(kept.sizes[:, 0], rows[years >= first, 2])


def test_an_untested_planet_gets_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="mass = 30 is outside 2.5 to 10"):
        simulate_planet(tmp_path, **SHORT | {"mass": 30, "particles": 1, "years": 1e7})


def test_damaged_and_newer_files_are_named(tmp_path):
    simulate_planet(tmp_path, **SHORT | {"particles": 2})
    model = json.loads((tmp_path / "model.json").read_text())
    for change, message in (({"theta": [[1]]}, "is damaged"), ({"format_version": 9}, "newer")):
        (tmp_path / "model.json").write_text(json.dumps(model | change))
        with pytest.raises(InputError, match=f"model.json.*{message}"):
            weigh_planets("BB21", planet=tmp_path)
    (tmp_path / "checkpoints/0-2-1.npz").write_bytes(b"PK")
    with pytest.raises(InputError, match="0-2-1.npz is damaged"):
        simulate_planet(tmp_path, **SHORT)


@pytest.mark.parametrize("command", [["planet", "simulate", *FLAGS], ["stability", "BB21"]])
def test_a_second_run_in_a_folder_is_refused(command, tmp_path, capsys):
    with claimed(tmp_path):
        assert main([*command, "-o", str(tmp_path)]) == 2
    assert "another run is using" in capsys.readouterr().err


def test_a_killed_run_leaves_its_folder_free(tmp_path):
    holder = (
        "import sys, pathlib; from apsidal.dynamics.checkpoints import claimed\n"
        "with claimed(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holder, tmp_path], **pipes) as process:
        process.stdout.readline()
        with pytest.raises(InputError, match="another run"), claimed(tmp_path):
            pass
        process.kill()
    assert Path(simulate_planet(tmp_path, **SHORT | {"particles": 1})).exists()
