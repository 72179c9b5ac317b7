from math import prod

import pytest

from pricing import InputError, show
from website.prose import for_myst
from website.stops import Dial, choose


def slider(name, values, start, **more):
    return Dial(name, values, list(map(str, values)), start, True, **more)


VOL = slider("vol", [n / 100 for n in range(5, 61)], 0.2, continuous=True)
RHO = slider("correlation", [n / 10 for n in range(-9, 10)], 0.0, continuous=True)
PATHS = slider("paths", [2, 10, 100, 1000, 5000, 10_000], 100)
KIND = Dial("kind", [0, 1], ["call", "put"], 0, False)


@pytest.mark.parametrize(
    ("prose", "dial", "value"),
    [
        ("Raise the volatility to 35%.", VOL, 0.35),
        ("Set vol to 0.375.", VOL, 0.375),
        ("Try 33 per cent.", VOL, 0.33),
        ("Slide the volatility to 1/4.", VOL, 0.25),
        (r"Take $\rho = -0.7$.", RHO, -0.7),
        ("A correlation of −0.3 tilts it.", RHO, -0.3),
        ("Go to 5,000 paths.", PATHS, 5000),
        ("Ten paths are too few.", PATHS, 10),
    ],
)
def test_the_least_budget_holds_the_start_and_what_the_prose_asks(prose, dial, value):
    dials = [VOL, RHO, PATHS, KIND]
    stops = choose(dials, prose, 1, cheap=False)
    assert set(stops[dials.index(dial)]) == {dial.start, value}
    assert all(d.start in held and len(held) > 1 for d, held in zip(dials, stops))


def test_references_and_numbers_out_of_range_are_not_stops():
    prose = "Try the paths of Figure 10, with [lesson 2](02.ipynb). Set the volatility to 90%."
    assert choose([VOL, PATHS], prose, 1, False) == choose([VOL, PATHS], "", 1, False)


@pytest.mark.parametrize("budget", [24, 150])
def test_the_budget_is_spent_and_not_passed(budget):
    stops = choose([VOL, RHO, KIND], "", budget, cheap=False)
    assert 0.8 * budget < prod(map(len, stops)) <= budget
    assert {0.05, 0.6} <= set(stops[0]) and stops[2] == [0, 1]


def test_an_explorer_names_its_own_stops():
    explorer = show.explore(n=(1, 9), kind=["a", "b"])(lambda n=3, kind="a": kind * n)
    explorer.offer(n=[4, 7])
    assert repr(explorer.controls["n"].offered) == "[4, 7]"
    dial = slider("n", list(range(1, 10)), 3, named=[4, 7])
    assert choose([dial], "Set n to 5.", 1, False) == [[3, 4, 7]]
    with pytest.raises(InputError, match="kind is not a slider"):
        explorer.offer(kind=[1])


def test_too_many_menus_are_left_to_python():
    assert choose([KIND] * 12, "", 150, cheap=True) is None


@pytest.mark.parametrize(
    ("given", "mended"),
    [
        ("$$a\n+ b$$", "$$a + b$$"),
        ("| $|x|$ |", r"| $\vert x\vert$ |"),
        ("$$a<b$$ so", "$$a\\lt b$$\n so"),
        ("`$a<b$` costs \\$5", "`$a<b$` costs \\$5"),
        ("</summary>\n$x$", "</summary>\n\n$x$"),
    ],
)
def test_formulas_are_found_where_jupyterlab_finds_them(given, mended):
    assert for_myst(given) == mended
