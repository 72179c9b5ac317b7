"""Pictures in files: the screen's layout, blanks, mark schemes, and LaTeX that compiles."""

import re
from base64 import b64decode
from xml.etree import ElementTree

import nbformat
import pytest
from nbconvert import LatexExporter
from PIL import Image

from pricing import (
    AsianOption,
    InputError,
    JointMarket,
    Market,
    Option,
    SpreadOption,
    grids,
    rates,
    show,
    trees,
)
from pricing.course.refresh import execute
from pricing.show import latex, svg
from tests.tex import needs, pdf_text, typeset

PUT, MARKET = Option("put", 100, 1, "american"), Market(100, 0.06, 0.2)
TREE = trees.binomial(PUT, MARKET, 3)  # Clewlow and Strickland's put, which is worth 6.1621
PAIR = JointMarket([100, 100], 0.06, [0.2, 0.3], 0.5, [0.03, 0.04])
SPREAD = SpreadOption("call", 1, 1, "american")
RATES = rates.bdt_tree(rates.YieldCurve.flat(0.05, compounding=1), 4, 4, 0.1)
SMALL = {
    "asset": TREE,
    "portfolio": TREE.portfolio,
    "rates": RATES,
    "bond": RATES.value(rates.Bond(3)),
    "two assets": trees.two_asset(SPREAD, PAIR, 2),
    "path": trees.path_dependent(AsianOption("call", 100, 1, 3), TREE),
    "grid": grids.finite_difference(PUT, MARKET, 3, 7, "explicit", 0.2, refine=False, strict=False),
}
LARGE = (trees.binomial(PUT, MARKET, 60), trees.two_asset(SPREAD, PAIR, 20))
ODD = r"<b>&amp; $x$ 5% #1 a_b {c} ~^ \input{none} [d] --"


def words(path):
    return [x.text for x in ElementTree.parse(path).iter() if x.tag.endswith("text")]


def saved(tmp_path, result, **options):
    show.save(result, tmp_path / "a.svg", **options)
    return words(tmp_path / "a.svg")


@pytest.mark.parametrize("name", SMALL)
def test_a_file_has_the_screens_layout_and_every_node_has_its_working(name, tmp_path):
    screen = b64decode(re.search(r'base64,([^"]+)', show.draw(SMALL[name]).html)[1]).decode()
    plain = saved(tmp_path, SMALL[name])
    drawn = screen.partition("</rect>")[2].removesuffix("</svg>")
    assert drawn in (tmp_path / "a.svg").read_text(encoding="utf-8")
    scheme = saved(tmp_path, SMALL[name], working=True)
    assert scheme[: len(plain)] == plain
    assert sum(line.startswith("Node (") for line in scheme) == drawn.count("<rect")
    assert len(saved(tmp_path, SMALL[name], blank="all")) <= len(plain) - drawn.count("<rect")


def test_blank_nodes_give_nothing_away(tmp_path):
    some = saved(tmp_path, TREE, blank=[0, (2, 0)])
    assert "6.1621" not in " ".join(some) and "20.7430" not in some and some.count("★") == 2
    assert {"79.26", "11.6012", "0.5574"} <= set(some)
    none = saved(tmp_path, TREE, blank="all", probabilities=False)
    assert "★" not in none and not re.search(r"\.\d{4}", " ".join(none))


def test_a_mark_scheme_works_the_blank_nodes_in_turn(tmp_path):
    lines = saved(tmp_path, TREE, blank=[0, (2, 0)], working=True)
    first, second = (line for line in lines if line.startswith("Node"))
    assert first.startswith("Node (2, 0). Hold") and second.endswith("= 6.1621")
    assert any(line.endswith("So exercise, for 20.7430.") for line in lines)


def test_with_two_assets_the_first_assets_rises_come_first(tmp_path):
    line = saved(tmp_path, SMALL["two assets"], blank=[(2, 2, 0)], working=True)[-1]
    assert line.startswith("Node (2, 2, 0). Payoff: max((132.6896 − 65.4251) − 1, 0)")


def test_a_png_has_the_box_of_an_exercised_node_where_the_screen_has(tmp_path):
    show.save(TREE, tmp_path / "new folder" / "a.PNG")
    box = re.search(r'<rect x="([\d.]+)" y="([\d.]+)"[^>]*#ffe9b8', show.draw(TREE).html)
    with Image.open(tmp_path / "new folder" / "a.PNG") as image:
        inside = [round((float(x) + 5) * image.width / svg.WIDTH) for x in box.groups()]
        assert image.getpixel(inside)[:3] == (0xFF, 0xE9, 0xB8)


def test_an_explorer_is_saved_as_it_stands_or_at_any_frame(tmp_path):
    def put(steps=2):
        return trees.binomial(PUT, MARKET, steps), "A sentence."

    explorer = show.explore(steps=(1, 5))(put)
    explorer.controls["steps"].value = 3
    assert {"6.1621", "A sentence."} <= set(saved(tmp_path, explorer))
    assert "1 step:" in saved(tmp_path, explorer.compute({"steps": 1}))[0]
    with pytest.raises(InputError, match="steps"):
        show.save(explorer.compute({"steps": 0}), tmp_path / "b.svg")


@pytest.mark.parametrize(
    ("result", "name", "options", "complaint"),
    [
        (TREE, "a.jpg", {}, "must end in"),
        (TREE, "a.svg", {"blank": [(1, 2)]}, r"\(1, 2\), which is not in the picture"),
        (TREE, "a.svg", {"blank": "some"}, "steps from 0 to 3"),
        (LARGE[0], "a.svg", {"blank": "all"}, "small enough"),
        (show.draw_tree({"S": [[1]]}), "a.svg", {"working": True}, "explain="),
        (3.0, "a.svg", {}, "no picture"),
    ],
)
def test_a_refusal_leaves_the_old_file(result, name, options, complaint, tmp_path):
    (tmp_path / name).write_bytes(b"old")
    with pytest.raises(InputError, match=complaint):
        show.save(result, tmp_path / name, **options)
    assert (tmp_path / name).read_bytes() == b"old"


@needs("pdflatex", "pdftotext")
def test_everything_reaches_the_page_as_pdf_and_as_latex(tmp_path):
    table = show.table({"name": [ODD] * 80, "n": range(1000 - 80, 1000)}, title="Rows")
    everything = (*SMALL.values(), *LARGE, table, show.draw_tree({"S": [[1]]}, ODD + "\0"))
    show.save(everything, tmp_path / "direct.pdf", working=False)
    show.save(everything, tmp_path / "a.tex", standalone=True)
    for text in (pdf_text(tmp_path / "direct.pdf"), typeset(tmp_path / "a.tex")):
        assert all(x in text for x in ("20.7430", "4.96%", "66.2645", "Too many nodes", "999"))
        assert text.count(r"\input{none}") == 81 and text.count("\f") > 3


@needs("pdflatex", "pdftotext")
def test_pieces_go_into_a_teachers_own_document(tmp_path):
    picture, axes = show.figure()
    axes.set_title("Payoff")
    show.save(picture, tmp_path / "plot 5%.tex")
    (tmp_path / "plot 5%.tex").rename(tmp_path / "plot.tex")
    show.save(TREE, tmp_path / "key.tex", working=True)
    (tmp_path / "notes.tex").write_text(
        r"\documentclass{article}\usepackage{tikz}\begin{document}"
        r"\input{plot}\input{key}\end{document}",
        encoding="utf-8",
    )
    text = typeset(tmp_path / "notes.tex")
    assert "Payoff\n" in text and "So exercise, for 20.7430" in text


@needs("pdflatex", "pdftotext")
def test_any_character_compiles(tmp_path):
    signs = " ".join([*map(chr, range(0x250)), *latex._TEXT, "ễ", "李"])
    show.save(signs, tmp_path / "a.tex", standalone=True)
    assert "[U+674E]" in typeset(tmp_path / "a.tex")


@needs("xelatex", "pandoc", "pdftotext")
def test_nbconvert_keeps_the_trees(tmp_path):
    sources = [
        "from pricing import Market, Option, show, trees\n"
        "def put(n=3):\n"
        "    return trees.binomial(Option('put', 100, 1, 'american'), Market(100, 0.06, 0.2), n)\n"
        "put()",
        "put(60)",
        "show.draw_tree({'S': [[12345 + 1]]})",
        "explorer = show.explore(n=(1, 5))(put)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, sources)])
    execute(notebook, tmp_path)
    (tmp_path / "a.tex").write_text(LatexExporter().from_notebook_node(notebook)[0], "utf-8")
    text = typeset(tmp_path / "a.tex", "xelatex")
    assert text.count("20.7430") == 2 and "Too many nodes" in text and "12,346" in text
