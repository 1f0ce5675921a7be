"""Run one notebook in a Jupyter kernel of its own.

On Linux the kernel is a fork of a process that has already imported the libraries, which saves each chapter
some seconds. Windows cannot fork, and on macOS it is not safe, so there Jupyter starts the kernel as usual.
"""

import multiprocessing
import os
import sys
from tempfile import TemporaryDirectory
from typing import Any

from jupyter_cache.executors.utils import ExecutionResult, single_nb_execution
from jupyter_client import AsyncKernelManager
from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.provisioning import LocalProvisioner
from nbformat import NotebookNode
from traitlets.config import Config

FORK = sys.platform == "linux"
WARM_START = "book.warm_start"

QUICK_START = [
    "import gc, sys",
    "gc.set_threshold(100_000)",  # search for garbage less often
    "sys.modules['rfc3987_syntax'] = None",  # an optional grammar that `glue` would import in vain
    # A PNG is then written in two thirds of the time, and is about 7% larger.
    "get_ipython().config.InlineBackend.print_figure_kwargs.update({'pil_kwargs': {'compress_level': 3}})",
]
KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(256 << 20)}
"""Linux's C library then reuses the memory of arrays and pictures, instead of asking the system each time."""


def prepare() -> None:
    """Start the process that the kernels are forked from, if it is not running. This does not wait for it."""
    if FORK:
        from multiprocessing import forkserver

        os.environ.update(KEEP_MEMORY)
        forkserver.set_forkserver_preload([WARM_START])
        forkserver.ensure_running()


class Fork:
    """A forked kernel, with as much of the interface of ``subprocess.Popen`` as Jupyter uses."""

    stdin = stdout = stderr = None

    def __init__(self, arguments: list[str], folder: str, environment: dict[str, str]) -> None:
        prepare()
        context = multiprocessing.get_context("forkserver")
        call = f"import {WARM_START}; {WARM_START}.serve(*arguments)"  # so that only the fork imports it
        self.process = context.Process(
            target=exec, args=(call, {"arguments": (arguments, folder, environment)})
        )
        self.process.start()

    def poll(self) -> int | None:
        return self.process.exitcode

    def wait(self) -> int | None:
        self.process.join()
        return self.process.exitcode

    def send_signal(self, number: int) -> None:
        if self.process.pid and self.process.is_alive():
            os.kill(self.process.pid, number)


class ForkProvisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **options: Any) -> KernelConnectionInfo:
        self.process = Fork(cmd[cmd.index("-f") :], options["cwd"], options["env"])  # type: ignore[assignment]
        return self.connection_info


class ForkManager(AsyncKernelManager):
    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        self.provisioner = ForkProvisioner(kernel_spec=self.kernel_spec, parent=self)
        await super().start_kernel(**options)


def run(notebook: NotebookNode, timeout: int) -> ExecutionResult:
    config = Config({"KernelManager": {"transport_encryption": "auto"}})  # or each kernel warns
    options: dict[str, Any] = {"allow_errors": False, "config": config, "record_timing": True}
    first_lines = f"--IPKernelApp.exec_lines={'; '.join(QUICK_START)}"
    options["extra_arguments"] = [first_lines, "--HistoryManager.enabled=False"]
    options["kernel_manager_class"] = ForkManager if FORK else AsyncKernelManager
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            return single_nb_execution(notebook, folder, timeout, **options)
        except RuntimeError as error:
            if "before replying to kernel_info" not in str(error):
                raise
            # Jupyter chooses free ports and binds them later, so a kernel can lose one before any cell runs.
            return single_nb_execution(notebook, folder, timeout, **options)
