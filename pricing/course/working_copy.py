"""The copy that `python run.py` opens, and the way into it for work done in the originals.

An edited original stops `git pull`. So the work is copied here, and only then put in a git stash,
which leaves the originals clean and the work in two places.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pricing.course import editions
from pricing.course.checkout import Checkout, Files, checkout_of
from pricing.course.copying import Course, Outcome, files_in, opened, resolved
from pricing.course.record import RECORD
from pricing.guards import InputError

# Both lie beside the originals, and git ignores them. An author's checkout has the second.
WORKING_COPY = "my-lessons"
AUTHOR = ".author"


class Work(NamedTuple):
    name: str
    content: bytes | None
    began_as: bytes | None


def update_working_copy(source: Path) -> Outcome:
    with opened(resolved(source.parent / WORKING_COPY), source) as course:
        checkout = checkout_of(source)
        if checkout is None:
            originals = _carry_without_git(course)
        elif (source.parent / AUTHOR).exists():
            originals = checkout.lessons_at("HEAD")
            course.outcome.note(
                "This copy holds what is committed. `python run.py edit` opens your changes to:",
                checkout.changed("HEAD"),
            )
        else:
            originals = _carry(course, checkout)
        for name, content in originals.items():
            course.update(name, content)
    return course.outcome


def _carry(course: Course, checkout: Checkout) -> Files:
    """Take in the reader's work, the latest first, and give the lessons without it."""
    merging, rebasing = checkout.commit("MERGE_HEAD"), _is_rebasing(checkout)
    upstream = merging or "HEAD"
    work = list(_on_disk(checkout, upstream))
    if merging or rebasing:
        hers = "HEAD" if merging else "ORIG_HEAD"
        fork = checkout.git("merge-base", hers, upstream).decode().strip()
        work += _between(checkout, fork, hers)
    else:
        # After a `git stash pop` that conflicts, the index holds the old lesson and the reader's.
        for name in checkout.changed("--diff-filter=U"):
            work.append(Work(name, checkout.read(":3", name), checkout.read(":1", name)))
    stashes = checkout.git("stash", "list", "--format=%H").decode().split()
    stashes = [stash for stash in stashes if stash not in course.record.carried]
    for stash in stashes:
        work += _in_stash(checkout, stash)
    _adopt(course, work)
    course.record.carried += stashes
    if not (merging or rebasing):
        _clean(course, checkout)
    elif checkout.changed("--diff-filter=U"):
        theirs, end = (
            ("MERGE_HEAD", "commit --no-edit") if merging else ("HEAD", "rebase --continue")
        )
        course.outcome.note(
            "A git pull has stopped halfway. Your work is safe in this copy, so finish it with:",
            [f"git checkout {theirs} -- {checkout.source.name}", f"git {end}"],
        )
    return checkout.lessons_at(upstream)


def _is_rebasing(checkout: Checkout) -> bool:
    folder = checkout.source / os.fsdecode(checkout.git("rev-parse", "--git-dir").strip())
    return (folder / "rebase-merge").exists() or (folder / "rebase-apply").exists()


def _untidy(checkout: Checkout, commit: str = "HEAD") -> list[str]:
    return checkout.changed(commit) + checkout.names("ls-files", "--others", "--exclude-standard")


def _on_disk(checkout: Checkout, upstream: str) -> Iterator[Work]:
    for name in _untidy(checkout, upstream):
        if (path := checkout.source / name).is_file():
            yield Work(name, path.read_bytes(), checkout.read(upstream, name))


def _between(checkout: Checkout, before: str, after: str) -> Iterator[Work]:
    for name in checkout.changed(before, after):
        yield Work(name, checkout.read(after, name), checkout.read(before, name))


def _in_stash(checkout: Checkout, stash: str) -> Iterator[Work]:
    yield from _between(checkout, f"{stash}^", stash)
    if untracked := checkout.commit(f"{stash}^3"):
        for name in checkout.names("ls-tree", "-r", "--name-only", untracked):
            yield Work(name, checkout.read(untracked, name), None)


def _adopt(course: Course, work: list[Work]) -> None:
    # A file with git's conflict markers will not open. The reader's side of it comes separately.
    # Nor may any other broken notebook take the name from a sound one.
    work = sorted(work, key=lambda item: not editions.cells(item.content or b""))
    places = [
        course.adopt(name, content, began_as)
        for name, content, began_as in work
        if content is not None and name != RECORD and b"\n<<<<<<< " not in b"\n" + content
    ]
    carried = [place for place in places if place]
    course.outcome.note(f"Your work in {course.source.name}/ has been carried into:", carried)


def _clean(course: Course, checkout: Checkout) -> None:
    if not _untidy(checkout):
        return
    course.record.save(course.folder)
    folder, before = checkout.source.name, checkout.commit("refs/stash")
    try:
        if conflicts := checkout.changed("--diff-filter=U"):
            checkout.git("reset", "--quiet", "--", *(f":(literal){name}" for name in conflicts))
        label = f"Work done in {folder}/"
        checkout.git("stash", "push", "--include-untracked", "-m", label, "--", f":/{folder}")
    except InputError as error:
        course.outcome.notes.append(f"{folder}/ is left as it is, since {error}")
        return
    if (stash := checkout.commit("refs/stash")) != before:
        course.record.carried.append(stash)
        course.outcome.notes.append(
            f"{folder}/ is clean again, so `git pull` works. What it held is also in a git stash.\n"
            "To change the course itself, run `git stash pop` and then `python run.py edit`."
        )


def _carry_without_git(course: Course) -> Files:
    """With no history to ask, a notebook that an editor has saved is taken for the reader's."""
    files = files_in(course.source)
    hers = [name for name, content in files.items() if editions.is_worked_in(name, content)]
    _adopt(course, [Work(name, files.pop(name), None) for name in hers])
    return files
