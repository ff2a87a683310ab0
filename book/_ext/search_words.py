"""Make "e-value" and "p-value" single words in the book's search.

Sphinx splits a word at its hyphen. It would find every page that has "value", and highlight every
letter e.
"""

import re

from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish

LETTER_AND_WORD = re.compile(r"\b[A-Za-z]-[A-Za-z]+")


class SearchBook(SearchEnglish):
    """English, with the same extra words in the index and in the browser's reading of a query."""

    # A lone Latin letter is dropped from a query, since it is part of nearly every word.
    js_splitter_code = r"""
function splitQuery(query) {
  const words = query.match(/\b[a-z]-[a-z]+|[\p{Letter}\p{Number}_]+/giu) ?? [];
  return words.filter((word) => !/^[a-z]$/i.test(word));
}
"""

    def split(self, input: str) -> list[str]:
        return [*super().split(input), *LETTER_AND_WORD.findall(input)]


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_search_language(SearchBook)
    return {"parallel_read_safe": True}
