"""Let the site's search find a decimal number. Sphinx would split 0.484 in two and ignore both halves."""

import re

from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish


class EnglishWithDecimals(SearchEnglish):
    """The index and the reader's query must be split in the same way."""

    _word_re = re.compile(r"\d+\.\d+|\w+")
    js_splitter_code = (
        r"var splitQuery = (query) => query.match(/\d+\.\d+|[\p{Letter}\p{Number}_]+/gu) ?? [];"
    )


def setup(app: Sphinx) -> None:
    app.add_search_language(EnglishWithDecimals)
