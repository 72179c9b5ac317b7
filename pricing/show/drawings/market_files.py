"""What was found in a market file, and how it was read."""

from html import escape

from pricing import markup
from pricing.files.chain import OptionChain
from pricing.files.curve_reader import QuotedCurve, YieldHistory
from pricing.show.render import draw


@draw.register(OptionChain)
@draw.register(QuotedCurve)
@draw.register(YieldHistory)
def _reading(result: OptionChain | QuotedCurve | YieldHistory) -> markup.Panel:
    heading, *decisions = map(escape, repr(result).splitlines())
    items = "".join(f"<li>{decision}</li>" for decision in decisions)
    html = f'<b style="font-size:15px">{heading}</b><ul style="margin:4px 0">{items}</ul>'
    return markup.Panel(markup.note(html), repr(result))
