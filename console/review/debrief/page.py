"""This module writes the debrief as one HTML page, with no script, font or picture from outside."""

import datetime
import tomllib
from base64 import b64encode
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from jinja2 import Environment, StrictUndefined, Template, pass_context
from jinja2.runtime import Context

from console.review.debrief import svg
from console.review.debrief.markouts import HORIZONS, Markout
from console.review.debrief.profit_split import Split
from console.review.debrief.results import Debrief
from console.review.debrief.worst_classes import MANY_CLASSES, worst_classes
from console.views import figures
from console.views.chart import Chart, Curve, Marker
from console.views.state.obligations import REQUIRED_SHARE
from console.views.state.risk_meters import counted_fills
from emulator.files.resources import resource
from emulator.model import sentences
from emulator.model.instruments.strategies import instrument_name
from emulator.model.instruments.symbols import date_name
from emulator.model.measures.risk_measures import COUNTS, MEASURES
from emulator.model.units import DAY, SECOND, format_time
from emulator.store.journal import Journal, Progress
from emulator.store.timeline import Days

_STARTERS = {"request": "Rotate", "auto_open": "auto-open", "rapid": "rapid opening", "exchange": "the exchange"}


class InWindow(NamedTuple):
    """The console's own panel passes these options, as its rich text knows less HTML than a browser."""

    theme: str
    width: int
    """A plot is this many pixels wide."""


def debrief_of(journal: Journal, progress: Progress = lambda _: None) -> Debrief:
    end = journal.end()
    with journal.reading():
        debrief = Debrief(journal.scenario)
    for events in journal.batches(until=end.seq):
        with journal.reading():
            debrief.apply(events)
        progress(events[-1].seq / end.seq)
    return debrief.finish(end.clock)


@pass_context
def _clock(context: Context, time: int, decimals: int = 3) -> str:
    view = context["view"]
    day = date_name(view.first_day + datetime.timedelta(time // DAY))
    return f"{day} {format_time(time, decimals)}" if view.now >= DAY else format_time(time, decimals)


@cache
def _template() -> Template:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(
        clock=_clock, duration=figures.duration, money=figures.money, price=figures.price, share=figures.share,
        count="{:,}".format, day=date_name, at_price=sentences.at_price, cause=sentences.removal_cause,
        market_cause=sentences.market_removal_cause, guard_cause=sentences.guard_cause, cents=_to_the_cent,
        about=_about, base64=lambda text: b64encode(text.encode()).decode(),
        quotes_of=sentences.quotes_of, counted=counted_fills, per_contract=_per_contract, starter=_STARTERS.get,
        headline_money=figures.headline_money, instrument=instrument_name,
    )  # fmt: skip
    return environment.from_string(resource("report.html").read_text("utf-8"))


def render(journal: Journal, progress: Progress = lambda _: None, in_window: InWindow | None = None) -> str:
    debrief, days = debrief_of(journal, progress), Days.of(journal)
    view = debrief.view
    splits, markouts = debrief.splits(), [_together(debrief.markouts[horizon].values()) for horizon in HORIZONS]
    began = {opening.symbol for opening in debrief.openings}
    page = _template().render(
        debrief=debrief, view=view, scenario=journal.scenario, file=journal.path.name,
        themes=tomllib.loads(resource("themes/colours.toml").read_text("utf-8")),
        never_began=[symbol for symbol in view.classes if symbol not in began],
        required=REQUIRED_SHARE, horizons=HORIZONS, profits=debrief.profits(),
        worst=worst_classes(debrief), many=len(view.classes) > MANY_CLASSES,
        splits=splits, whole=Split.together(splits.values()), all_markouts=markouts,
        profit_plot=_profit_plot(debrief, days, in_window.width if in_window else 960),
        markout_plot=_markout_plot(markouts), in_window=in_window,
        count_titles=[MEASURES[name].title for name in COUNTS],
    )  # fmt: skip
    return _as_rich_text(page) if in_window else page


def _as_rich_text(page: str) -> str:
    """Rich text has no summaries, and no spans that stand as lines."""
    return page.replace("<summary>", "<p>").replace("</summary>", "</p>").replace('<span class="line">', "<br><span>")


def _together(markouts: Collection[Markout]) -> Markout:
    return Markout(sum(each.contracts for each in markouts), sum(each.cents for each in markouts))


def _per_contract(markout: Markout | None) -> float | None:
    """Return the markout in dollars a contract."""
    return markout.cents / markout.contracts / 100 if markout and markout.contracts else None


def _to_the_cent(cents: int) -> str:
    return figures.signed(cents / 100, 2)


def _about(cents: int) -> str:
    """Write the size of an estimate in dollars, to two significant figures."""
    return f"${float(f'{abs(cents) / 100:.2g}'):,.0f}" if abs(cents) >= 100 else "$1"


def _dollars(amount: float) -> str:
    return figures.money(100 * amount)


def _profit_plot(debrief: Debrief, days: Days, width: int) -> svg.Drawing | None:
    view = debrief.view
    if not (view.account.positions or view.account.shares):
        return None
    samples = [
        (days.spans[0][0], 0, 0),
        *(each[:3] for each in view.account.samples),
        (view.now, debrief.profit, view.account.edge),
    ]
    if samples[1][0] - samples[0][0] > SECOND:  # Nothing was made until just before the first sample.
        samples.insert(1, (samples[1][0] - view.account.between_samples, 0, 0))
    curves = [
        Curve(name, tone, [(days.place(sample[0]), sample[column] / 100) for sample in samples])
        for column, name, tone in ((2, "Edge when traded", "dim"), (1, "P&L", "accent"))
    ]
    removals = [*(each.event for each in debrief.removals), *(each.event for each in debrief.market_removals)]
    markers = [Marker(f"{format_time(one.at, 0)} {sentences.sentence(one)}", days.place(one.at)) for one in removals]
    times = [
        round(tick * SECOND)
        for first, last in days.spans
        for tick in svg.clock_ticks(first / SECOND, last / SECOND, max(1, 8 * (last - first) // max(1, days.length)))
    ]
    ticks = [svg.Tick(days.place(time), format_time(time, 0)) for time in times]
    return svg.draw(Chart("P&L through the session, in dollars", "", "", curves, markers), ticks, _dollars, width, 260)


def _markout_plot(markouts: list[Markout]) -> svg.Drawing | None:
    values = map(_per_contract, markouts)
    points = [(float(place), value) for place, value in enumerate(values) if value is not None]
    ticks = [svg.Tick(place, f"+{later // SECOND} s" if later else "at once") for place, later in enumerate(HORIZONS)]
    chart = Chart("Dollars a contract, all classes", "", "", [Curve("", "accent", points, dots=True)])
    return svg.draw(chart, ticks, _dollars, 420, 210) if points else None
