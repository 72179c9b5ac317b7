"""Everything that Sphinx reads, and the files that are served as they are."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from pricing.course import editions
from pricing.course.contents import PARTS, source
from pricing.course.copying import files_in
from website import HERE, ROOT, pages
from website.prose import for_myst
from website.running import Survey

START = "start_here.ipynb"
# Pages that are not named here come after these, by name.
_FIRST = ["lessons", "topics", "glossary", "figures", "docs/teaching", "docs/errata"]


@dataclass
class Sources:
    """Both hold contents by path. `outline` has each page's title."""

    pages: dict[str, bytes] = field(default_factory=dict)
    downloads: dict[str, bytes] = field(default_factory=dict)
    outline: dict[str, str] = field(default_factory=dict)


def gather(course: Path, surveys: dict[str, Survey], solutions: bool, repository: str) -> Sources:
    found, start = Sources(), []
    for name, content in files_in(course).items():
        if name.endswith(".ipynb"):
            content = content if solutions else editions.without_solutions(content)
            cells = json.loads(content)["cells"]
            made = pages.page(name, cells, surveys.get(name), repository)
            if name == START:
                start = made
            else:
                found.pages[name] = pages.as_file(made)
                found.outline[name.removesuffix(".ipynb")] = source(cells[0]).partition("\n")[0]
        found.downloads[f"notebooks/{name}"] = content
    texts = {f"docs/{p.name}": p.read_text(encoding="utf-8") for p in (ROOT / "docs").glob("*.md")}
    for name, text in {**texts, "running.md": _running(repository)}.items():
        found.pages[name] = for_myst(text).encode("utf-8")
        found.outline[name.removesuffix(".md")] = text.partition("\n")[0]
    found.pages |= {f"docs/{p.name}": p.read_bytes() for p in (ROOT / "docs").glob("*.png")}
    found.pages["index.ipynb"] = pages.as_file(pages.front_page(start, _contents(found.outline)))
    return found


def _running(repository: str) -> str:
    text = (HERE / "running.md").read_text(encoding="utf-8")
    if not repository:
        return text.format(source="ask whoever sent you here for it", binder="")
    binder = (
        f"Or [open the course on Binder](<{pages.binder(repository, START)}>), with nothing to "
        "install. It can take minutes to start, and does not keep your work."
    )
    return text.format(source=f"it is at <{repository}>", binder=binder)


def _contents(outline: dict[str, str]) -> str:
    """The sidebar, which is also the order of the links to the previous and the next page."""
    captions = {part: title.partition(":")[0] for part, title in PARTS.items()}
    captions |= {"": "Look it up", "docs": "For teachers and authors"}
    groups: dict[str, list[str]] = {part: [] for part in captions}
    for name in sorted(outline, key=lambda name: ([*_FIRST, name].index(name), name)):
        groups.setdefault(name.rpartition("/")[0], []).append(name)
    return "\n".join(
        "\n".join(["```{toctree}", ":hidden:", f":caption: {captions.get(part, part)}", *names])
        + "\n```\n"
        for part, names in groups.items()
        if names
    )
