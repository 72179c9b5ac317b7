"""pricing-teach: a teacher's commands."""

import argparse
import sys
from importlib import import_module

from pricing.course.launch import say, sentence
from pricing.guards import InputError

# The modules of this package that add commands. Each has register(commands), which adds its parsers
# and gives each a default `run`: a function of the parsed arguments that returns what to print.
MODULES: tuple[str, ...] = ("term", "refresh", "assignment", "sheets")


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="pricing-teach", description="A teacher's commands.")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in MODULES:
        import_module(f"pricing.course.{name}").register(commands)
    return top


def main(arguments: list[str] | None = None) -> int:
    asked = parser().parse_args(arguments)
    try:
        say(asked.run(asked))
    except (InputError, OSError) as error:
        print(f"pricing-teach: {sentence(error)}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
