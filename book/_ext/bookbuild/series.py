"""Download the series that the chapters name, and keep a chapter's text true where one cannot be had.

The text describes the full data. So a hidden cell's statements that use a stand-in are not run, and the
numbers and answers that they would give come from ``book/recorded.json``, which ``make notebooks`` writes.
"""

import ast
import functools
import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from pathlib import Path
from typing import Any

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode, from_dict

from varbook.data import DataUnavailableError
from varbook.data.catalogue import DOWNLOADED
from varbook.notebook import answers
from varbook.notebook.lineage import Lineage

RECORD = "book/recorded.json"
LOADERS = ("load", "ChapterData")
KOREAN = {"kospi", "krw_usd_fed", "krx_sectors"}
"""The series that a replication loads without naming them in its chapter."""

Record = dict[str, list[dict[str, Any]]]
"""The outputs of a page's hidden cells, by a hash of each cell's code."""


def code_of(notebook: NotebookNode) -> str:
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")


@functools.cache
def parse(code: str) -> ast.Module:
    """Do not change the result. Only a line such as ``%time`` needs IPython's slow translation."""
    try:
        return ast.parse(code)
    except SyntaxError:
        return ast.parse(TransformerManager().transform_cell(code))


@functools.cache
def loaded_by(code: str) -> frozenset[str]:
    """The downloaded series that one cell loads."""
    named: set[object] = set()
    for call in ast.walk(parse(code)) if any(name in code for name in LOADERS) else ():
        if isinstance(call, ast.Call) and ast.unparse(call.func).endswith(LOADERS):
            named |= {argument.value for argument in call.args if isinstance(argument, ast.Constant)}
            named |= {keyword.arg for keyword in call.keywords}
    return frozenset(DOWNLOADED.keys() & named)


def needed(notebook: NotebookNode) -> set[str]:
    """The downloaded series that the chapter's code loads."""
    named = {name for cell in notebook.cells if cell.cell_type == "code" for name in loaded_by(cell.source)}
    return named | (KOREAN if "replicat" in code_of(notebook) else set())


def why_missing(name: str) -> str:
    try:
        DOWNLOADED[name]()
    except DataUnavailableError as error:
        return str(error).splitlines()[0]
    return ""


def fetch(notebooks: Iterable[NotebookNode]) -> dict[str, str]:
    """Download what these chapters need, and return the reason for each series that cannot be had."""
    names = sorted({name for notebook in notebooks for name in needed(notebook)})
    with ThreadPoolExecutor(len(DOWNLOADED)) as pool:  # so that a dead network is waited for once
        reasons = dict(zip(names, pool.map(why_missing, names), strict=True))
    os.environ["VARBOOK_OFFLINE"] = "1"  # or each chapter would wait for the network again
    return {name: reason for name, reason in reasons.items() if reason}


def describe(missing: dict[str, str]) -> str:
    if not missing:
        return "Live results: every series that the chapters need is present."
    return "\n".join(
        [
            "Recorded results and stand-ins: these series are missing, and their chapters say so.",
            *(f"  {name}: {reason}" for name, reason in missing.items()),
            "  data/README.md says where the files come from and where they go.",
        ]
    )


def dependent_cells(notebook: NotebookNode, missing: set[str]) -> Iterator[tuple[NotebookNode, str]]:
    """Each hidden cell that uses a missing series, with the part of its code that does not."""
    if "ChapterData(" not in code_of(notebook):
        return
    lineage = Lineage(missing, DOWNLOADED)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            statements = parse(cell.source).body
            kept = [statement for statement in statements if not lineage.follow(statement)]
            if kept != statements and "remove-cell" in cell.metadata.get("tags", []):
                yield cell, ast.unparse(ast.Module(kept, []))


def key(source: str) -> str:
    return hashlib.sha256(source.encode()).hexdigest()[:12]


def name_of(output: dict[str, Any]) -> str:
    """The name of a glued number or of an answer. Any other output has none."""
    named = output.get("metadata", {}).get("scrapbook") or output.get("data", {}).get(answers.MIME) or {}
    return named.get("name", "")


def record_of(executed: NotebookNode) -> Record:
    """The numbers and answers that this chapter could not compute from stand-ins."""
    cells = [cell for cell, _ in dependent_cells(executed, needed(executed))]
    record = {key(cell.source): [output for output in cell.outputs if name_of(output)] for cell in cells}
    return {cell: outputs for cell, outputs in record.items() if outputs}


@functools.cache
def read_record(root: Path) -> dict[str, Record]:
    return json.loads((root / RECORD).read_text(encoding="utf-8")) if (root / RECORD).exists() else {}


def write_record(pages: dict[str, Record], path: Path) -> None:
    kept = {page: record for page, record in sorted(pages.items()) if record}
    path.write_text(json.dumps(kept, indent=1, sort_keys=True) + "\n", encoding="utf-8", newline="\n")


def without_claims(source: NotebookNode, missing: set[str]) -> NotebookNode:
    """A copy to run, without the hidden statements that use a missing series."""
    notebook = deepcopy(source)
    for cell, rest in list(dependent_cells(notebook, missing)):
        cell.source = rest
    return notebook


def restore_claims(executed: NotebookNode, source: NotebookNode, record: Record) -> None:
    """Give each shortened cell its code again, and the recorded outputs that it has not computed itself."""
    for cell, whole in zip(executed.cells, source.cells, strict=True):
        if cell.source != whole.source:
            outputs = [*map(from_dict, record.get(key(whole.source), [])), *cell.outputs]
            cell.update(source=whole.source, outputs=list({name_of(each): each for each in outputs}.values()))
