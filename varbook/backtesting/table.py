"""How backtests show: one as a list of results, and several as a table."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.display import Displayed, PandasResult
from .record import ForecastRecord

SHOWN = {
    "violations": "violations",
    "expected": "expected",
    "kupiec_p": "Kupiec p",
    "independence_p": "indep. p",
    "conditional_coverage_p": "cond. p",
    "dq_p": "DQ p",
    "traffic_light": "zone",
}


def _text(value: Any) -> str:
    if isinstance(value, float):
        if np.isnan(value):
            return "undefined"
        return f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    return str(value)


class Report(Displayed, PandasResult, pd.Series):  # type: ignore[misc]
    """The tests of one ``record``, rounded for display only, with the note in full beneath."""

    _metadata = [*pd.Series._metadata, "record"]  # type: ignore[attr-defined]
    record: ForecastRecord

    def survives_as(self, selection: Any) -> bool:
        return bool(selection.dtype == object and selection.index.equals(self.index))

    def display(self) -> tuple[list[str], pd.Series]:
        return [], pd.Series({key: _text(value) for key, value in self.items() if key != "note"})

    def footnote(self) -> str:
        return str(self.get("note", ""))


class BacktestTable(Displayed, PandasResult, pd.DataFrame):  # type: ignore[misc]
    """A DataFrame of every result, which shows only the main ones."""

    needs = (*SHOWN, "note")

    def display(self) -> tuple[list[str], pd.DataFrame]:
        if not self.survives_as(self):  # a column was deleted in place
            return [], pd.DataFrame(self)
        table = self[list(SHOWN)].round({"expected": 1}).round(3).rename(columns=SHOWN)
        lines = [f"The main results of {self.shape[1]}; .columns lists them all."]
        if self["note"].any():
            lines.append('Some rows have a warning, or the reason for a missing p-value, in ["note"].')
        return lines, table
