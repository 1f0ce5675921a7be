"""Save Matplotlib from repeating itself in the build's kernels. Every pixel stays the same.

To lay out and draw one figure, it chooses each axis's ticks and measures each label about ten times. It also
builds every tick from nothing, and parses each formula again for every figure.
These replacements follow the version in ``requirements.txt``. ``tests/site/test_kernels.py`` checks them.
"""

import copy
import functools
from collections.abc import Callable
from typing import Any

from matplotlib.axis import Axis, Tick
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.backends import backend_agg
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text

Method = Callable[..., Any]
"""Each replacement gets Matplotlib's own method as its first argument, ``plain``."""

SAVING: list[dict[Axis, tuple[Any, Any]]] = []
"""For a figure that is being saved: the last state of each axis, and its ticks in that state."""
LAYOUTS: dict[Any, Any] = {}


def print_figure(plain: Method, *arguments: Any, **options: Any) -> Any:
    SAVING.append({})
    try:
        return plain(*arguments, **options)
    finally:
        SAVING.pop()


def update_ticks(plain: Method, axis: Any) -> Any:
    """Nothing but the layout changes a figure while it is saved, so an axis of one size keeps its ticks."""
    if not SAVING:
        return plain(axis)
    owner = getattr(axis.major.locator.axis, "axes", axis.axes)  # shared ticks come from one of the group
    sizes = [round(length, 6) for axes in (axis.axes, owner) for length in axes.bbox.size.tolist()]
    known, state = SAVING[-1], (tuple(axis.get_view_interval()), sizes, axis.figure.dpi)
    if axis not in known or known[axis][0] != state:
        known[axis] = state, plain(axis)
    return known[axis][1]


def get_major_ticks(plain: Method, axis: Axis, numticks: int | None = None) -> Any:
    """The ticks that an axis adds at one time are all alike, so build one of them and copy it."""
    if SAVING and numticks and numticks > (present := len(axis.majorTicks)):
        model = plain(axis, present + 1)[-1]
        axis.majorTicks.extend(copy_of(model) for _ in range(numticks - present - 1))
    return plain(axis, numticks)


def copy_of(model: Tick) -> Tick:
    tick = copy.copy(model)
    for part in ("tick1line", "tick2line", "gridline", "label1", "label2"):
        setattr(tick, part, copy.copy(getattr(model, part)))
    for label in (tick.label1, tick.label2):
        label.set_fontproperties(label.get_fontproperties())  # which gives it a copy of its own
    return tick


def get_layout(plain: Method, text: Any, renderer: Any) -> Any:
    """Measure a label once for all the figures that have it."""
    if text.get_wrap():  # its lines depend on its position too
        return plain(text, renderer)
    key = (
        (text.get_text(), hash(text.get_fontproperties()), text.get_parse_math(), text.get_usetex()),
        (text.get_rotation(), text.get_rotation_mode(), text.get_linespacing()),
        (text.get_horizontalalignment(), text.get_verticalalignment(), text._get_multialignment()),
        (type(renderer), text.figure.dpi),
    )
    if key not in LAYOUTS:
        LAYOUTS[key] = plain(text, renderer)
    return LAYOUTS[key]


def replace(owner: type, name: str, method: Method) -> None:
    plain = getattr(owner, name)
    setattr(owner, name, functools.wraps(plain)(lambda *given, **named: method(plain, *given, **named)))


def install() -> None:
    """Draw nothing between this and a fork. The caches hold open fonts, which processes cannot share."""
    replace(FigureCanvasBase, "print_figure", print_figure)
    replace(Axis, "_update_ticks", update_ticks)
    replace(Axis, "get_major_ticks", get_major_ticks)
    replace(Text, "_get_layout", get_layout)
    # A parser remembers its formulas, so all the renderers get the same one.
    vars(backend_agg)["MathTextParser"] = functools.cache(MathTextParser)
