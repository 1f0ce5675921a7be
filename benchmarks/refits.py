"""Time daily refits in this checkout and in an earlier commit, in turns.

    python -m benchmarks.refits fe21e04

Each version runs in a process of its own, which imports this file and answers with the time of one run.
"""

import argparse
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import varbook as vb

WINDOW = 1500


def cases() -> dict[str, Callable[[], Any]]:
    """Runs of some tenths of a second each."""
    r, shares = vb.log_returns(vb.load("sp500"))[1000:], vb.simple_returns(vb.load("shares")).iloc[:, :5]

    def run(model: Any, days: int, returns: Any = r, **options: Any) -> Callable[[], Any]:
        return partial(
            vb.rolling_forecast, model, returns[: WINDOW + days], WINDOW, progress=False, **options
        )

    models = {
        vb.Model(vb.RiskMetrics()): 3000,
        vb.Model(vb.GARCH()): 3000,
        vb.Model(vb.GARCH(), vb.StudentT()): 2000,
        vb.Model(vb.GJR(), vb.SkewT()): 2000,
        vb.Model(vb.EGARCH(), vb.GED()): 1000,
        vb.Model(vb.APARCH(), vb.StudentT()): 500,
        vb.Model(vb.FIGARCH()): 300,
        vb.Model(vb.FIEGARCH(), vb.SkewT()): 100,
    }
    garch = vb.Model(vb.GARCH())
    return {model.name: run(model, days) for model, days in models.items()} | {
        "GARCH with EVT": run(garch, 1000, tails=vb.EVT()),
        "GARCH with FHS": run(garch, 2000, tails=vb.FHS()),
        "Historical simulation": run(vb.HistoricalSimulation(), 3000),
        "DCC, five shares": run(vb.PortfolioModel(garch), 200, shares, weights=dict.fromkeys(shares, 0.2)),
    }


def serve() -> None:
    warnings.simplefilter("ignore")
    runs = cases()
    for name in sys.stdin:
        began = time.process_time()
        runs[name.strip()]()
        print(time.process_time() - began, flush=True)


def start(folder: Path) -> Any:
    """A process that imports the package from this folder."""
    code = f"import runpy; runpy.run_path({__file__!r})['serve']()"
    environment = os.environ | {
        "PYTHONPATH": str(folder),
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    return subprocess.Popen([sys.executable, "-c", code], cwd=folder, env=environment, **pipes)


def seconds(process: Any, name: str) -> float:
    print(name, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def main() -> None:
    from .commits import ROOT, checked_out  # not at the top, because the earlier commit runs this file too

    parser = argparse.ArgumentParser(description="Time daily refits here and in an earlier commit, in turns.")
    parser.add_argument("commit")
    parser.add_argument("--rounds", type=int, default=9)
    options = parser.parse_args()
    print("| Model | Share of the earlier time |\n| --- | --- |")
    with checked_out(options.commit) as folder, start(folder) as earlier, start(ROOT) as now:
        for name in cases():
            ratios = [seconds(now, name) / seconds(earlier, name) for _ in range(options.rounds + 1)]
            print(f"| {name} | {np.median(ratios[1:]):.2f} |", flush=True)  # the first round compiles


if __name__ == "__main__":
    main()
