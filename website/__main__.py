"""Build the course as a static website."""

import argparse
import os
import re
import sys
from pathlib import Path

from pricing.guards import InputError
from website.build import Settings, build


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"give a whole number, 1 or more, not {text!r}")
    return int(text)


def _address(text: str) -> str:
    if not re.fullmatch(r"https://[\w.:-]+(/[\w.~-]+)+/?", text):
        raise argparse.ArgumentTypeError("give one such as https://github.com/OWNER/NAME")
    return text.rstrip("/").removesuffix(".git")


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("python run.py site", description=__doc__)
    add = parser.add_argument
    add("folder", nargs="?", type=Path, default=Settings.folder, help="where (default: _site)")
    add("--only", action="append", default=[], metavar="LESSON",
        help="give frames only to notebooks whose path starts so; may be repeated")  # fmt: skip
    add("--frames", type=_count, default=Settings.frames, metavar="N",
        help="frames for an explorer of plots (default: %(default)s; quick: 24)")  # fmt: skip
    add("--no-solutions", action="store_true", help="leave out the worked solutions")
    add("--repository", type=_address, metavar="ADDRESS", help="link the pages to Binder")
    add("--strict", action="store_true", help="fail on a warning")
    add("--workers", type=_count, default=os.cpu_count() or 1, metavar="N", help="processes")
    add("--cache", type=Path, default=Settings.cache, metavar="FOLDER", help="(.site-cache)")
    given = parser.parse_args(arguments)
    settings = Settings(
        given.folder.resolve(), tuple(given.only), given.frames, not given.no_solutions,
        given.repository or "", given.workers, given.cache.resolve(),
    )  # fmt: skip
    try:
        warnings = build(settings)
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\nStopped. The same command goes on from here.", file=sys.stderr)
        return 130
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    size = sum(path.stat().st_size for path in settings.folder.rglob("*") if path.is_file())
    print(f"The site is {size / 1e6:.0f} MB. Open {settings.folder / 'index.html'}")
    return int(given.strict and bool(warnings))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
