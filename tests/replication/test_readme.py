"""The README's replication figures are those of the record, which another test compares with a live run."""

from pathlib import Path

import pandas as pd
import pytest

from varbook.replication import study
from varbook.replication.rules import STATUSES

README = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
AUTHORS = {
    "kang_yoon_2007": "Kang and Yoon",
    "oh_kim_2013": "Oh and Kim",
    "atsmegiorgis_2016": "Atsmegiorgis et al.",
    "hwang_2003": "Hwang",
}
RECORDS = {paper: study(paper, recorded=True) for paper in AUTHORS}


def row(*cells):
    return "| " + " | ".join(map(str, cells)) + " |"


def status_row(paper):
    ledger, verdicts = RECORDS[paper]["ledger"], RECORDS[paper]["conclusions"]["verdict"]
    counts = ["–"] * 5
    if "value" in ledger:
        telling = ledger.loc[ledger["informative"], "status"]
        counts = [*((telling == status).sum() for status in STATUSES), len(ledger) - len(telling)]
    claims = " / ".join(str((verdicts == word).sum()) for word in ("holds", "does not hold", "cannot tell"))
    return row(f"{AUTHORS[paper]} ({paper[-4:]})", *counts, claims)


def placebo_row(paper):
    table = RECORDS[paper]["placebos"]
    right, wrong = ((table[f"{x}matches"] + table[f"{x}close"]) / table["figures"] for x in ("", "placebo_"))
    return row(AUTHORS[paper], *(f"{right[swap]:.0%} → {wrong[swap]:.0%}" for swap in table.index))


def sentences():
    slips = RECORDS["oh_kim_2013"]["ledger"].query("status == 'erratum' and statistic != 'violations'")
    printed, ours = (
        (slips[x].astype(float) - slips["corrected"].astype(float)).abs() for x in ("value", "ours")
    )
    agreed = pd.concat(record["settings"]["by_agreement"] for record in RECORDS.values())
    return [
        f"{len(slips)} of Oh and Kim's p-values are off by at most {printed.max():.3f}",
        f"Ours match or come close to {(slips['agreement'] != 'differs').sum()} of the corrected values",
        f"miss one by {ours.max():.2f}",
        f"We chose {agreed.sum()} of the {len(agreed)} settings",
    ]


@pytest.mark.parametrize("paper", AUTHORS)
def test_the_readme_gives_each_papers_statuses_verdicts_and_placebos(paper):
    assert status_row(paper) in README
    assert paper == "hwang_2003" or placebo_row(paper) in README


def test_the_readme_gives_the_size_of_the_misses_and_the_settings_chosen_by_agreement():
    assert [text for text in sentences() if text not in " ".join(README.split())] == []
