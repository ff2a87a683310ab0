"""The page on formats says what the readers do."""

import json
import re
from pathlib import Path

import pytest

from apsidal import InputError, load_sample
from apsidal.catalogue.columns import recognise
from apsidal.cli import main

PAGE = (Path(__file__).parents[2] / "book" / "formats.md").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("error::apsidal.InputWarning")
def test_the_example_and_its_error(save):
    example, _, _, message = re.findall(r"```text\n(.*?)```", PAGE, re.S)
    assert len(load_sample(save(example)).detection_jd()) == 2
    with pytest.raises(InputError) as error:
        load_sample(save(example.replace("0.842117", "1.2"), "mine.csv"))
    assert str(error.value) == message.strip()


@pytest.mark.filterwarnings("error::apsidal.InputWarning")
def test_the_rubin_example(save, tmp_path, monkeypatch, capsys):
    _, orbits, found, _ = re.findall(r"```text\n(.*?)```", PAGE, re.S)
    selected = re.findall(r"SELECT (.*)", PAGE.replace("s.", "").replace(", ", ","))
    assert selected[:2] == [orbits.splitlines()[0], found.splitlines()[0]]
    save(orbits, "orbits.csv")
    save(found, "found.csv")
    monkeypatch.chdir(tmp_path)
    assert main([*re.search("```bash\napsidal (.*)", PAGE)[1].split(), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["n"] == 4 and result["orbit_errors"]["sources"] == {"approximate (sigma_a)": 4}


def test_the_queries_for_data_preview_1(save):
    *_, orbits, found = re.findall(r"SELECT (.*)", PAGE.replace("s.", "").replace(", ", ","))
    orbits = save(f"{orbits}\nK24X01A,7,61200,48.9945,0.881234,14.203,101.552,310.119,64841.66\n")
    sample = load_sample(orbits, detections=save(f"{found}\n7,60650.5\n", "found"))
    assert sample.detection_jd("discovery").tolist() == [2460651.0]


def test_each_listed_header_is_read_as_a_field_in_its_row():
    rows = PAGE.partition("Some of its headers |\n")[2].partition("\n\n")[0].splitlines()[1:]
    assert len(rows) > 10
    for row in rows:
        fields = re.findall("`(.*?)`", row.split("|")[1])
        assert {recognise(header).field for header in re.findall("`(.*?)`", row)} == set(fields)
