"""The steps of a build: frames, sources, Sphinx, and the copy into the site's folder."""

import io
import shutil
from dataclasses import dataclass
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.console import nocolor
from sphinx.util.docutils import docutils_namespace, patch_docutils

from pricing.course.contents import read_cells
from pricing.course.copying import files_in
from pricing.guards import InputError
from website import HERE, ROOT, katex, links, running, sources, stops, workers
from website.cache import Job, digest

MARK = ".pricing-site"  # lists the files that a build put in a folder


@dataclass(frozen=True)
class Settings:
    folder: Path = ROOT / "_site"
    only: tuple[str, ...] = ()
    frames: int = stops.DEFAULT
    solutions: bool = True
    repository: str = ""
    workers: int = 1
    cache: Path = ROOT / ".site-cache"
    course: Path = ROOT / "notebooks"


def build(settings: Settings) -> list[str]:
    """Build the site, and give the warnings."""
    folder, store = settings.folder, settings.cache / "frames"
    if folder.exists() and not (folder / MARK).exists() and (folder.is_file() or _files(folder)):
        raise InputError(f"{folder} holds other things. Name a new folder, or an empty one.")
    jobs = [Job(settings.course, name, settings.frames, store) for name in _chosen(settings)]
    served = katex.files(settings.cache)
    warnings = workers.work(jobs, settings.workers)
    surveys = {job.name: survey for job in jobs if (survey := job.load())}
    for name, survey in surveys.items():
        for plan in (plan for plan in survey["explorers"] if plan["drawn"]):
            served[f"frames/{plan['pack']}.js"] = (store / f"{plan['pack']}.js").read_bytes()
            warnings += [f"{name}: {fault}" for fault in plan["drawn"]["faults"]]
    found = sources.gather(settings.course, surveys, settings.solutions, settings.repository)
    print(f"Pages: laying out {len(found.outline) + 1} ...", flush=True)
    html, complaints = _sphinx(found, settings)
    pages = {name: path.read_bytes() for name, path in _files(html).items()}
    _publish({**pages, **served, **found.downloads, ".nojekyll": b""}, folder)
    return [*warnings, *complaints, *links.broken(folder)]


def _chosen(settings: Settings) -> list[str]:
    names = [name for name in files_in(settings.course) if name.endswith(".ipynb")]
    starts = tuple(x.replace("\\", "/").removeprefix("notebooks/") for x in settings.only)
    for start in starts:
        if not any(name.startswith(start) for name in names):
            raise InputError(f"No notebook's path starts with {start!r}. Try --only clewlow/02a.")
    return [
        name
        for name in names
        if name.startswith(starts or "")
        if any(map(running.is_wanted, running.code_cells(read_cells(settings.course / name))))
    ]


def _sphinx(found: sources.Sources, settings: Settings) -> tuple[Path, list[str]]:
    """Sphinx redoes only the pages that changed. A new sidebar or style starts it afresh."""
    home = settings.cache / ("pages" if settings.solutions else "pages-without-solutions")
    ours = [p.read_bytes() for p in (HERE / "conf.py", HERE / "extension.py", HERE / "prose.py")]
    ours += [path.read_bytes() for path in _files(HERE / "static").values()]
    stamp = home / digest(ours, sorted(found.outline.items()), settings.repository)
    if not stamp.exists():
        shutil.rmtree(home, ignore_errors=True)
    for name, content in found.pages.items():
        _write(home / "source" / name, content)
    stamp.touch()
    log = io.StringIO()
    nocolor()
    with patch_docutils(HERE), docutils_namespace():
        Sphinx(
            home / "source", HERE, home / "html", home / "doctrees", "html",
            {"repository": settings.repository}, status=None, warning=log,
            parallel=settings.workers,
        ).build()  # fmt: skip
    if log.getvalue():
        stamp.unlink()  # or the next build would skip those pages, and seem clean
    return home / "html", log.getvalue().replace(f"{home / 'source'}", "").splitlines()


def _publish(files: dict[str, bytes], folder: Path) -> None:
    """Remove only what an earlier build wrote: a teacher may keep a CNAME or a .git here."""
    mark = folder / MARK
    earlier = set(mark.read_text(encoding="utf-8").splitlines() if mark.exists() else ())
    _write(mark, "\n".join(sorted({*earlier, *files})).encode("utf-8"))
    for name, path in _files(folder).items():
        if name in earlier and name not in files:
            path.unlink()
    for name, content in files.items():
        _write(folder / name, content)
    _write(mark, "\n".join(sorted(files)).encode("utf-8"))


def _files(folder: Path) -> dict[str, Path]:
    return {p.relative_to(folder).as_posix(): p for p in sorted(folder.rglob("*")) if p.is_file()}


def _write(path: Path, content: bytes) -> None:
    """Leave an unchanged file alone, since Sphinx and uploaders go by its date."""
    if not path.exists() or path.read_bytes() != content:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
