"""Layouts that real programs write, and that were once misread or refused."""

import io

import numpy as np
import openpyxl
import pyarrow as pa
import pytest
from catalogue import writers as w
from catalogue.writers import CENSUS, SCT26, TO_EQUATOR, delimited, plain, renamed
from pyarrow import parquet

from apsidal import InputError, InputWarning, load_sample
from apsidal.catalogue import load as loading
from apsidal.catalogue import readers
from apsidal.catalogue.readers import content

pytestmark = pytest.mark.filterwarnings("error::apsidal.InputWarning")


def list_line(row, date):
    """A line of the MPC's list of TNOs, whose widths leave no space before 1,000 au."""
    a, e, q, *angles = (float(row[key]) for key in ("a", "e", "q", "ma", "w", "om", "i"))
    angles = "{:7.1f}{:7.1f}{:6.1f}{:6.1f}".format(*angles)
    return (
        f"{row['designation']:>37}{q:8.3f}{2 * a - q:8.3f}    6.5   20260609{angles}"
        f"{e:6.3f}{a:8.3f}     4     MPO000000    {row['designation']:>30}    {date}  000\n"
    )


def test_the_mpcs_list_where_its_columns_touch(load):
    names = ["2012 VP113", "2003 VB12", "2015 TG387", "2014 FE72"]
    lines = [list_line(CENSUS[name], "2015a10 13") for name in names]
    assert "0.9521345.9" in lines[2] and "76.1851011.2" in lines[1]
    header = "Designation (and name)     Prov. Des.     q       Q      H     Epoch\n\n"
    with pytest.warns(InputWarning, match="rounded so coarsely"):
        sample = load(header + "".join(lines), a_min=160)
    truth = {row["designation"]: row["a"].value for row in load_sample("census").table}
    np.testing.assert_allclose(sample.table["a"].value, [truth[name] for name in names], rtol=0.05)
    assert set(sample.detection_jd("discovery")) == {2457308.5}
    from_a_web_page = (header + lines[0] + lines[1][:70]).replace(" ", "\N{NO-BREAK SPACE}")
    with pytest.raises(InputError, match="^orbits, line 4 .*not a whole line"):
        load(from_a_web_page, a_min=160)


@pytest.mark.parametrize(
    "header", ["ω̃", "ω̄ (deg)", "ῶ", "omega_bar", r"$\tilde{\omega}$", "w~", "ϖ"]
)
def test_an_omega_with_a_bar_or_tilde_is_the_longitude(header, load, same_orbits):
    rows = [row | {"w": float(row["om"]) + float(row["w"])} for row in plain()]
    same_orbits(load(renamed(rows, w=header), skip_census_check=True))


def test_a_second_header_must_be_the_first_again(load, same_orbits):
    same_orbits(load(f"#{delimited(plain()[:9])}#{delimited(plain()[9:])}"))
    other = delimited(plain(columns=[w.PLAIN[k] for k in (0, 1, 2, 3, 5, 4, 6, 7, 8)])[9:])
    with pytest.raises(InputError, match="line 11 starts a second table"):
        load(f"#{delimited(plain()[:9])}#{other}")


def test_a_row_of_units_may_start_with_days(load, same_orbits):
    header, _, rows = delimited(plain(columns=["epoch", *w.PLAIN[1:7], *w.PLAIN[::8]])).partition(
        "\n"
    )
    same_orbits(load(f"{header}\nd,au,,deg,deg,deg,deg,,\n{rows}"))


@pytest.mark.parametrize(("key", "digits"), [("e", 2), ("a", 0)])
def test_an_exact_q_is_not_recomputed_from_a_rounded_element(key, digits, load, same_orbits):
    rows = plain(columns=[*w.PLAIN, "q"])
    same_orbits(load([row | {key: f"{float(row[key]):.{digits}f}"} for row in rows]))


def test_placeholders_for_errors_are_missing_values(load):
    errors = [(0, 5, 10), (-99, 5, 10), (2, -1, 10), (2, 999, 10), (2, 9, -1), (2, 0, 0)]
    keys = ("sigma_a", "condition_code", "arc_days")
    rows = [row | dict(zip(keys, x, strict=True)) for row, x in zip(plain(), errors, strict=False)]
    with pytest.warns(InputWarning, match="an impossible .* was taken as missing") as caught:
        table = load(rows).table
    assert len(caught) == 3
    assert [np.flatnonzero(np.isnan(table[key])).tolist() for key in keys] == [[0, 1], [2, 3], [4]]


@pytest.mark.parametrize("orient", ["columns", "index", "records", "split", "table", "lists"])
def test_json_as_pandas_writes_it(orient, load, same_orbits):
    frame = w.table(plain()).to_pandas()
    if orient == "lists":
        same_orbits(load(frame.to_dict("list")))
    else:
        same_orbits(load(frame.to_json(orient=orient, double_precision=15)))


def test_json_columns_are_matched_by_their_row_labels(load, same_orbits):
    columns = w.table(plain()).to_pandas().to_dict()
    same_orbits(load(columns | {"e": dict(reversed(columns["e"].items()))}))


def test_ketes_elements_and_equatorial_states(load, same_orbits):
    rows = plain(columns=["designation", "q", "e", "i", "om", "w", "tp", "epoch", "first_obs"])
    names = {"q": "peri_dist", "om": "lon_node", "w": "peri_arg", "tp": "peri_time"}
    same_orbits(load(renamed(rows, **names)))
    rows = w.states(SCT26, change=lambda state: TO_EQUATOR.apply(state.reshape(2, 3)).ravel())
    same_orbits(
        load([row | {"center": 10} for row in renamed(rows, designation="desig", epoch="jd")])
    )


def test_adam_cores_nested_columns(load, same_orbits):
    rows, file = [], io.BytesIO()
    for row in w.states(SCT26):
        state = {key: row[key] for key in ("x", "y", "z", "vx", "vy", "vz")}
        state |= {"time": {"days": 61199, "nanos": 86400 * 10**9}, "origin": {"code": "SUN"}}
        rows.append(
            {"object_id": row["designation"], "coordinates": state}
            | {"first_obs": row["first_obs"]}
        )
    parquet.write_table(pa.Table.from_pylist(rows), file)
    same_orbits(load(file.getvalue()))


def test_astorb_is_refused_by_name(load):
    elements = "20250505 359.218740 310.118700 101.552300 14.203100 0.88123450 412.53120000"
    with pytest.raises(InputError, match="astorb.dat; give the MPC's MPCORB.DAT"):
        load(f"{'       2012 EZ912':100}   40 {elements} 20250101 2.3E-01\n")


def test_a_formatted_cell_far_from_the_table_adds_no_rows(load, same_orbits, monkeypatch):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for cells in (w.PLAIN, *(row.values() for row in plain())):
        book.active.append(list(cells))
    book.active["XFD5000"].font = openpyxl.styles.Font(bold=True)
    book.save(file)
    monkeypatch.setattr(content, "MAX_CELLS", 1000)
    same_orbits(load(file.getvalue()))


@pytest.mark.parametrize("scale", ["JDTDB", "JDUT", "JDTT"])
def test_horizons_vectors_in_any_time_scale(scale, load):
    state = ", ".join(map(str, w.state(CENSUS["2003 VB12"])))
    reply = (
        "Target body name: 90377 Sedna (2003 VB12)\nCenter body name: Sun (10)\n"
        "Output units    : AU-D\nReference frame : Ecliptic of J2000.0\n"
        f"  {scale} , Calendar Date (UT ), delta-T, X, Y, Z, VX, VY, VZ,\n"
        f"$$SOE\n2461200.5, A.D. 2026-Jun-09 00:00:00.0000, 69.18, {state},\n$$EOE\n"
    )
    truth = load_sample("SCT26", only="Sedna").table
    assert load(reply).table["a"].value == pytest.approx(truth["a"].value)


def test_sorchas_statistics_have_rows_with_no_observations(load, save):
    lines = [
        "ObjID,optFilter,number_obs,date_linked_MJD",
        "2003_VB12,u,0,",
        "2003_VB12,r,2,60259.0",
    ]
    sample = load(plain(), detections=save("\n".join([*lines, "2012_VP113,u,0,"]), "stats"))
    assert sample.table["designation"].tolist() == ["2003 VB12"]
    assert sample.detection_jd("discovery").tolist() == [2460259.5]
    with pytest.raises(InputError, match="pass this as --detections"):
        load("\n".join(lines))


@pytest.mark.parametrize("format", ["CSV", "Parquet"])
def test_a_large_table_keeps_only_what_it_needs(format, load, same_orbits, monkeypatch):
    rows = [row | {f"extra{k}": "x" for k in range(20)} for row in renamed(plain(), e="shape")]
    data = delimited(rows) if format == "CSV" else w.table(rows).to_pandas().to_parquet()
    monkeypatch.setattr(content, "MAX_CELLS", 26 * 9)
    same_orbits(load(data, column="e=shape"))
    monkeypatch.setattr(content, "MAX_CELLS", 24 * 9)
    with pytest.raises(InputError, match="orbits: larger than the limit of 216 cells.*keep only"):
        load(data, column="e=shape")


def test_a_format_that_is_parsed_whole_has_a_lower_limit(load, monkeypatch):
    monkeypatch.setattr(readers, "MAX_WHOLE_BYTES", 1000)
    assert len(load(plain()).table) == len(load("".join(map(w.mpcorb_line, SCT26))).table) == 25
    with pytest.raises(InputError, match="limit of 1,000 bytes for this format"):
        load(w.sbdb_query(plain()))


@pytest.mark.parametrize("stage", ["parse", "understand"])
def test_running_out_of_memory_names_the_file(stage, load, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(loading, stage, exhausted)
    with pytest.raises(InputError, match="orbits: there is not enough memory"):
        load(plain())
