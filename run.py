"""Build, test or hand out apsidal. The first call sets up .venv.

python3 run.py book           build the book from clean in _build/html
python3 run.py book --sample FILE [--label TEXT] [FLAGS]
                              build it with your sample in _build/edition; FLAGS are analyze's
python3 run.py test [ARGS]    run the tests; ARGS go to pytest
python3 run.py lab [ARGS]     open the chapters in JupyterLab; ARGS go to it
python3 run.py assignments    write the students' notebooks to _build/assignments
python3 run.py lint           run ruff, mypy and ESLint
python3 run.py lowest         run the commands on the oldest versions that we allow
python3 run.py bench [NAME]   run the benchmarks in tests/benchmarks
"""

import contextlib
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")


def call(*command: str | Path, folder: Path = ROOT) -> None:
    """Run a command in ``folder`` with the environment active, and stop if it fails."""
    path = f"{BIN}{os.pathsep}{os.environ.get('PATH', '')}"
    env = {"OMP_NUM_THREADS": "1", **os.environ, "PATH": path, "JUPYTER_PREFER_ENV_PATH": "1"}
    if status := subprocess.call(command, cwd=folder, env=env):
        sys.exit(status)


def python(*args: str) -> None:
    call(BIN / "python", *args)


def set_up() -> None:
    """Install into .venv, unless it already matches the requirements and this folder."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(recipe + bytes(ROOT)).hexdigest()
    stamp = VENV / "installed.sha256"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up .venv; this takes a few minutes.", file=sys.stderr)
    venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    python("-m", "pip", "install", "-q", "-c", "constraints.txt", "-e", ".[book,grading,lab,test]")
    stamp.write_text(wanted)


def assignments() -> None:
    python(
        "-m", "apsidal", "classroom", "release", "notebooks/assignments", "-o", "_build/assignments"
    )


def book(*args: str) -> None:
    if args:  # the user's files are named from the user's folder
        call(BIN / "python", ROOT / "scripts" / "build_edition.py", *args, folder=Path.cwd())
        return
    for old in ("html", ".doctrees", "jupyter_execute"):  # Sphinx cannot see src/ or data/ change
        shutil.rmtree(ROOT / "_build" / old, ignore_errors=True)
    assignments()
    python(
        "-c", "from jupyter_book.cli.main import main; main()", "build", ".", "-W", "--keep-going"
    )


def test(*args: str) -> None:
    python("-m", "pytest", *([] if args else ["-n", "auto", "--maxprocesses", "4"]), *args)


def lab(*args: str) -> None:
    with contextlib.suppress(KeyboardInterrupt):
        start = "--LabApp.default_url=/lab/tree/notebooks/index.ipynb"
        python("-m", "jupyterlab", start, *args)


def lint() -> None:
    python("-m", "ruff", "check")
    python("-m", "ruff", "format", "--check")
    python("-m", "mypy")
    npm = shutil.which("npm") or sys.exit("Linting the JavaScript needs Node.js and npm.")
    call(npm, "ci", "--no-audit", "--no-fund", "--prefer-offline", "--loglevel=error")
    call(npm, "run", "--silent", "lint")


def lowest() -> None:
    python("scripts/lowest_versions.py")


def bench(*names: str) -> None:
    for name in names or sorted(path.stem for path in ROOT.glob("tests/benchmarks/*.py")):
        python(f"tests/benchmarks/{name}.py")


if __name__ == "__main__":
    command, *rest = sys.argv[1:] or [""]
    if command in ("-h", "--help"):
        print(__doc__)
    elif command not in ("book", "test", "bench", "lab") and (
        rest or command not in ("assignments", "lint", "lowest")
    ):
        sys.exit(__doc__)
    elif sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("apsidal needs Python 3.11 or later.")
    else:
        set_up()
        globals()[command](*rest)
