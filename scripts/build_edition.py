"""Build the book with your own sample beside the published ones, in _build/edition."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import yaml

from apsidal import InputError, cli
from apsidal._support.options import AnalysisOptions, SampleOptions
from apsidal.catalogue.load import BUNDLED
from apsidal.cli.flags import add_options, chosen
from apsidal.figures.yours import YourSample

ROOT = Path(__file__).resolve().parents[1]
#: The options that may name files, and the words that are no file's name in each.
PATHS = {"add": BUNDLED, "detections": (), "stability": ("bundled", "published"), "since": ()}


def anywhere(value: Any, words: Any) -> Any:
    """A path, or a list of them, that holds in any folder. The chapters run in their own."""
    if isinstance(value, list):
        return [anywhere(each, words) for each in value]
    if not value.strip() or value.lower() in words:
        return value
    return os.path.abspath(os.path.expanduser(value))


def parameters(argv: list[str]) -> dict[str, Any]:
    """The chapters' parameters from a command line, once the sample has been read and checked."""
    parser = argparse.ArgumentParser("run.py book", description=__doc__, allow_abbrev=False)
    parser.add_argument(
        "--sample", required=True, metavar="FILE", help="BB21, SCT25, SCT26, census or a file"
    )
    parser.add_argument("--label", metavar="TEXT", help="the sample's name in figures and tables")
    add_options(parser, AnalysisOptions)
    add_options(parser.add_argument_group("choosing and reading the sample"), SampleOptions)
    args = parser.parse_args(argv)
    options = chosen(args, AnalysisOptions, SampleOptions)
    yours = YourSample.read(args.sample, args.label, options)
    for warning in yours.warnings:
        print(f"apsidal: warning: {warning}", file=sys.stderr)
    options |= {key: anywhere(options[key], PATHS[key]) for key in PATHS if key in options}
    return {"sample": anywhere(args.sample, BUNDLED), "label": yours.label, "options": options}


def build(book: Path, values: dict[str, Any]) -> Path:
    """Build the book in the folder ``book``. An earlier edition stays unless this one succeeds."""
    config = yaml.safe_load((book / "_config.yml").read_bytes())
    config["sphinx"]["local_extensions"]["edition"] = str(ROOT / "book" / "_ext")
    config["sphinx"]["config"]["apsidal_edition"] = values
    edition = book / "_build" / "edition"
    edition.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="edition-", dir=edition.parent) as scratch:
        settings = Path(scratch, "_config.yml")
        settings.write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")
        command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
        command += [".", "-W", "--keep-going", "--config", str(settings), "--path-output", scratch]
        # Its closing words would give the address of the scratch folder.
        with subprocess.Popen(command, cwd=book, stdout=subprocess.PIPE) as run:
            for line in run.stdout or ():
                if b"reading sources" in line:
                    print(line.decode(errors="replace").rstrip(), file=sys.stderr)
        if run.returncode:
            sys.exit("apsidal: error: the edition could not be built; the cause is above")
        shutil.rmtree(edition, ignore_errors=True)
        Path(scratch, "_build", "html").rename(edition)
    return edition / "index.html"


def main() -> int:
    try:
        values = parameters(sys.argv[1:])
    except (InputError, OSError) as error:
        print(f"apsidal: error: {error}", file=sys.stderr)
        return 2
    sources, handouts = ROOT / "notebooks" / "assignments", ROOT / "_build" / "assignments"
    with redirect_stdout(sys.stderr):  # the book offers the assignments as downloads
        status = cli.main(["classroom", "release", str(sources), "-o", str(handouts)])
    if status:
        return status
    print(build(ROOT, values))
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
