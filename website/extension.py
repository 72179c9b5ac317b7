"""A Sphinx extension that gives a page JupyterLab's anchors, links and folds."""

import posixpath
import re
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from docutils import nodes
from sphinx.application import Sphinx

from pricing.course.contents import anchor
from pricing.course.refresh import BACK_SECTION
from website import ROOT
from website.prose import with_formulas


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("repository", "", "env")
    app.connect("doctree-read", _adapt)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _adapt(app: Sphinx, tree: nodes.document) -> None:
    taken = set(tree.ids)
    for section in list(tree.findall(nodes.section)):
        title = section[0].astext()
        for name in (anchor(title), re.sub(r"[^\w-]", "", anchor(title).lower())):  # and GitHub's
            if name and name not in taken and not set(name) & set('"<>&'):
                taken.add(name)
                section["ids"].append(name)
        if f"## {title}" == BACK_SECTION:
            fold = '<details class="back"><summary>For readers who have the book</summary>'
            section.insert(1, nodes.raw("", fold, format="html"))
            section.append(nodes.raw("", "</details>", format="html"))
    for box in tree.findall(nodes.container):
        if "cell_output" in box["classes"]:
            box["classes"].append("no-search")  # a tree's numbers would swamp the index
    for raw in list(tree.findall(nodes.raw)):
        if "<summary" in raw.astext() and "output" not in raw["classes"]:
            raw[:] = [nodes.Text(with_formulas(raw.astext()))]
    for link in list(tree.findall(nodes.reference)):
        if "refuri" in link:
            if target := _target(link["refuri"], app.env.docname, app.config.repository):
                link["refuri"] = target
            else:
                link.replace_self(nodes.inline("", "", *link.children))


def _target(link: str, page: str, repository: str) -> str:
    """Where a link of the repository leads on the site; nowhere, for a file that is not served."""
    address, folder = urlsplit(link), posixpath.dirname(page)
    if address.scheme or not address.path or address.path in ("running.md", "docs/installing.md"):
        return link if address.scheme else re.sub(r"\.md$", ".html", link)
    home = folder if folder == "docs" else f"notebooks/{folder}"
    path = posixpath.normpath(posixpath.join(home, unquote(address.path)))
    if match := re.fullmatch(r"notebooks/(.*)\.ipynb|(docs/.*)\.md", path):
        path = (match[2] or ("index" if match[1] == "start_here" else match[1])) + ".html"
    elif not path.startswith("notebooks/") and (ROOT / path).exists():
        return repository and f"{repository}/blob/HEAD/{quote(path)}"
    fragment = address.fragment and f"#{address.fragment}"
    return quote(posixpath.relpath(path, folder or ".")) + fragment
