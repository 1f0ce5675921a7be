"""Let a chapter that was written for one series run on another."""

from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ..data import catalogue, read_prices

SHORTEST = 240
"""The fewest returns that the teaching chapters work with: a year, on any exchange."""


def load(series: str | PathLike[str], **options: Any) -> pd.Series:
    """Prices for a chapter: one of the book's series by its name, or your own file by its path.

    Parameters
    ----------
    series : str or path
        A name that :func:`varbook.load` knows, or a file that :func:`varbook.read_prices` can read.
    **options
        For ``read_prices``, such as ``column="Close"``.

    Returns
    -------
    Series
        At least a year of prices, named after the series or the file.

    Examples
    --------
    >>> import varbook as vb
    >>> vb.notebook.load("jpm").name
    'jpm'
    """
    names = [*catalogue.SHIPPED, "kospi", "krw_usd_fed"]
    if series in names:
        return catalogue.load(str(series), **options)
    if not Path(series).expanduser().is_file():
        raise FileNotFoundError(
            f"{str(series)!r} is neither one of the book's series ({', '.join(names)}) nor a file. "
            f"A file's name alone is looked for in {Path.cwd()}."
        )
    prices = read_prices(Path(series).expanduser(), **options).rename(Path(series).stem)
    if len(prices) <= SHORTEST:
        raise ValueError(
            f"{Path(series).name} has {len(prices)} prices, and this chapter needs more than {SHORTEST}, "
            'or about a year. The notebook "Your own data" gives a shorter file what it can support.'
        )
    return prices


def episode(returns: pd.Series, start: str, end: str) -> slice:
    """The dates from `start` to `end`, or a stand-in for them if the series does not cover them.

    The stand-in is a stretch of the same length around the series' largest move. A printed line names it.

    Examples
    --------
    >>> import varbook as vb
    >>> returns = vb.log_returns(vb.load("sp500"))
    >>> len(returns[vb.notebook.episode(returns, "2008", "2008")])
    253
    >>> days = vb.notebook.episode(returns["2015":], "2008", "2008")
    These returns do not cover 2008-01-01 to 2008-12-31, so 2019-09-16 to 2020-09-14 stands in.
    """
    first, last = pd.Period(start).start_time, pd.Period(end).end_time.normalize()
    days, slack = returns.dropna().index, pd.Timedelta(days=7)  # a period may begin or end on a holiday
    if days[0] <= first + slack and days[-1] >= last - slack and len(returns[first:last]):
        return slice(first, last)
    length = last - first
    begin = max(days[0], min(returns.abs().idxmax() - length / 2, days[-1] - length)).normalize()
    chosen = days[(days >= begin) & (days <= begin + length)]
    print(
        f"These returns do not cover {first:%Y-%m-%d} to {last:%Y-%m-%d}, "
        f"so {chosen[0]:%Y-%m-%d} to {chosen[-1]:%Y-%m-%d} stands in."
    )
    return slice(chosen[0], chosen[-1])
