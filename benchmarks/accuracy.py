"""Whether warm starts cost accuracy: the rolling log-likelihood against a wider search from cold."""

import numpy as np
import pandas as pd

import varbook as vb
from varbook.core.inputs import Array
from varbook.estimation.search import Search
from varbook.replication.oh_kim import WINDOW

from .peers import our_model

MODELS = ("GARCH", "IGARCH", "GJR", "APARCH", "EGARCH", "FIGARCH", "FIEGARCH", "FIAPARCH")
WINDOWS, RANDOM_STARTS = 200, 8


def best_loglik(model: vb.Model, r: Array, rng: np.random.Generator) -> float:
    """The best of a cold fit and of searches from random values of the persistence parameters."""
    search = Search(model.likelihood)
    best = search.fit(r).loglik
    for _ in range(RANDOM_STARTS):
        start = model.likelihood.starts(r)[0]
        for i, p in enumerate(model.variance.parameters):
            if p.name in ("phi", "d", "beta", "psi") or (p.name == "alpha" and len(start) == 2):
                start[i] = rng.uniform(p.lower, min(p.upper, 2))
        optimum = search.problem.minimize(start, tolerance=1e-6)
        best = max(best, -optimum.value - len(r) * np.log(r.std()))
    return best


def accuracy(returns: pd.Series) -> list[list[str]]:
    rows = [["Model", f"Within 0.01, of {WINDOWS}", "Largest gap", "Failed refits"]]
    r, rng = returns.to_numpy(copy=True), np.random.default_rng(0)
    for name in MODELS:
        model = our_model(name)
        run = vb.rolling_forecast(model, returns, WINDOW, progress=False)
        firsts = np.linspace(0, len(run.loglik) - 1, WINDOWS).astype(int)
        with np.errstate(all="ignore"):
            gaps = np.array([best_loglik(model, r[i : i + WINDOW], rng) - run.loglik.iloc[i] for i in firsts])
        failed = (run.status == "failed").sum()
        rows.append([name, f"{(gaps < 0.01).sum()}", f"{gaps.max():.3f}", f"{failed} of {len(run.status):,}"])
    return rows
