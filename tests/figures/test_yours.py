"""Reading a sample for a chapter, and drawing it in Figure 3."""

import numpy as np
import pytest
from astropy.table import Table
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from own_samples import write_awkward

from apsidal import Grid, InputError, bundled, contrasts, figures, load_sample, notebook
from apsidal.figures.samples import figure_3
from apsidal.studies.table1 import Overlap


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    pages = []
    monkeypatch.setattr("apsidal.figures.yours.display", lambda page: pages.append(page.data))
    return pages


@pytest.mark.parametrize("nothing", [None, "", " "])
def test_with_no_sample_nothing_is_shown(nothing, shown):
    assert notebook.your_sample(nothing, None, {}) is None and shown == []


@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        ("lost.csv", {}, "lost.csv: no such file"),
        ("SCT26", {"sead": 1}, "unknown option 'sead'; did you mean seed"),
        ("SCT26", {"a_min": 900}, "too few objects: 1 kept"),
        ("SCT26", {"prior_scale": -1}, "prior_scale"),
        ("SCT26", {"date": "soon"}, "soon"),
        ("SCT26", {"since": "lost.json"}, "lost.json"),
        ("SCT26", "a_min=200", "must be a mapping"),
        (None, {"a_min": 200}, "need a sample"),
    ],
)
def test_bad_input_is_refused_at_once_without_a_traceback(sample, options, message):
    with pytest.raises(InputError, match=message) as caught:
        notebook.your_sample(sample, None, options)
    assert caught.value._render_traceback_() == [f"apsidal: error: {caught.value}"]


def test_the_options_reach_the_sample_and_the_analysis():
    yours = notebook.your_sample("SCT26", 2026, '{"a_min": 300, "date": "discovery", "flips": 9}')
    with pytest.warns(UserWarning, match="partial discovery dates"):
        expected = contrasts(load_sample("SCT26", a_min=300), 2, "discovery")
    assert yours.label == "2026" and np.array_equal(yours.contrast(2), expected)
    assert np.array_equal(yours.result.placed.contrast(2), expected)
    assert yours.result.conditional_3d.flips == 9


def test_an_object_that_was_added_and_then_cut_is_named(shown):
    notebook.your_sample("SCT26", None, {"pick": "2015 TG387", "a_max": 1000})
    assert "Warning" in shown[0] and "2015 TG387" in shown[0]


def test_a_label_stays_text(shown):
    label = "<i>$a$ *b*"
    notebook.your_sample("BB21", f"{label}\n").say(label, Grid([label], [[1]]))
    box = BeautifulSoup(shown[-1], "html.parser")
    assert not box.i and box.get_text().count(label) == 3
    assert not box.find(string=lambda text: text.count("$") > 1)


def test_a_label_is_neither_maths_nor_left_out_of_a_legend():
    ax = Figure().add_subplot()
    ax.plot([0], label=figures.plain(r"_$\x{$"))
    assert len(ax.legend().get_texts()) == 1
    ax.figure.draw_without_rendering()


def test_an_object_is_known_by_its_orbit_under_another_name():
    census = Table.read(bundled("data/census.csv"))
    table = census[np.isin(census["designation"], ["2003 VB12", "2015 TG387"])]
    table["designation"] = ["Mine" if n == "2003 VB12" else n for n in table["designation"]]
    overlap = Overlap.of(load_sample(table))
    assert overlap.new == ["2015 TG387"]
    assert len(overlap.left_out) == 24 and "2003 VB12" not in overlap.left_out


def drawn(own):
    """Figure 3's points by their entry in the legend, and its names."""
    ax = Figure(figsize=(6.4, 4.4), layout="constrained").add_subplot()
    figure_3(ax, own, "ours")
    points = {each.get_label(): each.get_offsets().data for each in ax.collections}
    return points, {text.get_text() for text in ax.texts}


def test_figure_3_marks_and_names_the_new_objects_and_crosses_out_the_missing():
    points, names = drawn(load_sample("SCT26", pick="2015 TG387", exclude="2013 FT28"))
    assert [len(each) for each in points.values()] == [11, 10, 4, 1, 1]
    for entry, name in (("New in ours", "2015 TG387"), ("Not in ours", "2013 FT28")):
        orbit = load_sample("census", only=name).elements
        assert points[entry][0] == pytest.approx([np.degrees(orbit.varpi[0]), orbit.a[0]])
    assert names == {"2015 TG387", "2017 OF201", "2021 RR205", "2023 KQ14", "2024 FX26"}


def test_figure_3_shows_a_published_object_whose_orbit_was_revised():
    table = load_sample("SCT26").table[:3]
    table["a"][0] *= 1.1
    table["e"][0] = 1 - table["q"][0] / table["a"][0]
    own = load_sample(table, skip_census_check=True)
    assert drawn(own)[0]["Orbit revised in ours"][:, 1] == pytest.approx([table["a"][0].value])
    assert Overlap.of(own).sentence().endswith(f"the book's for {table['designation'][0]}.")


def test_figure_3_finds_room_for_thirty_names(tmp_path):
    own = load_sample(write_awkward("unshared", tmp_path))
    points, names = drawn(own)
    assert names >= set(own.table["designation"]) and "Not in ours" not in points
