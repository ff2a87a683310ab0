"""What a reader's own sample adds to the CPU time of each chapter, or of those that are named."""

import sys
import tempfile
from pathlib import Path

from commands import cost

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from own_samples import CHAPTERS, write_awkward

from apsidal import bundled


def chapter(name, folder, sample):
    """Papermill runs the chapter with no sample, and with 30 objects that are all new."""
    command = ["papermill", bundled(f"notebooks/{name}.ipynb"), "run.ipynb"]
    usual, _ = cost(folder, *command)
    ours, _ = cost(folder, *command, "-p", "sample", sample)
    print(
        f"{name}: {ours:.1f} s with 30 objects; {usual:.1f} s with none; ratio {ours / usual:.2f}"
    )
    return ours <= 1.5 * usual


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        sample = write_awkward("unshared", folder)
        met = [chapter(name, folder, sample) for name in sys.argv[1:] or CHAPTERS]
        sys.exit(not all(met))
