"""Draw an experiment at every point of its grid. This file runs in the chapter's kernel, without Sphinx."""

import base64
import io
import itertools
import math
import time
import traceback
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

import varbook.notebook
from varbook.notebook.sliders import figure_of, start_of
from varbook.notebook.stand_ins import LABELS, stamp

USUAL = 20
"""The most frames that an automatic grid has, unless it needs more to give each slider three values."""
FINEST = 11
"""The most values that an automatic grid gives to one slider."""
MOST = 60
"""The most frames that any experiment may have, because each one adds to the time of the build."""


def positions(values: Sequence[Any]) -> list[Any]:
    """Every value that the notebook's slider can take."""
    if not isinstance(values, tuple):
        return list(values)
    low, high, step = values
    return [round(low + step * count, 10) for count in range(int((high - low) / step + 1e-9) + 1)]


def thinned(values: list[Any], start: Any, count: int) -> list[Any]:
    """About evenly spaced values, with both ends. The start replaces the nearest of those between."""
    if len(values) <= count:
        return values
    first, *between, last = np.linspace(0, len(values) - 1, count).round().astype(int).tolist()
    if (place := values.index(start)) not in (first, last):
        between.remove(min(between, key=lambda each: abs(each - place)))
    return [values[each] for each in sorted({first, *between, place, last})]


def grid_of(
    ranges: dict[str, Sequence[Any]], starts: dict[str, Any], stated: dict[str, Any], *, stand_in: bool
) -> dict[str, list[Any]]:
    """The values of each slider on the site: those that the page states, or else an even choice."""
    if unknown := stated.keys() - ranges.keys():
        raise ValueError(f"The cell's `sliders` names {min(unknown)}, but explore has no such slider.")
    possible = {name: positions(values) for name, values in ranges.items()}
    grid = {}
    for name, values in possible.items():
        if starts[name] not in values:
            values[:] = sorted([*values, starts[name]])
        if wanted := stated.get(name, {}).get("values"):
            absent = [each for each in wanted if each not in values]
            if absent and not stand_in:  # a stand-in may cover fewer years
                raise ValueError(f"The notebook's slider for {name} cannot take the values {absent}.")
            grid[name] = [each for each in values if each in wanted or each == starts[name]]
    automatic = sorted(possible.keys() - grid.keys(), key=lambda name: (len(possible[name]), name))
    for done, name in enumerate(automatic):
        room = USUAL / math.prod(map(len, grid.values()))
        count = min(max(3, int(room ** (1 / (len(automatic) - done)))), FINEST)
        grid[name] = thinned(possible[name], starts[name], count)
    if (frames := math.prod(map(len, grid.values()))) > MOST:
        raise ValueError(f"The grid has {frames} frames, and the limit is {MOST}. State fewer values.")
    return {name: grid[name] for name in ranges}


class Camera:
    """Gives each frame the size and the layout of the still figure, which must have been drawn.

    The axes then stay in place when a slider moves, and a frame is rendered once instead of twice.
    """

    def __init__(self, still: Figure) -> None:
        self.box = still.get_tightbbox().padded(plt.rcParams["savefig.pad_inches"])
        self.places = [axes.get_position(original=True) for axes in still.axes]

    def render(self, figure: Figure) -> np.ndarray:
        """Rows of pixels, each with red, green, blue and opacity."""
        file = io.BytesIO()
        figure.savefig(file, format="rgba", bbox_inches=self.box, dpi=figure.dpi)
        width = int(self.box.width * figure.dpi + 1e-8)
        return np.frombuffer(file.getvalue(), np.uint8).reshape(-1, width, 4)

    def fits(self, figure: Figure, pixels: np.ndarray) -> bool:
        """Longer numbers on an axis can push its label to the edge of the picture, or beyond it."""
        left = min(axes.yaxis.label.get_position()[0] for axes in figure.axes)
        return left > 0 and all((edge == 255).all() for edge in (pixels[[0, -1]], pixels[:, [0, -1]]))

    def picture(self, figure: Figure) -> np.ndarray:
        if len(figure.axes) == len(self.places) == 1:  # the labels of several axes could overlap unnoticed
            layout = figure.get_layout_engine()
            with plt.rc_context({"figure.constrained_layout.use": False}):
                figure.set_layout_engine(None)
                figure.axes[0].set_position(self.places[0])
                picture = self.render(figure)
            if self.fits(figure, picture):
                return picture
            figure.axes[0].set_in_layout(True)
            figure.set_layout_engine(layout)
        return self.render(figure)


def encoded(pixels: np.ndarray) -> str:
    """As a PNG of 256 colours, which has half the size of one in full colour and is quicker to write."""
    picture = Image.frombytes("RGB", pixels.shape[1::-1], pixels.data, "raw", "RGBX")
    reduced, file = picture.quantize(method=Image.Quantize.FASTOCTREE), io.BytesIO()
    reduced.putpalette([255 if level > 252 else level for level in reduced.getpalette() or []])  # pure white
    reduced.save(file, "png", compress_level=3)
    return base64.b64encode(file.getvalue()).decode()


def described(figure: Figure) -> str:
    """The figure's own words, for its alt text. A title or a legend often states the result."""
    parts = [text.get_text() for text in figure.texts]
    for axes in figure.axes:
        legend = axes.get_legend()
        entries = "; ".join(text.get_text() for text in legend.get_texts()) if legend else ""
        parts.append(" against ".join(filter(None, [axes.get_ylabel(), axes.get_xlabel()])))
        parts += [axes.get_title("left") or axes.get_title(), entries and f"Legend: {entries}"]
    return " ".join(f"{' '.join(part.split()).rstrip('.')}." for part in parts if part)


def frames_of(
    draw: Callable[..., object],
    ranges: dict[str, Sequence[Any]],
    stated: dict[str, Any],
    show: Callable[[Figure], object] = Figure.draw_without_rendering,
) -> dict[str, Any]:
    """The sliders, and a frame for each setting. The last slider changes fastest.

    ``show`` gets the still figure and must draw it, because the frames take their layout from it.
    """

    def labelled(setting: dict[str, Any]) -> Figure:
        figure = figure_of(draw, setting)
        stamp(figure, LABELS.text)
        return figure

    def frame(setting: dict[str, Any]) -> dict[str, str]:
        if setting == starts:
            return {}  # the page has the still figure
        try:
            figure = labelled(setting)
        except ValueError as error:
            *_, (raiser, _) = traceback.walk_tb(error.__traceback__)
            if raiser.f_code is not draw.__code__:  # a fault, and not the function's own refusal
                raise
            return {"refusal": str(error)}
        return {"picture": encoded(camera.picture(figure)), "words": described(figure)}

    starts = {name: start_of(draw, name, values) for name, values in ranges.items()}
    grid = grid_of(ranges, starts, stated, stand_in=bool(LABELS.text))
    show(still := labelled(starts))
    began, camera = time.process_time(), Camera(still)
    frames = [frame(dict(zip(grid, values, strict=True))) for values in itertools.product(*grid.values())]
    sliders = [
        {
            "label": stated.get(name, {}).get("label", name),
            "values": [written(value) for value in values],
            "start": values.index(starts[name]),
        }
        for name, values in grid.items()
    ]
    seconds = time.process_time() - began
    return {"sliders": sliders, "frames": frames, "seconds": seconds}


def written(value: Any) -> str:
    if isinstance(value, str):
        return value
    text = f"{value + 0:g}" if isinstance(value, float) else str(value)
    return text.replace("-", "\N{MINUS SIGN}")


def watch(stated: dict[str, Any], mime: str) -> None:
    """Make the next call of ``explore`` show its figure, and send its frames as an output of this type."""
    plain = varbook.notebook.explore

    def explore(draw: Callable[..., object], **ranges: Sequence[Any]) -> None:
        varbook.notebook.explore = plain
        display({mime: frames_of(draw, ranges, stated, display)}, raw=True)

    varbook.notebook.explore = explore
