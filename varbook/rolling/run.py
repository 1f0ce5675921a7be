"""``rolling_forecast``: check the request, then run each model on each series."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias, TypedDict, Unpack, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from tqdm import tqdm

from ..core.inputs import Array, as_alphas, as_count, as_returns, warn
from ..distributions import Tail
from ..model import MIN_SAMPLE, Model
from ..simulation import check_simulation
from .result import RollingForecast
from .schedule import Schedule, Step
from .tail_path import TailPath, fit_tails
from .windows import walk

Models: TypeAlias = Sequence[Model] | Mapping[Any, Model]
Runs: TypeAlias = dict[Any, RollingForecast]
Levels: TypeAlias = float | Sequence[float]


class Options(TypedDict, total=False):
    """The keywords of :func:`rolling_forecast`, for its overloads."""

    expanding: bool
    tails: Tail | Sequence[Tail] | Mapping[str, Tail] | None
    horizon: int
    paths: int
    seed: int
    n_jobs: int | None
    progress: bool | None


@overload
def rolling_forecast(
    model: Model,
    returns: pd.Series | np.ndarray | Sequence[float],
    window: int = ...,
    refit_every: int = ...,
    alpha: Levels = ...,
    **options: Unpack[Options],
) -> RollingForecast: ...
@overload
def rolling_forecast(  # type: ignore[overload-cannot-match]  # it can, given stubs for pandas
    model: Model,
    returns: pd.DataFrame,
    window: int = ...,
    refit_every: int = ...,
    alpha: Levels = ...,
    **options: Unpack[Options],
) -> RollingForecast | Runs: ...
@overload
def rolling_forecast(
    model: Models,
    returns: ArrayLike | pd.DataFrame,
    window: int = ...,
    refit_every: int = ...,
    alpha: Levels = ...,
    **options: Unpack[Options],
) -> Runs: ...
def rolling_forecast(
    model: Model | Models,
    returns: ArrayLike | pd.DataFrame,
    window: int = 1500,
    refit_every: int = 1,
    alpha: Levels = (0.05, 0.01),
    *,
    expanding: bool = False,
    tails: Tail | Sequence[Tail] | Mapping[str, Tail] | None = None,
    horizon: int = 1,
    paths: int = 20_000,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> RollingForecast | Runs:
    """Forecast VaR and ES for each day after the first ``window``, from earlier days only.

    Parameters
    ----------
    model : Model, or a list or dict of models
        Several models give a dict of runs, keyed by their names or by the dict's keys.
    returns : Series, array or list, or a DataFrame
        Several columns give a dict of runs, keyed by column, or by (model, column).
    window : int
        The days in each estimation sample; with ``expanding``, in the first.
    refit_every : int
        Days between estimates. In between, the parameters are held and the variance still moves daily.
    alpha : float or list of floats
        The tail probabilities. Long and short positions are both forecast.
    tails : list or dict of Distribution, EVT and FHS, optional
        Each is fitted to every window's standardised residuals. By default the model's own distribution.
    horizon, paths, seed : int
        Beyond one day, forecast the sum of ``horizon`` returns from ``paths`` simulated paths, for
        periods that do not overlap. Each is dated by its first day. The limits, and the figures that may
        be undefined, are those of :meth:`Fit.forecast <varbook.fit.Fit.forecast>`.
    n_jobs : int, optional
        Workers for several runs, through joblib. The results do not depend on it.
    progress : bool, optional
        Show a progress bar. By default it appears after three seconds.

    Returns
    -------
    RollingForecast, or a dict of them

    Notes
    -----
    If a window's fit fails, the run goes on from the last good parameters. Should those give an implausible
    volatility too, the RiskMetrics volatility stands in. Held parameters that give an implausible
    volatility are refitted at once. ``status`` marks each forecast that is open to doubt, ``note`` says
    why and what stood in, and the run warns once of each kind of doubt.

    Examples
    --------
    >>> import varbook as vb
    >>> returns = vb.log_returns(vb.load("sp500"))["2000":"2008"]
    >>> run = vb.rolling_forecast(vb.Model(vb.GARCH()), returns, window=1500, alpha=0.01)
    >>> bool(run.var(0.01)["2008-10-15"] < -9)
    True
    """
    schedule = Schedule(
        as_count(window, "window", MIN_SAMPLE),
        as_count(refit_every, "refit_every"),
        bool(expanding),
        as_count(horizon, "horizon"),
    )
    alphas = np.array(list(dict.fromkeys(as_alphas(alpha).tolist())))
    check_simulation(horizon, paths, alphas)
    if horizon > 1:
        as_count(seed, "seed", 0)
    models = _named(model, Model, "model")
    named_tails = None if tails is None else _named(tails, Tail, "tail")
    many_series = isinstance(returns, pd.DataFrame) and returns.shape[1] > 1
    if isinstance(returns, pd.DataFrame) and not returns.columns.is_unique:
        raise ValueError("The columns of returns must have different names.")
    columns = dict(returns.items()) if isinstance(returns, pd.DataFrame) and many_series else {None: returns}
    tasks: dict[Hashable, tuple[Model, pd.Series]] = {}
    for column, values in columns.items():
        series = as_returns(values, f"returns of {column}" if many_series else "returns")
        if len(series) < window + horizon:
            raise ValueError(
                f"Too few returns: {len(series)} leave nothing to forecast with window={window}."
            )
        for name, each in models.items():
            key = name if not many_series else column if isinstance(model, Model) else (name, column)
            tasks[key] = each, series

    run = partial(_run, schedule=schedule, alphas=alphas, tails=named_tails, paths=paths, seed=seed)
    single = isinstance(model, Model) and not many_series
    if single:
        runs = [run(*task, progress=progress) for task in tasks.values()]
    else:
        from joblib import Parallel, delayed  # slow to import, and not needed for one run

        jobs = (delayed(run)(*task, progress=False) for task in tasks.values())
        runs = list(_bar(Parallel(n_jobs=n_jobs, return_as=_return_as())(jobs), len(tasks), "runs", progress))
    for caveat in dict.fromkeys(caveat for each in runs for caveat in each.caveats):
        warn(caveat)
    return runs[0] if single else dict(zip(tasks, runs, strict=True))


def _return_as() -> str:
    """Results one by one, for the progress bar, where joblib's back end can give them so."""
    from joblib.parallel import get_active_backend

    return "generator" if get_active_backend()[0].supports_return_generator else "list"


def _named(given: Any, kind: type, what: str) -> dict[Any, Any]:
    items = list(
        given.values() if isinstance(given, Mapping) else given if isinstance(given, Sequence) else [given]
    )
    if not items or not all(isinstance(item, kind) for item in items):
        example = "vb.Model(vb.GARCH())" if kind is Model else "vb.SkewT(), vb.EVT() or vb.FHS()"
        raise ValueError(f"Each {what} must be an object such as {example}, but got {given!r}.")
    names = list(given) if isinstance(given, Mapping) else [item.name for item in items]
    if len(set(names)) < len(names):
        raise ValueError(f"Two {what}s have the same name in {names}. Pass a dict to name them yourself.")
    return dict(zip(names, items, strict=True))


def _bar(items: Any, total: int, name: str, progress: bool | None) -> Any:
    if progress is False:
        return items
    return tqdm(items, desc=name, total=total, delay=0 if progress else 3, leave=False)


def _run(
    model: Model,
    returns: pd.Series,
    schedule: Schedule,
    alphas: Array,
    tails: dict[str, Tail] | None,
    paths: int,
    seed: int,
    progress: bool | None,
) -> RollingForecast:
    """One model on one series. It warns of nothing, since a worker's warnings would be lost."""
    r, total = returns.to_numpy(copy=True), len(schedule.days(len(returns)))
    with np.errstate(all="ignore"):
        steps: list[Step] = list(_bar(walk(model.likelihood, r, schedule), total, model.name, progress))
    results = {}
    for name, tail in ({model.distribution.name: None} if tails is None else tails).items():
        path = results[name] = TailPath(tail)
        daily = path.follow(_bar(fit_tails(model.likelihood, r, steps, tail), total, name, progress), alphas)
        if schedule.horizon == 1:
            path.one_day(steps, daily)
        else:
            path.several_days(model.likelihood, r, steps, daily, alphas, schedule.horizon, paths, seed)
    return RollingForecast(model, returns, schedule, alphas, steps, results)
