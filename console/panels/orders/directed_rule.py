"""These controls make the daily election to take directed orders (811(b)), and set the standing rule for them."""

from typing import Literal

from console.panels.base.panel import Panel
from console.widgets.controls import row
from console.widgets.fields import AnyField, Choice, on_enter, price_field, settle, whole_field
from emulator.model import commands as do

_ACTIONS: dict[Literal["off", "release", "pim"], str] = {"off": "ask me", "release": "release all", "pim": "improve if"}
_HELP = "The standing rule. “Improve if” starts an auction where the edge and the size allow, and releases the rest."


class DirectedRule:
    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        hint = "From every member, until the close (811(b))."
        self.elected = panel.switch("directed_elect", "Take directed orders today", hint, self._elect)
        self.action = Choice("directed_rule", "Directed orders", _HELP, _ACTIONS)
        self.edge = price_field("directed_edge", "Least edge", "The least edge over theoretical value.").starting(1)
        self.size = whole_field("directed_size", "Largest size", "Larger orders are released.").starting(50)
        self._fields: list[AnyField] = [self.action, self.edge, self.size]
        self.action.activated.connect(lambda: panel.attempt(self._set_rule))
        on_enter(self._fields, lambda: panel.attempt(self._set_rule))
        panel.bind("directed_rule", self._next_rule)
        self.layout = row(self.elected, self.action, "edge ≥", self.edge, "size ≤", self.size)

    def refresh(self) -> None:
        inbox = self._panel.view.inbox
        self.elected.setChecked(inbox.takes_directed)
        self.action.follow(inbox.directed_rule.action if inbox.directed_rule else "off")
        if inbox.directed_rule is not None:
            self.edge.follow(inbox.directed_rule.edge)
            self.size.follow(inbox.directed_rule.size)

    def _elect(self) -> None:
        view = self._panel.view
        self._panel.send(do.AcceptDirected(view.user, not view.inbox.takes_directed))

    def _next_rule(self) -> None:
        self.action.choose_next()
        self._set_rule()

    def _set_rule(self) -> None:
        self._panel.send(
            do.AutoHandle(self._panel.view.user, self.action.value(), self.edge.value(), self.size.value())
        )
        settle(self._fields)
