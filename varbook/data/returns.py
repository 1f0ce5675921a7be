"""From prices to returns."""

from typing import Any, overload

import numpy as np
import pandas as pd

from ..core.inputs import as_series, label


@overload
def log_returns(prices: pd.DataFrame) -> pd.DataFrame: ...
@overload
def log_returns(prices: Any) -> pd.Series: ...  # type: ignore[overload-cannot-match]
def log_returns(prices: Any) -> pd.Series | pd.DataFrame:
    r"""Log returns in percent, :math:`r_t = 100 \ln(P_t / P_{t-1})`, each dated by the later day.

    Parameters
    ----------
    prices : Series, DataFrame, list or array
        Prices above zero, oldest first, with none missing. A table holds one asset in each column.

    Returns
    -------
    Series or DataFrame
        One row fewer than ``prices``. Without dates, the rows are numbered from 1.

    Examples
    --------
    >>> import varbook as vb
    >>> vb.log_returns([100, 110, 99]).round(2).tolist()
    [9.53, -10.54]
    """
    if not isinstance(prices, pd.Series | pd.DataFrame) and np.ndim(prices) == 2:
        prices = pd.DataFrame(prices)
    if not isinstance(prices, pd.DataFrame):
        return _one_asset(prices, "prices")
    if prices.shape[1] == 0:
        raise ValueError("The table of prices has no columns.")
    columns = [_one_asset(column, f"prices of {name!r}") for name, column in prices.items()]
    return pd.DataFrame(np.column_stack(columns), index=prices.index[1:], columns=prices.columns)


def _one_asset(values: Any, what: str) -> pd.Series:
    prices = as_series(values, what, minimum=2)
    p = prices.to_numpy()
    if (p <= 0).any():
        first = (p <= 0).argmax()
        raise ValueError(
            f"Found {(p <= 0).sum()} value(s) at or below zero in {what}, the first {p[first]:g} at "
            f"{label(prices.index[first])}. A log return needs positive prices; are these returns already?"
        )
    return pd.Series(100 * np.log(p[1:] / p[:-1]), index=prices.index[1:], name=prices.name)
