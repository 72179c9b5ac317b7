"""A button that puts the reader's own file in the place of a lesson's sample."""

import os
import re
import tempfile
import warnings
from collections.abc import Callable
from html import escape
from pathlib import Path

import ipywidgets as widgets

from pricing import markup
from pricing.files.sheets import read_sheets
from pricing.guards import InputError, quote
from pricing.show.render import Bundle

# A widget that has lost its kernel stays on the page. These rules swap its words for true ones.
AFTER_A_RESTART = (
    "<style>.upload-gone, .jupyter-widgets-disconnected .upload-live {display: none}"
    ".jupyter-widgets-disconnected .upload-gone {display: block}</style>"
)
NO_KERNEL = markup.note("Run this cell for a button that takes a file of your own.")


class Upload:
    """Stands for a path: that of the uploaded file if there is one, or else the sample's."""

    def __init__(self, sample: Path) -> None:
        self.sample = self.path = sample
        self.read: Callable[[Path], object] = read_sheets
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def make_buttons(self) -> None:
        """Start afresh: a button whose file was too large waits for ever for an answer."""
        self.button = widgets.FileUpload(description="Your file", layout={"width": "150px"})
        self.reset_button = widgets.Button(description="Use the sample")
        self.status = widgets.HTML()
        self._use(self.path)
        self.button.observe(self._received, "value")
        self.reset_button.on_click(self._reset)
        buttons = widgets.HBox([self.button, self.reset_button])
        self.widget = widgets.Box([buttons, self.status], layout={"flex_flow": "column"})

    def __fspath__(self) -> str:
        return str(self.path)

    def _received(self, _: object) -> None:
        if not self.button.value:
            return
        file = self.button.value[0]
        # The name is kept for messages. It must name no folder, and suit any file system.
        name = re.sub(r"[^\w .()-]", "_", file["name"])[-60:].strip(". ") or "upload"
        try:
            self._folder = self._folder or tempfile.TemporaryDirectory(prefix="pricing-")
            path = Path(self._folder.name, name)
            path.write_bytes(file["content"])
        except OSError as error:  # raised in a callback, it would go to a log nobody reads
            self._say(f"{name} could not be stored: {error.strerror}.", markup.BAD)
        else:
            self._use(path, " Now run the cells below again.")

    def _reset(self, _: object) -> None:
        self.button.value = ()  # or sending the same file again would count as no change
        self._use(self.sample, " Now run the cells below again.")

    def _use(self, path: Path, advice: str = "") -> None:
        self.path = path  # even if it is refused, so that no cell passes off the sample as hers
        if path == self.sample:
            return self._say(f"Using the sample, {path.name}.{advice}", markup.QUIET)
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always", UserWarning)
            try:
                self.read(path)
            except Exception as error:  # as above
                return self._say(f"Your {path.name} cannot be used yet. {error}", markup.BAD)
        words = [f"Using your {path.name}.", *(str(doubt.message) for doubt in doubts)]
        self._say(" ".join(words) + advice, markup.WARY if doubts else markup.GOOD)

    def _say(self, words: str, colour: str) -> None:
        self.status.value = (
            f'{AFTER_A_RESTART}<div class="upload-live">{markup.note(escape(words), colour)}</div>'
            f'<div class="upload-gone">{NO_KERNEL}</div>'
        )

    def _repr_mimebundle_(self, **_: object) -> Bundle:
        """The live buttons, and a sentence for readers without a kernel."""
        return markup.live(self, {"text/html": NO_KERNEL}), {}

    def __repr__(self) -> str:
        # As with any explorer, these first words make a saved notebook keep only the sentence.
        return f"Explorer: your own file, or {self.sample.name}"


_UPLOADS: dict[Path, Upload] = {}


def upload(sample: str | os.PathLike[str], read: Callable[[Path], object] = read_sheets) -> Upload:
    """Offer an upload button. Give the result to any reader in place of a path.

    Parameters
    ----------
    sample : stands in until a file is uploaded, which outlasts Run All but not the kernel
    read : is tried on an upload at once; its refusal or its warnings appear under the button
    """
    if not isinstance(sample, str | os.PathLike):
        raise InputError(f"sample must be the name of a file, not {quote(sample)}.")
    button = _UPLOADS.setdefault(Path(sample), Upload(Path(sample)))
    button.read = read
    button.make_buttons()
    return button
