"""The user builds a strategy from clicks in the chain, from keys or from a template."""

from console.panels.base.panel import Panel
from console.views.market.strategies import debit_or_credit
from console.views.positions import valuation
from console.widgets.controls import Line, row
from console.widgets.fields import Choice
from emulator.model.instruments import templates
from emulator.model.instruments.strategies import fault, instrument_name
from emulator.model.instruments.symbols import parse_series, series_name
from emulator.model.units import Side

_PICKING = "Click an offer in the chain to buy that leg, or a bid to sell it. A second click raises its ratio."


class StrategyBuilder:
    def __init__(self, panel: Panel) -> None:
        self._panel, self._selection = panel, panel.desk.selection
        self.picking = panel.flag("complex_pick", "Pick legs in the chain", _PICKING, self._switch)
        names = {name: name.capitalize() for name in templates.TEMPLATES}
        self.template = Choice("complex_template", "Template", "Built around the series selected in the chain.", names)
        self.template.activated.connect(lambda: panel.attempt(self._build))
        self.words = Line(name="complex_draft")
        panel.bind("complex_buy_leg", lambda: self._add(1))
        panel.bind("complex_sell_leg", lambda: self._add(-1))
        build = panel.button("complex_build", "Build", self._build)
        clear = panel.button("complex_clear", "Clear", lambda: self._selection.set_draft({}))
        self.layout = row(self.picking, self.template, build, clear, self.words)

    @property
    def side(self) -> Side | None:
        """Say whether the drafted legs buy their strategy or sell it."""
        drafted = self._selection.drafted
        return drafted and ("buy" if drafted[1] > 0 else "sell")

    def refresh(self) -> None:
        selection, side = self._selection, self.side
        legs = ", ".join(f"{weight:+d} {series_name(series, root=False)}" for series, weight in selection.draft.items())
        if selection.drafted and side:
            theo = valuation.theo(self._panel.view, selection.drafted[0])
            worth = "" if theo is None else f", {debit_or_credit(side, theo)} at theoretical value"
            name = instrument_name(selection.drafted[0], root=False)
            self.words.say(f"{side.title()} the {name}{worth}: {legs}", side)
        elif legs:
            lacking = "Add a leg." if len(selection.draft) == 1 else fault(selection.draft_legs)
            self.words.say(f"{legs}. {lacking}", "warn")
        else:
            self.words.say(_PICKING if selection.picking_legs else "", "dim")

    def _switch(self) -> None:
        self._selection.picking_legs = self.picking.value()
        self.refresh()

    def _add(self, weight: int) -> None:
        self._selection.add_leg(self._selection.required_series(), weight)
        self._panel.wanted.emit(self._panel.name)

    def _build(self) -> None:
        centre = parse_series(self._selection.required_series())
        self._selection.set_draft(templates.build(self.template.value(), centre, self._panel.option_class.series))
