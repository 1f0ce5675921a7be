"""Split each code cell into tokens while other chapters still run, so that its page is quick to write."""

from collections.abc import Iterator
from typing import Any, ClassVar

from docutils import nodes
from ipython_pygments_lexers import IPython3Lexer
from myst_nb.core.lexers import AnsiColorLexer
from sphinx.application import Sphinx

LANGUAGE = "ipython3"


class CellLexer(IPython3Lexer):
    """Remembers the tokens of each text."""

    known: ClassVar[dict[str, list[Any]]] = {}

    def get_tokens_unprocessed(self, text: str) -> Iterator[Any]:
        if text not in self.known:
            self.known[text] = list(IPython3Lexer().get_tokens_unprocessed(text))
        return iter(self.known[text])


def split_cells(app: Sphinx, doctree: nodes.document) -> None:
    for block in doctree.findall(nodes.literal_block):
        if block.get("language") == LANGUAGE:
            list(CellLexer().get_tokens(block.rawsource))


def setup(app: Sphinx) -> None:
    app.add_lexer(LANGUAGE, CellLexer)
    # Otherwise Pygments searches every installed package for this lexer, at each output.
    app.add_lexer("myst-ansi", AnsiColorLexer)
    app.connect("doctree-read", split_cells)
