"""The book's own Sphinx extension: it runs the chapters and exports each as plain notebooks."""

import atexit
import gc
from importlib import import_module
from typing import Any

from sphinx.application import Sphinx

PARTS = (
    "startup",  # first, so that the kernels' libraries load on one core while the other parts load on another
    "execute",
    "writing",
    "boxes",
    "figures",
    "frames",
    "highlighting",
    "links",
    "menu",
    "sources",
    "downloads",
    "slides",
    "ledger",
    "search",
    "self_tests",
    "typography",
)


def setup(app: Sphinx) -> dict[str, Any]:
    # The pages are millions of objects that stay in use, and each garbage collection visits them in vain.
    gc.disable()
    atexit.register(gc.freeze)  # Python would still collect them as it ends, which takes seconds
    for part in PARTS:
        import_module(f"{__name__}.{part}").setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
