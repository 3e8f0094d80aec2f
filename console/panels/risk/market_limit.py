"""The market-wide limit has this editor and meter, under the class's own parameters."""

from console.panels.base.panel import Panel
from console.views.state.risk_meters import WARNING_LEVEL
from console.widgets.controls import STRETCH, Label, column, named, row
from console.widgets.fields import on_enter, seconds_field, settle, whole_field
from console.widgets.tables.painting import Meter
from emulator.model import commands as do
from emulator.model.errors import InputError

_HELP = (
    "Your quote removals within the period, in any class and either book. One more than you allow takes you out of "
    "every class, until the exchange reinstates you. ISE calls it the speed bump."
)


class MarketLimitEditor:
    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self.meter = named(Meter(), "meter_market", "Market-wide meter", _HELP)
        self.removals = whole_field(
            "market_risk_removals", "Removals", "How many you allow. With 0, the first takes you out everywhere.", 3
        )
        self.period = seconds_field(
            "market_risk_period", "Market-wide period", "How long a removal counts, in seconds: 0.001 to 86,400."
        )
        self.fields = [self.removals, self.period]
        on_enter(self.fields, lambda: panel.attempt(self._apply))
        apply = panel.button("market_risk_apply", "Set", self._apply)
        self.off = panel.button("market_risk_off", "Off", self._switch_off)
        panel.bind("request_reinstatement", self._ask)
        top = row(Label("Market-wide", strong=True), self.meter, self.off)
        top.setStretch(1, 1)
        self.layout = column(top, row("Removals", self.removals, "within", self.period, "s", STRETCH, apply), spacing=2)

    @property
    def edited(self) -> bool:
        return any(field.edited for field in self.fields)

    def refresh(self) -> None:
        limit = self._panel.view.market_limit
        parameters, count = limit.parameters, len(limit.counted)
        self.removals.follow(parameters.removals if parameters else None)
        self.period.follow(parameters.period if parameters else None)
        self.off.setEnabled(parameters is not None)
        if limit.removal is not None:
            self.meter.show_level(1, f"{limit.removal.removals:,}  ▲ exceeded", "bad")
        elif parameters is None:
            self.meter.show_level(0, "off", "dim")
        else:
            level = count / parameters.removals if parameters.removals else 1
            near = level >= WARNING_LEVEL
            self.meter.show_level(level, f"{count:,} of {parameters.removals:,}{'  ▲' * near}", "warn" if near else "")

    def _apply(self) -> None:
        removals, period = self.removals.value(), self.period.value()
        self._send(do.MarketRisk(self._panel.view.user, period, removals))

    def _switch_off(self) -> None:
        if (parameters := self._panel.view.market_limit.parameters) is None:
            raise InputError("The market-wide limit is already off.")
        self._send(do.MarketRisk(parameters.member, parameters.period, parameters.removals, on=False))

    def _send(self, command: do.MarketRisk) -> None:
        self._panel.send(command)
        settle(self.fields)
        self._panel.refresh()

    def _ask(self) -> None:
        self._panel.send(do.RequestReinstatement(self._panel.view.user))
