"""Each warning of the reader starts where its limit is, and not before."""

import warnings

import pytest

import varbook as vb


@pytest.mark.parametrize(
    ("quiet", "doubtful", "message"),
    [
        ("2024-01-16,149", "2024-01-16,151", "jumps from 100 to 151"),
        ("2024-01-16,67", "2024-01-16,66", "jumps from 100 to 66"),
        ("2024-01-29,101", "2024-01-30,101", "gap from 2024-01-15 to 2024-01-30"),
    ],
)
def test_a_factor_of_one_and_a_half_is_a_jump_and_over_two_weeks_a_gap(write, quiet, doubtful, message):
    with warnings.catch_warnings(action="error"):
        vb.read_prices(write(f"2024-01-15,100\n{quiet}"))
    with pytest.warns(vb.VarbookWarning, match=message):
        vb.read_prices(write(f"2024-01-15,100\n{doubtful}"))
