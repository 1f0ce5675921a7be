"""Write the notebooks, and link to them under each chapter's title.

They go to two folders of the build. ``html/notebooks`` has the site's downloads, which hold their outputs.
``notebooks`` has them without outputs or addresses, as ``make notebooks`` copies them into the repository.
"""

import functools
import json
import shutil
import zipfile
from html import escape
from pathlib import Path

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.osutil import relative_uri

from . import notebooks, sources
from .answer_keys import Answers, stated_answers
from .contents import notebook_files
from .drift import seal
from .execute import executed_page
from .links import Addresses

FOLDER = "notebooks"
ARCHIVE = "varbook-notebooks.zip"
PDF = "varbook.pdf"

files_of = functools.cache(notebook_files)


def folders(app: Sphinx) -> tuple[Path, Path]:
    return Path(app.outdir) / FOLDER, Path(app.outdir).parent / FOLDER


def write_everything(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Start from empty folders, so that a chapter with a new number leaves no old file behind."""
    if app.builder.format != "html":
        return []
    for folder in folders(app):
        shutil.rmtree(folder, ignore_errors=True)
    return list(env.found_docs)


@functools.cache
def answers_of(app: Sphinx, docname: str) -> Answers:
    return stated_answers(executed_page(app, docname))


def find_answers_early(app: Sphinx, doctree: nodes.document) -> None:
    """Now other chapters are still running. When the pages are written, the writers would wait for this."""
    answers_of(app, app.env.docname)


def save(notebook: NotebookNode, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


def export(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    files = files_of(app.env) if app.builder.format == "html" else {}
    if docname not in files:
        return
    site, plain = folders(app)
    addresses, executed = Addresses.from_environment(), executed_page(app, docname)
    page_as = functools.partial(
        notebooks.export, app.env, doctree, docname, executed, answers_of(app, docname)
    )
    for path, notebook in (written := page_as(files, addresses)).items():
        save(notebook, site / path)
    if not addresses.site:  # for a reader who opens the site from disk; see reading.js
        text = json.dumps((site / files[docname]).read_text(encoding="utf-8"))
        (site / f"{files[docname]}.js").write_text(f"saveNotebook({text});", encoding="utf-8")
    for path, notebook in (written if addresses == Addresses() else page_as(files, Addresses())).items():
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.update(outputs=[], execution_count=None)
        save(seal(notebook, Path(app.srcdir), docname), plain / path)

    page = app.builder.get_target_uri(docname)
    downloads = {"Download this notebook": f"{FOLDER}/{files[docname]}", "All notebooks (zip)": ARCHIVE}
    if addresses.site:  # a site is published with `make pdf`, and a local build may lack the file
        downloads["The book (PDF)"] = PDF
    links = [f'<a href="{relative_uri(page, path)}" download>{text}</a>' for text, path in downloads.items()]
    links += [
        f'<a href="{escape(url)}">{text}</a>' for text, url in addresses.launchers(files[docname]).items()
    ]
    if any(sources.ANCHOR in paragraph["ids"] for paragraph in doctree.findall(nodes.paragraph)):
        links.append(f'<a href="#{sources.ANCHOR}">Source code</a>')
    bar = nodes.raw("", f'<p class="notebook-links">{" ".join(links)}</p>', format="html")
    next(doctree.findall(nodes.section)).insert(1, bar)


def finish(app: Sphinx, error: Exception | None) -> None:
    site, _ = folders(app)
    if error or not site.is_dir():
        return
    with zipfile.ZipFile(site.parent / ARCHIVE, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(site.rglob("*.ipynb")):
            archive.write(path, Path(ARCHIVE).stem / path.relative_to(site))
    addresses = Addresses.from_environment()
    if addresses.repository:  # Binder builds its environment from the files that lie beside the notebooks
        requirements = f"varbook @ {addresses.requirement}\nipywidgets\n"
        (site / "requirements.txt").write_text(requirements, encoding="utf-8")
        (site / "runtime.txt").write_text("python-3.11\n", encoding="utf-8")


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", find_answers_early)
    app.connect("env-get-updated", write_everything)
    app.connect("doctree-resolved", export, priority=900)  # after every other change to the page
    app.connect("build-finished", finish)
