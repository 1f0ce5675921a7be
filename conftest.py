"""A docstring's example must work when it is copied, so it runs without its module's names."""

import re

import pytest

PAPERS = re.compile(r"varbook\.replication\.(?!studies|ledger)")
"""A paper's own modules are no part of the API, and their examples are read in place."""


def pytest_collection_modifyitems(items):
    for item in items:
        if isinstance(item, pytest.DoctestItem) and not PAPERS.match(item.name):
            item.dtest.globs = {"__name__": "__main__"}
