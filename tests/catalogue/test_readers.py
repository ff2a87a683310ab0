"""Horizons, the MPC's orbits, journals' tables, workbooks and the formats that are only named."""

import io
import sys
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from catalogue import writers as w
from catalogue.writers import GM_SUN, SCT26, TO_EQUATOR, delimited, plain, renamed, states

from apsidal import InputError, InputWarning, load_sample
from apsidal.orbits import GM_SYSTEM

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")
AU_KM = 149597870.7
TRUTH = load_sample("SCT26").table


def is_true(sample, count=3):
    assert sample.table["designation"].tolist() == TRUTH["designation"][:count].tolist()
    for key in ("a", "e", "i", "node", "peri", "mean_anomaly", "epoch_jd"):
        np.testing.assert_allclose(sample.table[key], TRUTH[key][:count], rtol=1e-7)


def horizons(row, values, centre="Sun (10)", units="AU-D", axes="Ecliptic of J2000.0", csv=True):
    top = f"Target body name: ({row['designation']})    {{source: test}}\n"
    top += f"Center body name: {centre}   {{source: test}}\nOutput units    : {units}\n"
    top += f"Reference frame : {axes}\n   EC= .5  QR= 2.5\n"
    if csv:
        top += f"  JDTDB, Calendar Date (TDB), {', '.join(values)},\n"
        body = f"{row['epoch']}, A.D. 2026-Jun-09, {', '.join(map(str, values.values()))},"
    else:
        body = f"{row['epoch']} = A.D. 2026-Jun-09 00:00:00.0000 TDB \n"
        body += "\n".join(f" {key:2}={float(x): .15E}" for key, x in values.items())
    return f"{top}*****\n$$SOE\n{body}\n$$EOE\n*****\nNotes.\n"


def horizons_elements(row, scale=1):
    labels = {"EC": "e", "IN": "i", "OM": "om", "W": "w", "MA": "ma", "Tp": "tp"}
    lengths = {"A": float(row["a"]) * scale, "QR": float(row["q"]) * scale}
    return {label: row[key] for label, key in labels.items()} | lengths


@pytest.mark.parametrize("csv", [True, False])
def test_horizons_replies_joined_each_with_its_own_settings(csv, load, save):
    vector = TO_EQUATOR.apply(w.state(SCT26[1]).reshape(2, 3)) * AU_KM / [[1], [86400]]
    vector = dict(zip(("X", "Y", "Z", "VX", "VY", "VZ"), vector.ravel(), strict=True))
    labels = {"A": "a", "EC": "e", "IN": "i", "OM": "node", "W": "peri", "MA": "mean_anomaly"}
    barycentric = {label: np.asarray(TRUTH[key])[2] for label, key in labels.items()}
    replies = [
        horizons(SCT26[0], horizons_elements(SCT26[0], AU_KM), units="KM-S, deg", csv=csv),
        horizons(SCT26[1], vector, units="KM-S", axes="ICRF", csv=csv),
        horizons(SCT26[2], barycentric, centre="Solar System Barycenter (0)", csv=csv),
    ]
    sample = load(replies[0] + replies[2], add=save(replies[1], "vectors"))
    is_true(replace(sample, table=sample.table[[0, 2, 1]]))
    with pytest.raises(InputError, match="joins elements and vectors.*--add"):
        load("".join(replies))
    wrapped = {"signature": {"source": "NASA/JPL Horizons API"}, "result": replies[0]}
    is_true(load(wrapped), 1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("Sun (10)", "Earth (399)"), "centre is 'Earth"),
        (("Ecliptic of J2000.0", "FK4/B1950"), "axes are"),
        (("$$EOE", ""), "cut short"),
        ((" EC,", " RA,"), "holds no orbit"),
    ],
)
def test_horizons_replies_that_cannot_be_used(change, cause, load):
    with pytest.raises(InputError, match=cause):
        load(horizons(SCT26[0], horizons_elements(SCT26[0])).replace(*change))


def test_astroquerys_centre_is_told_from_the_mean_motion(load):
    names = {"designation": "targetname", "epoch": "datetime_jd", "i": "incl", "om": "Omega"}
    keys = {"a": "a", "e": "e", "i": "i", "om": "node", "w": "peri", "ma": "mean_anomaly"}
    moved = [r | {k: np.asarray(TRUTH[keys[k]])[j] for k in keys} for j, r in enumerate(plain(3))]
    for rows, gm in ((plain(3), GM_SUN), (moved, GM_SYSTEM)):
        rows = [row | {"n": np.degrees(np.sqrt(gm / float(row["a"]) ** 3))} for row in rows]
        is_true(load(renamed(rows, **names, ma="M")))


def test_a_vizier_table_is_read_by_the_readme_beside_it(save):
    text = io.StringIO()
    table = w.table(plain(3))
    table["e_a"] = [1.5, 2.5, 3.5]
    table.write(text, format="ascii.mrt")
    lines = text.getvalue().replace("table.dat", "table2.dat").splitlines(keepends=True)
    other = "Byte-by-byte Description of file: table1.dat\n" + "-" * 80 + "\n"
    readme = save(other + "".join(lines[:-3]) + "=" * 80 + "\n(End)\n", "ReadMe")
    with pytest.raises(InputError, match="give the data file, and keep the ReadMe beside it"):
        load_sample(readme)
    sample = load_sample(save("".join(lines[-3:]), "table2.dat"))
    is_true(sample)
    assert sample.table["sigma_a"].value.tolist() == [1.5, 2.5, 3.5]


def test_a_journals_note_on_the_frame_is_not_ignored(load):
    text = io.StringIO()
    w.table(plain(3)).write(text, format="ascii.mrt")
    noted = text.getvalue().replace("Notes:", "Note (1): Barycentric elements.")
    assert load(noted, skip_census_check=True).table["a"][0].value == float(plain()[0]["a"])


def test_the_ossos_columns(load):
    rows = []
    for k, row in enumerate(TRUTH[:3]):
        a, angles = row["a"].value, (row[key].value for key in ("i", "node", "peri"))
        since = row["mean_anomaly"].to_value("rad") / np.sqrt(GM_SYSTEM / a**3)
        rows.append(
            dict.fromkeys(("cl", "p", "j", "k", "sh", "dist"), "")
            | {"object": f"o{k}", "a": a, "e": row["e"], "time": 2, "JD": row["epoch_jd"]}
            | dict(zip(("i", "Omega", "omega"), angles, strict=True))
            | {"tperi": row["epoch_jd"] - since - 2400000.5, "MPC": w.pack(row["designation"])}
        )
    sample = load(rows, only=["o0", "o1", "o2"])
    is_true(sample)
    assert {*sample.detection_jd("discovery")} == {2461200.5} and sample.table["arc_days"][
        0
    ] == 730.5
    unnamed = load([row | {"MPC": "-------"} for row in rows])
    assert unnamed.table["designation"].tolist() == ["o0", "o1", "o2"]


def test_a_short_arc_and_a_broken_line_in_the_mpcs_list(load):
    top = "Designation (and name)     Prov. Des.     q       Q      H     Epoch      M\n\n"
    line = (
        f"{'':27}2019 AB1    40.000     200  11.25  20190427  318.5  260.5  26.9   9.2 0.667    120"
    )
    line += "   ( 24d)   MPO000000          2019 AB1     2019 01 05  000  A survey\n"
    (row,) = load(top + line).table
    assert (row["arc_days"], row["discovery_jd"], row["epoch_jd"]) == (24, 2458488.5, 2458600.5)
    with pytest.raises(InputError, match="line 4 .*not a whole line"):
        load(top + line + line[:70])


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on the orbits"])
    for rows in sheets:
        sheet = book.create_sheet()
        for row in (["My orbits"], [], list(rows[0]), *(list(row.values()) for row in rows)):
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_a_workbook(load, same_orbits):
    rows = [
        row | {"a": float(row["a"]), "first_obs": datetime.fromisoformat(row["first_obs"])}
        for row in plain()
    ]
    same_orbits(load(workbook(rows)))
    with pytest.raises(InputError, match="row 5 .*unbound"):
        load(workbook(plain(3, e=1.5)))
    with pytest.raises(InputError, match="2 of the sheets"):
        load(workbook(rows, rows))


def test_dataframes_and_parquet(load, same_orbits, tmp_path):
    frame = pd.read_csv(io.StringIO(delimited(plain())), parse_dates=["first_obs"])
    indexed = frame.set_index("designation")
    for each in (frame, frame.convert_dtypes(), indexed, indexed.rename_axis(None)):
        same_orbits(load_sample(each))
        same_orbits(load(each.to_parquet()))
    table, file = w.table(plain()), tmp_path / "units"
    table["i"] = table["i"].to("arcmin")
    table.write(file, format="parquet")
    same_orbits(load_sample(file))
    assert len(load_sample(frame[:5], add=frame[5:]).table) == 25
    frame.loc[1, "e"] = None
    with pytest.raises(InputError, match="row 2 .*no value for e"):
        load_sample(frame.convert_dtypes())


@pytest.mark.parametrize(
    ("module", "data"), [("pyarrow", b"PAR1"), ("openpyxl", workbook())], ids="ab"
)
def test_a_missing_extra_is_named(module, data, load, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"apsidal\[tables\]: pip install .*{module}"):
        load(data)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Orbital elements: X\nEpoch 2026 Jun  9.0 TT = JDT 2461200.5\n", "Find_Orb.*MPCORB lines"),
        ("format  = 'OEF2.0'  ! file format\n", "OrbFit.*apsidal fetch"),
        ("\\begin{tabular}{lll}\na & e & i \\\\\n", "LaTeX table.*CSV"),
        ("SQLite format 3\0", "SQLite.*CSV"),
        ("PAR1 and no more", "not a readable Parquet"),
        ("ObjID,fieldMJD_TAI,RA_deg\nx,60000.1,2.5\n", "--detections FILE"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_the_way_forward(text, cause, load):
    with pytest.raises(InputError, match=cause):
        load(text)


def test_runs_of_tabs_are_told_from_empty_cells(load, same_orbits):
    text = delimited(plain(), "\t")
    same_orbits(load(text.replace("\t2461200.5", "\t\t  2461200.5")))
    same_orbits(load(text.replace("\t", "\t\t")))
    same_orbits(load(delimited([{"": k, "x1": ""} | r for k, r in enumerate(plain())], "\t")))
    with pytest.raises(InputError, match="line 3 .*fewer cells"):
        load(delimited(plain(om=""), "\t").replace("\t2461200.5", "\t\t2461200.5"))


def test_layups_failed_fits_are_pointed_out(load):
    rows = [row | {"FORMAT": "CART", "csq": 1, "flag": 0} for row in states(SCT26[:3])]
    rows[1]["flag"] = 2
    rows = renamed([row | {"epoch": 61200} for row in rows], epoch="epochMJD_TDB")
    with pytest.warns(InputWarning, match="fit failed: 2021 DK18$"):
        is_true(load(rows))
