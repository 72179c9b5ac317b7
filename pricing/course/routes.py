"""Ways through the course. Each names its goals, and the lessons' prerequisites give the rest."""

from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from graphlib import CycleError, TopologicalSorter

from pricing.course.contents import PARTS, Lesson


@dataclass(frozen=True)
class Route:
    """`goals` are the beginnings of lessons' paths, apart by spaces; * stands for any text."""

    title: str
    goals: str

    def aims_at(self, lesson: Lesson) -> bool:
        return any(fnmatchcase(lesson.path, f"{goal}*") for goal in self.goals.split())

    def lessons(self, course: list[Lesson]) -> list[Lesson]:
        """The goals and all that they need, in order. Only the first route has the first steps."""
        known = [] if self == FIRST_STEPS else FIRST_STEPS.lessons(course)
        return [x for x in with_needs(filter(self.aims_at, course), course) if x not in known]


FIRST_STEPS = Route("First steps", "primer/ clewlow/01_ clewlow/02a")
BY_SUBJECT = (
    FIRST_STEPS,
    Route(
        "A first term: trees, grids and Monte Carlo",
        "clewlow/01 clewlow/02[bc] clewlow/03[ab] clewlow/04[ab] clewlow/05a",
    ),
    Route(
        "American options and Longstaff-Schwartz",
        "clewlow/03b hull/04 shaw/11 shaw/16_17 kwok/05a",
    ),
    Route("Barriers, Asians and lookbacks", "clewlow/02c clewlow/04c clewlow/05[bc] hull/0[23]"),
    Route(
        "The smile, jumps and Heston",
        "clewlow/04e clewlow/05a market/02 hull/01 beyond/01",
    ),
    Route("Interest rates: Vasicek to HJM", "clewlow/06[ab] clewlow/07a clewlow/09a clewlow/10a"),
    Route("Black-Derman-Toy trees and Bermudan swaptions", "clewlow/08"),
    Route("Today's practice: Fourier pricing, SABR, OIS and multilevel simulation", "beyond/"),
)
BY_PART = tuple(Route(title, f"{part}/") for part, title in PARTS.items() if part != "primer")
ROUTES = (*BY_SUBJECT, *BY_PART)


def with_needs(goals: Iterable[Lesson], course: list[Lesson]) -> list[Lesson]:
    """The goals and their prerequisites, in the course's order as far as those allow."""
    by_path = {lesson.path: lesson for lesson in course}
    needs = {x.path: [path for path in x.builds_on if path in by_path] for x in course}
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        raise ValueError(f"These lessons build on each other: {error.args[1]}") from None

    def walk(paths: Iterable[str], found: dict[str, Lesson]) -> dict[str, Lesson]:
        for path in paths:
            if path not in found:
                walk(needs[path], found)[path] = by_path[path]
        return found

    wanted = walk((goal.path for goal in goals), {})
    return list(walk((path for path in by_path if path in wanted), {}).values())
