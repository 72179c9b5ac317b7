"""From JupyterLab's markdown to MyST's. They differ in where they find mathematics."""

import re

_PIECE = re.compile(
    r"(?P<code>^ *```.*?^ *```|`[^`]+`|\\\$)"
    r"|\$\$(?P<display>.+?)\$\$"
    r"|(?P<bare>\\begin\{(?P<name>[a-z]+\*?)\}.*?\\end\{(?P=name)\})"
    r"|\$(?P<inline>(?:\\.|[^$\n]|\n(?! *\n))+?)\$",
    re.DOTALL | re.MULTILINE,
)


def for_myst(text: str) -> str:
    """JupyterLab takes formulas out before it reads the markdown, and MyST does not.

    So put each on one line, where no part looks like a list, and keep its bars out of tables.
    """

    def mend(match: re.Match[str]) -> str:
        if match["code"]:
            return match[0]
        before = text[: match.start()].rpartition("\n")[2]
        after = text[match.end() :].partition("\n")[0]
        latex = match["inline"] or match["display"] or match["bare"]
        latex = " ".join(re.sub(r"\n *>" if ">" in before[:3] else r"\n", " ", latex).split())
        # The formula of a display reaches the page unescaped.
        latex = latex.replace("<", r"\lt ").replace(">", r"\gt ").replace("&", "& ")
        if before.lstrip().startswith("|"):
            latex = latex.replace(r"\|", r"\Vert ").replace("|", r"\vert ")
        if match["inline"]:
            return f"${latex.strip()}$"
        return f"$${latex}$$" + (f"\n{before}" if after.strip() and not before.strip() else "")

    text = _PIECE.sub(mend, text)
    # What follows a fold's tags at once would be taken for HTML.
    return re.sub(r"(</summary>|^ *</details>) *\n?(?=\S)", "\\1\n\n", text, flags=re.MULTILINE)


def with_formulas(html: str) -> str:
    """Mark the formulas in raw HTML, such as a fold's summary."""
    return re.sub(r"\$([^$]+)\$", r'<span class="math">\\(\1\\)</span>', html)
