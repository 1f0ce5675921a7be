"""Choose the cache of the chapters' results, and prepare the kernels at once if it is new.

This runs before the rest of the extension is imported, so it must import no large library.
"""

import functools
import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from jupyter_cache import get_cache
from jupyter_cache.base import JupyterCacheAbstract
from sphinx.application import Sphinx

from . import kernels


def hash_files(folder: Path, paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.relative_to(folder).as_posix().encode())
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]


def fingerprint(root: Path) -> str:
    """A hash of all that a chapter's results depend on, apart from its own code and the downloads."""
    files = [
        root / "requirements.txt",
        root / "book/_ext/bookbuild/frames/kernel.py",
        root / "book/warm_start.py",
        root / "book/quick_figures.py",
    ]
    return hash_files(root, [*root.glob("varbook/**/*"), *root.glob("data/**/*"), *files])


def cache_folder(app: Sphinx) -> str:
    """jupyter-cache looks at a chapter's code alone, so each state of the rest gets a cache of its own."""
    chosen = app.config.nb_execution_cache_path
    return chosen or str(Path(app.outdir).parent / ".jupyter_cache" / fingerprint(Path(app.srcdir)))


@functools.cache
def cache_of(app: Sphinx) -> JupyterCacheAbstract:
    return get_cache(app.config.nb_execution_cache_path)


def prepare_kernels(cache: str) -> None:
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")  # the cores are already busy, a chapter each
    os.environ["TQDM_DISABLE"] = "1"  # on a slow machine a progress bar would count as an error
    os.environ["VARBOOK_SLIDERS"] = "0"
    if not Path(cache).exists():  # so every chapter will run
        kernels.prepare()


def setup(app: Sphinx) -> None:
    app.config.nb_execution_cache_path = cache = cache_folder(app)
    prepare_kernels(cache)
