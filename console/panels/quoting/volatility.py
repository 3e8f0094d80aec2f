"""The Volatility panel fits the user's curve for an expiry to the market, and shifts it by key or mouse."""

import datetime
from functools import cache, partial
from typing import ClassVar

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QGridLayout

from console.desk.desk import Desk
from console.panels.base.forms import Action, NoForm
from console.panels.base.panel import Panel
from console.panels.base.throttle import Throttle
from console.panels.quoting.fit_table import FitTable
from console.views.volatility.earnings import earnings_note
from console.views.volatility.model_notes import following_note, model_in_force
from console.views.volatility.smile import curve_of, dragged, forward, smile
from console.views.volatility.survey import Survey
from console.views.volatility.term_structure import term_structure
from console.widgets.controls import Label, Line, column, holder, row, split
from console.widgets.fields import Choice, Flag, number_field, on_enter, settle
from console.widgets.plot import Plot
from emulator.model import commands as do
from emulator.model.curves import FOLLOW_EVERY, Curve
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import SECOND, format_price

_FIGURES = {
    "level": "The volatility at the money, in percent.",
    "skew": "Points added for each standard deviation that a strike is above the money.",
    "curvature": "Points added for the square of a strike's distance from the money, in standard deviations.",
    "rate": "The interest rate, in percent a year.",
    "dividend": "The dividend yield, in percent a year, besides cash dividends. A fit takes it from put-call parity.",
}
_STEPS = {"level": 0.25, "skew": 0.1, "curvature": 0.05}
_INTERVALS = tuple(round(seconds * SECOND) for seconds in (0.5, 1, 2, 5, 15, 60))
_FOLLOWING = (
    "How often your curves are fitted to the prices that you can see. Steering an expiry holds it, until you fit it "
    "or choose an interval here again."
)
_DRAGGING = (
    "Drag your curve near the money to shift the level, or in a wing to tilt the skew; with Shift, to bend the "
    "curvature. Escape lets go of it."
)


class VolatilityPanel(Panel):
    name, title, keys = "volatility", "Volatility", "Ctrl+5"
    commands: ClassVar = {
        "level_down": Action("Lower the level", "Alt+Down", "lower {symbol}'s level from {curve_level}"),
        "level_up": Action("Raise the level", "Alt+Up", "raise {symbol}'s level from {curve_level}"),
        "skew_down": Action("Lower the skew", "Alt+Left", "lower {symbol}'s skew from {curve_skew}"),
        "skew_up": Action("Raise the skew", "Alt+Right", "raise {symbol}'s skew from {curve_skew}"),
        "curvature_down": Action(
            "Lower the curvature", "Alt+PgDown", "lower {symbol}'s curvature from {curve_curvature}"
        ),
        "curvature_up": Action("Raise the curvature", "Alt+PgUp", "raise {symbol}'s curvature from {curve_curvature}"),
        "curve_all": Action("Curves: this expiry or all", "Ctrl+Alt+A", NoForm.VIEW),
        "curve_apply": Action(
            "Apply the typed curve",
            "Ctrl+Alt+Return",
            "set {symbol}'s curve: level {curve_level}, skew {curve_skew}, curvature {curve_curvature}",
        ),
        "curve_fit": Action("Fit the curve to the market's prices", "Alt+F", "fit {symbol}'s curve to the market"),
        "curve_follow": Action("Curves: follow the market or hold", "", "switch whether {symbol}'s curves follow"),
    }

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._throttle = Throttle(desk)
        self._about: tuple[str, datetime.date | None] | None = None
        empty = "Implied volatilities are drawn here once the stock and its options have prices."
        self.plot = Plot(
            "volatility_plot", "Volatility curve", empty, _DRAGGING, handles=("Your curve", "With additions")
        )
        self.plot.dragged.connect(self._drag)
        empty = "The volatility at the money is drawn here for each expiry."
        self.term_plot, self._survey = Plot("term_structure_plot", "Term structure", empty), Survey()
        self.fields = {name: number_field(f"curve_{name}", name.title(), text, 6) for name, text in _FIGURES.items()}
        on_enter(self.fields.values(), lambda: self.attempt(self._apply))
        grid = QGridLayout()
        grid.setSpacing(3)
        for line, (name, step) in enumerate(_STEPS.items()):
            less = self.button(f"{name}_down", "−", partial(self._shift, name, -step))
            more = self.button(f"{name}_up", "+", partial(self._shift, name, step))
            self.repeating(less, more)
            grid.addWidget(Label(name.title(), "dim"), line, 0)
            grid.addLayout(row(self.fields[name], less, more), line, 1)
        for line, name in enumerate(("rate", "dividend")):
            grid.addWidget(Label(f"   {name.title()}, %", "dim"), line, 2)
            grid.addWidget(self.fields[name], line, 3)
        self.forward = Label(name="curve_forward")
        grid.addWidget(Label("   Forward", "dim"), 2, 2)
        grid.addWidget(self.forward, 2, 3)
        self.all_expiries = Flag("curve_all", "All expiries", "Fit, shift or set every expiry of the class.")
        self.bind("curve_all", self.all_expiries.click)
        apply = self.button("curve_apply", "Apply", self._apply)
        fit = self.button("curve_fit", "Fit", self._fit)
        self.remark, self.arbitrage = Line(tone="dim", name="curve_remark"), Line(name="curve_arbitrage")
        self.quality = FitTable()
        self._quality_box = holder(self.quality)
        self.quality.setContentsMargins(0, 0, 0, 0)
        parts = {"smile": "Smile", "term": "Term structure", "fit": "Fit quality"}
        self.shown = Choice("curve_shown", "Show", "What is shown, while there is no room for all three.", parts)
        self.shown.currentIndexChanged.connect(self._choose_layout)
        buttons = row(apply, fit, self.all_expiries, None, self.shown)
        self.every: Choice[int] = Choice("curve_every", "Following", _FOLLOWING, {})
        self.every.activated.connect(lambda: self.attempt(lambda: self._follow(self.every.value())))
        self.bind("curve_follow", self._switch_following)
        self.following = Line(name="curve_following")
        self._following_box = holder(row(self.every, self.following, margin=0))
        self._both = row(
            column(grid, buttons, self._following_box, self._quality_box, self.note, None, spacing=3, margin=2),
            spacing=0,
        )
        self.setLayout(self._both)
        self._both.addLayout(right := column(), 1)
        right.addLayout(split((self.plot, 3), (self.term_plot, 2), spacing=5), 1)
        right.addLayout(row(self.remark, self.arbitrage, margin=1))
        self.setFocusProxy(self.fields["level"])

    def minimumSizeHint(self) -> QSize:
        line = self.fontMetrics().height()
        return QSize(26 * line, 12 * line)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._choose_layout()

    def _choose_layout(self) -> None:
        """Lay the panel out for its size. If the plots and the table do not all fit, the user chooses among them."""
        line = self.fontMetrics().height()
        narrow = self.width() < 56 * line
        self._both.setDirection(QBoxLayout.Direction.TopToBottom if narrow else QBoxLayout.Direction.LeftToRight)
        both_plots, table = self.width() >= 50 * line, not narrow or self.height() >= 24 * line
        chosen = self.shown.value()
        plots = table or chosen != "fit"
        self.shown.setVisible(not (both_plots and table))
        self.plot.setVisible(plots and (both_plots or chosen != "term"))
        self.term_plot.setVisible(plots and (both_plots or chosen == "term"))
        self._quality_box.setVisible(table or chosen == "fit")

    def refresh(self) -> None:
        each, series = self.option_class, self.desk.selection.series
        expiry = parse_series(series).expiry if series else None
        curve = curve_of(self.view, each, expiry)
        if self._about != (each.symbol, expiry):
            self._about = (each.symbol, expiry)
            settle(self.fields.values())
        for name, field in self.fields.items():
            field.follow(round(100 * getattr(curve, name), 2) + 0.0 if curve else None)
        self.forward.say(format_price(round(forward(self.view, each, expiry))) if expiry and each.stock else "")
        self._following_box.setVisible((following := each.pricing.following) is not None)
        if following:
            intervals = sorted({*_INTERVALS, following.every} - {0})
            self.every.offer({one: f"Follow every {one / SECOND:,g} s" for one in intervals} | {0: "Hold"})
            self.every.follow(following.every)
            self.following.say(*following_note(each, expiry))
        surface = each.pricing.surface
        if self._throttle.due(1000, self._about, surface and dict(surface.curves), following):
            self._compare_with_the_market(expiry if expiry in each.expiries else None)

    def _compare_with_the_market(self, expiry: datetime.date | None) -> None:
        view, each, survey = self.view, self.option_class, self._survey
        survey.update(view, each, expiry, whole=not self._throttle.unbroken)
        self.plot.draw(smile(view, each, expiry) if expiry else None)
        held = filter(each.pricing.is_held, each.expiries)
        self.term_plot.draw(term_structure(view, survey.at_the_money, expiry, held) if expiry else None)
        self.quality.show_fit(expiry, survey.quality([expiry] if expiry else []), survey.quality(each.expiries))
        self.remark.say(f"{earnings_note(view, each)} {model_in_force(view, each, expiry)}".strip())
        self.arbitrage.say(survey.arbitrage, "warn")
        self.remark.setVisible(not survey.arbitrage)
        self.arbitrage.setVisible(bool(survey.arbitrage))

    @property
    def _expiry(self) -> datetime.date:
        return parse_series(self.desk.selection.required_series()).expiry

    def _curves(self) -> dict[datetime.date, Curve]:
        expiries = self.option_class.expiries if self.all_expiries.value() else [self._expiry]
        curves = {expiry: curve for expiry in expiries if (curve := curve_of(self.view, self.option_class, expiry))}
        if self._expiry not in curves:
            raise InputError("There is no curve yet: press “Fit”.")
        return curves

    def _set(self, changes: dict[datetime.date, dict[str, float]]) -> None:
        user, symbol = self.view.user, self.option_class.symbol
        self.send_all([do.SetCurve(user, symbol, expiry, **figures) for expiry, figures in changes.items()])
        settle(self.fields.values())
        self.refresh()

    def _shifted(self, name: str, points: float) -> dict[datetime.date, dict[str, float]]:
        return {expiry: {name: getattr(curve, name) + points / 100} for expiry, curve in self._curves().items()}

    def _shift(self, name: str, points: float) -> None:
        self._set(self._shifted(name, points))

    def _drag(self, strike: float, points: float, bending: bool) -> None:
        """The curve moves by as much as the pointer did, at the strike where the drag began."""

        @cache  # The answer to a query sends what was asked about.
        def changes() -> dict[datetime.date, dict[str, float]]:
            self._curves()
            name, ratio = dragged(self.view, self.option_class, self._expiry, max(1.0, 100 * strike), bending=bending)
            return self._shifted(name, points * ratio)

        self.attempt(lambda: self._set(changes()))

    def _apply(self) -> None:
        typed = {name: field.value() / 100 for name, field in self.fields.items() if field.edited}
        if not typed:
            raise InputError("Type a new figure first.")
        self._set(dict.fromkeys(self._curves(), typed))

    def _follow(self, every: int) -> None:
        self.every.settle()
        said = "Your curves follow the market." if every else "Your curves are held."
        self.send(do.FollowCurves(self.view.user, self.option_class.symbol, every), said)
        self.refresh()

    def _switch_following(self) -> None:
        """Hold the curves if they all follow, and otherwise have them all follow."""
        state = self.option_class.pricing.following
        self._follow(FOLLOW_EVERY if state is None or not state.every else state.every if state.held else 0)

    def _fit(self) -> None:
        expiry = None if self.all_expiries.value() else self._expiry
        self.send(do.FitCurve(self.view.user, self.option_class.symbol, expiry), "Fitted to the market.")
        settle(self.fields.values())
        self.refresh()
