"""Write the pages on every core. Only Linux does, because Sphinx's writers are forks of its process."""

from joblib import cpu_count
from sphinx.application import Sphinx
from sphinx.builders.html import StandaloneHTMLBuilder
from sphinx.environment import BuildEnvironment
from sphinx.util.parallel import ParallelTasks, SerialTasks

from . import kernels

WRITERS = 6
"""Sphinx makes a batch of pages for each. Small batches keep even two cores busy from start to end."""


class SourcePagesFirst(StandaloneHTMLBuilder):
    """Writes the pages of source code beside the others. Sphinx would write them last, on one core."""

    def copy_assets(self) -> None:
        super().copy_assets()  # a page links to each of these files with its checksum
        self.source_pages = ParallelTasks(1) if self.parallel_ok else SerialTasks()
        self.source_pages.add_task(super().gen_pages_from_extensions)

    def gen_pages_from_extensions(self) -> None:
        self.source_pages.join()


def allow_writers(app: Sphinx, env: BuildEnvironment) -> None:
    """Once the pages are read, the other cores are free to write them."""
    if kernels.FORK and cpu_count() > 1:
        app.parallel = WRITERS + 1  # Sphinx counts its own process


def setup(app: Sphinx) -> None:
    app.add_builder(SourcePagesFirst, override=True)
    app.connect("env-updated", allow_writers)
