"""Let the site's search find a number. Sphinx would split 0.484 or 1,794 in two and ignore both halves."""

import functools
import re

from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish

NUMBER = r"\d{1,3}(?:,\d{3})+(?:\.\d+)?(?!\d)|\d+\.\d+"


class EnglishWithDecimals(SearchEnglish):
    """The index and the reader's query must be split in the same way."""

    _word_re = re.compile(NUMBER + r"|\w+")
    js_splitter_code = (
        "var splitQuery = (query) => query.match(/" + NUMBER + r"|[\p{Letter}\p{Number}_]+/gu) ?? [];"
    )

    @functools.cache  # noqa: B019  (a build has one instance)
    def stem(self, word: str) -> str:
        """Sphinx would find the stem of a word again on each page that has it."""
        return super().stem(word)


def setup(app: Sphinx) -> None:
    app.add_search_language(EnglishWithDecimals)
