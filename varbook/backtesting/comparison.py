"""Rival forecasts of the same returns, backtested and ranked in one table."""

from collections.abc import Hashable, Iterator, Mapping
from functools import reduce
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..core.display import Axes, Displayed, PandasResult
from ..core.inputs import Seed, Side, as_alpha, label, side_index, warn
from .record import ForecastRecord, Run, as_record, checked_es
from .scores import fz_loss, quantile_loss
from .significance import MINIMUM_DAYS, diebold_mariano, model_confidence_set, standard_error
from .var import backtest


class Comparison(Displayed, PandasResult, pd.DataFrame):  # type: ignore[misc]
    """The result of :func:`~varbook.compare`: a pandas DataFrame that can also draw the ranking.

    Attributes
    ----------
    losses
        The daily losses behind the ranking, with a column for each forecast that was compared.
    """

    _metadata = ["losses", "_score"]
    losses: pd.DataFrame
    _score: str

    def survives_as(self, selection: Any) -> bool:
        rows = selection.index
        return "in_mcs" in selection.columns and rows.is_unique and set(rows) <= set(self.losses.columns)

    def display(self) -> tuple[list[str], pd.DataFrame]:
        return [], pd.DataFrame(self).map(lambda x: f"{x:.4g}" if isinstance(x, float) and x == x else x)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each mean loss in excess of the best, with a 95% interval, marking the confidence set."""
        from .figures import plot_ranking

        excess = self.losses[self.index].sub(self.losses[self.losses.mean().idxmin()], axis=0)
        errors = excess.apply(lambda d: standard_error(d.to_numpy()))
        return plot_ranking(excess.mean(), 1.96 * errors, self["in_mcs"], self._score, ax=ax)


def compare(
    runs: Any,
    alpha: float = 0.01,
    *,
    side: Side = "long",
    returns: Any = None,
    score: Literal["quantile", "fz"] = "quantile",
    confidence: float = 0.90,
    seed: Seed = 0,
) -> Comparison:
    """Backtest rival forecasts on the days they share, and rank them by a consistent score, best first.

    Parameters
    ----------
    runs
        A dict or list of results of ``rolling_forecast``, or one such result. A run with several tails has
        a row for each, named like ``"GARCH/evt"``. A dict may also hold plain forecasts: a VaR series, a
        tuple ``(var, es)`` or a :class:`~varbook.backtesting.ForecastRecord`.
    alpha, side
        The tail probability and the position.
    returns
        The realised returns. Only plain forecasts need them.
    score
        Rank by the ``"quantile"`` loss of the VaR, or by the Fissler-Ziegel (``"fz"``) loss of VaR and ES.
    confidence
        The level of the model confidence set.
    seed
        The seed of its bootstrap.

    Returns
    -------
    Comparison
        A DataFrame with these columns.

        ========================== =====================================================================
        ``n, violations``          The common days, and the violations on them
        ``kupiec_p, dq_p``         As in :func:`~varbook.backtest`
        ``quantile_loss, fz_loss`` Mean daily scores; ``fz_loss`` is NaN without an ES
        ``dm_p``                   Diebold-Mariano against the first row, not allowing for its selection
        ``mcs_p, in_mcs``          The model confidence set, which does allow for it
        ========================== =====================================================================

    Examples
    --------
    Three constant forecasts of simulated standard normal returns:

    >>> import numpy as np, varbook as vb
    >>> returns = np.random.default_rng(0).standard_normal(5000)
    >>> table = vb.compare({"timid": -3.5, "true": -1.645, "bold": -1.0}, alpha=0.05, returns=returns)
    >>> table["in_mcs"].to_dict()
    {'true': True, 'bold': False, 'timid': False}
    """
    alpha = as_alpha(alpha)
    side_index(side)
    if score not in ("quantile", "fz"):
        raise ValueError(f"score must be 'quantile' or 'fz', not {score!r}.")
    if not 0.5 <= confidence < 1:
        raise ValueError(f"confidence must be a level such as 0.90, not {confidence!r}.")
    rows, losses = {}, {}
    for name, record in _on_common_days(list(_records(runs, returns, alpha, side))).items():
        daily = {"quantile": quantile_loss(record)}
        if record.es is not None:
            try:
                daily["fz"] = fz_loss(record)
            except ValueError as error:  # a run's ES can be infinite, or carried across zero by the mean
                warn(f"{name} has no Fissler-Ziegel loss. {error}")
        if score not in daily:
            raise ValueError(f"score='fz' needs a finite ES beside each VaR, and {name} has none.")
        tests = backtest(record)
        rows[name] = {key: tests[key] for key in ("n", "violations", "kupiec_p", "dq_p")}
        rows[name] |= {
            f"{key}_loss": daily[key].mean() if key in daily else np.nan for key in ("quantile", "fz")
        }
        losses[name] = daily[score]

    table = Comparison(
        pd.DataFrame.from_dict(rows, orient="index").sort_values(f"{score}_loss", kind="stable")
    )
    best, *others = table.index
    table.losses, table._score = pd.DataFrame(losses)[table.index], score
    table["dm_p"] = [np.nan, *(diebold_mariano(losses[name], losses[best]).pvalue for name in others)]
    table["mcs_p"] = model_confidence_set(table.losses, seed=seed)
    table["in_mcs"] = table["mcs_p"] > round(1 - confidence, 12)
    return table


def _records(runs: Any, returns: Any, alpha: float, side: Side) -> Iterator[tuple[Hashable, ForecastRecord]]:
    """Each row's name and forecasts."""
    named = isinstance(runs, Mapping)
    if not named:
        runs = [runs] if isinstance(runs, Run) else runs
        if not isinstance(runs, list | tuple) or not all(isinstance(run, Run) for run in runs):
            raise ValueError("runs must be rolling runs, or a dict such as {'name': var} of plain forecasts.")
    for name, item in runs.items() if named else ((run.name, run) for run in runs):
        try:
            if isinstance(item, Run):
                for tail in item.tails:
                    alone = len(item.tails) == 1 and (named or name.endswith(f"-{tail}"))
                    yield name if alone else f"{name}/{tail}", item.record(alpha, tail, side)
            else:
                yield name, _plain(item, returns, alpha, side)
        except ValueError as error:
            raise ValueError(f"In {name}: {error}") from None


def _plain(item: Any, returns: Any, alpha: float, side: Side) -> ForecastRecord:
    if isinstance(item, ForecastRecord):
        return as_record(item, None, alpha, side)
    if returns is None:
        raise ValueError("A plain forecast does not hold its returns. Pass them as returns=.")
    var, es = item if isinstance(item, tuple) and len(item) == 2 else (item, None)
    record = as_record(returns, var, alpha, side, es=es)
    if es is not None:
        checked_es(record)
    return record


def _on_common_days(records: list[tuple[Hashable, ForecastRecord]]) -> dict[Hashable, ForecastRecord]:
    if not records:
        raise ValueError("There are no forecasts to compare.")
    common = reduce(pd.Index.intersection, (record.returns.index for _, record in records))
    if len(common) < MINIMUM_DAYS:
        raise ValueError(f"The forecasts share {len(common)} dates, and a ranking needs {MINIMUM_DAYS}.")
    first, reference = records[0][0], records[0][1].returns.loc[common]
    result: dict[Hashable, ForecastRecord] = {}
    for name, record in records:
        if name in result:
            raise ValueError(f"Two forecasts are called {name}. Pass a dict with a name for each.")
        result[name] = record.on(common)
        differs = (result[name].returns - reference).abs() > 1e-9 * reference.abs().max()
        if differs.any():
            raise ValueError(
                f"{first} and {name} forecast different returns (first at {label(differs.idxmax())}). "
                "Scores compare only for the same series, units and horizon."
            )
    return result
