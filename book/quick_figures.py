"""Save Matplotlib from repeating itself in the build's kernels. Every pixel stays the same.

To lay out and draw one figure, it chooses each axis's ticks and measures each label about ten times. It also
builds every tick from nothing and renders every letter anew, although a chapter's figures share most of them.
These replacements follow the version in ``requirements.txt``. ``tests/site/test_kernels.py`` checks them.
"""

import copy
import functools
import math
from collections.abc import Callable, Iterable
from typing import Any

from matplotlib.axis import Axis, Tick
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.backends import backend_agg
from matplotlib.backends.backend_agg import RendererAgg, get_hinting_flag
from matplotlib.ft2font import RenderMode
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text

Method = Callable[..., Any]
"""Each replacement gets Matplotlib's own method as its first argument, ``plain``."""

SAVING: list[dict[Axis, tuple[Any, Any]]] = []
"""For a figure that is being saved: the last state of each axis, and its ticks in that state."""
LAYOUTS: dict[Any, Any] = {}
GLYPHS: dict[Any, Any] = {}
BITMAPS: dict[Any, Any] = {}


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


def draw_text(
    plain: Method, renderer: Any, gc: Any, x: float, y: float, s: str, font: Any, angle: float, **options: Any
) -> None:
    """Choose and space the glyphs of a label once."""
    text = options.get("mtext")
    if options.get("ismath") or text and (text.get_fontfeatures() or text.get_language()):
        return plain(renderer, gc, x, y, s, font, angle, **options)
    if (key := (s, hash(font), renderer.dpi)) not in GLYPHS:
        items = renderer._prepare_font(font)._layout(s, flags=get_hinting_flag())
        GLYPHS[key] = [(i.ft_object, font.get_size_in_points(), i.glyph_index, 0, 1, i.x, i.y) for i in items]
    renderer._draw_text_glyphs_and_boxes(gc, x, y, angle, GLYPHS[key], [])


def draw_glyphs(
    plain: Method, renderer: Any, gc: Any, x: float, y: float, angle: float, glyphs: Iterable[Any], boxes: Any
) -> None:
    """Render a glyph once for each position within a pixel, which FreeType counts in 64ths."""
    if not gc.get_antialiased():
        return plain(renderer, gc, x, y, angle, glyphs, boxes)
    cos, sin, sized = math.cos(math.radians(angle)), math.sin(math.radians(angle)), None
    for face, size, glyph, _, _, dx, dy in glyphs:  # only TeX slants or widens a glyph
        column, right = divmod(round(64 * (x + dx * cos - dy * sin)), 64)
        row, up = divmod(round(64 * (renderer.height - y + dx * sin + dy * cos)), 64)
        if (key := (face, size, renderer.dpi, glyph, angle, right, up)) not in BITMAPS:
            if sized != (face, size):  # a new size costs more time than the glyph itself
                face.set_size(size, renderer.dpi)
                sized = face, size
            turn = [[round(0x10000 * each) for each in line] for line in ([cos, -sin], [sin, cos])]
            face._set_transform(turn, [right, up])
            bitmap = face._render_glyph(glyph, get_hinting_flag(), RenderMode.NORMAL)
            BITMAPS[key] = bitmap.buffer.copy(), bitmap.left, bitmap.top
        pixels, left, top = BITMAPS[key]
        bottom = int(renderer.height) - row - top + len(pixels)
        renderer._renderer.draw_text_image(pixels, column + left, bottom, 0, gc)
    if boxes:
        plain(renderer, gc, x, y, angle, [], boxes)


def replace(owner: type, name: str, method: Method) -> None:
    plain = getattr(owner, name)
    setattr(owner, name, functools.wraps(plain)(lambda *given, **named: method(plain, *given, **named)))


def install() -> None:
    """Draw nothing between this and a fork. The caches hold open fonts, which processes cannot share."""
    replace(FigureCanvasBase, "print_figure", print_figure)
    replace(Axis, "_update_ticks", update_ticks)
    replace(Axis, "get_major_ticks", get_major_ticks)
    replace(Text, "_get_layout", get_layout)
    replace(RendererAgg, "draw_text", draw_text)
    replace(RendererAgg, "_draw_text_glyphs_and_boxes", draw_glyphs)
    # A parser remembers its formulas, so all the renderers get the same one.
    vars(backend_agg)["MathTextParser"] = functools.cache(MathTextParser)
