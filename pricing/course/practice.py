"""The form of practice.ipynb: draw a problem, fill it in, and hear of the first wrong number."""

import secrets
from html import escape
from pathlib import Path

import ipywidgets as widgets

from pricing import markup
from pricing.course.problems import KINDS, draw_problem
from pricing.course.problems.problem import Problem
from pricing.course.sheets import as_html, subscripted, working
from pricing.files import cells
from pricing.files.sheets import PLAIN
from pricing.show.explorer import ASLEEP
from pricing.show.render import Bundle

_LAST = 999_999


class Practice:
    """A problem's kind and number say which it is, so that one can be passed on to a friend."""

    def __init__(self) -> None:
        kinds = [(kind.title, name) for name, kind in KINDS.items()]
        self.kind = widgets.Dropdown(options=kinds, value="american", layout={"width": "250px"})
        self.number = widgets.BoundedIntText(
            1, min=1, max=_LAST, description="Number", layout={"width": "190px"}
        )
        self.question, self.verdict, self.form = widgets.HTML(), widgets.HTML(), widgets.VBox()
        self.link = widgets.Output()  # JupyterLab follows a link in an output, and not in a widget
        self.boxes: dict[str, widgets.Text] = {}
        actions = {"New problem": self.another, "Check": self.check, "Show the working": self.solve}
        buttons = [widgets.Button(description=words) for words in actions]
        for button in buttons:
            button.on_click(lambda pressed: actions[pressed.description]())
        buttons[1].button_style = "primary"
        for chooser in (self.kind, self.number):
            chooser.observe(lambda _: self._pose(), "value")
        top = widgets.HBox([self.kind, self.number, buttons[0]])
        self.widget = widgets.VBox(
            [top, self.link, self.question, self.form, widgets.HBox(buttons[1:]), self.verdict]
        )
        self._pose()

    def another(self) -> None:
        self.number.value = (self.number.value + secrets.randbelow(_LAST - 1)) % _LAST + 1

    def _pose(self) -> None:
        self.problem = problem = draw_problem(self.kind.value, self.number.value)
        lesson = f"{KINDS[self.kind.value].lesson}.ipynb"
        link = {"text/html": f'<a href="{lesson}">Open the lesson</a>'}
        output = {"output_type": "display_data", "data": link, "metadata": {}}
        self.link.outputs = (output,) * Path(lesson).exists()  # a syllabus may have left it out
        tables = "".join(table.html for table in problem.tables)
        self.question.value = markup.note(subscripted(problem.question) + tables)
        self.verdict.value = ""
        _close(self.form.children)
        self.boxes = {name: _box(name, step.places) for name, step in problem.steps.items()}
        nodes = [name for row in problem.nodes() for node in row for name in node]
        groups: list[list[widgets.Widget]] = [[], []]  # before the tree, and after it
        later = False
        for name, box in self.boxes.items():
            later = later or name in nodes
            groups[later] += [box] * (name not in nodes)
        before, after = (widgets.Box(x, layout={"flex_flow": "row wrap"}) for x in groups)
        self.form.children = [before, self._tree(problem), after]

    def _tree(self, problem: Problem) -> widgets.Widget:
        """The nodes where they stand in the tree."""

        def node(names: list[str]) -> widgets.Widget:
            lines = [
                self.boxes.get(x) or widgets.Label(f"{x} = {problem.shown(x)}", layout=_GIVEN)
                for x in names
            ]
            return widgets.VBox(lines, layout=_NODE)

        centred = {"justify_content": "center", "flex": "none"}
        columns = [widgets.VBox([*map(node, x[::-1])], layout=centred) for x in problem.nodes()]
        return widgets.HBox(columns)

    def check(self) -> None:
        typed = {name: box.value.translate(PLAIN).strip() for name, box in self.boxes.items()}
        read = {name: _number(text) for name, text in typed.items() if text}
        answers = {name: value for name, value in read.items() if value is not None}
        wrong, colour = next((name for name in read if name not in answers), ""), markup.WARY
        if wrong:
            words = f"{wrong} is not a number. Write it like 0.0525, or 5.25%."
        elif mistake := self.problem.first_mistake(answers):
            wrong, colour = mistake.name, markup.BAD
            words = f"The first wrong number is {wrong}. " + (
                f"Yours is what you get if you {mistake.slip}."
                if mistake.slip
                else f"Work it again, to at least {self.problem.steps[wrong].places} decimals."
            )
        elif empty := [name for name in self.boxes if name not in answers]:
            words = f"{'Right so far. Next comes' if answers else 'Start with'} {empty[0]}."
            colour = markup.QUIET
        else:
            words, colour = "Every number is right.", markup.GOOD
        for name, box in self.boxes.items():
            box.layout.border = f"2px solid {colour if name == wrong else 'transparent'}"
        self.verdict.value = markup.note(subscripted(words), colour)

    def solve(self) -> None:
        self.verdict.value = markup.note(as_html(working(self.problem)))

    def _repr_mimebundle_(self, **_: object) -> Bundle:
        """The live form, and a problem on paper for readers without a kernel."""
        asleep = markup.note(escape(ASLEEP.replace("explorer", "form").replace("sliders", "boxes")))
        return markup.live(self, {"text/html": asleep + self.problem.statement().html}), {}

    def __repr__(self) -> str:
        return "Explorer: practice problems"


_NODE = {"border": f"1px solid {markup.QUIET}", "margin": "4px 18px 4px 0", "width": "186px"}
_GIVEN = {"margin": "0 0 0 16px", "height": "26px"}


def _box(name: str, places: int) -> widgets.Text:
    layout = {"width": "176px", "border": "2px solid transparent"}
    return widgets.Text(
        description=subscripted(name), description_allow_html=True,
        placeholder=f"{places} decimals", layout=layout,
        style={"description_width": "58px"},
    )  # fmt: skip


def _close(old: tuple[widgets.Widget, ...]) -> None:
    for widget in old:
        _close(getattr(widget, "children", ()))
        widget.close()


def _number(text: str) -> float | None:
    """No answer reaches a thousand, so a comma is a decimal comma."""
    value = cells.number(text.removesuffix("%").strip().replace(",", "."), ".")
    return value / 100 if value is not None and text.endswith("%") else value
