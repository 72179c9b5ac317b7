"""Builds of a course of two small notebooks: the cache, the editions and the folder."""

import json
import shutil
from dataclasses import replace

import pytest

from pricing import InputError
from website import ROOT, audit, links
from website.cache import Job
from website.workers import work

NAME = "primer/01_small.ipynb"
EXPLORER = """
from pricing import show
@show.explore(size=(1, 99))
def square(size=3):
    "A <square> & more"
    return f"Area {size * size}"
"""


def write(course, prose="Set the size to 17.", code=EXPLORER):
    def cell(kind, text, *tags):
        more = {"outputs": [], "execution_count": None} if kind == "code" else {}
        return {"cell_type": kind, "source": text, "metadata": {"tags": tags}, **more}

    cells = [
        cell("markdown", "# Small\n\nBy line"),
        cell("markdown", prose),
        cell("code", code, "plot"),
        cell("code", "aardvark = 1", "solution"),
    ]
    (course / "primer").mkdir(parents=True, exist_ok=True)
    (course / NAME).write_text(json.dumps({"cells": cells}), encoding="utf-8")


@pytest.fixture
def job(tmp_path):
    write(tmp_path / "course")
    job = Job(tmp_path / "course", NAME, 2, tmp_path / "store")
    assert not job.is_done() and work([job], 1) == [] and job.is_done()
    return job


def test_prose_costs_frames_only_when_it_moves_the_stops(job):
    assert 17 in job.load()["explorers"][0]["stops"][0]
    write(job.course, "Now, if you please, set the size to 17.")
    assert job.is_done()
    write(job.course, "Set the size to 18.")
    assert not job.is_done()
    write(job.course, code=EXPLORER.replace("size * size", "size"))
    assert job.load() is None


def test_an_interrupted_build_draws_only_what_is_missing(job):
    write(job.course, code=EXPLORER + EXPLORER.replace("square", "other"))
    work([job], 1)
    kept, lost = (job.store / f"{x['pack']}.js" for x in job.load()["explorers"])
    lost.unlink()
    before = kept.stat().st_mtime_ns
    work([job], 1)
    assert lost.exists() and kept.stat().st_mtime_ns == before


def test_a_lesson_that_fails_is_a_warning(job):
    write(job.course, code=f"1 / 0{EXPLORER}")
    (warning,) = work([job], 1)
    assert NAME in warning and "ZeroDivisionError" in warning


def test_no_solutions_clears_them_from_a_folder_that_had_them(builder, job, tmp_path):
    def holders(word):
        files = (path for path in site.rglob("*") if path.is_file())
        return {path.name for path in files if word in path.read_bytes()}

    site = tmp_path / "site"
    shutil.copy(ROOT / "notebooks" / "start_here.ipynb", job.course)
    settings = builder.Settings(
        site, ("primer",), 2, repository="https://github.com/owner/name", course=job.course,
        cache=tmp_path / "cache",
    )  # fmt: skip
    builder.build(settings)
    assert holders(b"aardvark") == {"01_small.html", "01_small.ipynb", "searchindex.js"}
    page = (site / "primer/01_small.html").read_text(encoding="utf-8")
    assert "gh/owner/name/HEAD?urlpath=lab%2Ftree%2Fnotebooks%2Fprimer%2F01_small.ipynb" in page
    assert "A &lt;square&gt; &amp; more" in page
    assert "Its controls need Python" in (site / "index.html").read_text(encoding="utf-8")

    (site / "CNAME").write_bytes(b"the teacher's own")
    earlier = set((site / "frames").iterdir())
    builder.build(replace(settings, solutions=False, frames=3))
    assert holders(b"aardvark") == set() and (site / "CNAME").exists()
    assert earlier and not earlier & set((site / "frames").iterdir())


def test_bad_requests_are_refused(builder, tmp_path):
    with pytest.raises(InputError, match="No notebook's path starts with 'clewlow/99'"):
        builder.build(builder.Settings(tmp_path, only=("clewlow/99",)))
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(InputError, match="holds other things"):
        builder.build(builder.Settings(tmp_path))


def test_broken_links_and_other_hosts_are_found(tmp_path):
    page = '<p id="Here"><a href="#Here"><a href="#here"><a href="b.html"><img src="//a.invalid/c">'
    (tmp_path / "a.html").write_text(page, encoding="utf-8")
    assert links.broken(tmp_path) == [
        "a.html links to #here, which is not there",
        "a.html links to b.html, which is not there",
        "a.html loads //a.invalid/c from another host",
    ]


def test_the_audit_reports_what_is_wrong_with_a_page(browser, tmp_path):
    (tmp_path / "a.html").write_text(
        '<article><p style="width:500px">$$x$$<img src="lost.png"><script>oops</script>'
        f"<!--{' ' * 1_000_000}-->",
        encoding="utf-8",
    )
    report = "\n".join(audit.audit(browser, tmp_path))
    for words in ("overflows by", "LaTeX left", "404", "oops", "text alternative", "weighs 1,000,"):
        assert words in report
