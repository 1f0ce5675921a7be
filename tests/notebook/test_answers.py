"""Checking an answer without showing it."""

import numpy as np
import pandas as pd
import pytest

import varbook as vb
from varbook.notebook import answers


@pytest.fixture
def checker(monkeypatch):
    """Make the function ``check`` for exercise 4.1 from one answer, called x, as the build does."""

    def make(value, series=(None, None), **options):
        shown = []
        monkeypatch.setattr("IPython.display.display", lambda data, raw: shown.append(data[answers.MIME]))
        vb.notebook.answer("x", value, "in percent", **options)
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
        (0.013, 0.987, "opposite event"),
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
