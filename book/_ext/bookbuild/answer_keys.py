"""The answers that a chapter's solutions state, and the reader's settings on which each one depends."""

import ast
import re
from collections.abc import Iterator
from typing import Any

from nbformat import NotebookNode

from varbook.notebook import answers
from varbook.notebook.lineage import Lineage

from .series import parse

Answers = dict[str, list[dict[str, Any]]]


def stated_answers(executed: NotebookNode) -> Answers:
    """What each solution passed to ``vb.notebook.answer``, by its exercise's label.

    Each answer gains ``settings``: the book's value of each setting from which it is computed.
    """
    found: Answers = {}
    lineage, label = Lineage([], []), ""
    settings: dict[str, str] = {}
    first = next((cell for cell in executed.cells if cell.cell_type == "code"), None)
    for cell in executed.cells:
        for mark in re.finditer(r"\{solution-(?:start\} *(\S+)|end\})", cell.source):
            label = mark[1] or ""
        if cell.cell_type != "code":
            continue
        uses = {}
        for statement in statements(cell.source):
            uses[ast.unparse(statement)] = lineage.follow(statement)
            if cell is first and (chosen := setting(statement)):
                settings |= chosen
                lineage.sources |= {name: {name} for name in chosen}
        for output in cell.get("outputs", []):
            if entry := output.get("data", {}).get(answers.MIME):
                used = used_by(entry["name"], uses)
                entry = {**entry, "settings": {name: settings[name] for name in sorted(used)}}
                found.setdefault(label, []).append(entry)
    return found


def statements(source: str) -> Iterator[ast.stmt]:
    """A cell's statements, rewritten so that a value does not seem to depend on its neighbours.

    ``a, b = 1, x`` becomes two assignments, and an answer loses its tolerance and its slips.
    """
    for statement in parse(source).body:
        match statement:
            case ast.Assign([ast.Tuple(names)], ast.Tuple(values)) if len(names) == len(values):
                for name, value in zip(names, values, strict=True):
                    yield ast.copy_location(ast.Assign([name], value), statement)
            case ast.Expr(ast.Call(ast.Attribute(attr="answer")) as call):
                kept = [each for each in call.keywords if each.arg not in ("within", "slips")]
                shorter = ast.copy_location(ast.Call(call.func, call.args, kept), call)
                yield ast.copy_location(ast.Expr(shorter), statement)
            case _:
                yield statement


def setting(statement: ast.stmt) -> dict[str, str]:
    """A setting is a constant with a name in capitals, such as ``SERIES = "sp500"``, in the first cell."""
    match statement:
        case ast.Assign([ast.Name(name)], ast.Constant(value)) if name.isupper():
            return {name: repr(value)}
    return {}


def used_by(name: str, uses: dict[str, set[str]]) -> set[str]:
    """The settings of the statement that states this answer, or of all that may if a loop makes its name."""
    own = [used for code, used in uses.items() if f"answer({name!r}" in code]
    return set().union(*(own or [used for code, used in uses.items() if re.search(r"answer\((?!')", code)]))
