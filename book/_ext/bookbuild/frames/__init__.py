"""Give each experiment its sliders on the site, with a picture for every setting of a coarse grid.

The chapter's kernel draws these frames (``kernel.py``). They are cached beside the chapter's notebook and not
in it, so no download or deck has them. ``book/_static/sliders.js`` shows them.
"""

import base64
import hashlib
import json
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from jinja2 import Environment, FileSystemLoader
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util import logging
from sphinx.util.osutil import relative_uri

from ..contents import read_source
from ..startup import cache_of

logger = logging.getLogger(__name__)

HERE = Path(__file__).parent
FOLDER = "_frames"
MIME = "application/x.varbook-frames+json"
ADDED = "added-for-frames"
TEMPLATES = Environment(loader=FileSystemLoader(HERE), autoescape=True)


def is_experiment(cell: NotebookNode) -> bool:
    return cell.cell_type == "code" and "notebook.explore(" in cell.source


def figure_name(cell: NotebookNode) -> str:
    if name := cell.metadata.get("mystnb", {}).get("figure", {}).get("name"):
        return name
    raise SphinxError(f"The figure of this experiment needs a name and a caption:\n{cell.source}")


def request(notebook: NotebookNode) -> NotebookNode:
    """Put a cell before each experiment of a notebook that is about to run, to ask for its frames."""
    for index, cell in reversed(list(enumerate(notebook.cells))):
        if is_experiment(cell):
            module = f"__import__('runpy').run_path({str(HERE / 'kernel.py')!r})"
            code = f"{module}['watch']({cell.metadata.get('sliders', {})!r}, {MIME!r})"
            notebook.cells.insert(index, new_code_cell(code, metadata={ADDED: True}))
    return notebook


def take(executed: NotebookNode) -> dict[str, Any]:
    """Remove the added cells and the frames from the notebook. Return the frames, by their figure's name."""
    executed.cells = [cell for cell in executed.cells if ADDED not in cell.metadata]
    found = {}
    for cell in filter(is_experiment, executed.cells):
        for output in [each for each in cell.outputs if MIME in each.get("data", {})]:
            cell.outputs.remove(output)
            found[figure_name(cell)] = experiment = output.data[MIME]
            count, seconds = len(experiment["frames"]), experiment.pop("seconds")
            logger.info(f"drew {count} frames of {figure_name(cell)} in {seconds:.1f} s of processor time")
    return found


def save(frame: dict[str, str], folder: Path) -> dict[str, str]:
    """The frame, with a file in place of its picture. A new picture gets a new name, for browsers' caches."""
    if "picture" not in frame:
        return frame
    picture = base64.b64decode(frame.pop("picture"))
    name = f"{hashlib.sha256(picture).hexdigest()[:12]}.png"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(picture)
    return frame | {"file": name}


def add_sliders(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    source = read_source(app.env, docname) if app.builder.format == "html" else None
    if source is None or not any(map(is_experiment, source.cells)):
        return
    cached = cache_of(app).match_cache_notebook(source).data
    folder = Path(app.outdir) / FOLDER / docname
    shutil.rmtree(folder, ignore_errors=True)
    address = relative_uri(app.builder.get_target_uri(docname), f"{FOLDER}/{docname}/")
    for name, experiment in cached.get("frames", {}).items():
        figure = next(each for each in doctree.findall(nodes.figure) if name.lower() in each["names"])
        frames = json.dumps([save(frame, folder) for frame in experiment["frames"]])
        html = TEMPLATES.get_template("sliders.html").render(
            experiment, frames=frames, folder=address, name=figure["ids"][0]
        )
        figure.insert(1, nodes.raw("", html, format="html"))


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", add_sliders)
    app.add_css_file("sliders.css")
    app.add_js_file("sliders.js", defer="defer")
