"""Several sources of stability classes, and the objects that must not leave without a word."""

import json
import warnings

import pytest
from catalogue import writers as w

from apsidal import InputError, analyze, bundled, load_sample
from apsidal.cli import main

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")
NEW = str(bundled("data/newer_objects.csv"))
PAPERS = load_sample("SCT26").table["designation"].tolist()
CLASSES = "designation,class\n2025 MC403,unstable\n2026 EW147,stable\n2026 HZ21,metastable\n"


def loaded(*args, **options):
    """The names in a sample, and its warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        names = load_sample(*args, **options).table["designation"].tolist()
    return names, [str(each.message) for each in caught]


def test_the_papers_objects_are_kept_and_only_the_newcomers_classed(save):
    names, said = loaded("SCT26", add=NEW, stability=["published", save(CLASSES)])
    assert names == [*PAPERS, "2026 EW147", "2026 HZ21"]
    assert said == ["dropped 1 object that you added (unstable): 2025 MC403"]
    assert loaded("census", stability="published")[0] == PAPERS


def test_a_later_source_overrules_an_earlier_one_and_says_so(save):
    mine = save("designation,class\nSedna,unstable\n2012 VP113,stable\n2013 FT28,\n")
    names, said = loaded("SCT26", stability=["published", mine])
    assert set(PAPERS) - set(names) == {"2003 VB12"}
    assert said == [f"--stability {mine} overrules an earlier source, and drops (1): 2003 VB12"]
    names, said = loaded("SCT26", stability=[mine, "published"])
    assert names == PAPERS and len(said) == 1 and said[0].endswith("keeps (1): 2003 VB12")


def test_the_later_source_wins_under_another_of_the_objects_names(save):
    orbits = save(w.delimited([w.plain(3)[0] | {"designation": "912345 (2031 AB)"}]))
    by_number = save("designation,class\n912345,unstable\n", "first")
    by_name = save("designation,class\n2031 AB,stable\n", "second")
    assert len(loaded(orbits, stability=[by_number, by_name])[0]) == 1
    with pytest.raises(InputError, match=r"no object is left: unstable \(1\)"):
        loaded(orbits, stability=[by_name, by_number])


def test_a_missing_class_gets_the_advice_that_fits(save):
    said = loaded("SCT26", add=NEW, stability=save(CLASSES))[1]
    assert "no stability class (25)" in said[-1] and "--stability published" in said[-1]
    (said,) = loaded("SCT26", add=NEW, stability="published")[1]
    assert "2026 HZ21" in said and "--stability DIR" in said and "published" not in said


def test_a_source_that_is_missing_is_named():
    with pytest.raises(InputError, match="--stability publised: .*'published'"):
        load_sample("SCT26", stability=["bundled", "publised"])


def test_a_folder_called_published_is_still_read(save, tmp_path, monkeypatch):
    (tmp_path / "published").mkdir()
    save("designation,class\nSedna,stable\n", "published/stability.csv")
    monkeypatch.chdir(tmp_path)
    names, said = loaded("SCT26", stability="published")
    assert names == ["2003 VB12"] and "your own file" in said[0]


@pytest.mark.parametrize(
    ("given", "stored"),
    [(None, None), ([], None), ("bundled", "bundled"), (["bundled", "published"],) * 2],
)
def test_one_source_is_stored_as_it_always_was(given, stored, tmp_path):
    result = analyze("BB21", stability=given, flips=9)
    assert result.to_dict()["parameters"]["stability"] == stored
    (tmp_path / "results.json").write_text(result.to_json())
    again = analyze("BB21", stability=given, flips=9, since=tmp_path)
    assert again.since.notes == ["No object has joined, left or changed."]


def test_every_source_is_in_the_hash():
    sources = ("published", ["bundled", "published"], ["published", "published"])
    with warnings.catch_warnings(action="ignore"):
        assert len({load_sample("BB21", stability=each).sha256 for each in sources}) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"add": NEW, "q_min": 41}, "that you added (barycentric q is not above 41 au): 2025"),
        ({"add": NEW, "only": "Sedna"}, "that you added (not among the names asked for): 2025"),
        ({"pick": "2014 FE72", "a_max": 1000}, "(barycentric a is not below 1000 au): 2014 FE72"),
        ({"pick": "Sedna", "a_max": 400}, "(barycentric a is not below 400 au): 2003 VB12"),
    ],
)
def test_an_added_or_picked_object_is_named_when_it_leaves(options, message):
    (said,) = loaded("SCT26", **options)[1]
    assert message in said


def test_detections_of_the_added_objects_do_not_cut_the_rest_quietly(save):
    found = save("designation,date_obs\n2026 EW147,2026-03-01\n2026 HZ21,2026-04-21\n")
    names, said = loaded("SCT26", add=NEW, detections=found)
    assert len(names) == 2 and "2025 MC403" in said[0] and "dropped 25 besides" in said[1]
    assert loaded(NEW, detections=found) == (names, [])


def test_a_missing_code_warns_only_where_it_decides(save):
    rows = [
        row | {"condition_code": code} for row, code in zip(w.plain(3), (2, "", 8), strict=True)
    ]
    (said,) = loaded(save(w.delimited(rows)), max_condition_code=6)[1]
    assert said.startswith("dropped for having no condition code (1): 2021 DK18.")
    assert not loaded("census", a_max=1000, max_condition_code=6)[1]


@pytest.mark.parametrize(
    "command",
    [
        "analyze BB21 --json --flips 9",
        "planet test BB21 --planet BB21",
        "stability BB21 -o run --estimate",
        "update census",
    ],
)
def test_every_command_names_it(command, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cut = [] if "update" in command else ["--max-condition-code", "6"]
    with warnings.catch_warnings(action="default"):
        assert main([*command.split(), "--add", NEW, *cut]) == 0
    out, err = capsys.readouterr()
    message = "dropped 1 object that you added (condition code is above 6): 2025 MC403"
    assert message in err
    assert "--json" not in command or message in json.loads(out)["warnings"]
