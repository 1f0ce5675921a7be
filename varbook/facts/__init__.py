"""The stylized facts of returns, and a test for each.

Every test takes any series (returns, their absolute values, a model's residuals) and gives a
:class:`HypothesisTest`. :func:`~varbook.stylized_facts` runs the usual set on returns.
"""

from ..core.verdict import HypothesisTest
from .dependence import arch_lm, box_pierce, ljung_box
from .independence import bds
from .rescaled_range import classical_rs, lo_rs
from .shape import doornik_hansen, jarque_bera, moments
from .stationarity import adf, kpss, phillips_perron
from .summary import StylizedFacts, stylized_facts

__all__ = [
    "HypothesisTest",
    "StylizedFacts",
    "adf",
    "arch_lm",
    "bds",
    "box_pierce",
    "classical_rs",
    "doornik_hansen",
    "jarque_bera",
    "kpss",
    "ljung_box",
    "lo_rs",
    "moments",
    "phillips_perron",
    "stylized_facts",
]
