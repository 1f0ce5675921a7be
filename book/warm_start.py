"""What every chapter would do before its first result. The build does it once, before it forks.

Importing this module does that work. It must start no thread and create no IPython shell.
"""

import atexit
import gc
import importlib
import io
import multiprocessing
import os
import sys

gc.disable()
sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]  # an optional grammar that is slow to build
os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"  # as a kernel sets it
os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # or the debugger, which no chapter uses, prints a warning

MODULES = """
    ipykernel.kernelapp ipykernel.debugger jupyter_book.cli.main matplotlib.pyplot myst_nb.ext.glue
    pandas.io.formats.style pandas.plotting._matplotlib scipy.signal scipy.stats statsmodels.api
"""


def warm_up() -> None:
    for module in MODULES.split():
        importlib.import_module(module)
    import pandas as pd
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    import varbook as vb
    from book import quick_figures

    pd.set_option("display.max_columns", 20)  # pandas chooses this if it is first imported in a kernel
    for name in vb.__all__:
        getattr(vb, name)

    # The kernels that nearly every chapter needs are compiled here, and not by several chapters at once.
    returns = vb.log_returns(vb.load("sp500"))[-600:]
    vb.Model(vb.GARCH(), vb.StudentT()).fit(returns)

    with rc_context(vb.plots.STYLE):  # finds the fonts, and builds the parser of formulas
        figure = Figure()
        figure.add_subplot(title=r"$\sigma_t^2$").plot(returns.to_numpy(), label=r"$\alpha$")
        figure.legend()
        figure.savefig(io.BytesIO(), format="png")
    quick_figures.install()


def serve(arguments: list[str], folder: str, environment: dict[str, str]) -> None:
    """Be a Jupyter kernel, as ``python -m ipykernel_launcher`` would with these arguments."""
    from ipykernel.kernelapp import IPKernelApp

    os.chdir(folder)
    os.environ.update(environment)
    multiprocessing.set_start_method(None, force=True)  # as in a new process
    gc.enable()
    IPKernelApp.launch_instance(arguments, parent_handle=os.getppid())
    gc.freeze()  # or IPython would search the results of the chapter for garbage, twice
    atexit._run_exitfuncs()  # a fork would end without them, and leave its temporary files


warm_up()
gc.collect()
gc.freeze()  # a kernel's collector then never looks at, and so never copies, what it shares with the others
