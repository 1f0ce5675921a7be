"""Run the chapters side by side, into a cache that knows when the package or the data have changed."""

import functools
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import datetime
from pathlib import Path

from docutils import nodes
from joblib import cpu_count
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import ExecutionResult
from nbformat import NotebookNode
from nbformat.v4 import new_notebook
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util import logging

from . import frames, kernels, series
from .contents import read_source
from .startup import cache_of

logger = logging.getLogger(__name__)

MOST_KERNELS = 6
"""With more, the build would only wait for its longest chapter, and need more memory."""


class ChapterError(SphinxError):
    category = "A chapter failed"


def state(missing: set[str], record: series.Record) -> str:
    """What a chapter's results also depend on if series are missing. A present one has a fixed hash."""
    return series.key(repr([sorted(missing), record])) if missing else ""


def slowest_cell(notebook: NotebookNode) -> float:
    """In seconds. It takes the kernel's time stamps out of the cells, since they differ in every run."""
    seconds = [0.0]
    for cell in notebook.cells:
        stamps = cell.metadata.pop("execution", {})
        if {"iopub.status.busy", "iopub.status.idle"} <= set(stamps):
            start, end = (
                datetime.fromisoformat(stamps[f"iopub.status.{state}"]) for state in ("busy", "idle")
            )
            seconds.append((end - start).total_seconds())
    return max(seconds)


@functools.cache
def executed_page(app: Sphinx, docname: str) -> NotebookNode:
    """The page's cells with their outputs. A page of plain text has none. Do not change them."""
    source = read_source(app.env, docname)
    if source is None:
        return new_notebook()
    return cache_of(app).merge_match_into_notebook(source)[1]


def run(name: str, notebook: NotebookNode, timeout: int) -> ExecutionResult:
    logger.info(f"running {name}")
    result = kernels.run(notebook, timeout)
    times = f"in {result.time:.0f} s, the slowest cell in {slowest_cell(result.nb):.0f} s"
    logger.info(f"{'FAILED' if result.err else 'ran'} {name} {times}")
    return result


class Chapters:
    """Runs every chapter that the cache lacks, while Sphinx reads the pages that are ready.

    Sphinx itself would run them one at a time, and stop at the first failure.
    """

    def __init__(self, app: Sphinx, sources: dict[str, NotebookNode], missing: set[str]) -> None:
        self.cache, self.sources = cache_of(app), sources
        self.records = {name: series.read_record(Path(app.srcdir)).get(name, {}) for name in sources}
        self.lacks = {name: series.needed(notebook) & missing for name, notebook in sources.items()}
        self.pool = ThreadPoolExecutor(min(cpu_count() + 1, MOST_KERNELS))  # a kernel often waits
        self.jobs: dict[str, Future[ExecutionResult]] = {}
        self.failures: list[str] = []
        for name, source in sources.items():
            if not self.is_cached(name):
                notebook = frames.request(series.without_claims(source, self.lacks[name]))
                self.jobs[name] = self.pool.submit(run, name, notebook, app.config.nb_execution_timeout)

    def downloads(self, name: str) -> str:
        return state(self.lacks[name], self.records[name])

    def is_cached(self, name: str) -> bool:
        try:
            record = self.cache.match_cache_notebook(self.sources[name])
        except KeyError:
            return False
        return record.data.get("downloads") == self.downloads(name)

    def store(self, name: str) -> None:
        result = self.jobs.pop(name).result()
        if result.err:
            self.failures.append(f"{name}: {result.err}")
            return
        drawn = frames.take(result.nb)
        series.restore_claims(result.nb, self.sources[name], self.records[name])
        data = {"execution_seconds": result.time, "downloads": self.downloads(name), "frames": drawn}
        bundle = CacheBundleIn(result.nb, name, data=data)
        self.cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)

    def wait_for(self, app: Sphinx, docname: str, text: list[str]) -> None:
        """After a failure the other chapters still run to their end, so that one build reports them all."""
        try:
            if docname in self.jobs:
                self.store(docname)
            for name in list(self.jobs) if self.failures else []:
                self.store(name)
        except KeyboardInterrupt:
            self.pool.shutdown(cancel_futures=True)
            raise
        if self.failures:
            raise ChapterError("\n".join(self.failures))


def start_chapters(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    """Long chapters go first, so that no core is left idle at the end. Sphinx reads in the same order."""
    sources = {name: notebook for name in docnames if (notebook := read_source(env, name))}
    sources = dict(sorted(sources.items(), key=lambda item: len(series.code_of(item[1])), reverse=True))
    missing = series.fetch(sources.values())
    logger.info(outcome := series.describe(missing))  # a warning would fail the build
    app.connect("build-finished", lambda app, error: logger.info(outcome), priority=900)

    chapters = Chapters(app, sources, set(missing))
    docnames[:] = [*(name for name in docnames if name not in chapters.jobs), *chapters.jobs]
    app.connect("source-read", chapters.wait_for)
    app.connect("build-finished", lambda app, error: chapters.pool.shutdown(cancel_futures=True))


@functools.cache
def page_record(app: Sphinx, docname: str) -> series.Record:
    return series.record_of(executed_page(app, docname))


def record_early(app: Sphinx, doctree: nodes.document) -> None:
    """Now other chapters are still running. At the end of the build, the other cores would wait for this."""
    page_record(app, app.env.docname)


def save_record(app: Sphinx, error: Exception | None) -> None:
    """Write the record beside the built notebooks. ``make notebooks`` copies both into the repository."""
    if not error:
        pages = {name: page_record(app, name) for name in app.env.found_docs}
        series.write_record(pages, Path(app.outdir).parent / Path(series.RECORD).name)


def setup(app: Sphinx) -> None:
    app.connect("env-before-read-docs", start_chapters)
    app.connect("doctree-read", record_early)
    app.connect("build-finished", save_record)
