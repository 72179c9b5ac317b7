"""KaTeX's own script, style sheet and fonts, which the site serves so that no page needs a CDN."""

import re
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

from sphinxcontrib.katex import katex_version

from pricing.course.saving import write_whole
from pricing.guards import InputError

_DEBIAN = Path("/usr/share/javascript/katex")
_DEBIAN_LICENCE = Path("/usr/share/doc/libjs-katex/copyright")
_WANTED = re.compile(r"package/(LICENSE|dist/(katex\.min\.(css|js)|fonts/[\w-]+\.woff2))")


def files(cache: Path) -> dict[str, bytes]:
    """The files by their place in the site, from npm's package or else from Debian's."""
    home = cache / f"katex-{katex_version}"
    if (home / "LICENSE").exists() or _fetch(home):
        folder, licence = home / "dist", home / "LICENSE"
    elif _DEBIAN.exists() and _DEBIAN_LICENCE.exists():
        folder, licence = _DEBIAN, _DEBIAN_LICENCE
    else:
        raise InputError(
            "The site needs KaTeX's fonts, and npm could not fetch them. Install Node.js, which "
            "has npm, or on Debian or Ubuntu the package libjs-katex. Then run this again."
        )
    fonts = (folder / "fonts").glob("*.woff2")
    return {
        "_static/katex.min.js": (folder / "katex.min.js").read_bytes(),  # of the sheet's version
        "_static/katex/katex.min.css": (folder / "katex.min.css").read_bytes(),
        "_static/katex/LICENSE": licence.read_bytes(),
        **{f"_static/katex/fonts/{font.name}": font.read_bytes() for font in fonts},
    }


def _fetch(home: Path) -> bool:
    if not (npm := shutil.which("npm")):
        return False
    with tempfile.TemporaryDirectory() as folder:
        command = [npm, "pack", "--silent", f"katex@{katex_version}"]
        if subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL).returncode:
            return False
        with tarfile.open(next(Path(folder).glob("*.tgz"))) as archive:
            # The licence is written last, and shows that the rest is there.
            for name in sorted(filter(_WANTED.fullmatch, archive.getnames()), reverse=True):
                if file := archive.extractfile(name):
                    write_whole(home / name.removeprefix("package/"), file.read())
    return True
