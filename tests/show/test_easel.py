"""A frame that reuses earlier work has the very pixels of a figure drawn from nothing."""

import matplotlib
import numpy as np
import pytest
from matplotlib import patheffects
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.ticker import PercentFormatter

from pricing import show
from pricing.show import style
from pricing.show.easel import Easel

X = np.linspace(1, 10, 40)


def twin(fig, ax, n):
    other = ax.twinx()
    other.bar([2, 4, 6], [n, 2, 3], alpha=0.5)
    other.set(ylim=(0, 6), ylabel="count")


def image(fig, ax, n):
    pixels = np.random.default_rng(n).random((5, 5))
    fig.colorbar(ax.imshow(pixels, extent=(1, 9, 1, 9), vmin=0, vmax=1, aspect="auto"))


def grid_on_top(fig, ax, n):
    ax.set_axisbelow(False)
    ax.fill_between(X, 1, n + 2)


# These leave the limits and the labels still, so the axes must be reused.
STILL = {
    "line": lambda fig, ax, n: None,
    "legend": lambda fig, ax, n: ax.legend(),
    "figure legend": lambda fig, ax, n: fig.legend(loc="outside lower center"),
    "twin": twin,
    "fill": lambda fig, ax, n: ax.fill_between(X, n, X, alpha=0.3, hatch="//"),
    "under the grid": lambda fig, ax, n: ax.axhspan(1, n + 2, zorder=-1),
    "grid on top": grid_on_top,
    "image": image,
    "log": lambda fig, ax, n: ax.set(xscale="log", yscale="log"),
    "title": lambda fig, ax, n: ax.set_title(f"The price is {n} at $\\sigma_1$"),
    "heading": lambda fig, ax, n: fig.suptitle(f"Step {n}"),
    "inset": lambda fig, ax, n: ax.inset_axes((0.6, 0.6, 0.3, 0.3)).plot([0, n]),
    "note": lambda fig, ax, n: ax.annotate("here", (5, n + 1), (3, 8), arrowprops={}),
    "percent": lambda fig, ax, n: ax.yaxis.set_major_formatter(PercentFormatter()),
    "names": lambda fig, ax, n: ax.set_xticks([2, 5], ["call", "put"], rotation=30),
    "square": lambda fig, ax, n: ax.set_aspect("equal"),
}
# These change something about an axis, which a stale copy would miss.
CHANGING = {
    "limits": lambda fig, ax, n: ax.set_ylim(1, 10 + n / 7),
    "flipped": lambda fig, ax, n: n % 2 and ax.invert_xaxis(),
    "scale": lambda fig, ax, n: ax.set_yscale("symlog", linthresh=n + 1),
    "name": lambda fig, ax, n: ax.set_xlabel(f"spot {n}"),
    "colour of a name": lambda fig, ax, n: ax.yaxis.label.set_color(f"C{n}"),
    "colour of one tick": lambda fig, ax, n: ax.get_xticklabels()[2].set_color(f"C{n}"),
    "one grid line": lambda fig, ax, n: ax.get_ygridlines()[2].set_linewidth(n + 1),
    "grid": lambda fig, ax, n: ax.grid(n % 2 == 0),
    "tick length": lambda fig, ax, n: ax.tick_params(length=n),
    "minor ticks": lambda fig, ax, n: ax.set_xticks([n + 1.5], minor=True),
    "labels": lambda fig, ax, n: ax.xaxis.set_major_formatter(lambda x, _: f"{x + n:.0f}"),
    "spine": lambda fig, ax, n: ax.spines["bottom"].set_position(("data", n + 1)),
    "offset": lambda fig, ax, n: ax.set_ylim(0, 10.0 ** (7 + n)),
    "top ticks": lambda fig, ax, n: ax.twiny().set_xlim(0, n + 1),
    "hidden": lambda fig, ax, n: ax.xaxis.set_visible(n % 2 == 0),
    "effects": lambda fig, ax, n: ax.xaxis.label.set_path_effects(
        [patheffects.withStroke(linewidth=n + 1, foreground="red")]
    ),
    "polar": lambda fig, ax, n: fig.add_axes((0.6, 0.3, 0.3, 0.4), polar=True).plot(X, X * n),
    "colour of a text": lambda fig, ax, n: ax.text(5, 5, "here", color=f"C{n}"),
}


def make(change, n, figure=show.figure):
    fig, ax = figure(1, 1, 2.4)
    ax.plot(X, 1 + X * (n + 1) / 6, label="call")
    ax.set(xlim=(1, 10), ylim=(1, 10), xlabel="spot", ylabel="price", title="A call")
    change(fig, ax, n)
    return fig


def on_easel(easel, fig):
    with easel.holding(fig):
        return easel.print_to_buffer()


def in_full(fig):
    return FigureCanvasAgg(fig).print_to_buffer()


@pytest.mark.parametrize("name", STILL)
def test_kept_axes_give_the_pixels_of_a_full_draw(name):
    easel = Easel()
    for n in range(4):
        kept = on_easel(easel, make(STILL[name], n))
    assert easel.get_renderer().repainted_axes >= 4
    same = kept == in_full(make(STILL[name], 3, style._blank))
    assert same


@pytest.mark.parametrize("name", CHANGING)
def test_no_change_to_an_axis_is_missed(name):
    easel = Easel()
    for n in (0, 0, 0, 1, 2, 3, 1):
        fig, again = make(CHANGING[name], n), make(CHANGING[name], n, style._blank)
        kept = on_easel(easel, fig)
        again.set_layout_engine("none")  # the easel holds the axes still on purpose
        for axes, placed in zip(again.axes, fig.axes):
            axes.set_position(placed.get_position(original=True))
        same = n == 0 or kept == in_full(again)
        assert same, n


def test_new_settings_reach_the_next_frame():
    easel, line = Easel(), STILL["line"]
    for _ in range(3):
        before = on_easel(easel, make(line, 0))
    with matplotlib.rc_context({"grid.color": "red"}):
        after, full = on_easel(easel, make(line, 0)), in_full(make(line, 0, style._blank))
    assert (after == full, after == before) == (True, False)


def test_a_frame_can_be_drawn_elsewhere_afterwards():
    easel = Easel()
    for n in range(3):
        fig = make(STILL["twin"], n)
        kept = on_easel(easel, fig)
    same = kept == in_full(fig)
    assert same


@pytest.mark.parametrize("options", [{"sharey": True}, {"width_ratios": [2, 1]}])
def test_a_copied_blank_figure_is_as_good_as_a_new_one(options):
    drawn = []
    for figure in (style._blank, show.figure, show.figure):
        fig, (left, right) = figure(2, 1, 3, **options)
        left.plot([0, 5])
        right.bar(["a", "b"], [3, 9])
        drawn.append(in_full(fig))
    assert len(set(drawn)) == 1


def test_no_new_transform_can_displace_one_that_a_figure_depends_on():
    _, ax = show.figure()
    for transform in (ax.bbox, ax.transAxes, ax.transData):
        parents = {key: parent() for key, parent in transform._parents.items()}
        assert parents and all(key < 0 or key == id(x) for key, x in parents.items())
