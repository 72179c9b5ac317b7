"""Follow every link of a built site, without a browser."""

import posixpath
import re
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit

_ID = re.compile(r' id="([^"]*)"')
_LINK = re.compile(r'<(a|img|script|link|div) (?:[^>]*?[ -])?(?:href|src)="([^"]*)"')


def site_pages(site: Path) -> list[str]:
    names = (path.relative_to(site).as_posix() for path in sorted(site.rglob("*.html")))
    return [name for name in names if not name.startswith("_")]


def broken(site: Path) -> list[str]:
    """The links that lead nowhere, and whatever a page would load from another host."""
    texts = {name: (site / name).read_text(encoding="utf-8") for name in site_pages(site)}
    ids = {name: {"", *map(unescape, _ID.findall(text))} for name, text in texts.items()}
    faults = []
    for name, text in texts.items():
        for tag, link in dict.fromkeys(_LINK.findall(text)):
            address = urlsplit(unescape(link))
            if address.scheme or address.netloc:
                if tag != "a" and address.scheme != "data":
                    faults.append(f"{name} loads {link} from another host")
                continue
            path = posixpath.join(posixpath.dirname(name), unquote(address.path))
            path = posixpath.normpath(path) if address.path else name
            known = (
                unquote(address.fragment) in ids[path] if path in ids else (site / path).exists()
            )
            if not known:
                faults.append(f"{name} links to {link}, which is not there")
    return faults
