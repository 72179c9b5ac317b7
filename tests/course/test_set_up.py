"""run.py, with its commands recorded rather than run, and the two lists of dependencies."""

import importlib.util
import re
import shutil
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from pricing.course.working_copy import AUTHOR, WORKING_COPY

ROOT = Path(__file__).parents[2]


@pytest.fixture
def script(tmp_path):
    for name in ("run.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.log, module.broken = [], set()

    def run(*command, cwd=None):
        words = [str(word) for word in command[1:]]
        if "venv" in words:
            shutil.rmtree(module.VENV, ignore_errors=True)
            module.VENV.mkdir()
        if words[0] == "-m":
            module.log.append(words[1:])
        return int(words[1] in module.broken)

    module.run = run
    return module


def started(script, *arguments):
    script.log.clear()
    assert script.main(list(arguments)) == 0
    return [command[0] for command in script.log]


def test_a_second_start_installs_nothing(script):
    assert started(script) == ["venv", "pip", "pricing.course.launch"]
    assert started(script, "--port", "9000") == ["pricing.course.launch"]
    assert script.log[0][-2:] == ["--port", "9000"]
    assert started(script, "test") == ["pip", "pytest"]
    assert started(script, "test") == ["pytest"]


def test_changed_dependencies_are_installed(script):
    started(script)
    (script.ROOT / "pyproject.toml").write_text("changed", encoding="utf-8")
    assert started(script) == ["pip", "pricing.course.launch"]


@pytest.mark.parametrize("step", ["venv", "pip"])
def test_an_interrupted_set_up_recovers(script, step):
    script.broken = {step}
    with pytest.raises(SystemExit, match="again"):
        script.main([])
    script.broken = set()
    assert started(script)[0] == step
    assert ("--ignore-installed" in script.log[-2]) == (step == "pip")
    assert started(script) == ["pricing.course.launch"]


def test_readers_get_a_working_copy_and_authors_the_originals(script):
    started(script)
    assert script.log[-1][1:] == [str(script.ROOT / WORKING_COPY)]
    started(script, "handout", "week 1")
    assert script.log[-1][1:] == ["week 1", "--no-launch", "--no-solutions"]
    assert not (script.ROOT / AUTHOR).exists()
    started(script, "edit", "--no-browser")
    assert script.log[-1][1:] == [str(script.ROOT / "notebooks"), "--no-browser"]
    assert (script.ROOT / AUTHOR).exists()
    with pytest.raises(SystemExit, match="Name one folder"):
        script.main(["handout"])


def test_two_first_starts_at_once_install_once(script):
    quick = script.run
    script.run = lambda *command, **options: time.sleep(0.1) or quick(*command, **options)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(script.main, [[], []])) == [0, 0]
    assert [command[0] for command in script.log] == ["venv", "pip", *["pricing.course.launch"] * 2]


def test_an_unknown_command_does_nothing(script):
    with pytest.raises(SystemExit, match="no command 'tests'"):
        script.main(["tests"])
    assert script.log == []


def test_conda_and_pip_ask_for_the_same_things():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    conda = re.findall(r"- (\S+>=\S+)", (ROOT / "environment.yml").read_text(encoding="utf-8"))
    assert conda == ["python" + project["requires-python"], *project["dependencies"]]
