"""Several backtests in one table."""

import pandas as pd

from ..core.display import Displayed

SHOWN = {
    "violations": "violations",
    "expected": "expected",
    "kupiec_p": "Kupiec p",
    "independence_p": "indep. p",
    "conditional_coverage_p": "cond. p",
    "dq_p": "DQ p",
    "traffic_light": "zone",
}


class BacktestTable(Displayed, pd.DataFrame):  # type: ignore[misc]
    """A DataFrame of every result, which shows only the main ones. Any selection from it is plain."""

    def display(self) -> tuple[list[str], pd.DataFrame]:
        if not {*SHOWN, "note"} <= set(self.columns):
            return [], pd.DataFrame(self)
        table = self[list(SHOWN)].round({"expected": 1}).round(3).rename(columns=SHOWN)
        lines = [f"The main results of {self.shape[1]}; .columns lists them all."]
        if self["note"].any():
            lines.append('Some rows have a warning, or the reason for a missing p-value, in ["note"].')
        return lines, table
