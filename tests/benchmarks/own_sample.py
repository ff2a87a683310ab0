"""What a reader's own sample adds to each chapter, and a manuscript's files to a report.

The times are CPU times. Name chapters, or "report", to time only those. The report's peer is the
release before it wrote those files, which is taken from git.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from commands import cost

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from own_samples import CHAPTERS, write_awkward

from apsidal import bundled

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "53e3cb8"


def chapter(name, folder, sample):
    """Papermill runs the chapter with no sample, and with 30 objects that are all new."""
    command = ["papermill", bundled(f"notebooks/{name}.ipynb"), "run.ipynb"]
    usual, _ = cost(folder, *command)
    ours, _ = cost(folder, *command, "-p", "sample", sample)
    print(
        f"{name}: {ours:.1f} s with 30 objects; {usual:.1f} s with none; ratio {ours / usual:.2f}"
    )
    return ours <= 1.5 * usual


def report(folder, sample):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / RELEASE, filter="data")
    times = {folder / RELEASE: [], ROOT: []}
    for _ in range(2):  # the first run also compiles the release
        for root, seconds in times.items():
            os.environ["PYTHONPATH"] = str(root / "src")
            seconds.append(cost(folder, "apsidal", "report", sample, "-o", "report")[0])
    old, ours = map(min, times.values())
    print(f"report on 30 objects: {ours:.1f} s; {RELEASE} {old:.1f} s; ratio {ours / old:.2f}")
    return ours <= 1.3 * old


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        sample = write_awkward("unshared", folder)
        met = [
            report(folder, sample) if name == "report" else chapter(name, folder, sample)
            for name in sys.argv[1:] or [*CHAPTERS, "report"]
        ]
        sys.exit(not all(met))
