import errno
import json
import subprocess
import sys

import pytest

from apsidal import analyze
from apsidal.cli import COMMANDS, build_parser, main


def imported_by(*words):
    """The top-level packages that a command has loaded when it ends."""
    script = (
        "import atexit, sys; from apsidal.cli import main\n"
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr))\n"
        "sys.exit(main())"
    )
    run = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, check=True)
    return {name.partition(".")[0] for name in run.stderr.decode().split()}


@pytest.mark.parametrize("words", [[], *([name] for name in COMMANDS)])
def test_help_loads_no_scientific_package(words):
    loaded = imported_by(*words, "--help")
    assert "apsidal" in loaded and not loaded & {"numpy", "scipy", "astropy", "matplotlib"}


def test_analyze_loads_no_compiler_cluster_or_notebook():
    loaded = imported_by("analyze", "BB21")
    heavy = {"numba", "dask", "distributed", "rebound", "IPython", "jupyter_client", "papermill"}
    assert "scipy" in loaded and not loaded & heavy


def test_json_is_alone_on_standard_output_and_matches_python(capsys):
    words = ["--a-min", "200", "--exclude", "2013 FT28", "--seed", "3", "--flips", "99"]
    assert main(["analyze", "SCT26", "--json", "--date", "discovery", *words]) == 0
    out, err = capsys.readouterr()
    with pytest.warns(UserWarning, match="partial discovery dates"):
        same = analyze(
            "SCT26", a_min=200, exclude=["2013 FT28"], seed=3, flips=99, date="discovery"
        )
    assert json.loads(out) == same.to_dict()
    assert err.startswith("apsidal: warning: partial discovery dates")


def test_the_table_names_the_convention(capsys):
    assert main(["analyze", "bb21"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "BB21: 11 objects" in text and "not a Gaussian σ" in text


def test_a_terminal_without_greek_letters_still_gets_the_table(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    run = subprocess.run([sys.executable, "-m", "apsidal", "analyze", "BB21"], capture_output=True)
    assert run.returncode == 0 and b"3D conditional" in run.stdout


@pytest.mark.parametrize("words", [["missing.csv"], ["."], ["SCT26", "--a-min", "nan"]])
def test_bad_input_is_one_line_and_status_2(capsys, words):
    assert main(["analyze", *words]) == 2
    out, err = capsys.readouterr()
    assert not out and err.startswith("apsidal: error: ") and err.count("\n") == 1


def test_running_out_of_memory_is_one_line_that_names_the_sample(capsys, monkeypatch):
    monkeypatch.setattr("apsidal.analysis.run.orbit_errors", lambda *_: bytearray(2**62))
    assert main(["analyze", "BB21"]) == 2
    assert capsys.readouterr().err == "apsidal: error: there is not enough memory for BB21\n"


@pytest.mark.parametrize(
    ("words", "work"),
    [
        (["report", "BB21"], "apsidal.report.contents.analyze"),
        (["fetch"], "apsidal.catalogue.jpl.Client"),
    ],
)
def test_a_full_disk_is_noticed_before_the_work(words, work, tmp_path, capsys, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("tempfile.TemporaryFile", full)
    monkeypatch.setattr(work, lambda *_, **__: pytest.fail("the work began"))
    assert main([*words, "-o", str(tmp_path / "out")]) == 2
    message = capsys.readouterr().err
    assert str(tmp_path) in message and "the disk is full" in message


def test_a_flag_that_takes_one_value_says_when_it_discards_another(capsys):
    words = "analyze SCT26 --date a --date b --seed 1 --seed 1 --stability x --stability y"
    args = build_parser().parse_args(words.split())
    assert (args.date, args.seed, args.stability) == ("b", 1, ["x", "y"])
    (line,) = capsys.readouterr().err.splitlines()
    assert "b replaces a" in line and line.endswith("--date a,b")


def test_every_commands_help_can_be_printed():
    parsers = [build_parser()]
    for parser in parsers:  # argparse takes a bare percent sign in a help for a format
        assert parser.format_help().startswith("usage: apsidal")
        for action in parser._actions:
            parsers += action.choices.values() if isinstance(action.choices, dict) else []
    assert len(parsers) > 10
