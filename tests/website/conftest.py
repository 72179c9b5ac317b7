"""The website's tests run in CI, or on request: `python run.py test tests/website --site`."""

import os

import pytest


@pytest.fixture(scope="session", autouse=True)
def wanted(request):
    if not (request.config.getoption("--site") or os.environ.get("CI")):
        pytest.skip("the website is tested in CI, or with --site")


@pytest.fixture(scope="session")
def builder(wanted):
    """Imported late, since it needs the `site` extra."""
    from website import build

    return build


@pytest.fixture(scope="module")
def browser(wanted):
    from website.audit import chromium

    with chromium() as browser:
        yield browser
