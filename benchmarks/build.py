"""Time cold builds of the book in two or more commits, in turns.

    python -m benchmarks.build fe21e04 HEAD --rounds 2

Each build starts from a fresh copy of its commit, with no downloads and no compiled kernels. All use this
Python environment, so the installation is not timed. A second build follows, after an edit to one chapter.
"""

import argparse
import os
import platform
import statistics
import subprocess
import sys
import time
from pathlib import Path

from .commits import ROOT, checked_out

BUILD = [
    "-c",
    "from jupyter_book.cli.main import main; main()",
    "build",
    ".",
    "-W",
    "-n",
    "--keep-going",
    "--all",
]


def timed_build(folder: Path) -> float:
    """In seconds. The copy comes first on the path, so it is built with its own package."""
    ignored = ("VARBOOK_", "NUMBA_", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(ignored)}
    environment |= {
        "PYTHONPATH": str(folder),
        "VARBOOK_OFFLINE": "1",
        "VARBOOK_DATA": str(folder / "_build/none"),
    }
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *BUILD], cwd=folder, env=environment, capture_output=True, check=False
    )
    if done.returncode:
        sys.exit(f"The build failed.\n{(done.stdout + done.stderr).decode(errors='replace')[-5000:]}")
    return time.perf_counter() - began


def measure(commit: str, chapter: str) -> tuple[float, float]:
    """The seconds of a cold build, and of one more after a change to the chapter's code."""
    with checked_out(commit) as folder:
        cold, page = timed_build(folder), folder / "book" / f"{chapter}.md"
        text, line = page.read_text(encoding="utf-8"), "\nimport varbook as vb"
        if line not in text:
            sys.exit(f"{page.name} does not import varbook, so there is no code to edit.")
        page.write_text(text.replace(line, f"{line}  # edited", 1), encoding="utf-8")
        return cold, timed_build(folder)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("commits", nargs="+", help="the first is the one that the others are compared with")
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument(
        "--chapter", default="figarch", help="the one to edit (default: figarch, the slowest)"
    )
    options = parser.parse_args()
    hashes = subprocess.check_output(["git", "rev-parse", *options.commits], cwd=ROOT, text=True).split()

    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Commit | Cold build (s) | After an edit (s) |\n| --- | --- | --- |", flush=True)
    times: dict[str, list[float]] = {commit: [] for commit in hashes}
    for _ in range(options.rounds):
        for commit in hashes:
            cold, again = measure(commit, options.chapter)
            times[commit].append(cold)
            print(f"| {commit[:7]} | {cold:.0f} | {again:.0f} |", flush=True)
    first, *others = times
    for commit in others:
        share = statistics.median(times[commit]) / statistics.median(times[first])
        print(f"\nA cold build of {commit[:7]} takes {share:.0%} of the time of {first[:7]}.")


if __name__ == "__main__":
    main()
