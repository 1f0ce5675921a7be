"""The words that a reader sees for the keys of Oh and Kim's tables, and of the study that extends them."""

from collections.abc import Hashable

import pandas as pd

WORDS = {
    **{key: key.upper() for key in ("garch", "igarch", "egarch", "figarch", "fiegarch", "fiaparch")},
    **{key: key.upper() for key in ("evt", "fhs", "kospi")},
    "riskmetrics": "RiskMetrics",
    "skew_t": "skewed t",
    "skewt": "skewed t",
    "johnson": "Johnson SU",
    "jsu": "Johnson SU",
    "krw_usd": "Won",
    "sp500": "S&P 500",
    "kang_yoon": "Kang and Yoon",
    "oh_kim": "Oh and Kim",
    "kupiec_p": "Kupiec",
    "independence_p": "independence",
    "conditional_coverage_p": "conditional coverage",
    "dq_p": "DQ",
    "lopez_loss": "Lopez loss",
    "value": "printed",
}


def label(key: Hashable) -> Hashable:
    """A key in words. A float is taken to be a level.

    >>> label("figarch/skew_t"), label(0.0005), label("normal")
    ('FIGARCH-skewed t', '0.05%', 'normal')
    """
    if isinstance(key, float):
        return f"{100 * key:g}%"
    return "-".join(WORDS.get(part, part) for part in key.split("/")) if isinstance(key, str) else key


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """The table with words for the keys of its rows and columns, and without the names of their levels."""
    table = table.rename(index=label, columns=label)
    return table.rename_axis(index=[None] * table.index.nlevels, columns=[None] * table.columns.nlevels)
