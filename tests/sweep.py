"""Move every control of every explorer in this process. The tests run it in a notebook's kernel."""

import gc
import re
from statistics import median

import numpy as np
from matplotlib.figure import Figure
from matplotlib.text import Text

from pricing import InputError
from pricing.show.explorer import Explorer

NOT_A_NUMBER = re.compile(r"(?<![\w+/])(nan|inf)(?![\w+/])", re.IGNORECASE)


def stops(control):
    """A slider's two ends, or all of a control's choices."""
    ends_only = control.numeric and (isinstance(control.spec, tuple) or len(control.stops) > 8)
    return [control.stops[0], control.stops[-1]] if ends_only else control.stops


def settings(explorer):
    """Each control through its stops alone, then all at their first stops, then at their last."""
    ends = {name: stops(control) for name, control in explorer.controls.items()}
    found = [{**explorer.start, name: stop} for name in ends for stop in ends[name]]
    found += [{name: ends[name][side] for name in ends} for side in (0, -1)]
    return [values for n, values in enumerate(found) if values not in [explorer.start, *found[:n]]]


def fault(frame):
    if frame.error:
        return None if isinstance(frame.error, InputError) else repr(frame.error)
    if frame.warned:
        return f"warned: {frame.warned[0].message}"
    if not isinstance(frame.result, Figure):
        words = re.sub(r'src="[^"]*"', "", frame.html)
    else:
        words = " ".join(text.get_text() for text in frame.result.findobj(Text))
        for line in (line for axes in frame.result.axes for line in axes.lines):
            data = np.ma.asarray(line.get_ydata(orig=True))
            if data.dtype.kind == "f" and not np.isfinite(data.compressed()).all():
                return "a line holds NaN or infinity (mask a gap that is meant)"
    return "shows NaN or infinity" if NOT_A_NUMBER.search(words) else None


def move(explorer, values):
    """Set several controls and draw once, through the last control's own callback."""
    *others, last = [name for name in values if explorer.controls[name].value != values[name]]
    for name in others:
        explorer.controls[name].place(values[name])
    explorer.controls[last].value = values[last]


def explorers():
    return [x for x in gc.get_objects() if type(x) is Explorer and hasattr(x, "widget")]


def frames(explorer):
    for values in settings(explorer):
        move(explorer, values)
        yield values, explorer.frame
        explorer.reset_button.click()


def sweep():
    """Return the faults found."""
    faults = [] if explorers() else ["no explorer was found"]
    for explorer in explorers():
        # Later cells must not have changed what the explorer draws.
        first, again = explorer.frame, explorer.compute()
        if problem := fault(again) or (again.html != first.html and "its first picture changed"):
            faults.append(f"{explorer} at its start: {problem}")
        for values, frame in frames(explorer):
            if problem := fault(frame):
                faults.append(f"{explorer} at {values}: {problem}")
    return faults


def timings():
    """Return each explorer's title, its median seconds at the start, and at its slower end."""
    found = []
    for explorer in explorers():
        start = median(explorer.compute().seconds for _ in range(5))
        ends = ({name: x.stops[end] for name, x in explorer.front.items()} for end in (0, -1))
        found.append((explorer.title, start, max(explorer.compute(x).seconds for x in ends)))
    return found
