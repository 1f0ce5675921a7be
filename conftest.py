"""How the tests are collected, and shared among processes."""

import re

import pytest

PAPERS = re.compile(r"varbook\.replication\.(?!studies|ledger)")
"""A paper's own modules are no part of the API, and their examples are read in place."""


@pytest.hookimpl(tryfirst=True)  # before xdist reads the groups
def pytest_collection_modifyitems(items):
    for item in items:
        # A process keeps a file's fixtures, and one process runs all the studies, so that none runs twice.
        group = "studies" if "live" in getattr(item, "fixturenames", ()) else item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group(group))
        # A docstring's example must work when it is copied, so it runs without its module's names.
        if isinstance(item, pytest.DoctestItem) and not PAPERS.match(item.name):
            item.dtest.globs = {"__name__": "__main__"}
