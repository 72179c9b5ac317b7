"""A button that puts the reader's own file in the place of a lesson's sample."""

import os
import re
import tempfile
from html import escape
from pathlib import Path

import ipywidgets as widgets

from pricing import markup
from pricing.guards import InputError, quote
from pricing.markup import WIDGET_VIEW
from pricing.show.render import Bundle

# Jupyter's server drops the connection rather than pass on a message of over 10 MiB.
LARGEST_MB = 10


class Upload:
    """Stands for a path: that of the uploaded file if there is one, or else the sample's."""

    def __init__(self, sample: Path) -> None:
        self.sample = self.path = sample
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def make_buttons(self) -> None:
        """Start afresh: a button whose file was too large waits for ever for an answer."""
        self.button = widgets.FileUpload(description="Your file", layout={"width": "150px"})
        self.reset_button = widgets.Button(description="Use the sample")
        self.status = widgets.HTML(self._html())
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
            words = f"{name} could not be stored: {error.strerror}. Give its path instead."
            self.status.value = markup.note(escape(words), markup.BAD) + self._html()
        else:
            self._use(path)

    def _reset(self, _: object) -> None:
        self.button.value = ()  # or sending the same file again would count as no change
        self._use(self.sample)

    def _use(self, path: Path) -> None:
        self.path = path
        self.status.value = self._html(" <b>Now run the cells below again.</b>")

    def _html(self, advice: str = "") -> str:
        name = f"<b>{escape(self.path.name)}</b>"
        offer = (
            f"<br>The button takes a CSV or .xlsx file of up to {LARGEST_MB} MB. If it does not "
            "respond, run this cell again, or give the file's path."
        )
        if self.path == self.sample:
            return markup.note(f"Using the sample, {name}.{advice}{offer}")
        words = f"Using your {name}, until the kernel restarts.{advice}{offer}"
        return markup.note(words, markup.GOOD)

    def _repr_mimebundle_(self, **_: object) -> Bundle:
        """The live buttons, and a sentence for readers without a kernel."""
        view = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        return {"text/html": self._html(), "text/plain": repr(self), WIDGET_VIEW: view}, {}

    def __repr__(self) -> str:
        # As with any explorer, these first words make a saved notebook keep only the sentence.
        return f"Explorer: your own file, or {self.sample.name}"


_UPLOADS: dict[Path, Upload] = {}


def upload(sample: str | os.PathLike[str]) -> Upload:
    """Offer an upload button. Give the result to any reader in place of a path.

    It stands for `sample` until a file is uploaded. The same `sample` gives the same result, so
    an upload outlasts Run All. The copy is deleted when the kernel stops.

    Parameters
    ----------
    sample : the path of a file to use meanwhile
    """
    if not isinstance(sample, str | os.PathLike):
        raise InputError(f"sample must be the name of a file, not {quote(sample)}.")
    path = Path(sample)
    if path not in _UPLOADS:
        _UPLOADS[path] = Upload(path)
    _UPLOADS[path].make_buttons()
    return _UPLOADS[path]
