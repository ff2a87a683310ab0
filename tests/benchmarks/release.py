"""Three commands against the same commands of the last release, which is taken from git.

The times are CPU times. Each command does more than it did, and may be only so much slower.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from commands import cost, write_sample

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from own_samples import write_awkward

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "53e3cb8"


def compare(folder, words, most, repeats=3):
    """Whether the command takes at most ``most`` times as long as it did, in under 1 GB."""
    costs = {folder / RELEASE: [], ROOT: []}
    for _ in range(repeats):  # the first run also compiles the release
        for root, runs in costs.items():
            os.environ["PYTHONPATH"] = str(root / "src")
            runs.append(cost(folder, "apsidal", *words))
    (old, _), (ours, peak) = map(min, costs.values())
    command = " ".join(Path(word).name for word in words)
    print(f"{command}: {ours:.1f} s, {peak:.2f} GB; {RELEASE} {old:.1f} s; ratio {ours / old:.2f}")
    return ours <= most * old and peak < 1


def main(folder):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / RELEASE, filter="data")
    thirty = write_awkward("unshared", folder)
    write_sample(folder / "large.csv", 25_000)
    met = [
        compare(folder, ["analyze", "SCT26"], 1.4),
        compare(folder, ["report", thirty, "-o", "report"], 1.3),
        compare(folder, ["planet", "test", "SCT26"], 2),
        compare(folder, ["planet", "test", "large.csv"], 2, repeats=1),
    ]
    return all(met)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(scratch)))
