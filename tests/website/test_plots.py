"""The site's pen against matplotlib's own pixels, as Chromium paints it."""

import io

import numpy as np
from PIL import Image
from scipy.ndimage import uniform_filter

from pricing import show
from pricing.show import style
from website.plots import Plotter, describe


def picture(power):
    x = np.linspace(0.1, 2, 40)
    fig, (left, right) = show.figure(2)
    left.plot(x, x**power, "o--", label="a < b")
    left.fill_between(x, 0, x / power, alpha=0.3)
    left.plot(x, np.ma.masked_inside(3 - x, 1.8, 2.2))
    left.set(ylim=(0, 3), xlabel="asset", ylabel="value", title=f"Power {power}")
    left.legend(loc="upper left")
    right.bar([1, 2, 3], [power, 20, 5], color=show.GREEN)
    right.scatter([1, 2], [8, 3], [200, 400], color=show.RED, zorder=3)
    right.annotate(r"$\sigma^2$", (3, 6), (2.6, 15), arrowprops={"arrowstyle": "->"})
    right.set(yscale="log", ylim=(1, 30))
    return fig


def blurred(png):
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), dtype=float)
    return uniform_filter(pixels, (15, 15, 1))


def test_a_later_frame_looks_as_matplotlib_draws_it(browser):
    plotter = Plotter()
    html = [plotter.html(picture(power)) for power in (2, 4, 3)][-1]
    assert html.startswith("<svg") and plotter.get_renderer().repainted_axes
    page = browser.new_page(viewport={"width": 1080, "height": 432})
    page.set_content(f"<body style='margin:0;overflow:hidden;font-family:DejaVu Sans'>{html}")
    ours = blurred(page.screenshot())
    right, wrong = (abs(ours - blurred(style.png(picture(n)))).max() for n in (3, 4))
    assert right < 40 < wrong


def test_what_the_pen_cannot_draw_is_a_png():
    fig, ax = show.figure()
    ax.imshow(np.eye(3))
    assert Plotter().html(fig).startswith('<img class="plot" alt="Plot"')


def test_a_plot_is_described():
    assert describe(picture(2)) == "Plot. Power 2. value against asset. Shows a < b"
