"""Open every page of a built site in Chromium, on a phone's screen, and move every explorer.

`python -m website.audit [FOLDER [PAGE ...]]` needs the `test` extra. A PAGE is a path's start.
"""

import shutil
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import quote

from playwright.sync_api import Browser, Page, sync_playwright

from website import HERE, ROOT, links

PHONE, MOST_BYTES, MOST_MILLISECONDS = 390, 1_000_000, 50


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


@contextmanager
def served(site: Path) -> Iterator[str]:
    """Yield the site's address, on this machine only."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Quiet, directory=str(site))) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


@contextmanager
def chromium() -> Iterator[Browser]:
    """A browser in which no other host's name resolves."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    flags = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


def watch(page: Page, address: str) -> list[str]:
    """A list that grows with the page's errors, failed requests and requests to other hosts."""
    faults: list[str] = []

    def note(is_fault: bool, words: str) -> None:
        faults.extend([words] * is_fault)

    ours = (address, "data:", "blob:")
    page.on("pageerror", lambda error: note(True, f"error: {error}"))
    page.on("console", lambda line: note(line.type == "error", f"console: {line.text}"))
    page.on("request", lambda x: note(not x.url.startswith(ours), f"other host: {x.url}"))
    page.on("requestfailed", lambda x: note("ABORTED" not in str(x.failure), f"failed: {x.url}"))
    page.on("response", lambda x: note(x.status >= 400, f"{x.status}: {x.url}"))
    return faults


def audit(browser: Browser, site: Path, starts: Sequence[str] = ()) -> list[str]:
    names = [name for name in links.site_pages(site) if name.startswith(tuple(starts) or "")]
    faults, sizes, moves, explorers = [], [0], [], 0
    script = (HERE / "audit.js").read_text(encoding="utf-8")
    with served(site) as address:
        page = browser.new_page(viewport={"width": PHONE, "height": 844}, has_touch=True)
        page.set_default_timeout(120_000)
        seen = watch(page, address)
        for name in names:
            page.goto(address + quote(name))
            found = page.evaluate(script)
            own = {site / name, *(site / path for path in found["files"])}
            sizes.append(sum(path.stat().st_size for path in own if path.is_file()))
            seen += found["faults"] + [f"weighs {sizes[-1]:,} bytes"] * (sizes[-1] > MOST_BYTES)
            moves += found["moves"]
            explorers += found["explorers"]
            for fault in dict.fromkeys(seen):
                faults.append(f"{name}: {fault}")
                print(faults[-1], flush=True)
            seen.clear()
        page.close()
    print(f"{len(names)} pages, the heaviest {max(sizes):,} bytes. {len(faults)} faults.")
    if moves:  # a busy machine stretches these, so they are reported and are no faults
        slow = sum(move > MOST_MILLISECONDS for move in moves)
        print(
            f"{explorers} explorers, {len(moves)} moves. To swap and lay out a frame: median "
            f"{sorted(moves)[len(moves) // 2]:.0f} ms, and {slow} over {MOST_MILLISECONDS} ms."
        )
    return faults if names else [f"{site} has no such pages"]


if __name__ == "__main__":
    folder, *pages = sys.argv[1:] or [str(ROOT / "_site")]
    with chromium() as opened:
        failed = audit(opened, Path(folder), pages)
    sys.exit("The audit failed." if failed else 0)
