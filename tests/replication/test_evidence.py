"""The shared tables of placebos, conclusions and settings, on made-up findings."""

import numpy as np
import pandas as pd
import pytest

from varbook.replication import Study
from varbook.replication.evidence import Claim, Placebo, Setting, conclusions, placebos, settings
from varbook.replication.storage import read_tables, write_tables


@pytest.fixture
def tables():
    right = pd.DataFrame({"agreement": ["matches", "matches", "close", "matches", "differs"]})
    right["informative"] = [False, True, True, True, True]
    wrong = right.assign(agreement=["matches", "close", "differs", "differs", "close"])
    outcomes = {"yes": np.True_, "no": np.False_, "open": None}
    return {
        "placebos": placebos(
            right, variance=Placebo("A for B.", wrong[:3]), tails=Placebo("C for D.", wrong)
        ),
        "conclusions": conclusions(
            {k: Claim("A wins.", "1 < 2.", "3.", "Less.", v) for k, v in outcomes.items()}
        ),
        "settings": settings([Setting("Lags", "8.", "Tried 1 to 20.", "4 gives 1.2.", by_agreement=True)]),
    }


def test_a_placebo_and_the_right_model_are_scored_on_the_same_informative_figures(tables):
    counts = tables["placebos"][["figures", "matches", "close", "placebo_matches", "placebo_close"]]
    assert counts.T.to_dict("list") == {"variance models": [2, 1, 1, 0, 1], "tails": [4, 2, 1, 0, 2]}


def test_a_verdict_is_one_of_three(tables):
    assert tables["conclusions"]["verdict"].tolist() == ["holds", "does not hold", "cannot tell"]


def test_the_record_shows_every_word(tables, tmp_path):
    write_tables(tables, tmp_path)
    study = Study("made_up", read_tables(tmp_path) | {"other": tables["settings"]}, live=False)
    assert "Right model: 2 match and 1 more are close, 75% in all." in repr(study.show("placebos"))
    assert "Chosen to agree with the paper: Tried 1 to 20." in repr(study.show("settings"))
    assert "1 &lt; 2." in study.show("conclusions")._repr_html_()
    with pytest.raises(ValueError, match=r"Use study\['other'\]"):
        study.show("other")
