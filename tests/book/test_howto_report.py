"""Run every command of the how-to page, in order. None of them needs a network."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from apsidal import analyze, bundled, load_sample

pytestmark = pytest.mark.filterwarnings("ignore::apsidal.InputWarning")
PAGE = bundled("book/howto_report.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"```(bash|python)\n(.*?)```", PAGE, re.DOTALL)
NEWCOMERS = ["2025 MC403", "2026 EW147", "2026 HZ21"]
#: The page's integration takes minutes, so the test runs a shorter one.
SHORTENED = "apsidal stability --years 1e6 --clones 16 --workers 1"


def test_the_page_leads_from_three_new_objects_to_the_papers_results(tmp_path):
    for folder in ("notebooks", "data"):
        (tmp_path / folder).symlink_to(bundled(folder))
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = []
    for language, code in BLOCKS:
        assert "apsidal fetch" not in code
        code = code.replace("apsidal stability", SHORTENED)
        command = ["bash", "-ec"] if language == "bash" else [sys.executable, "-c"]
        run = subprocess.run([*command, code], cwd=tmp_path, env=env, capture_output=True)
        assert run.returncode == 0, code + run.stderr.decode()
        printed.append(" ".join(run.stdout.decode().split()))

    assert BLOCKS[0][1].count("apsidal ") <= 4
    with (tmp_path / "classes/stability.csv").open() as file:
        assert [row["designation"] for row in csv.DictReader(file)] == NEWCOMERS
    paper = tmp_path / "paper"
    record = json.loads((paper / "results.json").read_text())
    assert record["objects"] == [*load_sample("SCT26").table["designation"], *NEWCOMERS]
    assert record["planets"] and (paper / "planets.csv").exists()
    assert "SCT26 + Rubin" in (paper / "table1.tex").read_text(encoding="utf-8")
    assert (paper / "figure3.pdf").read_bytes().startswith(b"%PDF")
    assert (paper / "report.html").exists()
    assert "The 2 new objects take E from" in printed[0]

    cuts = {"a_min": 160, "a_max": 1000, "q_min": 30, "max_condition_code": 6}
    for file, same in (
        ("earlier.json", analyze("census", stability="bundled", flips=9, **cuts)),
        (
            "out/results.json",
            analyze("SCT25", a_min=200, exclude=["2013 FT28", "2000 CR105"], flips=9),
        ),
    ):
        record = json.loads((tmp_path / file).read_text())
        assert record["n"] == same.n
        assert abs(record["conditional_3d"]["z"] - same.conditional_3d.z) < 1e-6
