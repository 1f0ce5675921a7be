"""Regressors in the mean and in the variance. Day t uses the row of x that is dated t - 1."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from .core.arithmetic import dot
from .core.inputs import Array, label
from .core.notes import Note
from .core.parts import Columns, Nested, Parameter, Part, compiled
from .mean import ARMA, Mean
from .volatility import VarianceModel
from .volatility.base import MeanOf

EXACT = 1e-7
"""A column that the columns before it and a constant explain to within this share adds nothing to them."""
FEWEST_DUMMY_DAYS = 20
UNKNOWN_FUTURE = (
    "A forecast beyond one day would need future values of {}, which are not known. Use horizon=1, or a "
    "model that forecasts its own regressor: vb.HAR or vb.RealizedGARCH."
)


def as_names(given: Any, what: str) -> tuple[str, ...]:
    """The names of regressors, from a list of them or from one."""
    names = [given] if isinstance(given, str) else [] if given is None else given
    if not isinstance(names, list | tuple | pd.Index) or not all(isinstance(name, str) for name in names):
        raise ValueError(
            f"{what} is a list of column names, such as ['vix'], not {given!r:.60}. "
            "Pass the values later, as in model.fit(returns, x=table)."
        )
    if len(set(names)) < len(names):
        raise ValueError(f"{what} names a column twice: {list(names)}.")
    return tuple(names)


def window_notes(names: Sequence[str], sizes: Array, x: Columns, m: int) -> list[Note]:
    """The coefficients that an estimation sample of m days cannot determine, or can hardly determine."""
    notes = []
    if 0 in (each := sizes.tolist()):
        notes = [Note.of("left out", name=name) for name, size in zip(names, each, strict=True) if not size]
    for name, column in x.items():
        if column.item(0) in (0, 1):
            used = column[: m - 1]
            if 0 < min(np.count_nonzero(used), np.count_nonzero(used - 1)) < FEWEST_DUMMY_DAYS:
                notes.append(Note.of("rare dummy", name=name, fewest=FEWEST_DUMMY_DAYS))
    return notes


class Regressed(Part):
    """The part ``base``, with one more parameter for each regressor."""

    power = 1
    """The coefficients are in the units of the returns raised to this power, for each unit of x."""
    sizes: Array
    lagged: Array
    """A row for each regressor, with what each day uses and last what the next day uses."""

    def __init__(self, base: Any, regressors: tuple[str, ...], coefficient: Parameter) -> None:
        self.base, self.regressors, self.k = base, regressors, len(base.parameters)
        coefficients = (coefficient._replace(name=f"{coefficient.name}_{name}") for name in regressors)
        self.parameters = (*base.parameters, *coefficients)
        self.sizes = np.ones(len(self.parameters))
        self.starts = [(*start, *[0.0] * len(regressors)) for start in base.starts]
        self.fixed, self.options, self.constraint_names = base.fixed, {}, base.constraint_names

    def given(self, x: Columns, m: int) -> Self:
        part, days = self.__copy__(), len(x[self.regressors[0]])
        part.lagged, part.sizes = np.empty((len(self.regressors), days + 1)), self.sizes.copy()
        for i, name in enumerate(self.regressors):
            part.sizes[self.k + i] = _lag(x[name], m, part.lagged[i])
        if len(self.regressors) > 1:
            part.sizes[self.k :][redundant(part.lagged[:, :m])] = 0
        return part

    def effect(self, params: Array, days: int) -> Array:
        """What the regressors add on each of the first days."""
        _weighted_sum(params, self.lagged, effect := np.empty(min(days, self.lagged.shape[1])))
        return effect

    def with_coefficients(self, d_own: Array, d_effect: Array, sign: float = 1.0) -> Array:
        """The whole gradient, from that of the base part and that by each day's :meth:`effect`."""
        _append_products(d_own, self.lagged, d_effect, sign, gradient := np.empty(len(self.parameters)))
        return gradient

    def check_x(self, x: pd.DataFrame, estimating: bool) -> None:
        columns = {name: x[name].to_numpy(copy=True) for name in self.regressors}
        for name, size in zip(self.regressors, self.given(columns, len(x)).sizes[self.k :], strict=True):
            if estimating and size == 0:
                fault = "a copy or a linear combination of the columns before it and a constant"
                raise ValueError(
                    f"Column {name!r} of x is {fault if np.ptp(columns[name][:-1]) else 'constant'} from "
                    f"{label(x.index[0])} to {label(x.index[-2])}, which are the rows that the model uses, "
                    "so its coefficient cannot be estimated. Leave it out."
                )

    def nested(self) -> Nested:
        return [(self.base, lambda *params: (*params, *[0.0] * len(self.regressors)))]

    def rescale(self, params: Array, factor: float) -> Array:
        rescaled = params * factor**self.power
        rescaled[: self.k] = self.base.rescale(params[: self.k], factor)
        return rescaled

    def __repr__(self) -> str:
        return f"{self.base!r} on {', '.join(self.regressors)}"


@compiled
def _lag(column: Array, m: int, lagged: Array) -> float:
    """Fill in the column one day late, with its mean for the first day.

    The result is the order of magnitude of its coefficient, or 0 if it is constant in the first m days.
    """
    total = squares = changes = 0.0
    for t in range(m - 1):
        total += column[t]
        squares += column[t] ** 2
        changes += abs(column[t] - column[0])
    for t in range(len(column)):
        lagged[t + 1] = column[t]
    lagged[0] = total / (m - 1) if m > 1 else column[0]
    return np.sqrt((m - 1) / squares) if changes > EXACT * abs(total) else 0.0


@compiled
def _weighted_sum(params: Array, rows: Array, total: Array) -> None:
    """The weights are the last of the parameters."""
    for t in range(len(total)):
        total[t] = 0.0
    for i in range(len(rows)):
        weight = params[len(params) - len(rows) + i]
        for t in range(len(total)):
            total[t] += weight * rows[i, t]


@compiled
def _append_products(first: Array, rows: Array, vector: Array, sign: float, result: Array) -> None:
    for i in range(len(first)):
        result[i] = first[i]
    for i in range(len(rows)):
        result[len(first) + i] = sign * dot(rows[i, : len(vector)], vector)


def redundant(rows: Array) -> np.ndarray:
    """Whether each row is a linear combination of a constant and the rows before it (Gram-Schmidt)."""
    basis, found = [np.full(rows.shape[1], rows.shape[1] ** -0.5)], []
    for row in rows:
        rest = row
        for unit in basis:
            rest = rest - (rest @ unit) * unit
        found.append(rest @ rest <= EXACT**2 * (row @ row))
        if not found[-1]:
            basis.append(rest / np.sqrt(rest @ rest))
    return np.array(found)


class MeanX(Regressed, Mean):
    """A regression whose errors follow the mean model: ``base`` describes r[t] - delta' x[t - 1]."""

    def __init__(self, base: Mean, regressors: tuple[str, ...]) -> None:
        super().__init__(base, regressors, Parameter("mean", -np.inf, np.inf, step=5e-3, has_units=True))
        self._arma = isinstance(base, ARMA)

    def residuals(self, params: Array, r: Array) -> Array:
        return self.base.residuals(params[: self.k], r - self.effect(params, len(r)))

    def gradient(self, params: Array, r: Array, e: Array, d_e: Array) -> Array:
        own = params[: self.k]
        if not self._arma:
            return self.with_coefficients(self.base.gradient(own, r, e, d_e), d_e, -1.0)
        # The residuals are linear in r, so each coefficient moves them by the residuals of its regressor.
        rows, no_mu = self.lagged[:, : len(r)], own * [0, 1, 1]
        d_own = self.base.gradient(own, r - self.effect(params, len(r)), e, d_e)
        return np.concatenate((d_own, [-d_e.dot(self.base.residuals(no_mu, row)) for row in rows]))

    def predict(self, params: Array, r: float | Array, e: float | Array) -> float | Array:
        today, tomorrow = params[self.k :].dot(self.lagged[:, -2:]).tolist()
        return tomorrow + self.base.predict(params[: self.k], r - today, e)

    def simulate(self, params: Array, r: float, e: float, shocks: Array) -> Array:
        if shocks.shape[1] > 1:
            raise ValueError(UNKNOWN_FUTURE.format(" and ".join(self.regressors)))
        return super().simulate(params, r, e, shocks)


class VarianceX(Regressed, VarianceModel):
    """A variance model whose constant on day t is omega + delta' x[t - 1]."""

    def __init__(self, base: VarianceModel, regressors: tuple[str, ...]) -> None:
        if base.equation_for is None:
            raise ValueError(
                f"{base.name} takes no regressors in its variance. GARCH, IGARCH, GJR and EGARCH do."
            )
        self.in_logs = base.equation_for == "log variance"
        lower, self.power = (-np.inf, 0) if self.in_logs else (0.0, 2)
        super().__init__(base, regressors, Parameter("variance", lower, np.inf, step=1e-6, has_units=True))
        self._jacobian = np.zeros((len(self.constraint_names), len(self.parameters)))
        if self.constraint_names:  # they are linear in every model that takes regressors
            self._jacobian[:, : self.k] = base.constraints(np.array(base.starts[0]))[1]
        self.explore_every = base.explore_every

    @property
    def name(self) -> str:
        return f"{self.base.name}-X({', '.join(self.regressors)})"

    def check_x(self, x: pd.DataFrame, estimating: bool) -> None:
        super().check_x(x, estimating)
        for name in self.regressors:
            if not self.in_logs and (negative := x[name] < 0).any():
                raise ValueError(
                    f"Column {name!r} of x is negative on {label(negative.idxmax())}, which could make the "
                    f"variance of {self.base.name} negative. Use its square or its absolute value, or use "
                    "vb.EGARCH(), which takes regressors of any sign."
                )

    def recursion(self, params: Array, e: Array, m: int) -> Array:
        return self.base.recursion(params[: self.k], e, m, self.effect(params, len(e) + 1))

    def gradient(self, params: Array, e: Array, sigma2: Array, d_sigma2: Array) -> tuple[Array, Array]:
        added = self.effect(params, len(sigma2)) if self.in_logs else np.empty(len(sigma2))
        d_own, d_e = self.base.gradient(params[: self.k], e, sigma2, d_sigma2, added)
        return self.with_coefficients(d_own, added[:-1]), d_e  # the next day is not in the likelihood

    def constraints(self, params: Array) -> tuple[Array, Array]:
        return self.base.constraints(params[: self.k])[0], self._jacobian

    def simulate(self, params: Array, e: Array, m: int, z: Array) -> Array:
        if z.shape[1] > 1:
            raise ValueError(UNKNOWN_FUTURE.format(" and ".join(self.regressors)))
        return np.full(z.shape, self.recursion(params, e, m)[-1])

    def persistence_at(self, params: Array, mean_of: MeanOf) -> float:
        return self.base.persistence_at(params[: self.k], mean_of)

    def half_life_at(self, params: Array, mean_of: MeanOf) -> float:
        return self.base.half_life_at(params[: self.k], mean_of)
