"""Start JupyterLab through the launcher, and drive it in Chromium. The benchmark uses this too."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.error import URLError
from urllib.request import ProxyHandler, Request, build_opener

from playwright.sync_api import expect, sync_playwright

from pricing.course.working_copy import WORKING_COPY

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE = 90_000  # milliseconds; other tests share the machine
TOKEN = secrets.token_hex()
expect.set_options(timeout=PATIENCE)
fetch = build_opener(ProxyHandler({})).open


@contextmanager
def serve(home, checkout=None):
    """Yield the address of a server and its copy of the course, with all settings under `home`.

    Given a checkout, it runs that one's code and opens its working copy, as `python run.py` does.
    """
    home.mkdir(parents=True, exist_ok=True)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, course = f"http://127.0.0.1:{port}", home / "mes leçons"
    folders = {f"JUPYTER_{name}_DIR": str(home / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    if checkout:
        course, folders["PYTHONPATH"] = checkout / WORKING_COPY, str(checkout)
    options = ["--no-browser", f"--port={port}", "--LabApp.extension_manager=readonly"]
    with (home / "server.log").open("wb") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "pricing.course.launch", course, *options],
            env={**os.environ, **folders, "JUPYTER_TOKEN": TOKEN}, stdout=log, stderr=log,
            cwd=checkout,
        )  # fmt: skip
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while not answers(address):
            assert server.poll() is None and time.monotonic() < deadline, f"see {log.name}"
            time.sleep(0.2)
        yield address, course
        fetch(Request(f"{address}/api/shutdown?token={TOKEN}", method="POST")).close()
        server.wait(60)
    finally:
        server.kill()


def answers(address):
    try:
        fetch(f"{address}/api").close()
    except URLError:
        return False
    return True


@contextmanager
def browser_page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1280, "height": 1400})
        page.set_default_timeout(PATIENCE)
        yield page
        browser.close()


def menu(page, name, command):
    page.locator(".lm-MenuBar-itemLabel", has_text=name).click()
    page.locator(f".lm-Menu-item[data-command='{command}']").click()


def run_all(page):
    expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
    menu(page, "Run", "runmenu:run-all")


def open_cells(page, place, name, *sources):
    """Write a notebook of these code cells, open it by itself, and run it."""
    address, course = place
    notebook = json.loads((course / "start_here.ipynb").read_bytes())
    blank = {**notebook["cells"][1], "outputs": []}
    notebook["cells"] = [{**blank, "id": f"c{n}", "source": s} for n, s in enumerate(sources)]
    (course / f"{name}.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    page.goto(f"{address}/lab/workspaces/{name}/tree/{name}.ipynb?token={TOKEN}")
    run_all(page)
