"""The same two pictures, by `show.explore` and by `interact`. The sliders benchmark runs these."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from ipywidgets import interact

from pricing import Market, Option, formulas, show, trees

VOLS, SPOTS = (0.05, 0.60, 0.01), np.linspace(50, 150, 200)


def tree(vol: float = 0.2) -> Any:
    return trees.binomial(Option("put", 100, 1, "american"), Market(100, 0.06, vol), 5)


def tree_in_pyplot(vol: float = 0.2) -> None:
    priced, (_, ax) = tree(vol), plt.subplots(figsize=(9, 4.5))
    for i, (assets, values) in enumerate(zip(priced.asset, priced.value)):
        for j, (asset, value) in enumerate(zip(assets, values)):
            y = 2 * j - i
            if i < priced.steps:
                ax.plot([i + 1, i, i + 1], [y - 1, y, y + 1], color="grey")
            box = {"facecolor": "orange" if priced.exercised[i][j] else "white"}
            ax.text(i, y, f"{asset:.2f}\n{value:.4f}", ha="center", va="center", bbox=box)
    ax.set(title=f"{priced.price:.4f}")
    ax.axis("off")
    plt.show()


def plot_line(ax: Any, vol: float) -> None:
    ax.plot(SPOTS, formulas.black_scholes(Option("call", 100, 1), Market(SPOTS, 0.06, vol)).price)
    ax.set(xlabel="spot", ylabel="price", title="European call", ylim=(0, 70))


def line(vol: float = 0.2) -> Any:
    fig, ax = show.figure()
    plot_line(ax, vol)
    return fig


def line_in_pyplot(vol: float = 0.2) -> None:
    plot_line(plt.subplots(figsize=(9, 3.6))[1], vol)
    plt.show()


def display_pair(picture: str) -> None:
    ours, theirs = {"tree": (tree, tree_in_pyplot), "line": (line, line_in_pyplot)}[picture]
    show.explore(vol=VOLS)(ours)
    interact(theirs, vol=VOLS)
