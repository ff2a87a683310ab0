"""The same 25 objects, in every format and every way of writing an orbit, give the same answer."""

import gzip
import hashlib
import io
import json
import tracemalloc

import astropy.units as u
import numpy as np
import pytest
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from catalogue import writers as w
from catalogue.writers import SCT26, TO_EQUATOR, delimited, plain, renamed, states

from apsidal import InputError, InputWarning, analyze, load_sample
from apsidal.catalogue.readers import content as formats

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")
AU_KM = 149597870.7
COMETARY = plain(columns=["designation", "q", "e", "i", "om", "w", "tp", "epoch", "first_obs"])


def astropy_file(table, format):
    file = io.StringIO() if format.startswith("ascii") else io.BytesIO()
    table.write(file, format=format)
    return file.getvalue()


def changed(rows, keys, change):
    return [row | {key: change(float(row[key])) for key in keys.split()} for row in rows]


def sorcha(rows, code, separator):
    rows = [{**row, "FORMAT": code} for row in rows]
    rows = changed(rows, "epoch tp" if code == "COM" else "epoch", lambda jd: jd - 2400000.5)
    headers = {"designation": "ObjID", "i": "inc", "om": "node", "w": "argPeri"}
    return delimited(renamed(rows, **headers, tp="t_p_MJD_TDB", epoch="epochMJD_TDB"), separator)


FILES = {
    "csv": lambda: delimited(SCT26),
    "quoted csv": lambda: delimited(renamed(SCT26, designation="full_name"), quoting=1),
    "tsv": lambda: delimited(plain(), "\t"),
    "spaces": lambda: delimited(plain(), " ").replace('"', ""),
    "gzip": lambda: gzip.compress(delimited(plain()).encode()),
    "ecsv": lambda: astropy_file(w.table(plain()), "ascii.ecsv"),
    "fits": lambda: astropy_file(w.table(plain()), "fits"),
    "gzipped fits": lambda: gzip.compress(astropy_file(w.table(plain()), "fits")),
    "votable": lambda: astropy_file(w.table(plain()), "votable"),
    "json records": plain,
    "json lines": lambda: "\n".join(map(json.dumps, plain())),
    "sbdb query": lambda: w.sbdb_query(SCT26),
    "sbdb objects": lambda: [w.sbdb_object(row) for row in SCT26],
    "sbdb objects, joined": lambda: "".join(json.dumps(w.sbdb_object(r), indent=1) for r in SCT26),
    "mpc json": lambda: [w.mpc_record(row) for row in SCT26],
    "mpc json as csv": lambda: delimited([w.mpc_record(row) for row in SCT26]),
    "mpcorb": lambda: "".join(map(w.mpcorb_line, SCT26)),
    "q, e, tp": lambda: delimited(COMETARY),
    "varpi": lambda: delimited(
        renamed([r | {"w": (float(r["w"]) + float(r["om"])) % 360} for r in plain()], w="ϖ")
    ),
    "radians": lambda: delimited(
        renamed(
            changed(plain(), "i om w ma", np.radians),
            **{key: f"{key} [rad]" for key in ("i", "om", "w", "ma")},
        )
    ),
    "state": lambda: delimited(states(SCT26)),
    "state in km": lambda: delimited(
        states(
            SCT26,
            "x_km y_km z_km vx(km/s) vy(km/s) vz(km/s)",
            lambda state: state * AU_KM / [1, 1, 1, 86400, 86400, 86400],
        )
    ),
    "sorcha KEP": lambda: sorcha(plain(), "KEP", ","),
    "sorcha COM": lambda: sorcha(COMETARY, "COM", " "),
    "sorcha CART": lambda: sorcha(states(SCT26, "x y z xdot ydot zdot"), "CART", ","),
}


@pytest.fixture(scope="module")
def answer():
    return analyze("SCT26", flips=99).to_dict()


@pytest.mark.parametrize("form", FILES)
def test_every_format_gives_the_same_answer(form, save, same_orbits, answer):
    sample = load_sample(save(FILES[form]()))
    tolerance = 1e-5 if form == "mpcorb" else 1e-8  # MPCORB holds five decimals of a degree
    same_orbits(sample, tolerance=tolerance)
    result = analyze(sample, flips=99).to_dict()
    for method in ("simple", "conditional_2d", "conditional_3d"):
        expected = {key: value for key, value in answer[method].items() if np.isscalar(value)}
        found = {key: result[method][key] for key in expected}
        assert found == pytest.approx(expected, rel=100 * tolerance)


def test_the_comparison_notices_the_wrong_frame(load, same_orbits):
    with pytest.raises(AssertionError):
        same_orbits(load(plain(), frame="barycentric", skip_census_check=True), tolerance=1e-3)


@pytest.mark.parametrize("format", ["ascii.csv", "ascii.ecsv", "fits", "votable", None])
def test_a_saved_sample_is_not_made_barycentric_twice(format, save, same_orbits):
    table = load_sample("SCT26").table
    same_orbits(load_sample(save(astropy_file(table, format)) if format else table))


def test_options_override_each_assumption(load, same_orbits):
    equatorial = states(SCT26, change=lambda state: TO_EQUATOR.apply(state.reshape(2, 3)).ravel())
    same_orbits(load(equatorial, plane="equatorial"))
    same_orbits(load(changed(plain(), "i om w ma", np.radians), unit="rad"))
    same_orbits(load(changed(plain(), "a", lambda a: a * AU_KM), unit="km"))
    same_orbits(load([row | {"epoch": ""} for row in plain()], epoch="2026-06-09"))
    own = renamed(plain(), first_obs="Seen", designation="Label")
    same_orbits(load(own, column=["first_obs=Seen", "designation=Label"]))


def test_the_notes_state_each_assumption_and_its_option(load):
    notes = " ".join(load(plain()).notes)
    for word in ("heliocentric", "--frame", "ecliptic", "--plane", "in au", "in deg", "--unit"):
        assert word in notes


def test_overrides_leave_the_fixed_formats_alone(load, same_orbits):
    with pytest.warns(InputWarning, match="--frame was not applied"):
        same_orbits(load(w.sbdb_query(SCT26), frame="barycentric", plane="equatorial", unit="rad"))


def labelled(frame):
    """The barycentric elements under headers such as ``a_bary``."""
    table = load_sample("SCT26").table
    keys = ("a", "e", "i", "node", "peri", "mean_anomaly")
    return [{f"{key}_{frame}": table[key].value[k] for key in keys} for k in range(25)]


def test_two_frames_in_one_file_are_never_mixed(load, same_orbits):
    both = [bary | row for bary, row in zip(labelled("bary"), plain(), strict=True)]
    same_orbits(load(both))
    same_orbits(load(both, frame="heliocentric"))
    extra = [{key: row[key] for key in ("a_bary", *w.PLAIN)} for row in both]
    same_orbits(load(extra))


@pytest.mark.parametrize(
    "headers",
    [
        {"om": "Omega", "w": "omega"},
        {"om": "Ω (°)", "w": "ω (°)", "a": "a (AU)", "ma": "M"},
        {"om": r"$\Omega$", "w": r"$\omega$"},
        {"om": "W", "i": "Incl.", "designation": "Name"},
        {"om": "Longitude of ascending node", "w": "Argument of perihelion", "e": "Eccentricity"},
    ],
)
def test_usual_headers(headers, load, same_orbits):
    same_orbits(load(renamed(plain(), **headers)))


def test_aphelion_is_not_perihelion(load, same_orbits):
    same_orbits(load([row | {"Q": float(row["a"]) * (1 + float(row["e"]))} for row in plain()]))


def test_a_description_that_contradicts_an_assumption_is_not_ignored(load):
    table = w.table(plain())
    table["a"].description = "Barycentric semimajor axis"
    as_stated = load(astropy_file(table, "votable"), skip_census_check=True)
    assert as_stated.table["a"][0] == float(SCT26[0]["a"]) * u.au
    table["a"].description = None
    table.meta["frame"] = "barycentric ecliptic J2000"
    assert load_sample(table, skip_census_check=True).table["a"][0] == float(SCT26[0]["a"]) * u.au


def test_astropy_units_and_times(same_orbits):
    table = QTable(w.table(plain()))
    table["a"], table["i"] = table["a"].to("m"), table["i"].to("arcmin")
    table["epoch"] = Time(table["epoch"], format="jd", scale="tdb")
    before = table.copy()
    for convert in (Time, np.datetime64, lambda day: Time(day).datetime):
        table["first_obs"] = [convert(row["first_obs"]) for row in SCT26]
        same_orbits(load_sample(table))
    assert all(table["a"] == before["a"]) and table.colnames == before.colnames
    table["a"] = table["a"].value * u.kg
    with pytest.raises(InputError, match="'kg' does not suit 'a'"):
        load_sample(table)


def test_masked_cells_are_missing_and_not_the_value_beneath():
    table, mask = w.table(plain(3)), [False, True, False]
    dates = Time(table["first_obs"])
    dates[1] = np.ma.masked
    for column in (MaskedColumn(table["first_obs"], mask=mask), dates):
        table["first_obs"] = column
        read = load_sample(table, skip_census_check=True).table
        assert np.isnan(read["first_obs_jd"]).tolist() == mask
    table["e"] = MaskedColumn(table["e"], mask=mask)
    with pytest.raises(InputError, match="row 2 .*no value for e"):
        load_sample(table)


def test_the_hash_follows_the_input(save):
    path = save(delimited(plain()))
    assert load_sample(path).sha256 == hashlib.sha256(path.read_bytes()).hexdigest()
    tables = [w.table(plain(designation="x", e=e)) for e in (0.91234, 0.91234, 0.91235)]
    hashes = [load_sample(table).sha256 for table in tables]
    assert hashes[0] == hashes[1] != hashes[2]


def test_a_covariance_is_ordered_by_label_and_keeps_its_own_epoch(load):
    labels = ["i", "A1", "e", "q", "tp", "node", "peri"]
    own = [{"label": label, "value": str(k)} for k, label in enumerate(labels)]
    data = [[str(10 * min(j, k) + max(j, k)) for k in range(7)] for j in range(7)]
    block = {"labels": labels, "data": data, "epoch": "2457000.5"}
    replies = [
        w.sbdb_object(SCT26[0], block | {"elements": own}),
        w.sbdb_object(SCT26[1], block | {"epoch": SCT26[1]["epoch"]}),
        w.sbdb_object(SCT26[2]),
    ]
    table = load(json.dumps(replies)).table
    assert table["covariance"][0][0].tolist() == [22, 23, 24, 25, 26, 2]
    assert table["covariance_mean"][0].tolist() == [2, 3, 4, 5, 6, 0]
    assert table["covariance_epoch_jd"][:2].tolist() == [2457000.5, float(SCT26[1]["epoch"])]
    assert table["covariance_mean"][1][1] == float(SCT26[1]["q"])
    assert np.isnan(table["covariance"][2]).all()
    np.testing.assert_array_equal(load_sample(table).table["covariance"], table["covariance"])
    with pytest.raises(InputError, match="no elements at its own epoch"):
        load(w.sbdb_object(SCT26[0], block))


def test_mpcorb_preamble_sections_and_line_numbers(load, same_orbits):
    lines = [w.mpcorb_line(row, readable="") for row in SCT26]
    text = "MINOR PLANET CENTER ORBIT DATABASE\n\nDes'n H G Epoch\n" + "-" * 160 + "\n"
    text += "".join([*lines[:3], "\n", *lines[3:]])
    same_orbits(load(text.replace("\n", "\r\n")), tolerance=1e-5)
    with pytest.raises(InputError, match="line 30 .*not a whole MPCORB line"):
        load(text[:-110])
    cut_to_a_year = load(text[:-5], skip_census_check=True)
    assert np.isnan(cut_to_a_year.table["first_obs_jd"][-1])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"PK\x03\x04", "workbook"),
        (b"BZh91AY", "other than gzip"),
        (b"\x89PNG\r\n\x1a\n\0\0", "binary"),
        ("<!DOCTYPE html><title>Sign in</title>", "web page"),
        ("Dear colleague,\nthe orbits follow.", "no header row"),
        (gzip.compress(delimited(plain()).encode())[:-30], "gzip file is damaged"),
        (b"SIMPLE  =   T", "not a readable FITS"),
        ('<VOTABLE><STREAM href="file:rows"/></VOTABLE>', "only links to its rows"),
        (json.dumps(plain())[:-9], "JSON is damaged"),
        ("[" * 100_000, "JSON is damaged"),
        ([1, 2], "not a list of objects"),
        ({"format_version": 2, "replies": []}, "newer apsidal"),
        ({"message": "no such object", "moreInfo": ""}, "no orbit: no such object"),
        ({"list": [{"name": "one"}, {"name": "two"}]}, "matching objects: one, two"),
        ({"fields": ["a", "e"], "data": [[1]]}, "record 1 does not have one value for each"),
        (",".join(w.PLAIN), "no rows"),
        (delimited(plain(columns=("a", "e", "i", "w"))), "node; mean_anomaly or tp; epoch"),
        (delimited(plain()).replace("om,w", "w,w"), "both look like peri"),
        (delimited(changed(plain(), "i om w ma", np.radians)), "are they radians"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_what_cannot_be_read_is_named(content, cause, save):
    with pytest.raises(InputError, match=f"orbits: .*{cause}"):
        load_sample(save(content), skip_census_check=True)


@pytest.mark.parametrize(
    ("source", "cause"),
    [("SCT27", "no such file"), (".", "directory"), ([], "not list"), (Table(), "no rows")],
)
def test_what_is_not_a_sample_is_named(source, cause):
    with pytest.raises(InputError, match=cause):
        load_sample(source)


def test_a_file_over_the_limit_is_refused_unread(tmp_path, monkeypatch):
    path = tmp_path / "sparse"
    with path.open("wb") as file:
        file.truncate(formats.MAX_BYTES + 1)
    monkeypatch.setattr(type(path), "open", lambda *_: pytest.fail("the file was opened"))
    with pytest.raises(InputError, match="limit of 400,000,000 bytes"):
        load_sample(path)


def test_a_gzip_bomb_is_refused_without_being_held_in_memory(save):
    # Each member's trailer admits to only 10 MB; together they hold 20 GB.
    path = save(gzip.compress(bytes(10**7)) * 2000)
    tracemalloc.start()
    with pytest.raises(InputError, match="limit of 400,000,000 bytes, uncompressed"):
        load_sample(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**8


def test_the_limit_is_exact(load, monkeypatch):
    data = delimited(plain()).encode()
    monkeypatch.setattr(formats, "MAX_BYTES", len(data))
    for pack in (bytes, gzip.compress):
        assert len(load(pack(data)).table) == 25
        with pytest.raises(InputError, match="limit"):
            load(pack(data + b"\n"))


def test_too_many_lines_are_refused(load):
    with pytest.raises(InputError, match="limit of 2,000,000 lines"):
        load(gzip.compress(b"a,e,i\n" + b"1,0,0\n" * formats.MAX_LINES, 1))
