"""A wheel built here carries the whole course, and works away from the checkout."""

import os
import subprocess
import sys
from pathlib import Path

from hatchling.build import build_wheel

from pricing.course.refresh import notebooks

ROOT = Path(__file__).parents[2]


def test_the_wheel_installs_and_its_copied_lessons_run(tmp_path, monkeypatch):
    site, course = tmp_path / "site", tmp_path / "cours d'été"
    jupyter = {"JUPYTER_DATA_DIR": str(tmp_path / "jupyter")}

    def run(*command):
        # The wheel's own code comes first; only its dependencies are borrowed.
        done = subprocess.run(
            command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(site), **jupyter},
            capture_output=True, encoding="utf-8", errors="replace",
        )  # fmt: skip
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    monkeypatch.chdir(ROOT)
    wheel = tmp_path / build_wheel(str(tmp_path))
    run(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--target", site, wheel)
    where = "from pricing.course.copying import lessons; print(lessons().parents[2].name)"
    assert run(sys.executable, "-c", where).strip() == "site"
    settings = "pricing/course/settings/labconfig/default_setting_overrides.json"
    assert (site / settings).read_bytes() == (ROOT / settings).read_bytes()

    run(next(site.glob("*/pricing-notebooks*")), course, "--no-launch", "--no-solutions")
    copied = [path.relative_to(course) for path in notebooks([course])]
    assert copied == [p.relative_to(ROOT / "notebooks") for p in notebooks([ROOT / "notebooks"])]
    # One lesson reads the books' data, and the other a sample that lies beside it.
    lessons = [next(course.glob(pattern)) for pattern in ("clewlow/02b*", "market/01*")]
    run(sys.executable, "-m", "pricing.course.refresh", *lessons)
