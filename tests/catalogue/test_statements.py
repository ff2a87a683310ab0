"""Whatever a file says of its centre, plane, units or epoch is used, answered or asked about."""

import io
import json

import numpy as np
import openpyxl
import pyarrow as pa
import pytest
from astropy.io import votable
from catalogue import writers as w
from catalogue.writers import SCT26, TO_EQUATOR, delimited, follow_advice, plain, renamed
from pyarrow import parquet

from apsidal import InputError, InputWarning, load_sample
from apsidal.catalogue.columns import recognise
from apsidal.catalogue.words import mentioned

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")
#: Under these names, no object is known, so only what the file says can show how to read it.
ROWS = [row | {"designation": f"new {k}"} for k, row in enumerate(plain(4))]
CSV = delimited(ROWS)
GIVEN_A = [float(row["a"]) for row in ROWS]
EQUATORIAL = w.states(SCT26, change=lambda state: TO_EQUATOR.apply(state.reshape(2, 3)).ravel())


def is_barycentric(sample):
    """Barycentric elements pass through as they are, and heliocentric ones do not."""
    return sample.table["a"].value.tolist() == GIVEN_A


def saved(table, format):
    file = io.StringIO() if format.startswith("ascii") else io.BytesIO()
    table.write(file, format=format)
    return file.getvalue()


def with_metadata(text):
    table = w.table(ROWS)
    table.meta["ORIGIN"] = text
    return table


def as_parquet(text):
    table, file = pa.Table.from_pylist(ROWS), io.BytesIO()
    parquet.write_table(table.replace_schema_metadata({"origin": text}), file)
    return file.getvalue()


def as_votable(text):
    document, file = votable.from_table(w.table(ROWS)), io.BytesIO()
    document.resources[0].infos.append(votable.tree.Info(name="origin", value=text))
    document.to_xml(file)
    return file.getvalue()


def as_workbook(text):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for cells in (ROWS[0], *(row.values() for row in ROWS)):
        book.active.append(list(cells))
    book.create_sheet("Notes").append([text])
    book.save(file)
    return file.getvalue()


PLACES = {
    "title": lambda text: f"{text}\n{CSV}",
    "footnote": lambda text: f"{CSV}# {text}\n",
    "column of notes": lambda text: delimited([ROWS[0] | {"notes": text}, *ROWS[1:]]),
    "unread header": lambda text: delimited([row | {text: "True"} for row in ROWS]),
    "JSON entry": lambda text: json.dumps({"comment": text, "data": ROWS}),
    "ECSV": lambda text: saved(with_metadata(text), "ascii.ecsv"),
    "FITS": lambda text: saved(with_metadata(text), "fits"),
    "Parquet": as_parquet,
    "VOTable": as_votable,
    "another sheet": as_workbook,
}


@pytest.mark.parametrize("place", PLACES)
def test_a_mention_anywhere_stops_the_run_until_it_is_settled(place, load):
    assert not is_barycentric(load(PLACES[place]("perihelia of heliocentric orbits")))
    content = PLACES[place]("probably barycentric")
    with pytest.raises(InputError, match="mentions barycentric") as error:
        load(content)
    assert is_barycentric(load(content, **follow_advice(error.value)))
    with pytest.warns(InputWarning, match="read as heliocentric, though .* mentions barycentric"):
        assert not is_barycentric(load(content, frame="heliocentric"))


@pytest.mark.parametrize(
    "place", ["title", "footnote", "JSON entry", "ECSV", "FITS", "Parquet", "VOTable"]
)
def test_a_plain_statement_is_used_unless_the_user_says_otherwise(place, load):
    content = PLACES[place]("orbits about the barycentre")
    assert is_barycentric(load(content))
    with pytest.warns(InputWarning, match="read as heliocentric, though .* mentions barycentric"):
        assert not is_barycentric(load(content, frame="heliocentric"))


@pytest.mark.parametrize("place", ["column of notes", "another sheet"])
def test_text_that_may_be_about_other_rows_is_never_a_statement(place, load):
    with pytest.raises(InputError, match="mentions barycentric"):
        load(PLACES[place]("Barycentric elements"))


@pytest.mark.parametrize("place", ["title", "footnote", "column of notes"])
def test_a_statement_answers_a_mention(place, load):
    sample = load(f"# Heliocentric elements\n{PLACES[place]('from barycentric ones')}")
    assert not is_barycentric(sample)
    assert any("stated to be heliocentric" in note for note in sample.notes)


def test_what_may_be_a_correction_of_the_title_gives_a_warning(load):
    with pytest.warns(InputWarning, match="read as heliocentric, though '# EDIT"):
        load(f"# Heliocentric elements\n# EDIT: actually barycentric\n{CSV}")


def test_a_dataframes_attributes_are_read():
    frame = w.table(ROWS).to_pandas()
    frame.attrs["origin"] = "SSB"
    assert is_barycentric(load_sample(frame))


def test_a_footnote_is_read_even_if_it_is_skipped_as_a_bad_row(load):
    with pytest.warns(InputWarning):
        assert is_barycentric(load(f"{CSV}All are barycentric\n", skip_bad_rows=True))


def test_every_doubt_is_raised_at_once(load):
    rows = [row | {"ma": np.radians(float(row["ma"]))} for row in ROWS]
    with pytest.raises(InputError) as error:
        load(f"# Probably barycentric, perhaps equatorial, with ma in radians\n{delimited(rows)}")
    expected = {"frame": "barycentric", "plane": "equatorial", "unit": ["mean_anomaly=rad"]}
    assert follow_advice(error.value) == expected


def test_a_files_name_only_warns(save):
    with pytest.warns(InputWarning, match="name mentions barycentric"):
        assert not is_barycentric(load_sample(save(CSV, "tnos_bary.csv")))
    load_sample(save(CSV, "tnos_bary.csv"), frame="heliocentric")
    load_sample(save(f"# Heliocentric\n{CSV}", "tnos_bary.csv"))
    load_sample(save(delimited(plain()), "tnos_bary.csv"))


@pytest.mark.parametrize(
    ("text", "meanings"),
    [
        ("argument of perihelion; aphelion; gradient; Conrad; Barry", set()),
        ("Eq. 3, for objects 10 au from the Sun", set()),
        ("Larger than 100 km", set()),
        ("Lengths in km", {"km"}),
        ("SOLAR_SYSTEM_BARYCENTER", {"barycentric"}),
        ("isBarycentric", {"barycentric"}),
        ("the ecliptic of the ICRF", {"ecliptic"}),
        ("ICRF/J2000, km/s", {"equatorial", "km/s"}),
        ("the invariable plane", {"another plane"}),
    ],
)
def test_only_whole_words_count(text, meanings):
    assert mentioned(text) == meanings


def test_a_unit_in_an_unread_header_is_that_columns_own(load, same_orbits):
    same_orbits(load([row | {"diameter_km": 300, "phase (rad)": 0.01} for row in plain()]))


def test_one_warning_does_not_hide_another(load):
    text = "# Barycentric\n" + delimited([row | {"sigma_a": -99} for row in ROWS])
    with pytest.warns(InputWarning, match="though"), pytest.warns(InputWarning, match="sigma_a"):
        load(text, frame="heliocentric")


def test_perihelion_does_not_make_a_file_heliocentric(load):
    for header in ("argument of perihelion", "perihelion's angle"):
        rows = renamed(ROWS, w=header)
        assert is_barycentric(load(rows, frame="barycentric", column=f"peri={header}"))
    assert recognise("perihelion distance").frame is None
    assert recognise("perihelion_helio").frame == "heliocentric"


@pytest.mark.parametrize(
    "column",
    [{"origin": "SOLAR_SYSTEM_BARYCENTER"}, {"about": "SSB"}, {"center": 0}, {"centre": "500@0"}],
)
def test_a_column_that_states_the_centre_is_used(column, load):
    assert is_barycentric(load([row | column for row in ROWS]))


def test_each_row_may_state_its_own_centre(load):
    origins = ["Sun", "SSB", "SSB", "Sun"]
    sample = load([row | {"origin": origin} for row, origin in zip(ROWS, origins, strict=True)])
    assert (sample.table["a"].value == GIVEN_A).tolist() == [False, True, True, False]


def test_a_column_that_states_the_plane_is_used(load, same_orbits):
    same_orbits(load([row | {"plane": "equatorial"} for row in EQUATORIAL]))
    same_orbits(load([row | {"frame": "ecliptic"} for row in plain()]))
    same_orbits(load([row | {"origin": "MPC"} for row in plain()]))  # which states neither
    with pytest.raises(InputError, match="unknown frame 'Earth'"):
        load([row | {"origin": "Earth"} for row in ROWS])


def test_a_title_that_contradicts_a_column_stops_the_run(load):
    rows = delimited([row | {"frame": "barycentric", "helio_latitude": 50} for row in ROWS])
    assert is_barycentric(load(rows))
    assert is_barycentric(load(f"# Barycentric, from JPL's heliocentric orbits\n{rows}"))
    with pytest.raises(InputError, match="'# Heliocentric' mentions heliocentric"):
        load(f"# Heliocentric\n{rows}")


@pytest.mark.parametrize(
    "title",
    [
        "Epoch of elements: JD = 2461200.5",
        "epoch MJD61200",
        "at epoch 2026 June 9",
        "EPOCH=2026-06-09",
    ],
)
def test_the_epoch_in_a_title_is_used(title, load, same_orbits):
    rows = plain(columns=[key for key in w.PLAIN if key != "epoch"])
    same_orbits(load(f"# {title}\n{delimited(rows)}"))
    same_orbits(load(f"# {title}\n{delimited(plain())}"))


def test_an_epoch_in_a_title_is_compared_with_the_others(load, same_orbits):
    text = f"# Epoch JD 2460000.5\n{delimited(plain())}"
    with pytest.raises(InputError, match="mentions the epoch JD 2460000.5") as error:
        load(text)
    with pytest.warns(InputWarning, match="JD 2460000.5, which no row was given"):
        same_orbits(load(text, **follow_advice(error.value)))
    same_orbits(load(f"# Equinox and epoch J2000.0; epoch as JD-2400000\n{delimited(plain())}"))


@pytest.mark.parametrize("files", ["table1.dat", "table1.dat, table2.dat", "table*.dat"])
def test_a_readme_is_read_whole_and_may_describe_several_files(files, save):
    columns = ["Name", "a", "e", "i", "Node", "Peri", "M", "Epoch"]
    units = ["---", "AU", "---", "deg", "deg", "deg", "deg", "d"]
    layout = [
        f"{25 * k + 1:4}-{25 * k + 24:3}  {'F24.9' if k else 'A24'} {unit}  {name}  {name}"
        for k, (name, unit) in enumerate(zip(columns, units, strict=True))
    ]
    rule = "-" * 80
    top = [f"Byte-by-byte Description of file: {files}", rule, "   Bytes Format Units Label", rule]
    lines = ["".join(f"{cell:>24} " for cell in list(row.values())[:8]) for row in ROWS]
    path = save("\n".join(lines), "table1.dat")
    save("\n".join(["Description:", "  Orbits.", *top, *layout, rule, "(End)"]), "ReadMe")
    np.testing.assert_allclose(load_sample(path).table["a"], load_sample(save(CSV)).table["a"])
    save("\n".join(["Description:", "  Barycentric.", *top, *layout, rule, "(End)"]), "ReadMe")
    with pytest.raises(InputError, match="mentions barycentric") as error:
        load_sample(path)
    assert is_barycentric(load_sample(path, **follow_advice(error.value)))


def test_the_last_word_of_a_sheet_does_not_run_into_its_name(load):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "orbits"
    footnote = ["# centre", *[None] * (len(ROWS[0]) - 2), "barycentric"]
    for cells in (ROWS[0], *(row.values() for row in ROWS), footnote):
        book.active.append(list(cells))
    book.save(file)
    assert is_barycentric(load(file.getvalue()))


@pytest.mark.parametrize(("header", "other"), [("is_heliocentric", "bary"), ("ecliptic?", "equat")])
@pytest.mark.parametrize(("yes", "no"), [("True", "False"), ("1", "0"), ("Y", "N")])
def test_a_column_of_flags_that_denies_the_usual_reading_stops_the_run(
    tmp_path, header, other, yes, no
):
    path = tmp_path / "flags.csv"
    path.write_text(delimited([row | {header: yes} for row in ROWS]))
    assert not is_barycentric(load_sample(path))
    path.write_text(delimited([row | {header: no} for row in ROWS]))
    with pytest.raises(InputError, match=f"a no in the column.*mentions {other}"):
        load_sample(path)


def test_a_numbered_realisation_of_the_icrf_is_a_mention_of_the_equator():
    assert mentioned("Referred to ICRF3") == {"equatorial"}
    assert mentioned("ICRF2, ecliptic of J2000") == {"ecliptic"}
