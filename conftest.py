"""Adds one test to the end of every notebook: its explorers, moved to their ends."""

import os
import sys
import tempfile
from pathlib import Path
from uuid import uuid4

import nbval.kernel
import pytest
from jupyter_client import KernelManager
from nbval.plugin import IPyNbFile

# The arrays are small, and the test workers already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

SWEEP = Path(__file__).parent / "tests" / "sweep.py"


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="also run the slower suites")
    parser.addoption("--released", action="store_true", help="also run the released notebooks")
    parser.addoption("--site", action="store_true", help="also build and test the website")
    parser.addoption("--teaching", action="store_true", help="also test the deck and nbgrader")


def pytest_collection_modifyitems(config, items):
    """A plain run leaves out the slower suites. They run in CI, or when a path or -k picks them."""
    if os.environ.get("CI") or any(map(config.getoption, ("thorough", "file_or_dir", "keyword"))):
        return
    slower = ("tests/browser/", "::explorers", "::test_a_reader_may_change_every_input")
    for item in items:
        if any(part in item.nodeid for part in slower):
            item.add_marker(pytest.mark.skip("this runs in CI, or with --thorough"))


@pytest.fixture(scope="session")
def teaching(request):
    if not request.config.getoption("--teaching"):
        pytest.skip("the deck and nbgrader are tested in CI, or with --teaching")


def kernel_on_socket_files(**options):
    """Kernels that start at the same moment in different workers can pick the same TCP port."""
    return KernelManager(transport="ipc", ip=f"{tempfile.gettempdir()}/{uuid4().hex}", **options)


if sys.platform == "linux":
    nbval.kernel.KernelManager = kernel_on_socket_files


class Explorers(pytest.Item):
    """Runs in the kernel that nbval has just taken through the notebook, as a reader would."""

    def runtest(self):
        code = (
            f"faults = __import__('runpy').run_path({str(SWEEP)!r})['sweep']()\n"
            "assert not faults, '\\n'.join(faults)"
        )
        reply = self.parent.kernel.kc.execute_interactive(code, timeout=600, output_hook=id)
        if reply["content"]["status"] != "ok":
            pytest.fail(reply["content"].get("evalue", "aborted"), pytrace=False)

    def reportinfo(self):
        return self.path, 0, f"{self.path.name}: explorers"


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed:
        # Every lesson must have an explorer. The pages beside them, such as the forms, need not.
        if (
            collector.path.parent.name == "notebooks"
            and b"explore(" not in collector.path.read_bytes()
        ):
            return report
        report.result.append(Explorers.from_parent(collector, name="explorers"))
    return report
