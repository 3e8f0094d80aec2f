"""The markets on which the truths are measured, and a market played with an eye on what everyone quotes."""

import os
from math import exp
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from console.views.folds.apply import apply_events
from console.views.view import View
from emulator import Market, load_scenario
from emulator.files.scenarios.reader import read_scenario
from emulator.model import events as ev
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import OPENING_BELL, SECOND

CHAINS = {
    "SPY": "cboe_2025_spy_quotedata.csv",
    "AAPL": "cboe_2019_aapl_quotedata.dat",
    "RUT": "cboe_2023_rut_delayed.json",
    "SPX": "cboe_2011_spx.csv",
}
INVENTED = {
    # The stock's price, its volatility, the step between strikes, and what else the class says.
    "$50 at 30%": (50, 0.3, 2.5, "", "rate = 0.045"),
    "$12 at 80%": (12, 0.8, 1, "", "rate = 0.045"),
    "$210 at 22%, nickels": (
        210,
        0.22,
        5,
        'ticks = "standard"',
        "rate = 0.045, dividends = [{ date = 2027-01-06, amount = 1.10 }]",
    ),
    "index at 2,400": (2400, 0.17, 25, 'exercise = "european"', "rate = 0.045, dividend = 0.015"),
}
EDITION = 2
"""A market is of this edition unless another is asked for. The benchmark and the `edition` fixture change it."""
NO_LIMITS = "volume = 999999, percent = 100, vega = 999999, delta = 999999"


def chain_folder():
    folder = Path(os.environ.get("OPENBELL_CHAINS") or Path(__file__).resolve().parents[4] / "shared" / "chains")
    return folder if (folder / CHAINS["SPY"]).exists() else None


def chain(name, seed, edition=None):
    return replace(load_scenario(chain_folder() / CHAINS[name], edition=edition or EDITION), seed=seed)


def invented(
    kind, seed, *, limits=NO_LIMITS, quoter="size = 50", rivals=True, simulate="", symbols=("XYZ",),
    expiries="2027-01-15, 2027-02-19, 2027-06-18", head="", edition=None,
):  # fmt: skip
    """The PMM auto-quotes and auto-opens each class."""
    price, volatility, step, settings, carry = INVENTED[kind] if isinstance(kind, str) else kind
    strikes = [round(price / step + number) * step for number in range(-5, 6)]
    others = 'venues = ["AWX1", "AWX2"], ' * rivals
    steps = "".join(
        f"""
  {{ at = 09:29:45, do = "risk", member = "PMM", symbol = "{symbol}", period = 5, {limits} }},
  {{ do = "auto_quote", member = "PMM", symbol = "{symbol}", on = true, {quoter} }},
  {{ do = "auto_open", member = "PMM", symbol = "{symbol}", on = true }},"""
        for symbol in symbols
    )
    classes = "".join(
        f"""
[[classes]]
symbol = "{symbol}"
pmm = "PMM"
cmms = {["CMM1", "CMM2"] if rivals else []}
expiries = [{expiries}]
strikes = {[strike for strike in strikes if strike > 0]}
{settings}
simulate = {{ price = {price}, volatility = {volatility}, {others}{simulate}{", " * bool(simulate)}{carry} }}
"""
        for symbol in symbols
    )
    return read_scenario(f"edition = {edition or EDITION}\nseed = {seed}\n{head}\nsteps = [{steps}\n]\n{classes}")[0]


def stock_alone(market, seed):
    """The first simulated class of an edition 3 market that has not started, with its stock on another seed."""
    simulated = next(iter(market._state.simulated.values()))
    simulated.stock.seed = simulated.informed.seed = seed
    simulated.weather.seed(seed)
    return simulated


def move_stock(simulated, begin, end, stride):
    """Play only the stock, its news and its volatility, by the market's own code and in longer steps than its own."""
    for now in range(begin + stride, end + 1, stride):
        simulated.move_stock(now)
        while simulated.news:
            news = simulated.news.pop()
            simulated.stock.scale(exp(news.move))
            if news.points:
                simulated.fair.shift_volatility(news.points, now)


class Played:
    """A market, and the desk that its events make."""

    def __init__(self, scenario):
        self.market, self.view, self.events = Market(scenario), View.of(scenario), []
        self.symbol = scenario.classes[0].symbol

    def take(self, events):
        self.events += events
        apply_events(self.view, events, self.market.now)
        return events

    def to(self, seconds):
        """After the opening bell."""
        return self.take(self.market.advance_to(OPENING_BELL + round(seconds * SECOND)))

    def send(self, command):
        return self.take(self.market.send(command))

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def removals(self, member="PMM"):
        return [event for event in self.of(ev.QuotesRemoved) if event.member == member]

    def theos(self):
        """The desk's own, by series."""
        each = self.view.classes[self.symbol]
        values = each.pricing.surface.values(each.series, each.stock, self.view.now)
        return {series: value for series, value in zip(each.series, values, strict=True) if value is not None}

    def best_quotes(self, series, *, away=True):
        """The highest bid and the lowest ask among the market makers and, if wanted, the away exchanges."""
        book = self.view.series[series]
        tops = [*book.quotes.values(), *(book.away.values() if away else ())]
        return max((top[0] or 0 for top in tops), default=0), min((top[2] or np.inf for top in tops), default=np.inf)

    def contracts(self):
        return {series: parse_series(series) for series in self.theos()}
