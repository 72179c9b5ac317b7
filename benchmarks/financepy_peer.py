"""Runs in FinancePy's own environment: reads a request a line, and writes its answer and time."""

import contextlib
import json
import sys
import time

import numpy as np

with contextlib.redirect_stdout(None):  # it prints a banner
    from financepy.models.bdt_tree import BDTTree
    from financepy.models.equity_crr_tree import crr_tree_val
    from financepy.models.hw_tree import HWTree
    from financepy.utils.global_types import OptionTypes

TIMES = np.linspace(0, 11, 12)
BONDS = np.exp(-0.05 * TIMES)


def american_put(steps: int) -> float:
    kind = OptionTypes.AMERICAN_PUT.value
    return float(crr_tree_val(100.0, 0.06, 0.0, 0.2, steps, 1.0, kind, 100.0, 1)[0])


def bdt(steps: int) -> float:
    tree = BDTTree(0.1, steps)
    tree.build_tree(10.0, TIMES, BONDS)
    return float(tree.qq[steps - 1, :steps] @ tree.rt[steps - 1, :steps] ** 2)


def hull_white(steps: int) -> float:
    tree = HWTree(0.01, 0.1, steps)
    tree.build_tree(10.0, TIMES, BONDS)
    return float(tree.qq[steps - 1] @ tree.r_t[steps - 1] ** 2)


if __name__ == "__main__":
    for line in sys.stdin:
        name, steps = json.loads(line)
        work = {"american_put": american_put, "bdt": bdt, "hull_white": hull_white}[name]
        began = time.perf_counter()
        answer = work(steps)
        print(json.dumps([answer, time.perf_counter() - began]), flush=True)
