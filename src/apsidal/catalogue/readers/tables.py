"""Tables that other libraries read: Astropy's formats, Parquet, workbooks and DataFrames."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from fnmatch import fnmatch
from typing import Any

import numpy as np
from astropy.table import Table
from astropy.time import Time

from apsidal._support.errors import InputError
from apsidal.catalogue.raw import COVARIANCE_SHAPES, Raw, described_by, objects
from apsidal.catalogue.readers.content import MAX_WHOLE_BYTES, as_utf8, check_size, columns_to_keep
from apsidal.catalogue.readers.delimited import read_delimited


@contextmanager
def _library(title: str) -> Iterator[None]:
    """Turn whatever another library raises into one message."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # remarks on standards; units are checked when used
        warnings.filterwarnings("error", ".*(truncated|multiple tables)")
        try:
            yield
        except (InputError, MemoryError):
            raise
        except ImportError:
            raise InputError(
                f"reading this {title} needs the optional extra apsidal[tables]: "
                "pip install pyarrow openpyxl. Or save the table as CSV"
            ) from None
        except Exception as error:
            raise InputError(f"not a readable {title} ({error})") from None


def _from_columns(format: str, headers: list[str], columns: Sequence[Any]) -> Raw:
    raw = Raw(format, headers, {}, np.arange(1, len(columns[0]) + 1 if columns else 1))
    for k, (name, column) in enumerate(zip(headers, columns, strict=True)):
        if isinstance(column, Time):
            column = column.jd
        if (unit := getattr(column, "unit", None)) and str(unit).strip("-"):  # "---" means none
            raw.units[k] = unit
        values = np.asarray(getattr(column, "unmasked", column))
        if values.dtype.kind == "M":
            values = values.astype(str)
        if np.any(mask := getattr(column, "mask", False)):
            numeric = values.dtype.kind == "f"  # a float would round a 64-bit identifier
            values = np.where(mask, np.nan, values if numeric else values.astype(object))
        if COVARIANCE_SHAPES.get(name) == values.shape[1:]:
            raw.ready[name] = values.astype(float)
        elif values.ndim == 1:
            raw.columns[k] = values
    if len(raw.ready) < len(COVARIANCE_SHAPES):
        raw.ready = {}
    return raw


def from_table(table: Table, format: str = "an Astropy table") -> Raw:
    """The columns, units and stated frame of an Astropy table."""
    raw = _from_columns(format, table.colnames, list(table.itercols()))
    descriptions = {name: column.info.description for name, column in table.columns.items()}
    raw.about = described_by(table.meta) + described_by(descriptions)
    raw.frame = next((str(v) for key, v in table.meta.items() if str(key).lower() == "frame"), None)
    if "e_a" in raw.headers and "a_a" not in raw.headers:  # a journal's error, not a covariance
        raw.fields["sigma_a"] = "e_a"
    return raw


def from_dataframe(frame: Any) -> Raw:
    """The columns of a pandas DataFrame, with an index that has a name or holds text."""
    if any(frame.index.names) or frame.index.inferred_type == "string":
        names = [name or "id" for name in frame.index.names]
        if not {*names} & {*frame.columns}:
            frame = frame.reset_index(names=names)
    # An integer column with gaps would become floats, which round a 64-bit identifier.
    columns = [c.to_numpy(object if c.dtype.kind == "i" else None) for _, c in frame.items()]
    raw = _from_columns("a pandas DataFrame", [str(name) for name in frame.columns], columns)
    return replace(raw, about=described_by(frame.attrs))


def _with_astropy(content: io.BytesIO | list[str], format: str, title: str) -> Raw:
    with _library(title):
        table = Table.read(content, format=format)
        columns_to_keep(table.colnames, len(table))  # all are in memory already, so only check
        return from_table(table, title)


def read_fits(data: bytes) -> Raw:
    return _with_astropy(io.BytesIO(data), "fits", "FITS table")


def read_votable(data: bytes) -> Raw:
    if re.search(rb"STREAM[^>]*href", data.replace(b"\0", b"")):
        raise InputError("the VOTable only links to its rows; download it with the data inside")
    raw = _with_astropy(io.BytesIO(data), "votable", "VOTable")
    # Astropy's table leaves out the parameters, and the notes on the resource around it.
    known = rb"<DATA>.*</DATA>|<FIELD\b[^>]*[^/]>.*?</FIELD>|<(FIELD|COOSYS|TIMESYS)\b.*?>"
    outside = re.sub(rb"(?s)" + known + rb"|\b(ucd|ref|utype)=\S+", b"", data)
    return replace(raw, about=raw.about + outside.decode(errors="replace"))


def read_ecsv(data: bytes) -> Raw:
    return _with_astropy(data.decode().strip().splitlines(), "ascii.ecsv", "ECSV table")


def read_ipac(data: bytes) -> Raw:
    return _with_astropy(data.decode().splitlines(), "ascii.ipac", "IPAC table")


def read_journal(data: bytes) -> Raw:
    """A journal's or VizieR's byte-by-byte table. Its notes often give the frame."""
    lines = data.decode().strip().splitlines()
    if lines[-1].startswith("(End)"):
        raise InputError("this is a ReadMe; give the data file, and keep the ReadMe beside it")
    raw = _with_astropy(lines, "ascii.cds", "byte-by-byte table")
    raw.about = "\n".join(lines[: len(lines) - len(raw.lines)])
    return raw


def described(name: str, readme: bytes) -> tuple[bytes, str]:
    """What a VizieR ReadMe says of the file ``name``: its layout, and the general remarks.

    The layout is to go above the rows. Both are empty if the ReadMe does not name the file.
    """
    general, *parts = re.split(r"(?im)^(?=Byte-by-byte Desc)", as_utf8(readme, None)[0].decode())
    name = name.removesuffix(".gz")
    for part in parts:
        if any(fnmatch(name, pattern) for pattern in re.split(r"[\s,:]+", part.splitlines()[0])):
            return f"{part}\n{'-' * 80}\n".encode(), general
    return b"", general if name in general else ""


def read_parquet(data: bytes, named: Sequence[str]) -> Raw:
    with _library("Parquet file"):
        from pyarrow import parquet

        file = parquet.ParquetFile(io.BytesIO(data))
        names = file.schema_arrow.names
        metadata = dict(file.schema_arrow.metadata or {})
        kept = [names[k] for k in columns_to_keep(names, file.metadata.num_rows, named)]
        if b"table_meta_yaml" in metadata:  # Astropy's, with units
            return _with_astropy(io.BytesIO(data), "parquet", "Parquet file")
        table = file.read(kept, use_threads=False).flatten().flatten()  # adam_core's are nested
        headers = [name.replace("__index_level_0__", "id") for name in table.column_names]
        columns = [objects(c.to_pylist()) if c.type == "int64" else c.to_numpy() for c in table]
        metadata.pop(b"pandas", None)  # it only repeats the headers
        about = b"".join(b"%b: %b\n" % entry for entry in metadata.items())
        raw = _from_columns("Parquet file", headers, columns)
        return replace(raw, about=about.decode(errors="replace"))


def read_workbook(data: bytes, named: Sequence[str]) -> Raw:
    """The one sheet of an xlsx workbook that holds orbits, read as if it were saved as CSV."""
    if b"xl/workbook.xml" not in data:
        raise InputError("this is a zip archive and no xlsx workbook; unpack the table")
    texts, found = {}, {}
    with _library("workbook"):
        from openpyxl import load_workbook

        parts = zipfile.ZipFile(io.BytesIO(data)).filelist
        check_size(sum(part.file_size for part in parts), MAX_WHOLE_BYTES)
        for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs record a wrong size
            # A formatted cell in a far corner makes a sheet vast, though nearly all of it is empty.
            rows = [row if any(cell is not None for cell in row) else () for row in sheet.values]
            width = max(map(len, rows), default=0)
            text = io.StringIO()
            csv.writer(text).writerows(row and [*row, *[None] * (width - len(row))] for row in rows)
            texts[sheet.title] = text.getvalue().encode()
    for title, content in texts.items():
        with suppress(InputError):
            found[title] = read_delimited(content.rstrip(), named)
    if len(found) != 1:
        raise InputError(
            f"{len(found) or 'none'} of the sheets {', '.join(texts)} have a header that names "
            "orbital elements; save the one that you want as CSV"
        )
    ((title, raw),) = found.items()
    raw.format, raw.line_word = f"the workbook's sheet {title!r}", "row"
    others = [text.decode() for key, text in texts.items() if key != title]
    return replace(raw, nearby="\n".join([raw.nearby, title, *others]))
