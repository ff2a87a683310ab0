"""`analyze` and `report` as whole commands, each against a plain way to do the job. In CPU time.

Pass --quick to leave out the report on 30,000 objects.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from astropy.table import Table
from fits import seconds
from statsmodels.api import Logit

from apsidal import bundled, contrasts, load_sample

OBJECTS, FLIPS, REFITS = 30_000, 99_999, 300


def cost(folder, *words):
    """The CPU seconds of ``python -m WORDS`` with its children, and its peak memory in GB."""
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, "-m", *words], cwd=folder, env=env, **quiet)
    _, process.returncode, used = os.wait4(process.pid, 0)
    assert process.returncode == 0, f"{words} failed"
    unit = 1 if sys.platform == "darwin" else 1024
    return used.ru_utime + used.ru_stime, used.ru_maxrss * unit / 1e9


def write_sample(path, count=OBJECTS):
    """Simulated, unclustered orbits near perihelion, each with errors to draw from."""
    uniform = np.random.default_rng(0).uniform
    a, q = np.exp(uniform(np.log(100), np.log(1000), count)), uniform(35, 80, count)
    columns = {"designation": [f"sim {k}" for k in range(count)], "a": a, "e": 1 - q / a}
    columns |= {
        "i": uniform(0, 40, count),
        "ma": uniform(-4, 4, count) * (300 / a) ** 1.5 % 360,
    }
    columns |= {key: uniform(0, 360, count) for key in ("node", "peri")}
    columns |= {"epoch": np.full(count, 2461200.5), "first_obs": uniform(2455e3, 2461e3, count)}
    columns |= {"frame": ["barycentric"] * count}
    Table(columns | {"condition_code": uniform(1, 8, count).astype(int)}).write(path)


def analyze(folder):
    """The peer finds only the two p-values, by refitting random flips with statsmodels."""
    sample, rng = load_sample("SCT26"), np.random.default_rng(0)
    signs = rng.choice([-1, 1], (REFITS, 25, 1))
    flipped = [d for dims in (2, 3) for d in signs * contrasts(sample, dims)]
    theirs = seconds(lambda: [Logit(np.ones(25), d).fit(disp=0) for d in flipped], 3)
    theirs *= FLIPS / REFITS
    ours, _ = min(cost(folder, "apsidal", "analyze", "SCT26") for _ in range(3))
    print(f"analyze SCT26: {ours:.1f} s; statsmodels {theirs:.0f} s; ratio {theirs / ours:.0f}")
    return theirs >= 30 * ours


def report(folder):
    """The peer runs the report's notebook with papermill, and makes a page with nbconvert."""
    notebook, ours, theirs = bundled("notebooks/analyze_sample.ipynb"), np.inf, np.inf
    for _ in range(2):
        ours = min(ours, cost(folder, "apsidal", "report", "SCT26", "-o", "ours")[0])
        run, _ = cost(folder, "papermill", notebook, "run.ipynb", "-p", "output_dir", "theirs")
        theirs = min(theirs, run + cost(folder, "nbconvert", "--to", "html", "run.ipynb")[0])
    fits = [json.loads((folder / each / "results.json").read_text()) for each in ("ours", "theirs")]
    assert fits[0]["conditional_3d"] == fits[1]["conditional_3d"]
    print(f"report SCT26: {ours:.1f} s; the notebook {theirs:.1f} s; ratio {theirs / ours:.1f}")
    return theirs >= 1.2 * ours


def large_report(folder):
    write_sample(folder / "large.csv")
    ours, peak = cost(folder, "apsidal", "report", "large.csv", "-o", "large")
    print(f"report on {OBJECTS:,} objects: {ours:.0f} s in {peak:.2f} GB")
    return peak < 1


if __name__ == "__main__":
    tasks = [analyze, report] if "--quick" in sys.argv else [analyze, report, large_report]
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not all([task(Path(scratch)) for task in tasks]))
