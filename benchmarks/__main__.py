"""python run.py bench [engines] [scaling] [sliders] [lessons]: with no names, all four."""

import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version

# The peers use one core, and so do we.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

PARTS = ("engines", "scaling", "sliders", "lessons")


def main(names: list[str]) -> None:
    if set(names) - set(PARTS):
        sys.exit(__doc__)
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "QuantLib"))
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores; ", end="")
    print(f"Python {platform.python_version()}, {packages}", flush=True)
    for name in names or PARTS:
        import_module(f"benchmarks.{name}").main()


if __name__ == "__main__":
    main(sys.argv[1:])
