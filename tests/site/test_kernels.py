"""A forked kernel, with its quicker figures, gives what a reader's ordinary kernel gives."""

import pytest
from bookbuild import kernels
from nbclient.exceptions import DeadKernelError
from nbformat.v4 import new_code_cell, new_notebook

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not kernels.FORK, reason="only Linux forks its kernels")]

CELLS = [
    "import os, matplotlib.pyplot as plt, numpy as np, pandas as pd, varbook as vb\n"
    "vb.plots.use_style()\n"
    "r = vb.log_returns(vb.load('sp500'))[-700:]\n"
    "os.listdir()",
    "pd.DataFrame(np.eye(30))",
    "fig, axes = plt.subplots(2, 2, sharex='col', sharey='row', width_ratios=[3, 1])\n"
    "axes[0, 0].plot(r * 1e7, label=r'$\\sigma_t$')\n"
    "axes[0, 0].legend()\n"
    "axes[1, 0].semilogy(r.abs() + 0.01)\n"
    "axes[1, 0].twinx().plot(r.cumsum())\n"
    "fig.colorbar(axes[1, 1].scatter(r, r.abs(), c=r))\n"
    "axes[0, 1].set_title('A title that is wrapped, because it is too long', wrap=True)\n"
    "plt.show()",
    "axes[0, 0].tick_params(labelsize=15)\nfig",
    "axes[0, 0].get_yticklabels()[-2].set(size=20, color='red')\nfig",  # a copied tick, and no other
    "for dpi in (130, 130, 90):\n"  # the same words in the same places, in every style
    "    ax = plt.figure(dpi=dpi).add_subplot()\n"
    "    styles = [{}, {'size': 15}, {'weight': 'bold'}, {'color': 'red', 'alpha': 0.5}, {'ha': 'right'},\n"
    "        {'va': 'top'}, {'ma': 'right'}, {'linespacing': 2}, {'rotation': 30}, {'antialiased': False},\n"
    "        {'rotation': 30, 'rotation_mode': 'anchor'}, {'parse_math': False},\n"
    "        {'fontfeatures': ['-liga']}]\n"
    "    for n, style in enumerate(styles):\n"
    "        ax.text(n % 4 / 4, n // 4 / 4, 'AV first\\nα ' + r'$\\frac{a}{b_t}$ or more', **style)\n"
    "        ax.text(n % 4 / 4 + 0.15, n // 4 / 4 + 0.15, 'first', **style)",
    "r.resample('QE').std().plot();",
    "runs = vb.rolling_forecast([vb.Model(vb.GARCH()), vb.HistoricalSimulation()], r, 690, n_jobs=2)\n"
    "[run.var(0.01).tolist() for run in runs.values()]",
]


def outputs(*cells):
    result = kernels.run(new_notebook(cells=list(map(new_code_cell, cells))), 600)
    assert result.err is None
    return [cell.outputs for cell in result.nb.cells]


@pytest.fixture(autouse=True)
def no_progress_bars(monkeypatch):
    monkeypatch.setenv("TQDM_DISABLE", "1")
    monkeypatch.delenv("MPLBACKEND", raising=False)


def test_every_output_and_every_pixel_is_the_same(monkeypatch):
    forked = outputs(*CELLS)
    assert sum("image/png" in output.data for cell in forked for output in cell) == 7
    monkeypatch.setattr(kernels, "FORK", False)
    assert outputs(*CELLS) == forked


def test_a_chapter_leaves_nothing_to_the_next():
    outputs("import varbook as vb; vb.left = True")
    assert outputs("import varbook as vb; hasattr(vb, 'left')")[0][0].data["text/plain"] == "False"


def test_a_kernel_that_dies_is_reported():
    with pytest.raises(DeadKernelError):
        outputs("import os; os._exit(1)")
