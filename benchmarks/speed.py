"""``make bench``: time varbook and its peers in one run. ``--save`` updates the Performance page."""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

import varbook as vb
from varbook.core.inputs import Array, label
from varbook.replication.oh_kim import LAST_DAY, WINDOW, grid

from .accuracy import accuracy
from .peers import arch_fit, our_model, refit_daily

DAYS = 2962
PEERS = {"GARCH": ["scivol", "arch"], "EGARCH": ["scivol", "arch"], "FIGARCH": ["arch"], "FIEGARCH": []}
Table = list[list[str]]

FIRST_FIT = "import varbook as vb; vb.Model(vb.{}()).fit(vb.log_returns(vb.load('sp500'))[-1500:])"
LONG_RUN = """
import time, varbook as vb
model = vb.Model(vb.{name}(), mean=vb.ZeroMean())
r = model.simulate(model.fit(vb.log_returns(vb.load("sp500"))).params, 1500 + 30_000, seed=0)["returns"]
tails = [vb.Normal(), vb.SkewT(), vb.EVT(), vb.FHS()]
for days in (10, 3_000, 30_000):
    start = time.perf_counter()
    vb.rolling_forecast(model, r[: 1500 + days], tails=tails, progress=False)
    print(time.perf_counter() - start)
try:
    print(next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line) / 1024)
except OSError:
    print("nan")
"""


def seconds(function: Callable[..., Any], *arguments: Any) -> float:
    start = perf_counter()
    function(*arguments)
    return perf_counter() - start


def typical(function: Callable[..., Any], *arguments: Any) -> float:
    """The median of five timings, or a single one if it is long enough to average out the noise."""
    first = seconds(function, *arguments)
    return (
        first if first > 10 else float(np.median([first, *(seconds(function, *arguments) for _ in range(4))]))
    )


def python(code: str, **environment: str) -> str:
    command = [sys.executable, "-W", "ignore", "-c", code]
    return subprocess.run(
        command, env=os.environ | environment, check=True, capture_output=True, text=True
    ).stdout


def daily_refits(r: Array) -> tuple[Table, float]:
    """The table, and the seconds that arch needs for FIGARCH."""
    rows = [["Model", "varbook (ms)", "Beside", "Its time (ms)", "Times as fast"]]
    total: dict[tuple[str, str], float] = {}

    def add(name: str, beside: str, ours: float, theirs: float, ratio: str) -> None:
        rows.append([name, f"{1e3 * ours / DAYS:.3f}", beside, f"{1e3 * theirs / DAYS:.2f}", ratio])

    for name, peers in PEERS.items():
        run = partial(vb.rolling_forecast, our_model(name), window=WINDOW, progress=False)
        run(r[: WINDOW + 30])
        ours = total["varbook", name] = typical(run, r)
        for peer in peers:
            refit_daily(peer, name, r[: WINDOW + 2])
            theirs = total[peer, name] = typical(refit_daily, peer, name, r)
            add(name, peer, ours, theirs, f"{theirs / ours:.1f}")
    fiegarch, figarch = total["varbook", "FIEGARCH"], total["varbook", "FIGARCH"]
    add("FIEGARCH", "our FIGARCH", fiegarch, figarch, f"1/{fiegarch / figarch:.1f}")
    return rows, total["arch", "FIGARCH"]


def cold_fits(r: Array) -> Table:
    rows = [["Model", "varbook (ms)", "arch (ms)", "Times as fast"]]
    windows = [r[i : i + WINDOW] for i in range(0, DAYS, 30)]
    for name in ("GARCH", "EGARCH", "FIGARCH"):
        ours, theirs = (
            1e3 * np.mean([seconds(f, w) for w in windows])
            for f in (our_model(name).fit, partial(arch_fit, name))
        )
        rows.append([name, f"{ours:.1f}", f"{theirs:.1f}", f"{theirs / ours:.1f}"])
    fiegarch = 1e3 * np.mean([seconds(our_model("FIEGARCH").fit, w) for w in windows])
    return [*rows, ["FIEGARCH", f"{fiegarch:.1f}", "has none", ""]]


def long_runs() -> Table:
    rows = [["Model", "3,000 days (s)", "30,000 days (s)", "Ratio", "Peak memory (MB)"]]
    for name in ("GARCH", "FIGARCH"):
        _, short, long, memory = map(float, python(LONG_RUN.format(name=name)).split())
        rows.append([name, f"{short:.1f}", f"{long:.1f}", f"{long / short:.1f}", f"{memory:.0f}"])
    return rows


def start_up() -> Table:
    rows = [["Model", "Nothing compiled (s)", "Compiled before (s)"]]
    for name in ("GARCH", "EGARCH", "FIGARCH", "FIEGARCH"):
        with tempfile.TemporaryDirectory() as cache:
            start = partial(python, FIRST_FIT.format(name), NUMBA_CACHE_DIR=cache)
            rows.append([name, f"{seconds(start):.1f}", f"{seconds(start):.1f}"])
    return rows


def machine() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "arch", "scivol"))
    processor = found[1] if found else platform.processor()
    hardware = f"{processor}, {os.cpu_count()} cores, {platform.system()}"
    return f"{hardware}; Python {platform.python_version()}, {versions}"


def markdown(rows: Table) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]])


def series() -> tuple[str, pd.Series, pd.Series]:
    """Oh and Kim's days of the KOSPI, or of the S&P 500 where that cannot be had."""
    try:
        name, returns = "KOSPI", vb.log_returns(vb.load("kospi"))
    except vb.data.DataUnavailableError:
        name, returns = "S&P 500", vb.log_returns(vb.load("sp500"))
    return name, returns, returns[:LAST_DAY][-WINDOW - DAYS :]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--save", action="store_true", help="write benchmarks/results.md")
    save = parser.parse_args().save
    warnings.simplefilter("ignore")
    name, returns, sample = series()
    parts: list[str] = []

    def report(*blocks: str) -> None:
        parts.extend(blocks)
        print(*blocks, sep="\n\n", end="\n\n", flush=True)

    report(
        f"Measured on: {machine()}.",
        f"Data: {name} returns, the {DAYS:,} windows that forecast {label(sample.index[WINDOW])} to "
        f"{label(sample.index[-1])}.",
    )
    refits, arch_figarch = daily_refits(sample.to_numpy(copy=True))
    report("### One daily refit", markdown(refits))
    report("### One fit from cold", markdown(cold_fits(sample.to_numpy(copy=True))))
    grid(sample[: WINDOW + 2], n_jobs=1)  # compile, so that the workers only have to load
    rows = [
        ["Work", "Seconds"],
        ["varbook: 5 models, 5 tails, 6 levels, both sides, on two cores", f"{seconds(grid, sample):.1f}"],
        ["arch: the FIGARCH fits alone", f"{arch_figarch:.1f}"],
    ]
    report("### Oh and Kim's grid", markdown(rows))
    report("### Ten times the days (simulated returns, four tails)", markdown(long_runs()))
    report("### Starting Python, importing and a first fit", markdown(start_up()))
    years = f"{returns.index[0].year} to {returns.index[-1].year}"
    report(f"### Accuracy of the daily refits ({name}, {years})", markdown(accuracy(returns)))
    if save:
        Path(__file__).with_name("results.md").write_text("\n\n".join(parts) + "\n")


if __name__ == "__main__":
    main()
