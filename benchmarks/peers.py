"""The same fits in varbook, arch and scivol, with a zero mean."""

from typing import Any

import varbook as vb
from varbook.core.inputs import Array
from varbook.replication.oh_kim import WINDOW

SHOCKS = {"normal": "Normal", "t": "StudentT", "skewt": "SkewT", "ged": "GED"}
"""The names in arch and in varbook's tables, and those of the classes in varbook and scivol."""


def our_model(name: str, shocks: str = "normal") -> vb.Model:
    return vb.Model(getattr(vb, name)(), getattr(vb, SHOCKS[shocks])(), vb.ZeroMean())


def arch_fit(name: str, shocks: Any, r: Array, start: Any = None) -> Any:
    from arch import arch_model

    vol: Any = name.lower()
    model = arch_model(r, mean="zero", vol=vol, o=int(name == "EGARCH"), dist=shocks, rescale=False)
    return model.fit(disp="off", starting_values=start, show_warning=False).params


def scivol_fit(name: str, shocks: str, r: Array, start: Any = None) -> Any:
    import scivol

    variance = getattr(scivol, "GJRGARCH" if name == "GJR" else name)(1, 1)
    return (variance + getattr(scivol, SHOCKS[shocks])()).fit(r, initial_params=start).params


FITS = {"arch": arch_fit, "scivol": scivol_fit}


def refit_daily(peer: str, name: str, shocks: str, r: Array) -> None:
    """Each window starts from the last. Only the fits are timed: unlike ours, this makes no forecasts."""
    params = None
    for day in range(WINDOW, len(r)):
        params = FITS[peer](name, shocks, r[day - WINDOW : day], params)
