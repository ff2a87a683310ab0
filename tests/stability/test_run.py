import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import tracemalloc

import dask
import numpy as np
import pytest
from astropy.table import Table
from distributed import Client, LocalCluster

from apsidal import InputError, analyze
from apsidal.cli import main
from apsidal.stability import StabilityOptions, run_stability
from apsidal.stability.track import checkpoint_path

NAMES = ["2015 BP519", "2013 FT28", "2003 SS422"]
SETTINGS = {"clones": 70, "years": 2e7, "snapshots": 20}
FLAGS = [f"--only={name}" for name in NAMES] + [f"--{k}={v}" for k, v in SETTINGS.items()]
QUICK = {"only": NAMES[0], "clones": 3, "years": 1e5, "snapshots": 2}


def outcome(folder):
    """The tables, and every clone's final state to the last bit."""
    states = [np.load(checkpoint_path(folder, name))["clones"].tobytes() for name in NAMES]
    return [(folder / name).read_text() for name in ("stability.csv", "history.csv")], states


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    run_stability("SCT26", folder, only=NAMES, workers=1, **SETTINGS)
    return outcome(folder)


def test_the_command_gives_the_same_result_on_three_cores(tmp_path, expected, capsys):
    assert main(["stability", "SCT26", "-o", str(tmp_path), "--workers=3", *FLAGS]) == 0
    out, err = capsys.readouterr()
    assert outcome(tmp_path) == expected
    assert "approximate" in out and "core-seconds" in err and "left" in err


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_run_that_is_interrupted_and_then_killed_resumes_to_the_same_result(tmp_path, expected):
    def saved():
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob("checkpoints/*.npz")}

    command = [sys.executable, "-m", "apsidal", "stability", "SCT26", "-o", tmp_path, *FLAGS]
    for sent, status in ((signal.SIGINT, 130), (signal.SIGKILL, -9)):
        before = saved()
        with subprocess.Popen(
            command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        ) as process:
            wait_until(lambda before=before: saved() != before)
            process.send_signal(sent)
        assert process.returncode == status
    assert 0 < sum(len(np.load(path)["a_au"]) for path in saved()) < 3 * 21
    run_stability("SCT26", tmp_path, only=NAMES, **SETTINGS)
    assert outcome(tmp_path) == expected


def test_a_cluster_that_loses_a_worker_gives_the_same_result(tmp_path, expected):
    with (
        LocalCluster(
            host="127.0.0.1",
            n_workers=2,
            threads_per_worker=1,
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            worker_dashboard_address="127.0.0.1:0",
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        address, pid = next(iter(client.run(os.getpid).items()))

        def kill():
            wait_until(lambda: any(tmp_path.glob("checkpoints/*.npz")))
            wait_until(lambda: client.processing()[address])
            os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))

        killer = threading.Thread(target=kill)
        killer.start()
        run_stability(
            "SCT26", tmp_path, scheduler=cluster.scheduler_address, only=NAMES, **SETTINGS
        )
        killer.join()
        assert address not in client.nthreads()
    assert outcome(tmp_path) == expected


def test_a_missing_scheduler_is_an_input_error():
    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler"):
            run_stability("SCT26", scheduler=f"127.0.0.1:{silent.getsockname()[1]}", **QUICK)


def test_mercurius_resumes_from_its_checkpoint_to_the_same_result(tmp_path, monkeypatch):
    from apsidal.stability import run

    settings = QUICK | {"engine": "mercurius", "clones": 21, "years": 4000}
    whole, save = run_stability("SCT26", workers=1, **settings), run.save

    def save_and_fail(*arguments):
        save(*arguments)
        raise OSError("disk full")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="disk full"):
        patch.setattr(run, "save", save_and_fail)
        run_stability("SCT26", tmp_path, **settings)
    assert len(np.load(checkpoint_path(tmp_path, NAMES[0]))["a_au"]) == 2
    resumed = run_stability("SCT26", tmp_path, **settings)
    assert np.array_equal(resumed.a_au[NAMES[0]], whole.a_au[NAMES[0]])


@pytest.mark.parametrize(
    "change",
    [{"seed": 1}, {"years": 2e5}, {"step": 0.05}, {"clones": 4, "only": NAMES[1]}]
    + [{"engine": "mercurius"}, {"eject_au": 5000}, {"tide": 0}],
)
def test_resuming_with_other_settings_is_refused(tmp_path, change):
    run_stability("SCT26", tmp_path, **QUICK)
    before = (tmp_path / "stability.csv").read_text()
    with pytest.raises(InputError, match=f"other settings.*{next(iter(change))} was"):
        run_stability("SCT26", tmp_path, **QUICK | change)
    assert (tmp_path / "stability.csv").read_text() == before


def test_new_thresholds_reclass_a_finished_run_without_integrating_again(tmp_path):
    assert run_stability("SCT26", tmp_path, **QUICK).table["class"] == "stable"
    written = checkpoint_path(tmp_path, NAMES[0]).stat().st_mtime_ns
    assert run_stability("SCT26", tmp_path, max_shift_pct=0, **QUICK).table["class"] == "metastable"
    assert checkpoint_path(tmp_path, NAMES[0]).stat().st_mtime_ns == written


def test_damaged_newer_and_foreign_checkpoints_are_refused(tmp_path):
    run_stability("SCT26", tmp_path, **QUICK)
    path = checkpoint_path(tmp_path, NAMES[0])
    whole, stored = path.read_bytes(), dict(np.load(path))
    for content, message in (
        (stored | {"header": json.dumps({"format_version": 3})}, "newer apsidal"),
        (stored | {"orbit": stored["orbit"] * (1 + 1e-8)}, "another orbit"),
    ):
        np.savez(path, **content)
        with pytest.raises(InputError, match=message):
            run_stability("SCT26", tmp_path, **QUICK)
    for size in (0, 100, len(whole) - 30):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match="damaged"):
            run_stability("SCT26", tmp_path, **QUICK)


def test_a_hidden_stray_file_does_not_block_a_resume(tmp_path):
    first = run_stability("SCT26", tmp_path, **QUICK)
    (tmp_path / "checkpoints" / "._stray.npz").write_bytes(b"\0\5\26\7")
    assert str(run_stability("SCT26", tmp_path, **QUICK)) == str(first)


def test_classes_are_kept_safe_when_their_checkpoints_are_gone(tmp_path):
    run_stability("SCT26", tmp_path, **QUICK)
    before = (tmp_path / "stability.csv").read_text()
    checkpoint_path(tmp_path, NAMES[0]).unlink()
    with pytest.raises(InputError, match="clones was 3, now 4"):
        run_stability("SCT26", tmp_path, **QUICK | {"clones": 4})
    run_stability("SCT26", tmp_path, **QUICK)
    assert (tmp_path / "stability.csv").read_text() == before


def test_the_command_names_an_added_object_that_it_drops(tmp_path, capsys):
    added = tmp_path / "new.csv"
    added.write_text(
        "designation,a,e,i,node,peri,mean_anomaly,epoch_jd,first_obs\n"
        "Newcomer,100,0.6,10,20,30,1,2461200.5,2026-01-01\n"
    )
    words = ["stability", "BB21", f"--add={added}", "--a-min=150", "--clones=1", "--estimate"]
    assert main([*words, "-o", str(tmp_path / "run")]) == 0
    assert "Newcomer" in capsys.readouterr().err


def test_the_result_is_a_cut_and_names_stay_text(tmp_path):
    names = ["../up", "=1+1", "plain", "crosser"]
    orbits = Table({"designation": names, "a": [300.0, 350.0, 400.0, 60.0], "q": [60.0, 70, 80, 9]})
    orbits["i"], orbits["om"], orbits["w"], orbits["ma"] = 10.123, 20.123, 30.123, 1.12345
    orbits["e"] = 1 - orbits["q"] / orbits["a"]
    orbits["epoch"], orbits["first_obs"] = 2461200.5, "2020-01-01"
    result = run_stability(orbits, tmp_path / "out", clones=16, years=1e8, snapshots=10)
    assert result.table["class"].tolist() == ["stable"] * 3 + ["unstable"]
    assert result.table["years"][3] < 1e8 == result.table["years"][0]
    assert set(result.table["clone_source"]) == {"approximate (assumed spread)"}
    assert len(list(tmp_path.glob("out/checkpoints/*.npz"))) == 4
    assert "\n'=1+1," in (tmp_path / "out" / "stability.csv").read_text()
    kept = analyze(orbits, stability=tmp_path / "out").sample.table["designation"]
    assert kept.tolist() == names[:3]


def test_estimate_does_no_work(tmp_path, capsys):
    command = ["stability", "SCT26", "--only=2012 VP113", "--engine=mercurius", "--estimate"]
    assert main([*command, "-o", str(tmp_path / "out")]) == 0
    assert "core-hours" in capsys.readouterr().out and not (tmp_path / "out").exists()


def test_memory_does_not_grow_with_the_time_span():
    peaks = []
    for years in (1e5, 1e5, 1e8):
        tracemalloc.start()
        run_stability("SCT26", workers=1, **QUICK | {"years": years})
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]


@pytest.mark.parametrize(
    "bad",
    [{"clones": 0}, {"clones": 2.5}, {"years": "nan"}, {"step": 0}, {"engine": "ias15"}]
    + [{"physics": 3}, {"physics": 0}, {"tide": 11}, {"tide": 0.1, "physics": 1}],
)
def test_bad_settings_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        StabilityOptions(**bad)
