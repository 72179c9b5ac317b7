"""Draw an explorer at every combination of its stops, and pack the frames into one script."""

import gzip
import json
import re
from base64 import b64decode, b64encode
from collections.abc import Iterable
from itertools import product
from time import process_time
from typing import Any

from matplotlib.figure import Figure

from pricing.guards import InputError
from pricing.show.explorer import Explorer
from website.plots import Plotter

_STILL = re.compile(r'<img src="data:image/svg\+xml;base64,([^"]*)" alt="([^"]*)"[^>]*>')
_ELEMENT = re.compile(r"(?=<[a-z])")


def draw(explorer: Explorer, stops: list[list[float]]) -> tuple[list[str], dict[str, Any]]:
    """The frames, with the last control changing fastest, and a record of them."""
    began, plotter, faults = process_time(), Plotter(), []

    def frame(values: dict[str, Any]) -> str:
        made = explorer.compute(values)
        if made.error and not isinstance(made.error, InputError):
            faults.append(f"{explorer.title} at {values}: {made.error!r}")
        plot = isinstance(made.result, Figure) and not made.error
        return _STILL.sub(_inline, made.html) + (plotter.html(made.result) if plot else "")

    first = frame({})  # before the others, since it settles a plot's layout
    axes = [
        held if control.numeric else [control.stops[int(n)] for n in held]
        for control, held in zip(explorer.front.values(), stops)
    ]
    frames = [frame(dict(zip(explorer.front, values))) for values in product(*axes)]
    record = {"first": first, "frames": len(frames), "faults": faults[:3]}
    return frames, {**record, "seconds": process_time() - began}


def pack(name: str, frames: Iterable[str]) -> bytes:
    """Each distinct element once, and each frame as the steps between its elements' numbers.

    It is a script, and not data to fetch, so that the site also works from a folder.
    """
    numbers: dict[str, int] = {}
    rows = []
    for frame in frames:
        row = [numbers.setdefault(part, len(numbers)) for part in _ELEMENT.split(frame)]
        rows.append([b - a for a, b in zip([0, *row], row)])
    text = json.dumps([list(numbers), rows], separators=(",", ":"), ensure_ascii=False)
    data = b64encode(gzip.compress(text.encode("utf-8"), 7, mtime=0)).decode("ascii")
    return f'pricingFrames("{name}","{data}")\n'.encode("ascii")


def _inline(image: re.Match[str]) -> str:
    """As text, a still drawing shares its elements with its neighbours."""
    drawing = b64decode(image[1]).decode("utf-8")
    return drawing.replace("<svg", f'<svg class="drawing" role="img" aria-label="{image[2]}"', 1)
