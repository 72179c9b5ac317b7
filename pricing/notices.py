"""How the package's errors and warnings look in a notebook: a sentence, and the reader's line."""

import linecache
import sys
import traceback
import warnings
from pathlib import Path

_RED, _PLAIN = "\x1b[1;31m", "\x1b[0m"


class Sentence(Exception):
    """An error whose message says it all, so that our own frames would only bury it."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows these lines in place of a traceback. The cell still fails."""
        steps = zip(traceback.walk_tb(self.__traceback__), traceback.extract_tb(self.__traceback__))
        lines = [
            _place(step.lineno, step.line, step.name)
            for (frame, _), step in steps
            if frame.f_globals.get("__name__") == "__main__"
        ]
        return [f"{_RED}{type(self).__name__}{_PLAIN}: {self}", *dict.fromkeys(lines)]


def warn(message: str) -> None:
    """Warn at the caller's own line, however deep in the package the doubt arose."""
    inside = (str(Path(__file__).parent), "<string>")  # a dataclass's __init__ has no file
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(inside):
        frame, level = frame.f_back, level + 1
    usual = warnings.formatwarning
    if (ipython := sys.modules.get("IPython")) and ipython.get_ipython():
        # A cell's file name means nothing to its reader. Other warnings keep their usual form.
        source = linecache.getline(frame.f_code.co_filename, frame.f_lineno).strip()
        place = _place(frame.f_lineno, source, frame.f_code.co_name)
        warnings.formatwarning = lambda *_, **__: f"Warning: {message}\n{place}\n"
    try:
        warnings.warn(message, stacklevel=level)
    finally:
        warnings.formatwarning = usual


def _place(number: int | None, source: str | None, function: str) -> str:
    within = "" if function.startswith("<") else f", in {function}"
    return f"  At line {number}{within}" + (f": {source}" if source else "")
