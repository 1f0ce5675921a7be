"""The same fits in varbook, arch and scivol: zero mean, normal shocks, each window started from the last."""

from typing import Any

import scivol
from arch import arch_model

import varbook as vb
from varbook.core.inputs import Array
from varbook.replication.oh_kim import WINDOW


def our_model(name: str) -> vb.Model:
    return vb.Model(getattr(vb, name)(), mean=vb.ZeroMean())


def arch_fit(name: str, r: Array, start: Any = None) -> Any:
    vol: Any = name.lower()
    model = arch_model(r, mean="zero", vol=vol, o=int(name == "EGARCH"), rescale=False)
    return model.fit(disp="off", starting_values=start, show_warning=False).params


def scivol_fit(name: str, r: Array, start: Any = None) -> Any:
    return (getattr(scivol, name)(1, 1) + scivol.Normal()).fit(r, initial_params=start).params


FITS = {"arch": arch_fit, "scivol": scivol_fit}


def refit_daily(peer: str, name: str, r: Array) -> None:
    """Only the fits are timed: unlike ours, this loop makes no forecasts."""
    params = None
    for day in range(WINDOW, len(r)):
        params = FITS[peer](name, r[day - WINDOW : day], params)
