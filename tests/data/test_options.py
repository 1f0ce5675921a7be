"""The options of read_returns, and where the warnings of the reader start."""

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


def test_read_returns_follows_each_option(write, workbook):
    """Each is needed: left to itself the reader would refuse these files, or read them otherwise."""
    text = "Date;Réglé;A;Écart\n01/01/2024;02/03/2024;1;-1,500\n02/01/2024;03/03/2024;-2;2,250\n"
    options = {"date_column": "Réglé", "date_order": "dmy", "decimal": ",", "encoding": "mac_roman"}
    returns = vb.read_returns(write(text, "mac_roman"), "Écart", **options)
    assert returns.rename(lambda day: f"{day:%m-%d}").to_dict() == {"03-02": -1.5, "03-03": 2.25}
    sheets = {name: [["2024-01-15", -x], ["2024-01-16", x]] for name, x in {"One": 1, "Two": 2}.items()}
    assert vb.read_returns(workbook(**sheets), sheet="Two").tolist() == [-2, 2]
