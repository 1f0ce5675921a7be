"""Turn a resolved page into two notebooks: the chapter, and the solutions to its exercises.

Neither has MyST or a hidden cell. The solutions are apart so that they stay out of sight, and so that they
run in a kernel of their own, where nothing that the reader has assigned can change them.
"""

import copy
import re
import textwrap
from typing import Any

from docutils import nodes
from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_notebook
from pybtex.backends.plaintext import Backend
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx_exercise.nodes import exercise_enumerable_node, solution_node

from varbook.notebook import answers

from .answer_keys import Answers
from .contents import SOLUTIONS
from .links import Addresses
from .markdown import Markdown, escape, quoted

logger = logging.getLogger(__name__)

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
FOLDED_CODE = {"jupyter": {"source_hidden": True}}
FOLDED_SECTION = {"jp-MarkdownHeadingCollapsed": True}
CONTENTS_MARK = "the list of notebooks"
"""A MyST comment with these words becomes that list, with links."""

IF_MISSING = """\
# This notebook needs the varbook package. {promise}
from importlib.util import find_spec

if not getattr(find_spec("varbook"), "origin", None):
    {remedy}"""
ADVICE = """\
raise ModuleNotFoundError(
        "varbook is not installed, and it is not on PyPI. In a new cell, run\\n"
        "    %pip install FOLDER\\n"
        "where FOLDER is the full path of your copy of the book's repository."
    )"""
ABOUT_NUMBERS = (
    "> **The text describes the book's own run{on}.** Its conclusions, its captions and the numbers with a "
    "{mark} stay as they are when you change the code or the data. Your results are those under the cells."
)
ABOUT_SOLUTIONS = (
    "Each solution is folded: click the arrow beside its heading. To run them, choose *Run All Cells* from "
    "the *Run* menu. They use their own copy of the chapter's code, so nothing that you did in {chapter} "
    "changes them."
)


def first_cell(addresses: Addresses) -> str:
    if addresses.repository:
        install = f"%pip install --quiet {addresses.requirement}"
        return IF_MISSING.format(promise="This cell installs it if it is missing.", remedy=install)
    return IF_MISSING.format(promise="If it is missing, this cell says what to do.", remedy=ADVICE)


def text_cell(source: str, metadata: dict[str, Any]) -> NotebookNode:
    """nbformat's own function validates each cell, which is slow. The finished notebook is validated."""
    return from_dict({"cell_type": "markdown", "source": source, "metadata": metadata})


def code_cell(source: str, metadata: dict[str, Any]) -> NotebookNode:
    return from_dict({"cell_type": "code", "source": source, "metadata": metadata, "outputs": []})


class Writer:
    """Collects the cells of one notebook from the nodes of a page."""

    def __init__(self, markdown: Markdown, executed: NotebookNode, addresses: Addresses) -> None:
        self.markdown = markdown
        self.executed = executed
        self.addresses = addresses
        self.cells: list[NotebookNode] = []

    def write(self, text: str, *, new_cell: bool = False) -> None:
        if text and (new_cell or self.cells[-1].cell_type == "code" or self.cells[-1].metadata):
            self.cells.append(text_cell(text, metadata={}))
        elif text:
            self.cells[-1].source += "\n\n" + text

    def add_code(self, source: str, *, folded: bool = False) -> NotebookNode:
        if not any(cell.cell_type == "code" for cell in self.cells):
            self.cells.append(code_cell(first_cell(self.addresses), metadata=FOLDED_CODE))
        self.cells.append(code_cell(source, metadata=FOLDED_CODE if folded else {}))
        return self.cells[-1]

    def walk(self, parent: nodes.Element, level: int) -> None:
        for node in parent.children:
            self.visit(node, level)

    def visit(self, node: nodes.Node, level: int) -> None:
        if isinstance(node, nodes.section):
            self.walk(node, level + 1)
        elif isinstance(node, nodes.title):
            if isinstance(node.parent, nodes.section):
                self.write(f"{'#' * level} {self.markdown.inline(node.children)}", new_cell=True)
        elif isinstance(node, nodes.container) and node.get("nb_element") == "cell_code":
            self.code(node)
        else:
            self.write(self.markdown.render(node))

    def code(self, node: nodes.container) -> None:
        ran = self.executed.cells[node["cell_index"]]
        cell = self.add_code(ran.source, folded="hide-input" in ran.metadata.get("tags", []))
        cell.outputs = copy.deepcopy(ran.outputs)
        for caption in node.findall(nodes.caption):
            number = self.markdown.number("figure", caption.parent["ids"][0])
            self.write(f"**Figure {number}.** {self.markdown.inline(caption.children)}")

    def finish(self) -> NotebookNode:
        count = 0
        for index, cell in enumerate(self.cells):
            cell.id = f"cell-{index}"  # not random, so that the same chapter gives the same file
            if cell.cell_type == "code":
                count += 1
                for numbered in [cell, *(output for output in cell.outputs if "execution_count" in output)]:
                    numbered.execution_count = count
        return new_notebook(cells=self.cells, metadata=METADATA)


class Chapter(Writer):
    """The chapter as the reader runs it, with room to answer each exercise and check the answer."""

    def export(self, doctree: nodes.document, answers: Answers) -> NotebookNode:
        self.quotes_numbers = any("pasted-text" in node["classes"] for node in doctree.findall(nodes.inline))
        self.solved = {node["target_label"] for node in doctree.findall(solution_node)}
        self.answers = answers
        if "" in self.answers:
            logger.warning("an answer is stated outside any solution", location=self.markdown.docname)
        self.series = self.checker = ""
        self.walk(doctree, level=0)
        self.ending()
        return self.finish()

    def visit(self, node: nodes.Node, level: int) -> None:
        if isinstance(node, exercise_enumerable_node):
            self.exercise(node, level + 1)
        elif isinstance(node, nodes.comment) and node.astext().strip() == CONTENTS_MARK:
            self.write(self.markdown.contents())
        elif isinstance(node, nodes.raw) and "cells" in node:  # the self-test
            for kind, source in node["cells"]:
                if kind == "text":
                    self.write(source, new_cell=True)
                else:
                    self.add_code(source, folded=kind == "folded")
        elif not isinstance(node, solution_node):
            super().visit(node, level)

    def code(self, node: nodes.container) -> None:
        super().code(node)
        if choice := re.search(r'^SERIES = ("\w+")', self.executed.cells[node["cell_index"]].source, re.M):
            self.series = choice[1]
        if self.quotes_numbers:
            on = f" on `{self.series}`" if self.series else ""
            self.write(ABOUT_NUMBERS.format(mark=quoted("dotted underline"), on=on))
            self.quotes_numbers = False

    def exercise(self, node: exercise_enumerable_node, level: int) -> None:
        label = node["label"]
        number = self.markdown.number("exercise", label)
        if self.answers and not self.checker:
            self.checker = self.checker_cell()
            self.add_code(self.checker, folded=True)
        title = self.markdown.inline(node.children[0].children)
        self.write(f"{'#' * level} Exercise {number}{title}", new_cell=True)
        self.walk(node, level)
        self.add_code("# Your answer")
        if label in self.answers:
            blanks = "".join(
                f"    {each['name']}=None,  # {each['meaning']}\n" for each in self.answers[label]
            )
            self.add_code(
                f'# Put your answers in place of None, and run this cell.\ncheck(\n    "{number}",\n{blanks})'
            )
        if label in self.solved:
            self.write(f"[Solution {number}]({self.markdown.solution_address(label)})")

    def checker_cell(self) -> str:
        key = {
            self.markdown.number("exercise", label): {entry["name"]: entry for entry in entries}
            for label, entries in self.answers.items()
        }
        lines = "".join(f'    "{line}"\n' for line in textwrap.wrap(answers.encode(key), 100)).rstrip()
        return (
            "# Run this cell once. It makes the function check, from the answers in encoded form.\n"
            f"from varbook.notebook import Checker\n\ncheck = Checker(\n{lines},\n    settings=globals(),\n)"
        )

    def ending(self) -> None:
        if references := cited(self.markdown.env, self.markdown.docname):
            self.write("## References", new_cell=True)
            self.write("\n".join(f"- {reference}" for reference in references))
        self.write(f"---\n\n{self.markdown.neighbours()}", new_cell=True)


class Solutions(Writer):
    """The chapter's code without its text, and then each solution, all under folded headings."""

    def export(self, doctree: nodes.document) -> NotebookNode:
        page = self.markdown.docname
        self.write(f"# Solutions: {self.markdown.title(page)}", new_cell=True)
        self.write(ABOUT_SOLUTIONS.format(chapter=f"[the chapter]({self.markdown.page_address(page)})"))
        self.write(ABOUT_NUMBERS.format(mark=quoted("dotted underline"), on=""))
        self.cells.append(text_cell("## The chapter's code", metadata=FOLDED_SECTION))
        for node in doctree.findall(nodes.container):
            if node.get("nb_element") == "cell_code" and not within_solution(node):
                self.add_code(self.executed.cells[node["cell_index"]].source)
        for solution in doctree.findall(solution_node):
            number = self.markdown.number("exercise", solution["target_label"])
            self.cells.append(text_cell(f"## Solution {number}", metadata=FOLDED_SECTION))
            self.walk(solution, level=2)
        return self.finish()


def within_solution(node: nodes.Node) -> bool:
    return isinstance(node, solution_node) or (node.parent is not None and within_solution(node.parent))


def cited(env: BuildEnvironment, docname: str) -> list[str]:
    domain: Any = env.get_domain("cite")
    keys = {target.key for ref in domain.citation_refs if ref.docname == docname for target in ref.targets}
    plain = Backend()  # to ask for it by name would search every installed package each time
    return [escape(each.formatted_entry.text.render(plain)) for each in domain.citations if each.key in keys]


def export(
    env: BuildEnvironment,
    doctree: nodes.document,
    docname: str,
    executed: NotebookNode,
    answers: Answers,
    files: dict[str, str],
    addresses: Addresses,
) -> dict[str, NotebookNode]:
    """The page's notebooks with their outputs, by their paths within the folder of notebooks."""
    path = files[docname]
    markdown = Markdown(env, docname, addresses.site, files, path)
    notebooks = {path: Chapter(markdown, executed, addresses).export(doctree, answers)}
    if any(doctree.findall(solution_node)):
        path = f"{SOLUTIONS}/{path}"
        markdown = Markdown(env, docname, addresses.site, files, path)
        notebooks[path] = Solutions(markdown, executed, addresses).export(doctree)
    return notebooks
