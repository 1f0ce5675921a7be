"""Checking an answer without showing it."""

import numpy as np
import pandas as pd
import pytest

import varbook as vb
from varbook.notebook import answers


@pytest.fixture
def checker(monkeypatch):
    """Make the function ``check`` for exercise 4.1 from one answer, called x, as the build does."""

    def make(value, series=(None, None), meaning="the VaR, in percent", **options):
        shown = []
        monkeypatch.setattr("IPython.display.display", lambda data, raw: shown.append(data[answers.MIME]))
        vb.notebook.answer("x", value, meaning, **options)
        return vb.notebook.Checker(answers.encode({"4.1": {"x": shown[0]}}), series)

    return make


@pytest.mark.parametrize(
    "value, given, words",
    [
        (-3.678, -3.68, "x: right."),
        (-3.678, np.float32(-3.7), "x: right."),
        (-3.678, pd.Series([-3.68]), "x: right."),
        (-3.678, 3.68, "0.01, not 0.99"),
        (-3.678, -0.0368, "factor of 100"),
        (-3.678, 0.0368, "not 0.99. Check the units"),
        (-3.678, -3.6, "close"),
        (-3.678, -9, "Go through the steps"),
        (2.5, 6.25, "square root"),
        (150, 150.0, "x: right."),
        (150, 151, "not yet"),
        (-3.678, None, "no answer given"),
        (-3.678, "-3.68", "not this str"),
        (-3.678, [1, 2], "not this list"),
        (1, True, "not this bool"),
        (-3.678, np.nan, "missing value"),
    ],
)
def test_verdict_and_hint(checker, capsys, value, given, words):
    checker(value)("4.1", x=given)
    said = capsys.readouterr().out
    assert words in said and str(abs(value))[:3] not in said.replace("0.01", "").replace("100", "").replace(
        "4.1", ""
    )


def test_an_exercises_own_hint_comes_first(checker, capsys):
    checker(2.0, slips={4.0: "Take the root."})("4.1", x=4)
    assert capsys.readouterr().out == "x: not yet. Take the root.\n"


def test_a_wrong_answer_on_another_series_is_explained(checker, capsys):
    checker(2.0, series=("sp500", "jpm"))("4.1", x=7)
    assert "SERIES = 'sp500', and you have chosen 'jpm'" in capsys.readouterr().out


def test_unknown_exercise_or_name_says_what_there_is(checker):
    with pytest.raises(ValueError, match="These have: 4.1"):
        checker(2.0)("4.2", x=1)
    with pytest.raises(TypeError, match="asks for x, not for y"):
        checker(2.0)("4.1", y=1)


def test_an_answer_that_could_not_be_checked_is_refused(checker):
    with pytest.raises(ValueError, match="would accept 2.01"):
        checker(2.0, slips={2.01: "Too near."})
    with pytest.raises(ValueError, match="finite"):
        checker(np.nan)


@pytest.mark.parametrize(
    "meaning, value, given, hint",
    [
        ("the trade in B, in dollars; a sale is negative", -700.0, 700, "Check the sign."),
        ("the adjusted ES, in positive millions", 13.1, -13.1, "Check the sign."),
        ("the short position's VaR, as a negative amount", -31398.0, 31398, "Check the sign."),
        ("the 1% VaR, in dollars", -651380.0, -0.651, "dollars and millions of dollars."),
        ("in millions", -8.0, -8e6, "dollars and millions of dollars."),
        ("the loss, in thousands of dollars", 24.1, 24100, "dollars and thousands of dollars."),
        ("the probability of that run", 0.145, 0.855, "as in 0.99 for 0.01."),
        ("GJR's gamma", 0.12, 0.88, "Go through the steps again."),
        ("the half-life, in days", 34.3, 65.7, "Go through the steps again."),
        ("how many models are best", 9.0, 3, "Go through the steps again."),
    ],
)
def test_a_hint_fits_what_is_asked(checker, capsys, meaning, value, given, hint):
    checker(value, meaning=meaning)("4.1", x=given)
    assert capsys.readouterr().out.endswith(f"{hint}\n")


def test_an_answer_near_zero_does_not_blame_the_units(checker, capsys):
    checker(0.5, within=2)("4.1", x=40)
    assert "units" not in capsys.readouterr().out


@pytest.mark.parametrize(
    "settings, said",
    [
        ({"FILE": None, "POSITION": 1e6}, ["pencil: not yet. Go", "money: not yet. Go"]),
        (
            {"FILE": "mine.csv"},
            ["pencil: not yet. Go", "money: not checked. The check knows this answer only for FILE = None,"],
        ),
        (
            {"POSITION": 5},
            ["pencil: not yet. Go", "money: not checked. The check knows this answer only for POSITION"],
        ),
    ],
)
def test_only_answers_that_depend_on_a_changed_setting_go_unmarked(capsys, settings, said):
    stated_answers = pytest.importorskip("bookbuild.answer_keys").stated_answers  # it needs Sphinx
    v4 = pytest.importorskip("nbformat.v4")
    stated = [{"name": name, "value": 2, "within": 0, "slips": []} for name in ("pencil", "money")]
    cells = [
        v4.new_code_cell("FILE = None\nPOSITION = 1_000_000"),
        v4.new_code_cell("one, returns = 1, read(FILE)\ndef profit(r):\n    return POSITION * r"),
        v4.new_markdown_cell("```{solution-start} one\n```"),
        v4.new_code_cell(
            'answer("pencil", one + 1)\nanswer("money", profit(returns.min()))',
            outputs=[v4.new_output("display_data", {answers.MIME: entry}) for entry in stated],
        ),
    ]
    key = {"1": {entry["name"]: entry for entry in stated_answers(v4.new_notebook(cells=cells))["one"]}}
    vb.notebook.Checker(answers.encode(key), settings=settings)("1", pencil=7, money=7)
    lines = capsys.readouterr().out.splitlines()
    assert [line[: len(start)] for line, start in zip(lines, said, strict=True)] == said
