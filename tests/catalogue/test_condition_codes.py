"""The MPC's U is read as the condition code, but only where it is one and JPL's is not given."""

import numpy as np
import pytest
from catalogue.writers import plain

from apsidal import InputWarning
from apsidal.catalogue.readers.mpc import U_NOTE


def with_columns(**columns):
    return [
        row | {key: cells[k] for key, cells in columns.items()} for k, row in enumerate(plain(4))
    ]


def codes(sample):
    return np.nan_to_num(sample.table["condition_code"], nan=-1).tolist()


@pytest.mark.parametrize("header", ["U", "u"])
def test_a_cut_uses_u_and_says_so(header, load):
    with pytest.warns(InputWarning, match="the cut used the MPC's U"):
        sample = load(with_columns(**{header: [7, 6, "5.0", 9]}), max_condition_code=6)
    assert codes(sample) == [6, 5]


def test_a_letter_is_no_code(load):
    assert codes(load(with_columns(U=["E", 3, "D", ""]))) == [-1, 3, -1, -1]


@pytest.mark.parametrize("cells", [[24.1, 25.3, 23.9, 24.0], [3.1, 2, 5, 6], [24, 310, 7, 95]])
def test_a_magnitude_or_an_angle_is_no_code(cells, load):
    assert codes(load(with_columns(u=cells))) == [-1] * 4
    assert codes(load(with_columns(u=cells, U=[1, 2, 3, 4]))) == [1, 2, 3, 4]


@pytest.mark.parametrize("header", ["U", "u_param"])
def test_jpls_code_is_preferred_and_never_mixed_with_u(header, load):
    rows = with_columns(**{header: [7, 8, 9, 7]}, condition_code=[3, 4, "", 5])
    sample = load(rows)
    assert codes(sample) == [3, 4, -1, 5]
    assert U_NOTE not in " ".join(sample.notes) and "passed over" in " ".join(sample.notes)
    sample = load(rows, column=f"condition_code={header}")
    assert codes(sample) == [7, 8, 9, 7] and U_NOTE in " ".join(sample.notes)


def test_an_empty_column_of_jpls_codes_gives_way(load):
    assert codes(load(with_columns(U=[7, 8, 9, 7], condition_code=[""] * 4))) == [7, 8, 9, 7]
