"""The widgets: three menus with their fields, a price, and tabs that are drawn when opened."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as widgets

from pricing import markup
from pricing.book.examples import find
from pricing.course.calculator import presets, scripts, views
from pricing.course.calculator.catalogue import UNDERLYINGS
from pricing.course.calculator.fields import FIELDS, Choice, Number
from pricing.doubts import ON_PURPOSE
from pricing.guards import InputError
from pricing.show.explorer import Frame, frame_of
from pricing.show.render import Bundle

MENUS = ("underlying", "contract", "method")
TABS = ("Tree or grid", "Convergence", "Vary an input", "Implied volatility", "Python")
ASLEEP = "The calculator is asleep. To wake it, press Run all, or Run > Run All Cells."
_LOOK = {"layout": {"width": "270px"}, "style": {"description_width": "136px"}}
_QUOTE = Number("Market price", 5.5)


class Calculator:
    """`values` holds every field, in sight or not, so nothing typed is lost when a menu changes."""

    def __init__(self) -> None:
        self.values = dict(scripts.START)
        self.inputs: dict[str, Any] = {}
        self.notes: dict[str, Any] = {}
        self._rows: dict[str, Any] = {}
        self._refused: dict[str, str] = {}
        self._placing = self._ready = False
        for name in MENUS:
            look = {**_LOOK, "style": {"description_width": "76px"}}
            self._add(name, widgets.Dropdown(description=name.title(), **look))
        self._columns = [widgets.VBox(layout={"width": "276px"}) for _ in MENUS]
        titles = {f"Figure {x}: {find(f'clewlow-{x}').title}": x for x in presets.PRESETS}
        self.example = widgets.Dropdown(
            options={"Load one of the main book's worked examples …": "", **titles},
            layout={"width": "auto", "max_width": "824px"},
        )
        self.example.observe(self._load, "value")
        self.moving = widgets.Dropdown(description="Against", **_LOOK)
        self.quote = widgets.Text(description=_QUOTE.label, continuous_update=False, **_LOOK)
        self.caption, self.answer = widgets.HTML(), widgets.HTML(layout={"min_height": "70px"})
        self.screens = [widgets.HTML(layout={"overflow": "auto"}) for _ in TABS]
        above = {2: [self.moving], 3: [self.quote]}
        pages = [widgets.VBox([*above.get(n, []), x]) for n, x in enumerate(self.screens)]
        self.tabs = widgets.Tab(pages, titles=TABS, layout={"min_height": "460px"})
        self.tabs.observe(lambda _: self._draw(), "selected_index")
        for control in (self.moving, self.quote):
            control.observe(lambda _: self._draw(), "value")
        form = widgets.Box(self._columns, layout={"flex_flow": "wrap"})
        self.widget = widgets.VBox([self.example, self.caption, form, self.answer, self.tabs])
        self._update()

    def _add(self, name: str, control: Any) -> None:
        control.observe(partial(self._changed, name), "value")
        self.inputs[name], self.notes[name] = control, widgets.HTML(layout={"margin": "0"})
        self._rows[name] = widgets.VBox([control, self.notes[name]])

    def _row(self, name: str) -> Any:
        if name not in self._rows:
            field, value = FIELDS[name], self.values[name]
            look = {"description": field.label, **_LOOK}
            if isinstance(field, Choice):
                self._add(name, widgets.Dropdown(options=list(field.options), value=value, **look))
            else:
                self._add(name, widgets.Text(field.write(value), continuous_update=False, **look))
        return self._rows[name]

    def _changed(self, name: str, change: Any) -> None:
        if self._placing:
            return
        field = FIELDS.get(name)
        self._refused.pop(name, None)
        try:
            self.values[name] = field.read(change.new) if isinstance(field, Number) else change.new
        except InputError as error:
            self._refused[name] = str(error)
        self.caption.value = self.example.value = ""
        self._update()

    def _load(self, change: Any) -> None:
        if not change.new:
            return
        loaded = presets.preset(change.new)
        self._placing = True
        for name in (*MENUS, *scripts.fields(loaded)):
            self.values[name] = value = loaded[name]
            self._refused.pop(name, None)
            if name in self.inputs and (field := FIELDS.get(name)):
                self.inputs[name].value = field.write(value) if isinstance(field, Number) else value
        self._update()
        self.caption.value = markup.note(escape(presets.caption(change.new)))

    def _update(self) -> None:
        self._placing = True
        try:
            self._offer("underlying", list(UNDERLYINGS))
            self._offer("contract", scripts.contracts_for(self.values))
            self._offer("method", scripts.methods_for(self.values))
            self._lay_out()
        finally:
            self._placing = False
        self._price()
        self._draw()

    def _offer(self, name: str, options: list[str]) -> None:
        if options and self.values[name] not in options:
            self.values[name] = options[0]
        self.inputs[name].options = options
        self.inputs[name].value = self.values[name] if options else None

    def _lay_out(self) -> None:
        shown: list[str] = []
        for menu, column, template in zip(MENUS, self._columns, scripts.templates(self.values)):
            names = [x for x in scripts.fields_in(template, self.values) if x not in shown]
            column.children = [self._row(name) for name in (menu, *names)]
            shown += names
        moving, names = self.moving.value, views.movable(self.values)
        self.moving.options = [(FIELDS[name].label, name) for name in names]
        self.moving.value = moving if moving in names else names[0]

    def _price(self) -> None:
        used = scripts.fields(self.values)
        refused = {name: why for name, why in self._refused.items() if name in used}
        self._ready = False
        if not self.inputs["method"].options:
            refused = {"method": "No method prices these terms on this underlying."}
        elif not refused:
            self.answer.value = f'<div style="opacity:.35">{self.answer.value}</div>'
            frame = frame_of(partial(views.summary, self.values))
            self._ready, self.answer.value = not frame.error, _html(frame)
            if frame.error:
                why = _without_code(str(frame.error))
                refused = {scripts.culprit(why, self.values) or "method": why}
        if refused:
            self.answer.value = markup.note("There is no price until the marked input is mended.")
        for name, note in self.notes.items():
            field = FIELDS.get(name)
            hint = field.hint(self.values[name]) if isinstance(field, Number) else ""
            words, colour = (refused[name], markup.BAD) if name in refused else (hint, markup.WARY)
            note.value = markup.note(escape(words), colour) if words else ""
            note.layout.display = None if words else "none"

    def _draw(self) -> None:
        if self._placing:
            return
        for screen in self.screens:
            screen.value = ""
        if self._ready:
            pictures: list[Callable[[], Any]] = [
                partial(views.picture, self.values),
                partial(views.convergence, self.values),
                partial(views.against, self.values, self.moving.value),
                self._implied_vol,
                self._python,
            ]
            screen = self.screens[self.tabs.selected_index]
            screen.value = "Working …"
            frame = frame_of(pictures[self.tabs.selected_index])
            frame.warned.clear()  # they stand above the price
            screen.value = _html(frame)

    def _implied_vol(self) -> str:
        if not self.quote.value.strip():
            return "Type the contract's market price, and press Enter."
        return views.implied_vol(self.values, _QUOTE.read(self.quote.value))

    def _python(self) -> markup.Panel:
        source = scripts.script(self.values)
        style = "white-space:pre-wrap;font:13px/1.6 monospace;user-select:all"
        return markup.Panel(f'<pre style="{style}">{escape(source)}</pre>', source)

    def _repr_mimebundle_(self, **_: object) -> Bundle:
        """The live form, and its first answer for readers without a kernel."""
        still = markup.note(ASLEEP) + self.answer.value
        still += views.picture(self.values).html if self._ready else ""
        return markup.live(self, {"text/html": still}), {}

    def __repr__(self) -> str:
        return "Explorer: Calculator"


def _without_code(message: str) -> str:
    return message.replace(ON_PURPOSE, "")


def _html(frame: Frame) -> str:
    return f'<div style="line-height:1.4">{_without_code(frame.html)}</div>'
