"""Build the menu from the titles alone. For each page, Sphinx would copy every heading and then drop it."""

import functools
import posixpath
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.ext.viewcode import OUTPUT_DIRNAME


@functools.cache
def titles_of(env: BuildEnvironment) -> dict[str, nodes.bullet_list]:
    """Each page's table of contents without its sections, unless it lists other pages."""
    titles = {}
    for page, contents in env.tocs.items():
        titles[page] = kept = contents.deepcopy()
        if not any(kept.findall(addnodes.toctree)):
            for entry in kept.children:
                del entry.children[1:]
    return titles


@functools.cache
def menus_of(env: BuildEnvironment) -> dict[str, str]:
    """The menus that are already built, by their place in the site and their options."""
    return {}


def shorten(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    env, menu = app.env, context["toctree"]

    def toctree(**options: Any) -> str:
        whole = env.tocs
        env.tocs = titles_of(env) if options.get("titles_only") else whole
        try:
            return menu(**options)
        finally:
            env.tocs = whole

    def shared(**options: Any) -> str:
        """A page of source code has no entry to mark, so all those in one folder have the same menu."""
        menus, key = menus_of(env), f"{posixpath.dirname(page)} {options}"
        if key not in menus:
            menus[key] = toctree(**options)
        return menus[key]

    context["toctree"] = shared if page.startswith(f"{OUTPUT_DIRNAME}/") else toctree


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", shorten)
